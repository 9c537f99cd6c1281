"""A plan laid out day by day with its work running late, once for each draw.

Projects start as planned, unless a `before` rule makes one wait. Late work that meets the
off-season pauses or goes on as it always would, and work that must avoid it goes on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from graphlib import TopologicalSorter
from itertools import combinations

import numpy as np

from netsched_core.analysis.days import days_of
from netsched_core.analysis.moves.estimates import Group, Outcomes
from netsched_core.arrays import Floats, Longs
from netsched_core.schedule.layout import Activity, Layout, Start
from netsched_core.study.model import Project, Study


def near_pairs(draws: Sequence[Outcomes], days: int) -> Iterator[Group]:
    """Those that may be at work within some days of each other, or of which one is a new road."""
    spans = {
        own.project: (own.planned.begin, max(start.end or 0 for start in own.starts) + days)
        for own in draws
        if own.planned.begin is not None
    }
    for pair in combinations(spans, 2):
        one, other = (spans[project] for project in pair)
        opens_road = any(not draws[project].planned.project.capacity_before for project in pair)
        if (one[0] < other[1] and other[0] < one[1]) or opens_road:
            yield pair


def chance_past_season(own: Outcomes) -> float:
    def off_days(start: Start) -> int:
        timeline = start.timeline
        parts = timeline.by_period(start.begin or 0, start.end or 0)
        return sum(end - begin for p, begin, end in parts if not timeline.periods[p].working)

    planned = off_days(own.planned)
    return float(np.array([off_days(start) > planned for start in own.starts])[own.which].mean())


def chance_to_coincide(one: Outcomes, other: Outcomes) -> float:
    """That their work zones stand at the same time of day, on a day that the plan keeps clear."""
    steps, times = np.flatnonzero(one.differs | other.differs), one.planned.timeline.hours.shape[1]
    first, second = (
        np.array([[bool(effect.at(t).zone) for t in range(times)] for effect in own.effects])
        for own in (one, other)
    )
    meet = (first @ second.T)[one.codes(steps), other.codes(steps)]
    return float((meet[1:] & ~meet[0]).any(axis=1).mean())


def draw_lateness(study: Study, schedule: Sequence[Start], shares: Floats) -> list[Outcomes]:
    """`shares` is project by draw: how much longer its work takes."""
    daily, planned = by_days(study, schedule)
    waits_for: dict[int, list[int]] = {project: [] for project in range(len(planned))}
    for rule in study.rules:
        end, begin = planned[rule.project].end, planned[rule.other].begin
        if rule.kind == "before" and end is not None and begin is not None and end <= begin:
            waits_for[rule.other].append(rule.project)
    late: dict[int, list[Start]] = {}
    which: dict[int, Longs] = {}
    for index in TopologicalSorter(waits_for).static_order():
        start = planned[index]
        if start.begin is None:
            late[index], which[index] = [start], np.zeros(shares.shape[1], np.int64)
            continue
        begins = np.full(shares.shape[1], start.begin)
        for first in waits_for[index]:
            ends = np.array([own.end for own in late[first]])[which[first]]
            begins = np.maximum(begins, ends)
        extra = np.rint(shares[index] * start.project.duration).astype(np.int64)
        distinct, inverse = np.unique([begins, extra], axis=1, return_inverse=True)
        late[index] = [_late(daily, start, *own) for own in distinct.T.tolist()]
        which[index] = inverse.ravel()
    return [Outcomes(p, start, late[p], which[p]) for p, start in enumerate(planned)]


def _late(daily: Study, start: Start, begin: int, extra_days: int) -> Start:
    project, timeline = start.project, daily.timeline
    ends = np.rint(np.cumsum(project.days) * (1 + extra_days / project.duration)).astype(int)
    days = np.maximum(np.diff(ends, prepend=0), 1)
    spanned = timeline.periods[start.first : (start.last or 0) + 1]
    goes_on = project.off_season == "avoid" and all(period.working for period in spanned)
    season = "work through" if goes_on else project.off_season
    layout = Layout(daily, replace(project, days=tuple(days.tolist()), off_season=season))
    # One that had to wait for another does not begin in the off-season.
    while start.begin != begin < timeline.steps:
        if timeline.periods[period := timeline.period_at(begin)].working:
            break
        begin = timeline.edges[period + 1]
    late = layout.start(begin if begin < timeline.steps else None)
    return late if late.end is not None else replace(late, end=timeline.steps + 1)


def by_days(study: Study, schedule: Sequence[Start]) -> tuple[Study, list[Start]]:
    """The same plan where every project has days. Periods without dates are given some."""
    periods, day = list(study.periods), date(2000, 1, 1)
    for index, period in enumerate(periods if not study.timeline.has_dates else ()):
        end = day + timedelta(max(round(days_of(period)), 1))
        periods[index], day = replace(period, start=day, end=end - timedelta(1)), end
    edges = np.cumsum([0, *(period.days for period in periods)]).tolist()
    first_day = list(range(edges[-1] + 1)) if study.timeline.by_day else edges

    def with_days(start: Start) -> Project:
        project = start.project
        work = [s for s in start.spells if s.activity == Activity.WORKING and s.effect.zone]
        if project.days:
            return project
        days = tuple(first_day[spell.end] - first_day[spell.begin] for spell in work) or (1,)
        zones = tuple(s.effect.zone for s in work if s.effect.zone) or project.zones[:1]
        return replace(project, days=days, zones=zones, cost=(0.0,) * len(days))

    daily = replace(study, periods=tuple(periods), projects=tuple(map(with_days, schedule)))
    return daily, [
        Layout(daily, project).start(None if start.begin is None else first_day[start.begin])
        for project, start in zip(daily.projects, schedule, strict=True)
    ]
