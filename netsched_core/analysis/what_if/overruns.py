"""What if work runs late: each plan's spread of disruption, and the handovers that collide."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netsched_core.analysis.conflicts import interacting_pairs
from netsched_core.analysis.moves.buffers import Shift, with_buffers
from netsched_core.analysis.moves.estimates import Group, Outcomes, hours_changed, priced
from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.analysis.what_if.lateness import (
    chance_past_season,
    chance_to_coincide,
    draw_lateness,
    near_pairs,
)
from netsched_core.arrays import Floats
from netsched_core.errors import NetschedError
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.starts import starts_of
from netsched_core.study.model import Plan, Study

DRAWS = 400
USUAL_RANGE = (0.0, 0.3)
"""As shares of a project's length. Our choice, unchecked."""
_MOST_OVERRUN = 3.0
_MOST_BUFFER_DAYS = 365


@dataclass(frozen=True)
class Handover:
    """Two projects that are worse together, of which the second follows the first."""

    project: str
    other: str
    days_between: int
    chance: float
    """That their work zones then stand at the same time."""
    expected_cost: float
    """Beyond what the two cost alone."""


@dataclass(frozen=True)
class LateCost:
    project: str
    expected_cost: float
    """Of its own late days, with no other project in place."""
    chance_past_season: float
    """That it runs into an off-season which it was planned to miss."""


@dataclass(frozen=True)
class PlanRisk:
    plan: Plan
    planned: float
    """Its disruption if all is on time."""
    percentiles: tuple[float, ...]
    """From the least to the most, 0 to 100."""
    expected: float
    expected_collisions: float
    handovers: tuple[Handover, ...]
    """The likeliest to collide first."""
    projects: tuple[LateCost, ...]
    """The dearest first."""

    @property
    def ninetieth(self) -> float:
        return self.percentiles[90]


@dataclass(frozen=True)
class Overruns:
    least: float
    most: float
    seed: int
    plans: tuple[PlanRisk, ...]
    buffer_days: int
    buffered: PlanRisk | None
    """The last plan, with buffers wherever a feasible move gives one. None if nothing moved."""
    shifts: tuple[Shift, ...]
    """For each handover of the last plan that was tighter than the buffer."""

    @property
    def with_buffered(self) -> tuple[PlanRisk, ...]:
        return (*self.plans, self.buffered) if self.buffered else self.plans


def check_overruns(least: float, most: float, seed: int, buffer_days: int) -> None:
    if not 0 <= least <= most <= _MOST_OVERRUN:
        raise NetschedError("Give overruns from 0% to 300%, the smaller first, such as 0 and 30.")
    if not 0 <= buffer_days <= _MOST_BUFFER_DAYS:
        raise NetschedError(f"Give a buffer of 0 to {_MOST_BUFFER_DAYS} days.")
    if not 0 <= seed < 2**32:
        raise NetschedError(f"The seed is {seed}. Give a whole number, 0 or more.")


def overruns(
    study: Study,
    plans: Sequence[Plan],
    watch: Watch = UNWATCHED,
    *,
    least: float = USUAL_RANGE[0],
    most: float = USUAL_RANGE[1],
    seed: int = 0,
    buffer_days: int = 0,
    locked: Sequence[str] = (),
) -> Overruns:
    """Each project runs over by a share of its length, drawn evenly from `least` to `most`.

    Every plan meets the same draws. `locked` projects do not move to make a buffer.
    """
    check_overruns(least, most, seed, buffer_days)
    watch.step("Drawing overruns", 0.0)
    shares = np.random.default_rng(seed).uniform(least, most, (len(study.projects), DRAWS))
    draws = [draw_lateness(study, starts_of(study, plan), shares) for plan in plans]
    near = {pair for own in draws for pair in near_pairs(own, buffer_days)}
    pairs = interacting_pairs(study, sorted(near), watch.part(0.05, 0.35))
    harmful = {pair for pair, extra in pairs.items() if extra > 0}
    shifts: tuple[Shift, ...] = ()
    if buffer_days:
        watch.step("Making room for buffers", 0.4)
        moved, shifts = with_buffers(study, plans[-1], harmful, buffer_days, locked)
        if any(shift.moved for shift in shifts):
            plans = [*plans, moved]
            draws.append(draw_lateness(study, starts_of(study, moved), shares))
    each = 0.6 / len(plans)
    risks = [
        _risk(study, plan, draws[n], list(pairs), harmful, watch.part(0.4 + n * each, each))
        for n, plan in enumerate(plans)
    ]
    buffered = risks.pop() if any(shift.moved for shift in shifts) else None
    return Overruns(least, most, seed, tuple(risks), buffer_days, buffered, shifts)


def _risk(
    study: Study,
    plan: Plan,
    draws: Sequence[Outcomes],
    pairs: list[Group],
    harmful: set[Group],
    watch: Watch,
) -> PlanRisk:
    watch.step(f"Pricing {plan.name}", 0.0)
    on_time = pricer_of(study).price(plan, watch.workers)
    groups = [*((project,) for project in range(len(study.projects))), *pairs]
    sums = [hours_changed(study, [draws[project] for project in group]) for group in groups]
    costs = dict(zip(groups, priced(study, sums, watch.part(0.5, 0.5), DRAWS), strict=True))
    totals = on_time.disruption + np.sum(list(costs.values()), axis=0)
    handovers = sorted(
        _handovers(draws, [pair for pair in pairs if pair in harmful], costs),
        key=lambda handover: (-handover.chance, -handover.expected_cost),
    )
    late = (
        LateCost(study.projects[p].id, float(costs[(p,)].mean()), chance_past_season(own))
        for p, own in enumerate(draws)
        if own.planned.begin is not None
    )
    return PlanRisk(
        plan=replace(on_time.plan, name=plan.name),
        planned=on_time.disruption,
        percentiles=tuple(np.percentile(totals, range(101)).tolist()),
        expected=float(totals.mean()),
        expected_collisions=sum(handover.chance for handover in handovers),
        handovers=tuple(handovers),
        projects=tuple(sorted(late, key=lambda own: -own.expected_cost)),
    )


def _handovers(
    draws: Sequence[Outcomes], pairs: list[Group], costs: dict[Group, Floats]
) -> Iterator[Handover]:
    for pair in pairs:
        one, other = sorted((draws[p] for p in pair), key=lambda own: own.planned.begin or 0)
        end, begin = one.planned.end, other.planned.begin
        if end is None or begin is None or begin < end:
            continue
        if chance := chance_to_coincide(one, other):
            ids = one.planned.project.id, other.planned.project.id
            yield Handover(*ids, begin - end, chance, float(costs[pair].mean()))
