"""Spreads the model's times of day over the 24 hours of a weekday or a weekend day.

Arrays of hours begin at `DAY_BEGINS`, as a queue's do.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

import numpy as np

from netsched_core.analysis.days import days_of, joined_runs
from netsched_core.analysis.queues.input_output import DAY_BEGINS
from netsched_core.arrays import Flags, Floats, Longs
from netsched_core.study.cells import parse_table
from netsched_core.study.closures import road_of
from netsched_core.study.model import Study, WorkZone
from netsched_core.study.problems import Findings
from netsched_core.study.references import rows_of
from netsched_core.study.schema import SCHEMA
from netsched_core.study.timeline import is_night
from netsched_core.words import listing

Day = Literal["weekday", "weekend"]
DAYS: tuple[Day, ...] = ("weekday", "weekend")
HOURS = np.roll(np.arange(24), -DAY_BEGINS)
"""By the clock."""
IS_NIGHT: Flags = (HOURS >= 21) | (HOURS < 6)
PROFILE_SOURCE = "urban profiles from HCM Exhibit 17-5"
# Percent of the day, from midnight. The first of a pair is for freeways.
_PERCENT = {
    "weekday": (
        "1 .6 .4 .4 .7 2.5 5.8 7.7 5.3 3.7 3.7 4.2 4.5 4.5 5.7 7.3 8.7 9 6.8 4.9 4 3.7 2.9 1.9",
        "1 .6 .5 .5 .9 3 5.4 7.1 5.8 4.7 4.6 5 5.3 5.4 6.3 6.9 7.2 7.7 6.2 4.4 3.5 3.3 2.6 2.1",
    ),
    "weekend": (
        "2.3 1.5 .8 .5 .5 .9 1.6 2.3 3.6 4.5 5.7 6.6 7.6 7.3 7.4 7.5 7.5 7.1 6.3 5.1 4.3 3.7 3.2 2.3",  # noqa: E501
        "2.3 1.4 1 .6 .6 1 1.7 2.4 3.5 4.6 5.6 5.4 7.1 7.1 7.2 7.3 7.3 7.3 6.3 5.2 4.4 3.8 3.3 2.6",
    ),
}
_PROFILES = {
    (day, is_freeway): np.array(text.split(), float)[HOURS]
    for day, texts in _PERCENT.items()
    for is_freeway, text in zip((True, False), texts, strict=True)
}
_MOST_HOURS_LISTED = 16
_USUAL_PEAK_SHARE, _MOST_PEAK_SHARE = 0.08, 0.13
"""Of a day's traffic (HCM Exhibit 17-5 and ch. 12)."""


