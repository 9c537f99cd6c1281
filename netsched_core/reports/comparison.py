"""Plans side by side: the numbers and sentences that the dashboard and every export share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from netsched_core.errors import NetschedError
from netsched_core.impacts.priced import PricedPlan
from netsched_core.schedule.layout import Start
from netsched_core.schedule.limits import limits_of
from netsched_core.study.model import Project, Study
from netsched_core.words import count, dollars, listing

Unit = Literal["$", "veh-h", "veh-mi", "trips", "%", "projects"]
ALL_BUSINESSES = "All businesses"


@dataclass(frozen=True)
class Figure:
    """A row of the report's Table 4.1. A percentage runs from 0 to 100."""

    key: str
    label: str
    unit: Unit
    help: str
    better: Literal["lower", "higher"] | None
    base: float
    """Without construction."""
    values: tuple[float, ...]
    """By plan."""
    leads: bool = False
    """It is one of the three that a district engineer looks at first."""

    @property
    def differences(self) -> tuple[float, ...]:
        """By plan: its value less the first plan's."""
        return tuple(value - self.values[0] for value in self.values)

    def verdict(self, position: int) -> Literal["better", "worse"] | None:
        """How that plan does against the first; None where the difference rounds to nothing."""
        difference = self.differences[position]
        if self.better is None or _rounded(difference, self.unit) == 0:
            return None
        return "better" if (difference < 0) == (self.better == "lower") else "worse"


def compare(study: Study, plans: Sequence[PricedPlan]) -> tuple[Figure, ...]:
    """The report's Table 4.1, with both measures of user cost. Put the plan to beat first."""
    settings = study.settings
    base_hours = sum(period.base_vehicle_hours for period in plans[0].periods)
    base_revenue = float(plans[0].base_revenue.sum())
    figures: list[Figure] = []
    is_surplus = settings.user_cost == "surplus"

    def add(
        key: str,
        label: str,
        unit: Unit,
        help: str,
        value: Callable[[PricedPlan], float] | None = None,
        *,
        base: float = 0.0,
        better: Literal["lower", "higher"] | None = "lower",
    ) -> None:
        values = tuple(float(value(plan) if value else getattr(plan, key)) for plan in plans)
        figures.append(Figure(key, label, unit, help, better, base, values, key in leading))

    leading = (
        "user_cost",
        "surplus_hours_lost" if is_surplus else "extra_vehicle_hours",
        "revenue_loss" if study.businesses else "spending",
    )
    add("disruption", "Disruption", "$", _disruption_help(study))
    hours = "Delay and trips given up" if is_surplus else "Extra travel time"
    miles = f", and ${settings.cost_per_mile:.2f} a mile" if settings.cost_per_mile else ""
    help = f"{hours}, at ${settings.value_of_time:g} an hour{miles}."
    add("user_cost", "Road user cost", "$", help)
    if any(plan.cutoff_trips for plan in plans):
        add("delay_cost", "Of that, delay and detours", "$", "For trips that still have a route.")
        help = f"{settings.cutoff_hours:g} hours charged to each trip left without a route."
        add("cutoff_cost", "Of that, cut-off penalty", "$", help)
    if study.businesses:
        help = "Spending lost with the trips that customers give up."
        add("revenue_loss", "Revenue loss", "$", help)
    if any(plan.premium for plan in plans):
        help = "What night work and other closure options add to the projects' cost."
        add("premium", "Closure premiums", "$", help)
    help = f"Delay, plus the worth in hours of trips given up{' and miles' if miles else ''}."
    add("surplus_hours_lost", "Hours lost", "veh-h", help)
    help = "Falls when people give up trips, which can flatter a bad plan."
    add("extra_vehicle_hours", "Extra travel time", "veh-h", help)
    if study.network.known_miles.any():
        help = "Detours, less the miles of trips given up."
        add("extra_vehicle_miles", "Extra miles driven", "veh-mi", help, better=None)
    add(
        "share_given_up",
        "Trips given up",
        "%",
        "Of all trips in the calendar, though a route remained.",
        lambda plan: 100 * plan.share_given_up,
    )
    add(
        "vehicle_hours",
        "Total travel time",
        "veh-h",
        "All traffic, in the hours that the study covers.",
        lambda plan: base_hours + plan.extra_vehicle_hours,
        base=base_hours,
    )
    if study.businesses:
        add(
            "revenue_loss_percent",
            "Share of revenue lost",
            "%",
            "Of revenue without construction.",
            lambda plan: _percent(plan.revenue_loss, base_revenue),
        )
        add(
            "revenue",
            "Business revenue",
            "$",
            "All businesses, in the hours that the study covers.",
            lambda plan: base_revenue - plan.revenue_loss,
            base=base_revenue,
            better="higher",
        )
    add("cutoff_trips", "Trips cut off", "trips", "Trips that closures leave without any route.")
    add(
        "spending",
        "Construction spending",
        "$",
        "Paid from the budget. Not part of disruption.",
        lambda plan: float(plan.spending.sum()),
        better=None,
    )
    add(
        "projects",
        "Projects scheduled",
        "projects",
        f"Of {sum(not project.fixed for project in study.projects):,} in the study.",
        lambda plan: sum(s.first is not None and not s.project.fixed for s in plan.schedule),
        better=None,
    )
    return tuple(figures)


