"""What a change to a plan costs, estimated from each project alone and from pairs.

That needs far fewer equilibria than pricing the changed plan, and misses only what three or more
projects, or a pair that is not listed, do to each other.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from netsched_core.analysis.effort import solves_in
from netsched_core.analysis.watch import Watch
from netsched_core.arrays import Flags, Floats, Longs
from netsched_core.impacts.hourly import disruption
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.effects import Effect
from netsched_core.schedule.layout import Start
from netsched_core.study.model import Study
from netsched_core.traffic.periods import Situation

Group = tuple[int, ...]
"""One project, or a pair."""
Hour = tuple[Situation, tuple[tuple[int, Effect], ...]]
Hours = Mapping[Hour, Floats]
"""By draw: how many more of each hour of traffic there are. It is a sum yet to be priced."""
_SECONDS = 60


class Outcomes:
    """What one project does at each step: as planned, and in each of some draws."""

    def __init__(self, project: int, planned: Start, starts: Sequence[Start], which: Longs) -> None:
        """`which` is by draw: the index of its start."""
        self.project, self.planned, self.starts, self.which = project, planned, starts, which
        codes: dict[Effect, int] = {}
        self._codes = np.zeros((1 + len(starts), planned.timeline.steps), np.int16)
        for row, start in zip(self._codes, (planned, *starts), strict=True):
            for begin, end, _, effect in start.spells:
                row[begin:end] = codes.setdefault(effect, len(codes))
        self.effects = list(codes)
        self.differs: Flags = (self._codes != self._codes[0]).any(axis=0)
        """By step."""

    def codes(self, steps: Longs) -> Longs:
        """The plan and then each draw, by step: the index of its effect."""
        return self._codes[:, steps][np.r_[0, 1 + self.which]].astype(np.int64)


def hours_changed(study: Study, group: Sequence[Outcomes]) -> Hours:
    """For a pair, only what it costs beyond its two projects alone."""
    timeline, situations = group[0].planned.timeline, pricer_of(study).traffic.situations
    steps = np.flatnonzero(np.any([own.differs for own in group], axis=0))
    rows, shape = 1 + len(group[0].which), (len(situations), *(len(own.effects) for own in group))
    states = np.ravel_multi_index(
        (timeline.period_of[steps], *(own.codes(steps) for own in group)), shape
    )
    size = math.prod(shape)
    counts = np.bincount((states + size * np.arange(rows)[:, None]).ravel(), minlength=rows * size)
    more = counts.reshape(rows, size)[1:] - counts[:size]
    before = {own.project: Effect(study.projects[own.project].capacity_before) for own in group}
    hours: dict[Hour, Floats] = defaultdict(lambda: np.zeros(rows - 1))
    for state in np.flatnonzero(more.any(axis=0)):
        period, *codes = np.unravel_index(state, shape)
        for time, situation in enumerate(situations[period]):
            effects = zip(group, codes, strict=True)
            works = tuple((own.project, own.effects[code].at(time)) for own, code in effects)
            if all(effect != before[project] for project, effect in works):
                counted = more[:, state] * timeline.hours[timeline.edges[period], time]
                hours[situation, works] += counted
                for alone in works if len(works) > 1 else ():
                    hours[situation, (alone,)] -= counted
    return {hour: counted for hour, counted in hours.items() if np.abs(counted).max() > 1e-9}


def priced(study: Study, sums: Sequence[Hours], watch: Watch, draws: int = 1) -> list[Floats]:
    """Each sum's disruption, by draw.

    Where that would take minutes, each time of day is solved only for its middle level of
    traffic, and other months are scaled from that in proportion.
    """
    pricer = pricer_of(study)
    wanted = list(dict.fromkeys(hour for hours in sums for hour in hours))
    stand_ins = _middle_situations(study) if len(wanted) > solves_in(study, _SECONDS) else {}
    solved = list(dict.fromkeys((stand_ins.get(own, own), works) for own, works in wanted))

    def cost(hour: Hour) -> float:
        return disruption(study.settings, pricer.hourly(hour[0], dict(hour[1])))

    found = watch.map("Pricing projects alone and in pairs", cost, solved)
    costs = dict(zip(solved, found, strict=True))
    prices = {}
    for situation, works in wanted:
        middle = stand_ins.get(situation, situation)
        scale = situation.demand_factor / middle.demand_factor if middle.demand_factor else 1.0
        prices[situation, works] = scale * costs[middle, works]
    terms = ((prices[hour] * counted for hour, counted in hours.items()) for hours in sums)
    return [sum(own, np.zeros(draws)) for own in terms]


def _middle_situations(study: Study) -> dict[Situation, Situation]:
    alike: dict[tuple[object, int], list[Situation]] = defaultdict(list)
    for period, own in zip(study.periods, pricer_of(study).traffic.situations, strict=True):
        for time, situation in enumerate(own):
            alike[situation.conditions, time] += [situation] * (10 if period.working else 1)
    middles: dict[Situation, Situation] = {}
    for situations in alike.values():
        order = np.argsort([situation.demand_factor for situation in situations])
        if (middle := situations[order[len(order) // 2]]).demand_factor:
            middles |= dict.fromkeys(situations, middle)
    return middles
