"""What each project's work zone costs with no other in place, and where its traffic goes."""

from dataclasses import dataclass

import numpy as np

from netsched_core.analysis.days import days_in
from netsched_core.analysis.routes.detours import Detour, main_detour
from netsched_core.analysis.routes.road_names import road_names
from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.arrays import Floats
from netsched_core.impacts.hourly import user_cost
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.layout import Start
from netsched_core.schedule.starts import allowed_starts, start_at, starts_of
from netsched_core.study.model import Plan, Study

_MOST_ARCS = 300
_SMALLEST_SHARE = 0.05
_FEWEST_VEHICLES = 0.5


@dataclass(frozen=True)
class Diversion:
    arc: int
    change: float
    """In veh/h against the base."""


@dataclass(frozen=True)
class ProjectCost:
    """Dollars over the days on which the zone is in place. Gains after the work are left out."""

    project: str
    start: str
    scheduled: bool
    """If not, `start` is the first that it could take."""
    days: float
    user_cost: float
    surplus_cost: float
    """Surplus hours lost at the value of time, whichever measure `user_cost` follows."""
    revenue_loss: float
    cutoff_trips: float
    diversions: tuple[Diversion, ...]
    """Under its tightest zone, the largest first."""
    detour: tuple[str, ...]
    """The roads that gain traffic, by how much."""
    main_detour: Detour | None = None
    """Where its road is closed, at least for a time."""
    trips_given_up: float = 0.0
    premium: float = 0.0

    def per_day(self, total: float) -> float:
        return total / self.days if self.days else 0.0


@dataclass(frozen=True)
class ProjectCosts:
    plan: str
    projects: tuple[ProjectCost, ...]
    """The dearest day for road users first."""


def project_costs(study: Study, plan: Plan, watch: Watch = UNWATCHED) -> ProjectCosts:
    """Each project alone, at its start and with its closure option in the plan."""
    starts = starts_of(study, plan)
    costs = watch.map(
        "Pricing each project alone", lambda p: _alone(study, p, starts[p]), range(len(starts))
    )
    return ProjectCosts(plan.name, tuple(sorted(costs, key=lambda c: -c.per_day(c.user_cost))))


def _alone(study: Study, index: int, start: Start) -> ProjectCost:
    scheduled = start.first is not None
    if not scheduled:
        allowed = (s for s in allowed_starts(study, study.projects[index]) if s.first is not None)
        start = next(allowed, start_at(study, start.project, 0))
    pricer, settings, timeline = pricer_of(study), study.settings, study.timeline
    hours, days, moments = [], 0.0, []
    for begin, end, _, effect in start.zone_spells:
        for period, first, last in timeline.by_period(begin, end):
            days += days_in(timeline, first, last)
            for time, situation in enumerate(pricer.traffic.situations[period]):
                if (works := {index: effect.at(time)})[index].zone:
                    counted = (last - first) * timeline.hours[first, time]
                    hours.append((counted, pricer.hourly(situation, works)))
                    rank = effect.work_zone, -study.times[time].demand_factor
                    moments.append((rank, situation, works))
    diversions: tuple[Diversion, ...] = ()
    if moments:
        tightest = pricer.hour(*min(moments, key=lambda moment: moment[0])[1:])
        diversions = _diversions(tightest.flow - tightest.base_flow)
    return ProjectCost(
        project=start.project.id,
        start=start.words,
        scheduled=scheduled,
        days=days,
        user_cost=sum(n * user_cost(settings, hourly) for n, hourly in hours),
        surplus_cost=settings.value_of_time * sum(n * h.surplus_hours_lost for n, h in hours),
        revenue_loss=sum(n * float(hourly.business_loss.sum()) for n, hourly in hours),
        cutoff_trips=sum(n * hourly.cutoff_trips for n, hourly in hours),
        diversions=diversions,
        detour=road_names(study.network, (d.arc for d in diversions if d.change > 0)),
        main_detour=main_detour(study, index) if 0 in start.project.capacity_during else None,
        trips_given_up=sum(n * (hourly.trips_lost - hourly.cutoff_trips) for n, hourly in hours),
        premium=start.project.premium,
    )


def _diversions(change: Floats) -> tuple[Diversion, ...]:
    size = np.abs(change)
    least = max(_SMALLEST_SHARE * size.max(), _FEWEST_VEHICLES)
    arcs = np.argsort(-size, kind="stable")[:_MOST_ARCS].tolist()
    return tuple(Diversion(arc, float(change[arc])) for arc in arcs if size[arc] >= least)
