"""The few moves that matter: how much of the saving a district gets for each project it moves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from netsched_core.analysis.moves.move_reasons import explain
from netsched_core.analysis.moves.pricing import Candidate, MovePricing
from netsched_core.analysis.what_if.sensitivity import SAME_DOLLARS
from netsched_core.arrays import Floats
from netsched_core.errors import NetschedError
from netsched_core.impacts.priced import PricedPlan
from netsched_core.schedule.scope import Scope
from netsched_core.schedule.starts import plan_of
from netsched_core.search.methods import DEFAULT_TIME_LIMIT
from netsched_core.search.run import Progress
from netsched_core.study.model import Plan, Study
from netsched_core.words import count, dollars

_MOST_OF_IT = 2 / 3
"""The plan that is suggested is the first with this share of the saving."""


@dataclass(frozen=True)
class Move:
    """One project's change. Starts and options are as a Plan holds them."""

    project: str
    was: str | None
    was_option: str
    now: str | None
    now_option: str
    saving: float | None
    """In dollars, with the moves before it made, so that a plan's moves add up to its saving.

    None in a plan with more moves than were asked for, or where time to price it ran out.
    """
    misses: tuple[str, ...]
    """The projects that it interacts with and no longer coincides with, strongest first."""
    meets: tuple[str, ...]
    """Those that it now coincides with."""
    reason: str


@dataclass(frozen=True)
class MovePoint:
    plan: Plan
    """It is feasible."""
    disruption: float
    saving: float
    share: float | None
    """Of the last point's saving, where that is above 0."""
    proven: bool
    """No feasible plan with as few moves costs less."""
    moves: tuple[Move, ...]


@dataclass(frozen=True)
class MoveCurve:
    start: Plan
    start_disruption: float
    start_feasible: bool
    fewest_to_repair: int
    """The moves that it takes to make the start feasible and keep the locks; 0 if it does."""
    points: tuple[MovePoint, ...]
    """Each has more moves than the one before, and saves more. The last is the best found."""
    cut_short: bool
    suggested_time_limit: float | None
    seed: int
    max_moves: int
    fewest_proven: bool = True
    """Otherwise time ran out, and a shorter repair may exist."""

    @property
    def suggested(self) -> MovePoint | None:
        """The shortest repair; else the fewest moves that give most of the saving."""
        few = [point for point in self.points if len(point.moves) <= self.max_moves]
        if self.fewest_to_repair or not few:
            return next(iter(self.points), None)
        return next((point for point in few if (point.share or 0) >= _MOST_OF_IT), few[-1])

    @property
    def headline(self) -> str:
        point = self.suggested
        if point is None:
            if self.cut_short:
                return "The search was cut short before it found a move that saves anything."
            return "No move was found that saves anything."
        moves = len(point.moves)
        subject = "Moving this project" if moves == 1 else f"Moving these {moves:,} projects"
        if self.fewest_to_repair:
            repair = (
                "keeps the plan to your locks" if self.start_feasible else "makes the plan feasible"
            )
            if abs(point.saving) < SAME_DOLLARS:
                return f"{subject} {repair}, at no cost to road users."
            change = "saves" if point.saving > 0 else "adds"
            return f"{subject} {repair}, and {change} {dollars(abs(point.saving))} of disruption."
        if point is self.points[-1]:
            return f"{subject} gives all of the saving found, {dollars(point.saving)}."
        return f"{subject} gives {min(point.share or 0, 0.99):.0%} of the saving."