def _disruption_help(study: Study) -> str:
    weights = (study.settings.user_weight, study.settings.business_weight)
    user, business = ("" if weight == 1 else f" × {weight:g}" for weight in weights)
    parts = [f"Road user cost{user}", *([f"revenue loss{business}"] if study.businesses else [])]
    if (weight := study.settings.premium_weight) and any(p.alternatives for p in study.projects):
        parts.append("closure premiums" + ("" if weight == 1 else f" × {weight:g}"))
    return f"{' plus '.join(parts)}. Below zero is a net gain."


def spoken(value: float, unit: Unit, *, signed: bool = False) -> str:
    """`$1.2M`, `203,500 veh-h`, `1.57%`. A `signed` value is a difference: `+$1.2M`."""
    value = _rounded(value, unit)
    sign = "+" if signed and value > 0 else ""
    if unit == "$":
        return sign + dollars(value)
    if unit == "%":
        return f"{sign}{value:.2f}{' points' if signed else '%'}"
    if unit in ("veh-h", "veh-mi"):
        amount = dollars(value).replace("$", "") if abs(value) >= 1e6 else f"{value:,.0f}"
        return f"{sign}{amount} {unit}"
    return f"{sign}{value:,.0f} {unit.removesuffix('s') if abs(value) == 1 else unit}"


def _rounded(value: float, unit: Unit) -> float:
    # Adding zero turns -0.0 into 0.0.
    return round(value, 2 if unit == "%" else 0) + 0.0


def _percent(part: float, whole: float) -> float:
    return 100 * part / whole if whole else 0.0


@dataclass(frozen=True)
class RevenueLoss:
    """A group of bars in the report's Figure 4.12."""

    name: str
    category: str
    base_revenue: float
    dollars: tuple[float, ...]
    """By plan. Below zero is a gain."""

    @property
    def percent(self) -> tuple[float, ...]:
        return tuple(_percent(loss, self.base_revenue) for loss in self.dollars)


def revenue_losses(study: Study, plans: Sequence[PricedPlan]) -> tuple[RevenueLoss, ...]:
    """The total, then each business in the study's order. Empty where there are no businesses."""
    if not study.businesses:
        return ()
    base = plans[0].base_revenue
    by_business = zip(*(plan.business_loss.tolist() for plan in plans), strict=True)
    return (
        RevenueLoss(ALL_BUSINESSES, "", float(base.sum()), tuple(p.revenue_loss for p in plans)),
        *(
            RevenueLoss(business.name, business.category, revenue, losses)
            for business, revenue, losses in zip(
                study.businesses, base.tolist(), by_business, strict=True
            )
        ),
    )


def worst_hit_first(losses: Sequence[RevenueLoss]) -> tuple[RevenueLoss, ...]:
    """The total, then businesses by the largest share that any plan costs them."""
    return (*losses[:1], *sorted(losses[1:], key=lambda loss: -max(loss.percent)))


@dataclass(frozen=True)
class Move:
    """A project whose start or closure option differs between two plans.

    A start is a date or a period's name, in words. None is left out.
    """

    project: Project
    was: str | None
    now: str | None
    was_option: str = ""
    now_option: str = ""

    @property
    def kind(self) -> Literal["moved", "added", "left out", "other option"]:
        if self.was == self.now:
            return "other option"
        return "added" if self.was is None else "left out" if self.now is None else "moved"


def moved_projects(plan: PricedPlan, against: PricedPlan) -> tuple[Move, ...]:
    def words(start: Start) -> str | None:
        return None if start.begin is None else start.words

    return tuple(
        Move(now.project, words(was), words(now), was.project.option, now.project.option)
        for was, now in zip(against.schedule, plan.schedule, strict=True)
        if was.choice != now.choice
    )


def start_words(start: str | None, option: str) -> str:
    return ", ".join(filter(None, (start or "left out", option)))


