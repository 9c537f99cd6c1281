"""What a plan does to each business, and what the finished program gives back each year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netsched_core.analysis.days import days_of
from netsched_core.analysis.routes.usual_routes import usual_routes
from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.arrays import Floats
from netsched_core.impacts.hourly import disruption, user_cost
from netsched_core.impacts.priced import PricedPlan
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.effects import Effect
from netsched_core.study.model import Plan, Study

NO_CATEGORY = "No category"
_DAYS_A_YEAR = 365.25
_SMALLEST_SHARE = 0.01
_SMALLEST_LOSS = 0.5


@dataclass(frozen=True)
class OnTheWay:
    project: str
    share: float
    """Of the business's revenue: what comes by routes that usually pass this work zone."""


@dataclass(frozen=True)
class BusinessImpact:
    """In dollars. A loss below zero is a gain."""

    name: str
    category: str
    base_revenue: float
    losses: tuple[float, ...]
    """By period."""
    worst_period: str | None
    """None if it loses in none."""
    on_the_way: tuple[OnTheWay, ...]
    """In its worst period."""
    yearly_gain: float
    """Once the plan's projects are all finished."""

    @property
    def loss(self) -> float:
        return sum(self.losses)


@dataclass(frozen=True)
class CategoryTotal:
    category: str
    businesses: int
    base_revenue: float
    loss: float
    yearly_gain: float


@dataclass(frozen=True)
class BusinessImpacts:
    plan: str
    businesses: tuple[BusinessImpact, ...]
    """The largest loss first, like `categories`."""
    categories: tuple[CategoryTotal, ...]
    work_zone_cost: float
    early_gain: float
    """From work finished within the calendar. Disruption is `work_zone_cost` less this."""
    yearly_user_gain: float
    yearly_revenue_gain: float


def business_impacts(study: Study, plan: Plan, watch: Watch = UNWATCHED) -> BusinessImpacts:
    watch.step("Pricing the plan", 0.0)
    pricer, settings = pricer_of(study), study.settings
    priced, situations = pricer.price(plan, watch.workers), pricer.traffic.situations
    finished = {
        index: Effect(start.project.capacity_after)
        for index, start in enumerate(priced.schedule)
        if start.begin is not None
    }
    afterward = [(situation, finished) for own in situations for situation in own]
    no_zones = [
        (situation, {p: Effect(effect.standing) for p, effect in own.stretch.effects.items()})
        for own in priced.stretches
        for situation in situations[own.stretch.period]
    ]
    after, meanwhile = (
        watch.map(stage, lambda hour: pricer.hourly(*hour), hours, shares)
        for stage, hours, shares in (
            ("Pricing the finished roads", afterward, (0.3, 0.5)),
            ("Pricing early gains", no_zones, (0.5, 1.0)),
        )
    )
    # An average year of this calendar, so that seasons count as they do in the plan's price.
    years = (sum(map(days_of, study.periods)) or 1.0) / _DAYS_A_YEAR
    yearly = study.timeline.period_hours.ravel() / years
    gains = -yearly @ np.array([hourly.business_loss for hourly in after])
    counted = np.concatenate([own.hours for own in priced.stretches])
    early_gain = -float(counted @ [disruption(settings, hourly) for hourly in meanwhile])
    impacts = [_impact(study, priced, index, float(gain)) for index, gain in enumerate(gains)]
    return BusinessImpacts(
        plan=plan.name,
        businesses=tuple(sorted(impacts, key=lambda impact: -impact.loss)),
        categories=_categories(impacts),
        work_zone_cost=priced.disruption + early_gain,
        early_gain=early_gain,
        yearly_user_gain=-float(yearly @ [user_cost(settings, hourly) for hourly in after]),
        yearly_revenue_gain=float(gains.sum()),
    )


def _impact(study: Study, plan: PricedPlan, index: int, yearly_gain: float) -> BusinessImpact:
    losses = [float(period.business_loss[index]) for period in plan.periods]
    worst = int(np.argmax(losses))
    loses = losses[worst] >= _SMALLEST_LOSS
    return BusinessImpact(
        name=study.businesses[index].name,
        category=study.businesses[index].category or NO_CATEGORY,
        base_revenue=sum(float(period.base_revenue[index]) for period in plan.periods),
        losses=tuple(losses),
        worst_period=study.periods[worst].name if loses else None,
        on_the_way=_on_the_way(study, plan, index, worst) if loses else (),
        yearly_gain=yearly_gain,
    )


def _on_the_way(study: Study, plan: PricedPlan, business: int, period: int) -> tuple[OnTheWay, ...]:
    traffic, (begin, end) = pricer_of(study).traffic, study.timeline.edges[period : period + 2]
    base = traffic.base(traffic.situations[period][study.busiest_time])
    routes = usual_routes(base)
    spend: Floats = base.situation.conditions.spending[[business]].toarray()[0]
    brought = routes.flow * spend[routes.pair] / (base.revenue[business] or 1.0)
    shares = (
        OnTheWay(start.project.id, float(brought[routes.using(start.project.arcs)].sum()))
        for start in plan.schedule
        if any(spell.begin < end and begin < spell.end for spell in start.zone_spells)
    )
    return tuple(sorted((s for s in shares if s.share >= _SMALLEST_SHARE), key=lambda s: -s.share))


def _categories(impacts: Sequence[BusinessImpact]) -> tuple[CategoryTotal, ...]:
    members: dict[str, list[BusinessImpact]] = {}
    for impact in impacts:
        members.setdefault(impact.category, []).append(impact)
    totals = (
        CategoryTotal(
            category,
            len(own),
            sum(impact.base_revenue for impact in own),
            sum(impact.loss for impact in own),
            sum(impact.yearly_gain for impact in own),
        )
        for category, own in members.items()
    )
    return tuple(sorted(totals, key=lambda total: -total.loss))
