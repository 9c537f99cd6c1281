"""Leaves days between conflicting projects that follow each other, by the smallest moves."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from netsched_core.analysis.days import days_in
from netsched_core.analysis.moves.estimates import Group
from netsched_core.schedule.layout import Start
from netsched_core.schedule.limits import violations_of
from netsched_core.schedule.starts import allowed_starts, plan_of, starts_of
from netsched_core.study.model import Plan, Study

_MOST_STARTS_TRIED = 24


@dataclass(frozen=True)
class Shift:
    """What gives one handover its buffer."""

    project: str
    other: str
    moved: str
    """The one of them that moves; "" if no nearby feasible move of either does it."""
    was: str
    now: str


def with_buffers(
    study: Study, plan: Plan, pairs: Collection[Group], days: int, locked: Collection[str]
) -> tuple[Plan, tuple[Shift, ...]]:
    """A move breaks no limit that the plan keeps, and tightens no other handover of `pairs`."""
    schedule, shifts = list(starts_of(study, plan)), []
    known = {violation.subject for violation in violations_of(study, schedule)}

    def lacks(starts: Sequence[Start], pair: Group) -> float:
        """The days missing from the buffer; more than all of them where the two overlap."""
        first, second = sorted((starts[p] for p in pair), key=lambda start: start.begin or 0)
        if first.end is None or second.begin is None:
            return 0
        if first.end > second.begin:
            return days + 1
        return max(days - days_in(study.timeline, first.end, second.begin), 0)

    def is_sound(project: int, changed: Sequence[Start]) -> bool:
        return all(
            lacks(changed, pair) <= lacks(schedule, pair) for pair in pairs if project in pair
        ) and all(violation.subject in known for violation in violations_of(study, changed))

    for pair in sorted(pairs, key=lambda pair: (min(schedule[p].begin or 0 for p in pair), pair)):
        if not 0 < lacks(schedule, pair) <= days:
            continue
        first, second = sorted((schedule[p] for p in pair), key=lambda start: start.begin or 0)
        shift = Shift(first.project.id, second.project.id, "", "", "")
        free = [project for project in pair if study.projects[project].id not in locked]
        tried = ((p, own) for p, own in _nearest(study, schedule, free) if not lacks(own, pair))
        for _, (project, changed) in zip(range(_MOST_STARTS_TRIED), tried, strict=False):
            if is_sound(project, changed):
                was, now = schedule[project], changed[project]
                shift = replace(shift, moved=now.project.id, was=was.words, now=now.words)
                schedule = changed
                break
        shifts.append(shift)
    return plan_of(study, f"{plan.name} with {days}-day buffers", schedule), tuple(shifts)


def _nearest(
    study: Study, schedule: Sequence[Start], projects: Sequence[int]
) -> Iterator[tuple[int, list[Start]]]:
    """The schedule with one of these at another start, under its closure option: nearest first."""
    moves = [
        (abs(start.begin - (schedule[project].begin or 0)), project, start)
        for project in projects
        for start in allowed_starts(study, study.projects[project])
        if start.begin is not None and start.project.option == schedule[project].project.option
    ]
    for _, project, start in sorted(moves, key=lambda move: move[:2]):
        yield project, [*schedule[:project], start, *schedule[project + 1 :]]
