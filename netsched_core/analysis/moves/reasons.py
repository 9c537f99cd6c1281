"""Why each moved project starts where it does: the price of putting it back, or what forbids it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netsched_core.analysis.conflicts import interacting_pairs
from netsched_core.analysis.effort import solves_a_plan, solves_in
from netsched_core.analysis.moves.estimates import Outcomes, hours_changed, priced
from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.layout import Start
from netsched_core.schedule.limits import violations_of
from netsched_core.schedule.starts import plan_of, starts_of
from netsched_core.study.model import Plan, Study

_MOST_SECONDS = 240


@dataclass(frozen=True)
class Reason:
    """One project put back, with every other where the plan has it. None is left out."""

    project: str
    was: str | None
    was_option: str
    now: str | None
    now_option: str
    change: float
    """In the plan's disruption, in dollars."""
    obstacles: tuple[str, ...]
    """What the plan would then break, and does not break now."""


@dataclass(frozen=True)
class Reasons:
    plan: str
    against: str
    moves: tuple[Reason, ...]
    """The dearest to put back first."""
    estimated: bool = False
    """The changes come from each project alone and from pairs, as the study is large."""


def solves_a_move(study: Study) -> float:
    """A move changes about a quarter of a dated plan's hours, with the gains that it delays."""
    return solves_a_plan(study) / (4 if study.timeline.by_day else 1)


def reasons(study: Study, plan: Plan, against: Plan, watch: Watch = UNWATCHED) -> Reasons:
    """For each project whose start or closure option differs from that in `against`."""
    watch.step("Pricing the plan", 0.0)
    now, earlier = starts_of(study, plan), starts_of(study, against)
    moved = [index for index, start in enumerate(now) if start.choice != earlier[index].choice]
    put_back = [[*now[:p], earlier[p], *now[p + 1 :]] for p in moved]
    estimated = len(moved) * solves_a_move(study) > solves_in(study, _MOST_SECONDS)
    if estimated:
        changes = _estimated(study, now, earlier, moved, watch)
    else:
        pricer = pricer_of(study)
        cost = pricer.price(plan, watch.workers).disruption
        changes = watch.map(
            "Putting each project back",
            lambda back: pricer.price(plan_of(study, "", back), workers=1).disruption - cost,
            put_back,
        )
    known = {violation.subject for violation in violations_of(study, now)}
    moves = (
        Reason(
            project=study.projects[p].id,
            was=None if earlier[p].begin is None else earlier[p].words,
            was_option=earlier[p].project.option,
            now=None if now[p].begin is None else now[p].words,
            now_option=now[p].project.option,
            change=change,
            obstacles=_obstacles(study, back, known),
        )
        for p, back, change in zip(moved, put_back, changes, strict=True)
    )
    return Reasons(
        plan.name, against.name, tuple(sorted(moves, key=lambda m: -m.change)), estimated
    )


def _obstacles(
    study: Study, back: Sequence[Start], known: set[tuple[object, ...]]
) -> tuple[str, ...]:
    # A limit that is broken often stays so for several periods; the first says it all.
    first_of_kind: dict[object, str] = {}
    for violation in violations_of(study, back):
        if violation.subject not in known:
            lasts = violation.kind in ("budget", "max_active", "crew")
            first_of_kind.setdefault(violation.kind if lasts else violation, violation.message)
    return tuple(first_of_kind.values())


def _estimated(
    study: Study, now: Sequence[Start], earlier: Sequence[Start], moved: list[int], watch: Watch
) -> list[float]:
    first = np.zeros(1, np.int64)
    staying = [Outcomes(p, start, [start], first) for p, start in enumerate(now)]
    going = {p: Outcomes(p, now[p], [earlier[p]], first) for p in moved}
    meeting = {
        (min(p, other), max(p, other))
        for p in moved
        for other, start in enumerate(now)
        if other != p and (any(start.coinciding(now[p])) or any(start.coinciding(earlier[p])))
    }
    pairs = interacting_pairs(study, sorted(meeting), watch.part(0.0, 0.4))
    groups = [
        [going[p], *(staying[other] for other in group if other != p)]
        for p in moved
        for group in ((p,), *pairs)
        if p in group
    ]
    costs = priced(study, [hours_changed(study, group) for group in groups], watch.part(0.4, 0.6))
    premiums = {p: _premium(earlier[p]) - _premium(now[p]) for p in moved}
    changes = {p: study.settings.premium_weight * premium for p, premium in premiums.items()}
    for group, (cost,) in zip(groups, costs, strict=True):
        changes[group[0].project] += float(cost)
    return [changes[p] for p in moved]


def _premium(start: Start) -> float:
    return 0.0 if start.begin is None else start.project.premium
