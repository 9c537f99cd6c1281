"""The plans that no other beats on both road user cost and revenue loss."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.analysis.what_if.searches import Searches, distinct, every_feasible_plan
from netsched_core.analysis.what_if.sensitivity import SAME_DOLLARS
from netsched_core.errors import NetschedError
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.scope import Scope
from netsched_core.search.batches import Scenario
from netsched_core.study.model import Plan, Study

_RUNS = 7
# Not zero, so that ties on one cost are settled by the other.
_SLIGHT_WEIGHT = 1e-3


@dataclass(frozen=True)
class Point:
    plan: Plan
    feasible: bool
    user_cost: float
    revenue_loss: float
    disruption: float
    """At the study's own weights."""


@dataclass(frozen=True)
class Frontier:
    points: tuple[Point, ...]
    """From the best for road users to the best for businesses."""
    own: tuple[Point, ...]
    """The study's own plans, feasible or not."""
    complete: bool
    """Every feasible plan was priced. Otherwise these are the best found, and others may exist."""
    seed: int | None = None
    locked: tuple[str, ...] = ()
    """The projects that every plan found keeps where they were locked."""
    cut_short: bool = False
    """A search ran out of time while it was still gaining."""


def frontier(
    study: Study,
    watch: Watch = UNWATCHED,
    *,
    time_limit: float = 60.0,
    seed: int = 0,
    locked: Plan | None = None,
    not_before: str | None = None,
) -> Frontier:
    """By pricing every plan of a tiny study; else by searches under different weights."""
    if not study.businesses:
        raise NetschedError("This study has no businesses, so there is no revenue to trade off.")
    scope = Scope(study, locked=locked, not_before=not_before)
    every, searches = every_feasible_plan(scope), Searches(scope, watch, _RUNS, time_limit, seed)
    if every:
        found = watch.map("Pricing every feasible plan", lambda plan: _point(study, plan), every)
    else:
        found = _swept(scope, searches)
    points = (
        replace(point, plan=replace(point.plan, name=f"Trade-off {number}"))
        for number, point in enumerate(_non_dominated(found), start=1)
    )
    own = tuple(_point(study, plan) for plan in study.plans)
    return Frontier(tuple(points), own, bool(every), seed, scope.locked, searches.cut_short)


def _point(study: Study, plan: Plan) -> Point:
    priced = pricer_of(study).price(plan, workers=1)
    return Point(
        priced.plan, priced.feasible, priced.user_cost, priced.revenue_loss, priced.disruption
    )


def _swept(scope: Scope, searches: Searches) -> list[Point]:
    """The two ends, then always the widest gap, at the weights that value its sides equally."""
    study = scope.study
    found = [_point(study, plan) for plan in study.plans if scope.admits(plan)]

    def search(stage: str, user: float, business: float) -> None:
        total = (user + business) / 2 or 1.0
        weights = replace(
            study.settings, user_weight=user / total, business_weight=business / total
        )
        known = distinct(point.plan for point in found)
        plan, _ = searches.best(stage, [Scenario(replace(study, settings=weights), 1.0)], known)
        found.append(_point(study, plan))

    search("Searching at your weights", study.settings.user_weight, study.settings.business_weight)
    search("Searching for road users", 1.0, _SLIGHT_WEIGHT)
    search("Searching for businesses", _SLIGHT_WEIGHT, 1.0)
    tried: set[tuple[float, float]] = set()
    while searches.any_left:
        gaps = {
            (one.revenue_loss - other.revenue_loss, other.user_cost - one.user_cost)
            for one, other in pairwise(_non_dominated(found))
        } - tried
        if not gaps:
            break
        widest = max(gaps, key=lambda gap: gap[0] * gap[1])
        tried.add(widest)
        search("Searching between them", *widest)
    return found


def _non_dominated(points: Sequence[Point]) -> list[Point]:
    """Of plans that cost the same to the dollar, one stands for all."""
    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (point.user_cost, point.revenue_loss)):
        if kept and point.revenue_loss > kept[-1].revenue_loss - SAME_DOLLARS:
            continue
        if kept and point.user_cost < kept[-1].user_cost + SAME_DOLLARS:
            kept.pop()
        kept.append(point)
    return kept
