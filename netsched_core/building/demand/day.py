"""How an hour's traffic at demand factor 1 adds up to a day's. The fit and `flows` share it."""

from dataclasses import dataclass, replace

import numpy as np

from netsched_core.study.defaults import times_table
from netsched_core.study.schema import SETTINGS
from netsched_core.study.tables import Tables, numbers, texts

USUAL_DAY_FACTOR = float(
    numbers(times_table(), "hours_a_day") @ numbers(times_table(), "demand_factor")
)
"""The peak hours' worth of traffic in a new study's day."""
_LEAST_DAY_FACTOR = 1 / 0.13
"""No design hour carries more of a day than this (HCM ch. 12)."""


@dataclass(frozen=True)
class Day:
    """The equilibria that make up a day without construction."""

    hours: tuple[float, ...]
    """By time of day, like `demand_factors`."""
    demand_factors: tuple[float, ...]
    times: tuple[int, ...] = (0,)
    """Each one's place among the study's times of day. Those without traffic are left out."""
    minutes_a_mile: float = 0.0
    """What the cost of a mile adds to a link's time in the choice of route."""

    @property
    def factor(self) -> float:
        """A day's trips over an hour's at demand factor 1."""
        return float(np.dot(self.hours, self.demand_factors))

    @property
    def is_one_hour(self) -> bool:
        return self.hours == (1.0,)

    @property
    def one_hour(self) -> "Day":
        """What an hourly count measures."""
        return replace(self, hours=(1.0,), demand_factors=(1.0,), times=(0,))


def day_of(tables: Tables) -> Day:
    """The study's times of day, or else its periods' hours a day.

    Hours too few to hold a day's traffic are only its busy part, which is all that the study
    prices. They are then stretched to a usual day.
    """
    hours, factors = np.array([_period_hours_a_day(tables)]), np.ones(1)
    times = [0]
    if "times" in tables:
        given = numbers(tables["times"], "hours_a_day")
        given_factors = np.nan_to_num(numbers(tables["times"], "demand_factor"), nan=1.0)
        if (used := (given > 0) & (given_factors > 0)).any():
            hours, factors = given[used], given_factors[used]
            times = np.flatnonzero(used[np.isfinite(given)]).tolist()
    is_whole = hours.sum() >= 23.5 or hours @ factors >= _LEAST_DAY_FACTOR * factors.max()
    if not is_whole:
        hours = hours * USUAL_DAY_FACTOR * factors.max() / (hours @ factors)
    value_of_time = _setting(tables, "value_of_time")
    minutes = 60 * _setting(tables, "cost_per_mile") / value_of_time if value_of_time else 0.0
    return Day(tuple(hours.tolist()), tuple(factors.tolist()), tuple(times), minutes)


def _period_hours_a_day(tables: Tables) -> float:
    periods = tables.get("periods")
    if periods is None:
        return 1.0
    try:
        start, end = (texts(periods, side).astype("datetime64[D]") for side in ("start", "end"))
    except ValueError:
        return 1.0
    days = (end - start) / np.timedelta64(1, "D") + 1
    hours = numbers(periods, "hours")
    known = (days > 0) & (hours > 0)
    return float(hours[known].sum() / days[known].sum()) if known.any() else 1.0


def _setting(tables: Tables, name: str) -> float:
    if "settings" in tables:
        values = numbers(tables["settings"], "value")[texts(tables["settings"], "setting") == name]
        if len(values) and values[0] >= 0:
            return float(values[0])
    return next((float(each.default) for each in SETTINGS if each.name == name), 0.0)
