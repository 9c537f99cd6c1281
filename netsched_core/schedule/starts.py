"""What a project does in each period, given its start. Costs, limits and charts all read this."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from netsched_core.arrays import Floats, Longs
from netsched_core.errors import NetschedError
from netsched_core.study.model import Plan, Project, Study
from netsched_core.words import listing

NO_WORK_ZONE = math.inf


class Activity(IntEnum):
    """One cell of the Gantt chart."""

    WAITING = 0
    WORKING = 1
    PAUSED_OPEN = 2
    PAUSED_CLOSED = 3
    FINISHED = 4


class Effect(NamedTuple):
    """What a project does to its links' capacity in one period."""

    standing: float
    work_zone: float = NO_WORK_ZONE

    @property
    def closes(self) -> bool:
        return 0 in self


@dataclass(frozen=True)
class Start:
    """One way to schedule a project. The tuples are by period."""

    project: Project
    """Under the closure option that this start takes."""
    first: int | None
    """The first period of work, or None where the project is left out."""
    last: int | None
    """The last period of work; past the calendar's end if it does not finish."""
    activity: tuple[Activity, ...]
    effects: tuple[Effect, ...]
    spending: tuple[float, ...]
    faults: tuple[str, ...]
    """Why the project may not start so, whatever the others do."""

    @property
    def spent(self) -> tuple[float, ...]:
        """Spending up to and including each period."""
        return tuple(accumulate(self.spending))


def start_at(study: Study, project: Project, first: int | None) -> Start:
    """Lay the project out from period `first`, allowed or not.

    A start that is not allowed still gets a price: work begins in the period named, and a project
    that must avoid the off-season pauses there like one that reopens.
    """
    activity, spending = [], []
    effects: list[Effect] = []
    done, last = 0, None
    for index, period in enumerate(study.periods):
        doing, effect, cost = Activity.WAITING, Effect(project.capacity_before), 0.0
        if done == project.duration:
            doing, effect = Activity.FINISHED, Effect(project.capacity_after)
        elif first is None or index < first:
            pass
        elif index == first or period.working or project.off_season == "work through":
            doing, cost = Activity.WORKING, project.cost[done]
            effect = Effect(project.capacity_before, project.capacity_during[done])
            done, last = done + 1, index
        elif project.off_season == "keep closed":
            doing, effect = Activity.PAUSED_CLOSED, effects[-1]
        else:
            doing = Activity.PAUSED_OPEN
        activity.append(doing)
        effects.append(effect)
        spending.append(cost)
    if first is not None and done < project.duration:
        last = len(study.periods)
    faults = _faults(study, project, first, last)
    return Start(project, first, last, tuple(activity), tuple(effects), tuple(spending), faults)


def _faults(study: Study, project: Project, first: int | None, last: int | None) -> tuple[str, ...]:
    if first is None or last is None:
        return ("is required but has no start",) if project.required else ()
    periods, faults = study.periods, []
    if not periods[first].working:
        faults.append(f"starts in {periods[first].name}, a non-working period")
    if first < project.earliest_start:
        edge = _edge(study, project.earliest_start)
        faults.append(f"starts in {periods[first].name}, before its earliest start ({edge})")
    if last >= len(periods):
        faults.append(f"does not finish by {periods[-1].name}, the last period")
    elif last > project.latest_finish:
        edge = _edge(study, project.latest_finish)
        faults.append(f"finishes in {periods[last].name}, after its latest finish ({edge})")
    idle = [period.name for period in periods[first + 1 : last + 1] if not period.working]
    if idle and project.off_season == "avoid":
        faults.append(f"runs into {listing(idle)}, but must avoid the off-season")
    return tuple(faults)


def _edge(study: Study, period: int) -> str:
    inside = 0 <= period < len(study.periods)
    return study.periods[period].name if inside else "a date outside the calendar"


def allowed_starts(study: Study, project: Project) -> tuple[Start, ...]:
    """Every start that the project may take on its own, and leaving it out if it is optional."""
    starts = [start_at(study, way, t) for t in range(len(study.periods)) for way in project.ways]
    starts.append(start_at(study, project, None))
    return tuple(start for start in starts if not start.faults)


def starts_of(study: Study, plan: Plan) -> tuple[Start, ...]:
    """By project: its start in the plan."""
    for project, period in plan.starts.items():
        if project not in study.project_index:
            raise NetschedError(f'The plan "{plan.name}" names an unknown project, "{project}".')
        if period is not None and period not in study.period_index:
            raise NetschedError(
                f'The plan "{plan.name}" starts {project} in an unknown period, "{period}". '
                f"Use {listing(study.period_index, joiner='or')}."
            )
    periods = (plan.starts.get(project.id) for project in study.projects)
    return tuple(
        start_at(study, project, None)
        if period is None
        else start_at(study, _way(project, plan), study.period_index[period])
        for project, period in zip(study.projects, periods, strict=True)
    )


def _way(project: Project, plan: Plan) -> Project:
    option = plan.options.get(project.id, "")
    for way in project.ways:
        if way.option == option:
            return way
    raise NetschedError(
        f'The plan "{plan.name}" gives {project.id} an unknown closure option, "{option}".'
    )


def plan_of(study: Study, name: str, starts: Sequence[Start]) -> Plan:
    """The inverse of `starts_of`; `starts` may come in any order."""
    chosen = {start.project.id: start.first for start in starts}
    firsts = {project.id: chosen[project.id] for project in study.projects}
    periods = {p: None if t is None else study.periods[t].name for p, t in firsts.items()}
    return Plan(name, periods, {s.project.id: s.project.option for s in starts if s.project.option})


def base_plan(study: Study) -> Plan:
    """No construction: what every plan is measured against."""
    return Plan("Base", dict.fromkeys(study.project_index))


def capacity_factors(study: Study, effects: Sequence[Effect]) -> Floats:
    """By arc: the factor on its capacity, given each project's effect."""
    arcs = np.array([arc for project in study.projects for arc in project.arcs], dtype=np.int64)
    standing, work_zone = np.repeat(effects, [len(p.arcs) for p in study.projects], axis=0).T
    return combine_factors(len(study.network.link), arcs, standing, work_zone)


def combine_factors(arc_count: int, arcs: Longs, standing: Floats, work_zone: Floats) -> Floats:
    """Standing factors multiply; of the work zones on an arc, the tightest counts."""
    factors = np.full(arc_count, NO_WORK_ZONE)
    np.minimum.at(factors, arcs, work_zone)
    factors[factors == NO_WORK_ZONE] = 1.0
    np.multiply.at(factors, arcs, standing)
    return factors
