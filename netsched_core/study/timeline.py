"""Time as the model counts it: periods, cut into steps, each with its times of day."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate

import numpy as np

from netsched_core.arrays import Floats, Longs
from netsched_core.words import day_words


@dataclass(frozen=True)
class Period:
    """A stretch of the calendar. An unlimited `budget` or `max_active` is infinite."""

    name: str
    start: date | None
    end: date | None
    working: bool
    budget: float
    max_active: float
    demand_factor: float
    hours: float

    @property
    def days(self) -> int:
        """0 where it has no dates."""
        return (self.end - self.start).days + 1 if self.start and self.end else 0

    @property
    def year(self) -> str:
        """From its first day, or else from its name; "" if neither says."""
        named = re.match(r"(19|20|21)\d\d\b", self.name)
        return str(self.start.year) if self.start else named[0] if named else ""

    @property
    def short_name(self) -> str:
        """For a heading under its year: `2027 May-Aug` is `May-Aug`."""
        year = self.year
        return (year and re.sub(rf"^{year}[\s\-/]+|[\s\-/]+{year}$", "", self.name)) or self.name


@dataclass(frozen=True)
class TimeOfDay:
    name: str
    hours_a_day: float | None
    """None takes each period's own hours."""
    demand_factor: float


ALL_DAY = TimeOfDay("", None, 1.0)


def is_night(time: str) -> bool:
    """By a time of day's name. Travel models call the night NT."""
    return "night" in time.lower() or time.lower() == "nt"


class Timeline:
    """A *step* is the shortest stretch in which nothing changes: a day, or a whole period.

    Steps are days where some project has `days`. Days that no period covers are no steps.
    A run of steps is given like a range: `begin`, and the `end` that is just past it.
    """

    def __init__(
        self, periods: Sequence[Period], times: Sequence[TimeOfDay], *, by_day: bool
    ) -> None:
        self.periods, self.by_day = periods, by_day
        self.has_dates = all(period.days for period in periods)
        lengths = [period.days if by_day else 1 for period in periods]
        self.edges: tuple[int, ...] = (0, *accumulate(lengths))
        """By period, plus one: its first step."""
        self.steps = self.edges[-1]
        self.period_of: Longs = np.repeat(np.arange(len(periods)), lengths)
        """By step."""
        self.period_hours: Floats = np.array(
            [
                [p.hours if t.hours_a_day is None else t.hours_a_day * p.days for t in times]
                for p in periods
            ]
        )
        """Period by time of day: the hours of traffic that count."""
        self.hours: Floats = (self.period_hours / np.array(lengths)[:, None])[self.period_of]
        """Step by time of day."""
        self._first_days: list[date] = []
        self._last_days: list[date] = []
        for period, length in zip(periods, lengths, strict=True):
            if self.has_dates and period.start and period.end:
                days = [period.start + timedelta(day) for day in range(length)]
                self._first_days += days
                self._last_days += days if by_day else [period.end]

    def period_at(self, step: int) -> int:
        """Past the calendar's end, the number of periods."""
        return bisect_right(self.edges, step) - 1

    def by_period(self, begin: int, end: int) -> Iterator[tuple[int, int, int]]:
        """The run cut at the periods' edges: each part's period, begin and end."""
        edges = self.edges
        for period in range(self.period_at(begin), bisect_left(edges, min(end, self.steps))):
            yield period, max(begin, edges[period]), min(end, edges[period + 1])

    def first_day(self, step: int) -> date | None:
        return self._first_days[step] if self.has_dates else self._period(step).start

    def last_day(self, step: int) -> date | None:
        return self._last_days[step] if self.has_dates else self._period(step).end

    def covering(self, first: date, last: date) -> range:
        """The steps that hold any of these days."""
        return range(bisect_left(self._last_days, first), bisect_right(self._first_days, last))

    def step_on(self, day: date) -> int | None:
        return next(iter(self.covering(day, day)), None)

    def name(self, step: int) -> str:
        """`May 3, 2027`, or the period's name."""
        return day_words(self._first_days[step]) if self.by_day else self._period(step).name

    def when(self, step: int) -> str:
        """`on May 3, 2027`, or `in` the period."""
        return f"{'on' if self.by_day else 'in'} {self.name(step)}"

    def during(self, begin: int, end: int) -> str:
        """`from` one step `to` another, or as `when` for a single one."""
        if end - begin == 1:
            return self.when(begin)
        return f"from {self.name(begin)} to {self.name(end - 1)}"

    def _period(self, step: int) -> Period:
        return self.periods[self.period_at(step)]
