"""Why moving a project helps, in the names of roads."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netsched_core.analysis.routes.road_names import are_named, road_names, road_words
from netsched_core.analysis.what_if.sensitivity import SAME_DOLLARS
from netsched_core.arrays import Floats
from netsched_core.impacts.priced import PricedPlan
from netsched_core.schedule.layout import Start
from netsched_core.study.model import Project, Study
from netsched_core.words import count, dollars, listing

_NOTABLE_SHARE = 0.03
"""Of the move's saving: a smaller interaction is no reason."""
_NOTABLE_DOLLARS = 100.0
_LIGHTER = 0.02
"""A smaller fall in the traffic that a work zone meets is no reason."""
_MOST_NAMED, _MOST_REASONS = 2, 3
_LIMIT_WORDS = {
    "budget": "the budget",
    "max_active": "the limit on projects at work",
    "crew": "its crew's limit",
    "start": "its allowed dates",
    "keep_connected": "the rule that trips stay connected",
}


class Explanation(NamedTuple):
    misses: tuple[str, ...]
    meets: tuple[str, ...]
    reason: str


class _Overlap(NamedTuple):
    """With another project's work zone."""

    other: Project
    hours_before: float
    hours_after: float
    adds: float
    """Dollars an hour, beyond what the two cost apart."""

    @property
    def saving(self) -> float:
        return self.adds * (self.hours_before - self.hours_after)


def explain(
    study: Study,
    before: PricedPlan,
    after: PricedPlan,
    project: int,
    interactions: Floats,
    saving: float | None,
) -> Explanation:
    """`interactions` is by other project: the dollars an hour that it and this one add together."""
    was, now = before.schedule[project], after.schedule[project]
    overlaps = [
        _Overlap(
            study.projects[other],
            _shared_hours(was, before.schedule[other]),
            _shared_hours(now, after.schedule[other]),
            float(interactions[other]),
        )
        for other in np.flatnonzero(interactions).tolist()
    ]
    least = max(_NOTABLE_SHARE * abs(saving or 0), _NOTABLE_DOLLARS)
    overlaps = sorted((o for o in overlaps if abs(o.saving) > least), key=lambda o: -abs(o.saving))
    reasons = [
        *_repairs(before, was),
        *_own_changes(study, was, now),
        *_overlap_changes(study, overlaps),
    ] or ["fits better among the other work"]
    if saving is not None and saving < -SAME_DOLLARS and before.feasible:
        reasons = ["makes room for the other moves"]
    return Explanation(
        misses=tuple(own.other.id for own in overlaps if not own.hours_after),
        meets=tuple(own.other.id for own in overlaps if not own.hours_before),
        reason=" ".join(f"It {reason}." for reason in reasons[:_MOST_REASONS]),
    )


def _shared_hours(one: Start, other: Start) -> float:
    return float(sum(one.timeline.hours[a:b].sum() for a, b in one.coinciding(other)))


def _repairs(before: PricedPlan, was: Start) -> Iterator[str]:
    broken = (
        _LIMIT_WORDS.get(violation.kind, "its rule with another project")
        for violation in before.violations
        if was.project.id in violation.projects
    )
    if limits := list(dict.fromkeys(broken)):
        yield f"brings the plan within {listing(limits)}"


def _own_changes(study: Study, was: Start, now: Start) -> Iterator[str]:
    project, roads = now.project, _roads(study, now.project)
    if now.end is None or was.end is None:
        if now.end is None:
            yield f"is optional, and leaving it out spares {roads} the work zone"
        elif not project.required:
            yield f"is optional, and repays its disruption on {roads}"
        return
    if project.option != was.project.option:
        way = f'the closure option "{project.option}"' if project.option else "its usual closure"
        extra = project.premium - was.project.premium
        price = f", for {dollars(abs(extra))} {'more' if extra > 0 else 'less'}" if extra else ""
        yield f"takes {way} on {roads}{price}"
    (steps_before, level_before), (steps, level) = _exposure(study, was), _exposure(study, now)
    if steps < steps_before and project.option == was.project.option:
        yield f"keeps its work zone on {roads} for {_length(study, steps_before - steps)} less"
    if level < level_before * (1 - _LIGHTER):
        yield f"falls when traffic on {roads} is {1 - level / level_before:.0%} lighter"
    sooner = min(was.end, study.timeline.steps) - now.end
    if sooner > 0 and project.capacity_after > project.capacity_before:
        yield f"opens the added capacity on {roads} {_length(study, sooner)} sooner"


def _overlap_changes(study: Study, overlaps: Sequence[_Overlap]) -> Iterator[str]:
    def named(some: Iterator[_Overlap]) -> str:
        return listing((_work_on(study, own.other) for own in some), most=_MOST_NAMED)

    helping = [own for own in overlaps if own.saving > 0]
    if names := named(own for own in helping if not own.hours_after):
        yield f"no longer coincides with {names}"
    if names := named(own for own in helping if own.adds > 0 and own.hours_after):
        yield f"overlaps less with {names}"
    if names := named(own for own in helping if own.adds < 0):
        yield f"overlaps more with {names}, which delays the same drivers anyway"


def _exposure(study: Study, start: Start) -> tuple[int, float]:
    """The steps for which its work zone stands, and their mean demand factor."""
    steps = [step for spell in start.zone_spells for step in range(spell.begin, spell.end)]
    factors = [study.periods[period].demand_factor for period in study.timeline.period_of[steps]]
    return len(steps), sum(factors) / max(len(factors), 1)


def _length(study: Study, steps: int) -> str:
    return count(steps, "day" if study.timeline.by_day else "period")


def _roads(study: Study, project: Project) -> str:
    return road_words(road_names(study.network, project.arcs), most=2)


def _work_on(study: Study, project: Project) -> str:
    roads, name = road_names(study.network, project.arcs), project.name.casefold()
    if name and (not are_named(roads) or any(road.casefold() in name for road in roads)):
        return project.label
    return f"{project.label} on {road_words(roads, most=2)}"
