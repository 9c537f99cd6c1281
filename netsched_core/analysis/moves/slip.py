"""A project that finishes later than planned: what that costs, breaks and collides with."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from netsched_core.analysis.days import Run, joined_runs
from netsched_core.analysis.routes.road_names import are_named, road_names
from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.errors import NetschedError
from netsched_core.impacts.hourly import disruption
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.effects import only_zones
from netsched_core.schedule.layout import Start
from netsched_core.schedule.limits import Violation, violations_of
from netsched_core.schedule.starts import Stretch, start_at, step_of, stretches_of
from netsched_core.study.model import Project, Study

LEAST_DOLLARS_AN_HOUR = 1.0
_ROADS_NAMED = 2
_LEAST_SHARE_OF_WORST_ROAD = 0.1


@dataclass(frozen=True)
class Meeting:
    """Another project whose work zone now stands together with that of the one that slipped."""

    other: Project
    runs: tuple[Run, ...]
    """The steps that they did not share before."""
    extra_per_hour: float
    """The two together less the two alone, at the busiest time of day that they share."""
    roads: tuple[str, ...]
    """Where their traffic meets, if those roads have names."""


@dataclass(frozen=True)
class Slip:
    change: float
    """In the plan's disruption, in dollars."""
    violations: tuple[Violation, ...]
    """What the plan then breaks, and does not break now."""
    collisions: tuple[Meeting, ...]
    """The worst first."""
    harmless: int
    """How many more work zones it now meets, at no extra cost to speak of."""


def slipped(study: Study, start: Start, finish: str, *, runs_longer: bool) -> Start:
    """The project finishing on this later date or period: by running longer, or starting later.

    Its own latest finish gives way, since a slip is a fact.
    """
    timeline, project, begin = study.timeline, start.project, start.begin
    if begin is None or start.end is None:
        raise NetschedError(f"{project.label} is not in this plan, so it cannot slip.")
    if (step := step_of(study, finish)) is None:
        first, last = timeline.name(0), timeline.name(timeline.steps - 1)
        raise NetschedError(f"Give a finish inside the calendar, from {first} to {last}.")
    period = timeline.period_at(step)
    end = step + 1 if project.days else timeline.edges[period + 1]
    if end <= start.end:
        planned = timeline.name(min(start.end, timeline.steps) - 1)
        raise NetschedError(f"Give a finish later than the planned one, {planned}.")
    last_day = timeline.last_day(end - 1)
    project = replace(
        project,
        latest_finish=max(project.latest_finish, period),
        latest_day=project.latest_day and last_day and max(project.latest_day, last_day),
    )
    later = range(begin, end) if project.days else [e for e in timeline.edges if begin <= e < end]

    def laid_out(by: int) -> Start:
        if runs_longer:
            return start_at(study, _longer(project, by), begin)
        return start_at(study, project, later[by])

    by = bisect_left(range(len(later) - 1), end, key=lambda by: laid_out(by).end or 0)
    found = laid_out(by)
    if found.end != end:
        raise NetschedError(
            f"{project.label} cannot finish {timeline.when(step)}, because its work pauses then or "
            "just before. Choose another finish, or let it work through the off-season in Inputs."
        )
    return found


def _longer(project: Project, extra: int) -> Project:
    """Its last phase goes on, at the same total cost."""
    lengths = project.days or (1,) * len(project.zones)
    is_even = np.allclose(np.divide(project.cost, lengths), sum(project.cost) / sum(lengths))
    if project.days:
        lengths = (*lengths[:-1], lengths[-1] + extra)
        project = replace(project, days=lengths)
    else:
        lengths += (1,) * extra
        zones, cost = project.zones + project.zones[-1:] * extra, project.cost + (0.0,) * extra
        project = replace(project, zones=zones, cost=cost)
    spread = tuple(sum(project.cost) * length / sum(lengths) for length in lengths)
    return replace(project, cost=spread) if is_even else project


def slip_of(study: Study, schedule: Sequence[Start], now: Start, watch: Watch = UNWATCHED) -> Slip:
    """`now` is from `slipped`. Every other project stays where `schedule` has it."""
    index = study.project_index[now.project.id]
    was, after = schedule[index], [*schedule[:index], now, *schedule[index + 1 :]]
    known = {violation.subject for violation in violations_of(study, schedule)}
    steps = range(was.begin or 0, min(now.end or 0, study.timeline.steps))
    stretches = [
        (sign, stretch)
        for sign, own in ((-1, schedule), (1, after))
        for stretch in stretches_of(study, own)
        if stretch.begin < steps.stop and steps.start < stretch.end
    ]
    costs = watch.map(
        "Pricing the slip", lambda own: own[0] * _cost(study, own[1], steps), stretches, (0, 0.5)
    )
    others = [(o, runs) for o in schedule if o is not was and (runs := _new_runs(was, now, o))]
    meetings = watch.map("Pricing pairs", partial(_meeting, study, now), others, (0.5, 1))
    collisions = [own for own in meetings if own.extra_per_hour >= LEAST_DOLLARS_AN_HOUR]
    return Slip(
        change=sum(costs),
        violations=tuple(v for v in violations_of(study, after) if v.subject not in known),
        collisions=tuple(sorted(collisions, key=lambda own: -own.extra_per_hour)),
        harmless=len(meetings) - len(collisions),
    )


def _cost(study: Study, stretch: Stretch, steps: range) -> float:
    pricer = pricer_of(study)
    length = min(stretch.end, steps.stop) - max(stretch.begin, steps.start)
    hourly = [
        disruption(study.settings, pricer.hourly(situation, stretch.at(time)))
        for time, situation in enumerate(pricer.traffic.situations[stretch.period])
    ]
    return length * float(study.timeline.hours[stretch.begin] @ hourly)


def _new_runs(was: Start, now: Start, other: Start) -> tuple[Run, ...]:
    before, after = (
        {step for run in own.coinciding(other) for step in range(*run)} for own in (was, now)
    )
    return joined_runs((step, step + 1) for step in after - before)


def _meeting(study: Study, now: Start, met: tuple[Start, tuple[Run, ...]]) -> Meeting:
    (other, runs), pricer = met, pricer_of(study)
    step = runs[0][0]
    zones = {
        study.project_index[start.project.id]: zone
        for start in (now, other)
        if (zone := start.spell_at(step).effect.zone)
    }
    shared = (t for t in range(len(study.times)) if all(z.stands_at(t) for z in zones.values()))
    time = max(shared, key=lambda time: study.times[time].demand_factor)
    situation = pricer.traffic.situations[study.timeline.period_at(step)][time]
    alone = {p: pricer.hour(situation, only_zones(study, {p: z})) for p, z in zones.items()}
    extra = disruption(study.settings, pricer.hourly(situation, only_zones(study, zones)))
    extra -= sum(disruption(study.settings, hour.hourly) for hour in alone.values())
    # Each presses on the roads that it sends traffic to, and on those that it narrows.
    pressure = np.ones(len(study.network.link))
    for project, hour in alone.items():
        own, arcs = (hour.flow - hour.base_flow).clip(min=0), list(study.projects[project].arcs)
        own[arcs] = hour.base_flow[arcs]
        pressure *= own
    pressed = np.flatnonzero(pressure > max(_LEAST_SHARE_OF_WORST_ROAD * pressure.max(), 1.0))
    roads = road_names(study.network, pressed[np.argsort(-pressure[pressed])].tolist())
    return Meeting(other.project, runs, extra, roads[:_ROADS_NAMED] if are_named(roads) else ())