class Clock:
    def __init__(self, study: Study) -> None:
        self._study = study
        rows = parse_table(study.tables.get("hourly_counts"), SCHEMA["hourly_counts"], Findings({}))
        self._counts: dict[tuple[str, str], Floats] = {
            (row["link"] or "", row["day"]): np.array(row["vehicles"], float)[HOURS]
            for _, row in rows_of(rows)
        }
        self.time_at = _times_by_hour(study)
        """By hour: the index of its time of day."""

    @property
    def source(self) -> str:
        """Where the hours' shares come from."""
        links = listing(dict.fromkeys(link for link, _ in self._counts if link), most=3)
        has_shape = any(not link for link, _ in self._counts)
        shape = "the shape of your hourly counts" if has_shape else PROFILE_SOURCE
        return f"{shape}, or your own counts on link {links}" if links else shape

    def stands(self, zone: WorkZone) -> Flags:
        return np.array([zone.stands_at(time) for time in self.time_at])

    def usual(self, arcs: Sequence[int], period: int, flows: Floats, day: Day) -> Floats:
        """Arc by hour, in vehicles. `flows` is arc by time of day, without construction."""
        study = self._study
        daily = flows @ self._hours_a_day(period)
        volumes = daily[:, None] * self._shares(arcs, day)
        for row, arc in enumerate(arcs):
            if (counted := self._counts.get((study.network.link[arc], day))) is not None:
                volumes[row] = counted * study.periods[period].demand_factor
        return volumes

    def changed(
        self, arcs: Sequence[int], period: int, flows: Floats, now: Floats, day: Day
    ) -> Floats:
        """The same where the flows are `now`. Traffic leaves in proportion, and joins by shape."""
        kept = np.divide(now, flows, out=np.ones_like(now), where=now < flows)[:, self.time_at]
        shares, weekday = self._shares(arcs, day), self._shares(arcs, "weekday")
        # A time of day's flow is the mean over its hours on a weekday.
        totals = weekday @ (self.time_at[:, None] == np.arange(now.shape[1]))
        daily = np.maximum(now - flows, 0) * self._hours_a_day(period) / np.maximum(totals, 1e-9)
        joining = daily[:, self.time_at] * shares
        volumes: Floats = kept * self.usual(arcs, period, flows, day) + joining
        return volumes

    def _hours_a_day(self, period: int) -> Floats:
        """By time of day. Hours too few to hold a day's traffic are stretched to a usual day."""
        study = self._study
        factors = np.array([time.demand_factor for time in study.times])
        hours: Floats = study.timeline.period_hours[period] / (days_of(study.periods[period]) or 1)
        hours = hours if hours.any() else np.ones(len(factors))
        busy_hours = float(hours @ factors) / (factors.max() or 1.0)
        is_whole = hours.sum() >= 23.5 or busy_hours >= 1 / _MOST_PEAK_SHARE or not busy_hours
        return hours if is_whole else hours / (_USUAL_PEAK_SHARE * busy_hours)

    def _shares(self, arcs: Sequence[int], day: Day) -> Floats:
        """Arc by hour, of a weekday's traffic. Only counts tell that a weekend has less."""
        study, rows = self._study, []
        for arc in arcs:
            is_freeway = road_of(study.network, study.general.roads, arc).is_freeway
            shape = whole = _PROFILES[day, is_freeway]
            for link in ("", study.network.link[arc]):
                if (counted := self._counts.get((link, day))) is not None and counted.any():
                    shape, whole = counted, self._counts.get((link, "weekday"), counted)
            rows.append(shape / (whole.sum() or shape.sum()))
        return np.array(rows)


def _times_by_hour(study: Study) -> Longs:
    """The busiest time of day takes a weekday's busiest hours, and so on down."""
    times = sorted(range(len(study.times)), key=lambda time: -study.times[time].demand_factor)
    lengths = np.array([study.times[time].hours_a_day or 0.0 for time in times])
    if is_night(study.times[times[-1]].name) and len(times) > 1:
        lengths[-2] += max(24 - lengths.sum(), 0)
    ranks = np.argsort(np.argsort(-_PROFILES["weekday", False], kind="stable"))
    places = np.searchsorted(np.cumsum(lengths)[:-1], ranks + 0.5)
    return np.array(times)[places]


@lru_cache(6)
def clock_of(study: Study) -> Clock:
    return Clock(study)


def hour_words(hour: int) -> str:
    return {0: "midnight", 12: "noon"}.get(hour % 24, f"{hour % 12} {'ap'[hour % 24 >= 12]}m")


def hours_words(chosen: Sequence[bool]) -> str:
    """`9 am to 3 pm and 7 pm to 6 am`, from a flag for each hour."""
    runs = list(joined_runs((n, n + 1) for n, is_chosen in enumerate(chosen) if is_chosen))
    if runs in ([], [(0, 24)]):
        return "any hour" if runs else "no hour"
    if sum(end - begin for begin, end in runs) > _MOST_HOURS_LISTED:
        return f"all but {hours_words([not own for own in chosen])}"
    if runs[0][0] == 0 and runs[-1][1] == 24:
        runs = [*runs[1:-1], (runs[-1][0], runs[0][1])]
    return listing(" to ".join(hour_words(DAY_BEGINS + end) for end in run) for run in runs)
