"""A plan with its price."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from netsched_core.arrays import Floats
from netsched_core.schedule.limits import Violation
from netsched_core.schedule.starts import Start
from netsched_core.study.model import Plan

FIGURES = (
    "disruption",
    "extra_vehicle_hours",
    "surplus_hours_lost",
    "revenue_loss",
    "cutoff_trips",
)


@dataclass(frozen=True, eq=False)
class PricedPeriod:
    """One period of a plan. Figures cover all its hours, and losses are against the base."""

    disruption: float
    user_cost: float
    extra_vehicle_hours: float
    surplus_hours_lost: float
    revenue_loss: float
    cutoff_trips: float
    trips_lost: float
    base_vehicle_hours: float
    gap: float
    # By business, in dollars.
    business_loss: Floats
    base_revenue: Floats
    # By arc: veh/h, and minutes, which are infinite where the arc is closed.
    flow: Floats
    base_flow: Floats
    capacity: Floats
    minutes: Floats


@dataclass(frozen=True, eq=False)
class PricedPlan:
    """A plan's figures, each summed over the periods and measured against the base."""

    plan: Plan
    violations: tuple[Violation, ...]
    schedule: tuple[Start, ...] = field(repr=False)
    """By project: what it does and spends in each period."""
    periods: tuple[PricedPeriod, ...] = field(repr=False)

    @property
    def name(self) -> str:
        return self.plan.name

    @property
    def starts(self) -> Mapping[str, str | None]:
        """Each project's first period, or None where it is left out."""
        return self.plan.starts

    @property
    def options(self) -> Mapping[str, str]:
        """The closure option of each project that does not use its own row."""
        return self.plan.options

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def disruption(self) -> float:
        """Dollars: weighted user cost plus weighted revenue loss."""
        return sum(period.disruption for period in self.periods)

    @property
    def user_cost(self) -> float:
        """Dollars: the value of the hours that the `user_cost` setting names."""
        return sum(period.user_cost for period in self.periods)

    @property
    def extra_vehicle_hours(self) -> float:
        return sum(period.extra_vehicle_hours for period in self.periods)

    @property
    def surplus_hours_lost(self) -> float:
        return sum(period.surplus_hours_lost for period in self.periods)

    @property
    def revenue_loss(self) -> float:
        return sum(period.revenue_loss for period in self.periods)

    @property
    def cutoff_trips(self) -> float:
        return sum(period.cutoff_trips for period in self.periods)

    @property
    def business_loss(self) -> Floats:
        """By business, in dollars."""
        return _total([period.business_loss for period in self.periods])

    @property
    def base_revenue(self) -> Floats:
        """By business, in dollars: its revenue without construction."""
        return _total([period.base_revenue for period in self.periods])

    @property
    def spending(self) -> Floats:
        """By period, in dollars."""
        return _total([start.spending for start in self.schedule])

    def to_dict(self) -> dict[str, object]:
        """The plan as the command line's `--json` prints it."""
        return {
            "name": self.name,
            "starts": dict(self.starts),
            "options": dict(self.options),
            "feasible": self.feasible,
            "violations": [violation.message for violation in self.violations],
            **{figure: getattr(self, figure) for figure in FIGURES},
        }


def _total(rows: ArrayLike) -> Floats:
    total: Floats = np.asarray(rows).sum(axis=0)
    return total