def option_words(project: Project) -> str:
    """The closure option in use: `Full closure`, `As listed`, or "" where there is no choice."""
    return project.option or ("As listed" if project.alternatives else "")


@dataclass(frozen=True)
class BudgetUse:
    """One period, in dollars. An unlimited budget is infinite."""

    period: str
    budget: float
    spending: float
    budget_so_far: float
    spent_so_far: float
    over: bool

    @property
    def left(self) -> float:
        """What carries over to the next period."""
        return self.budget_so_far - self.spent_so_far


def budget_use(study: Study, plan: PricedPlan) -> tuple[BudgetUse, ...]:
    """By period: spending against the budgets up to then."""
    limit = next(limit for limit in limits_of(study) if limit.kind == "budget")
    ends = [edge - 1 for edge in study.timeline.edges[1:]]
    spent, spending = limit.used(plan.schedule)[ends], plan.spending
    over, bound = spent > limit.allowance[ends], limit.bound[ends]
    return tuple(
        BudgetUse(
            period.name,
            period.budget,
            float(spending[t]),
            float(bound[t]),
            float(spent[t]),
            bool(over[t]),
        )
        for t, period in enumerate(study.periods)
    )


def headline(plan: PricedPlan, against: PricedPlan) -> str:
    """`Optimized saves $1.2M (26%) against Current by moving 9 projects.`"""
    changes = _changes(moved_projects(plan, against))
    saving = against.disruption - plan.disruption
    # A share of a net gain, or of more than the whole cost, would mislead.
    has_share = against.disruption >= 0.5 and plan.disruption >= 0
    amount = dollars(abs(saving)) + (_share(abs(saving) / against.disruption) if has_share else "")
    if not changes:
        sentence = f"{plan.name} is the same schedule as {against.name}"
    elif math.isclose(plan.disruption, against.disruption, abs_tol=0.5):
        sentence = f"{plan.name} costs the same as {against.name} after {changes}"
    elif saving > 0:
        sentence = f"{plan.name} saves {amount} against {against.name} by {changes}"
    else:
        sentence = f"{plan.name} costs {amount} more than {against.name} after {changes}"
    return f"{sentence}.{_caveat(plan, against)}"


def price_tag(plan: PricedPlan) -> str:
    """`Current costs road users and businesses $8.4M.`"""
    verb = "saves" if plan.disruption <= -0.5 else "costs"
    sentence = f"{plan.name} {verb} road users and businesses {dollars(abs(plan.disruption))}"
    return f"{sentence} against no construction.{_caveat(plan)}"


def headlines(plans: Sequence[PricedPlan]) -> tuple[str, ...]:
    """Each other plan against the first; or the price of a plan on its own."""
    return tuple(headline(plan, plans[0]) for plan in plans[1:]) or (price_tag(plans[0]),)


def feasibility(plan: PricedPlan) -> str:
    """`Yes`, or `No: 2 violations`."""
    return "Yes" if plan.feasible else f"No: {count(len(plan.violations), 'violation')}"


def named_apart(plans: Sequence[PricedPlan]) -> tuple[PricedPlan, ...]:
    """The plans of an export, each under a name of its own: a second `A` becomes `A (2)`."""
    if not plans:
        raise NetschedError("There is no plan to export. Optimize first, or add a plans table.")
    named: dict[str, PricedPlan] = {}
    for plan in plans:
        name = wanted = plan.name.strip() or "Plan"
        copy = 1
        while name in named:
            copy += 1
            name = f"{wanted} ({copy})"
        named[name] = replace(plan, plan=replace(plan.plan, name=name))
    return tuple(named.values())


def _share(fraction: float) -> str:
    percent = 100 * fraction
    if percent < 0.1:
        return " (under 0.1%)"
    return f" ({percent:.1f}%)" if percent < 1 or 99 < percent < 99.95 else f" ({percent:,.0f}%)"


def _changes(moves: Sequence[Move]) -> str:
    phrases: list[str] = []
    for kind, verb in (
        ("moved", "moving"),
        ("added", "adding"),
        ("left out", "leaving out"),
        ("other option", "changing the closure of"),
    ):
        if number := sum(move.kind == kind for move in moves):
            phrases.append(f"{verb} {f'{number:,}' if phrases else count(number, 'project')}")
    return listing(phrases)


def _caveat(*plans: PricedPlan) -> str:
    # Building nothing breaks "required", but nobody proposes the base as a plan.
    faulty = [p.name for p in plans if not p.feasible and any(p.starts.values())]
    if len(faulty) == 2:
        return " Neither plan is feasible."
    return f" {faulty[0]} is not feasible." if faulty else ""