def few_moves(
    study: Study,
    from_plan: Plan | str,
    *,
    max_moves: int = 10,
    max_shift: int | None = None,
    locked: Mapping[str, str | None] | Plan | None = None,
    not_before: str | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> MoveCurve:
    """The best plan found for each number of moves up to `max_moves`, and for any number.

    The arguments are those of `optimize`. Every figure is an exact price. Pricing comes after
    `time_limit`, and on a large study leaves out what does not fit into as long again, twice.
    """
    # Here, so that reading a stored result does not wait for the optimizer to load.
    from netsched_core.search.move_sweep import sweep_moves
    from netsched_core.search.session import as_locks

    if not (isinstance(max_moves, int) and max_moves > 0):
        raise NetschedError(f"The limit on moves is {max_moves}. Give a whole number, 1 or more.")
    start = study.plan(from_plan) if isinstance(from_plan, str) else from_plan
    scope = Scope(
        study, locked=as_locks(locked), not_before=not_before, from_plan=start, max_shift=max_shift
    )
    sweep = sweep_moves(
        scope,
        max_moves,
        time_limit=time_limit,
        seed=seed,
        workers=workers,
        on_progress=on_progress,
        should_stop=should_stop,
    )

    pricing = MovePricing(study, time_limit, workers, on_progress, should_stop)
    before, needs_repair = pricing.price(start), not scope.admits(start)
    best = [own for own in _efficient(pricing.of_plans(scope, sweep.plans)) if own.moved]
    fewest = len(best[0].moved) if needs_repair else 0
    whole = before.disruption - best[-1].plan.disruption if best else 0.0
    # Those of the earlier points come first, so a move's dollars seldom change along the curve.
    order = list(dict.fromkeys(project for own in best for project in own.moved))

    def point(candidate: Candidate, price: Callable[[Plan], PricedPlan] | None) -> MovePoint:
        priced, moved = candidate.plan, sorted(candidate.moved, key=order.index)
        saving = before.disruption - priced.disruption
        return MovePoint(
            plan=replace(priced.plan, name=f"{start.name} with {count(len(moved), 'move')}"),
            disruption=priced.disruption,
            saving=saving,
            share=saving / whole if whole >= SAME_DOLLARS else None,
            proven=priced.plan in sweep.proven,
            moves=_moves(study, before, priced, moved, sweep.interactions, price),
        )

    points = [point(candidate, None) for candidate in best]
    curve = MoveCurve(
        start=before.plan,
        start_disruption=before.disruption,
        start_feasible=before.feasible,
        fewest_to_repair=fewest,
        points=tuple(points),
        cut_short=sweep.cut_short,
        suggested_time_limit=sweep.suggested_time_limit,
        seed=seed,
        max_moves=max_moves,
        fewest_proven=sweep.fewest_proven,
    )
    few = [at for at, own in enumerate(best) if len(own.moved) <= max(max_moves, fewest)]
    few.sort(key=lambda at: points[at] is not curve.suggested)
    for at in pricing.while_time_lasts("Pricing each move", few, always=1):
        points[at] = point(best[at], pricing.price)
    return replace(curve, points=tuple(points))


def _efficient(candidates: Sequence[Candidate]) -> list[Candidate]:
    """By number of moves: those that cost less than every plan with fewer."""
    kept: list[Candidate] = []
    for own in sorted(candidates, key=lambda own: (len(own.moved), own.plan.disruption)):
        if not kept or own.plan.disruption < kept[-1].plan.disruption - SAME_DOLLARS:
            kept.append(own)
    return kept


def _moves(
    study: Study,
    before: PricedPlan,
    after: PricedPlan,
    order: Sequence[int],
    interactions: Floats,
    price: Callable[[Plan], PricedPlan] | None,
) -> tuple[Move, ...]:
    schedule, cost, moves = list(before.schedule), before.disruption, []
    for project in order:
        was, now, saving = before.schedule[project], after.schedule[project], None
        schedule[project] = now
        if price:
            so_far = price(plan_of(study, after.name, schedule)).disruption
            saving, cost = cost - so_far, so_far
        why = explain(study, before, after, project, interactions[project], saving)
        options = was.text, was.project.option, now.text, now.project.option
        moves.append(Move(now.project.id, *options, saving, *why))
    return tuple(moves)
