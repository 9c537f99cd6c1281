"""What a Gantt chart marks on a project's bar: conflicts, colliding detours and long queues."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from netsched_core.analysis.conflicts import Conflicts, clashes_of
from netsched_core.analysis.days import during
from netsched_core.analysis.kinds import Analysis
from netsched_core.analysis.queues.checks import Failure, checks_alone, checks_with_plan, failures
from netsched_core.analysis.queues.closure_hours import ClosureHours
from netsched_core.analysis.routes.detours import Collision, Detours
from netsched_core.analysis.routes.road_names import label_of
from netsched_core.impacts.priced import PricedPlan
from netsched_core.schedule.layout import Start
from netsched_core.study.model import Study
from netsched_core.words import dollars


class Flag(NamedTuple):
    """A matter between two projects flags both, in the same words."""

    project: str
    begin: int
    end: int
    kind: Literal["conflict", "detour", "queue"]
    words: str
    other: str = ""


def flags_from(study: Study, plan: PricedPlan, analyses: Sequence[Analysis]) -> list[Flag]:
    """Those that these analyses give for the plan."""
    flags: list[Flag] = []
    for found in analyses:
        if isinstance(found, Conflicts):
            flags += conflict_flags(study, plan.schedule, found)
        elif isinstance(found, Detours) and found.plan == plan.name:
            flags += detour_flags(found.collisions)
        elif isinstance(found, ClosureHours) and found.plan == plan.name:
            flags += queue_flags(found.failures)
    return flags


def conflict_flags(study: Study, schedule: Sequence[Start], found: Conflicts) -> Iterator[Flag]:
    for pair, runs in clashes_of(found, schedule):
        words = (
            f"{label_of(study, pair.project)} and {label_of(study, pair.other)} overlap "
            f"{during(study.timeline, runs)}. Together they cost {dollars(pair.extra_per_hour)} "
            f"more in a busy hour{', and cut off trips' if pair.cuts_off else ''}."
        )
        for one, other in ((pair.project, pair.other), (pair.other, pair.project)):
            yield from (Flag(one, *run, "conflict", words, other) for run in runs)


def detour_flags(collisions: Sequence[Collision]) -> Iterator[Flag]:
    for found in collisions:
        for one, other in ((found.project, found.other), (found.other, found.project)):
            yield from (Flag(one, *run, "detour", found.words, other) for run in found.runs)


def queue_failures(study: Study, schedule: Sequence[Start], *, with_plan: bool) -> list[Failure]:
    """With the plan's traffic too, if asked: that takes as long as pricing the plan."""
    found = failures(study, checks_with_plan(study, schedule), with_plan=True) if with_plan else ()
    return [*found, *failures(study, list(checks_alone(study, schedule)), with_plan=False)]


def queue_flags(found: Sequence[Failure]) -> Iterator[Flag]:
    """A failure with no diversion is left out where the same days fail in the plan as well."""
    in_plan = [failure for failure in found if failure.with_plan]
    for own in found:
        if own.with_plan or not any(
            other.project == own.project and other.begin <= own.begin and own.end <= other.end
            for other in in_plan
        ):
            yield Flag(own.project, own.begin, own.end, "queue", own.words)
