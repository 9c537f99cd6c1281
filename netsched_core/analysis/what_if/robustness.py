"""Plans for uncertain demand: the least expected cost, the least worst cost, and regret."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linprog

from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.analysis.what_if.searches import (
    Searches,
    distinct,
    every_feasible_plan,
    is_feasible,
)
from netsched_core.analysis.what_if.sensitivity import SAME_DOLLARS, with_demand
from netsched_core.arrays import Floats
from netsched_core.errors import NetschedError
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.scope import Scope
from netsched_core.search.batches import Scenario
from netsched_core.study.model import Plan, Study

MOST_OUTLOOKS = 5
_REWEIGHTINGS = 2


@dataclass(frozen=True)
class Outlook:
    demand: float
    """A factor on every period's own."""
    weight: float


USUAL_OUTLOOKS = (Outlook(0.85, 0.25), Outlook(1.0, 0.5), Outlook(1.15, 0.25))


@dataclass(frozen=True)
class Contender:
    plan: Plan
    feasible: bool
    disruptions: tuple[float, ...]
    """By outlook, like `regrets`."""
    regrets: tuple[float, ...]
    """Its disruption less that of the best feasible plan known for that outlook."""
    expected: float

    @property
    def worst(self) -> float:
        return max(self.disruptions)


@dataclass(frozen=True)
class Robustness:
    outlooks: tuple[Outlook, ...]
    """Their weights add up to 1."""
    least_expected: Contender
    least_worst: Contender
    own: tuple[Contender, ...]
    expected_proven: bool
    worst_proven: bool
    regrets_proven: bool
    """Otherwise a better plan may exist for some outlook, and regrets are lower bounds."""
    seed: int | None = None
    locked: tuple[str, ...] = ()
    """The projects that every plan found keeps where they were locked."""
    cut_short: bool = False
    """A search ran out of time while it was still gaining."""


def checked_outlooks(outlooks: Sequence[Outlook]) -> tuple[Outlook, ...]:
    """With weights that add up to 1."""
    if not 2 <= len({outlook.demand for outlook in outlooks}) == len(outlooks) <= MOST_OUTLOOKS:
        raise NetschedError(f"Give from 2 to {MOST_OUTLOOKS} scenarios, each with its own demand.")
    for outlook in outlooks:
        if not 0 < outlook.weight < math.inf:
            raise NetschedError(f"A scenario's weight is {outlook.weight:g}. Give one above 0.")
    total = sum(outlook.weight for outlook in outlooks)
    return tuple(Outlook(outlook.demand, outlook.weight / total) for outlook in outlooks)


class _Pool:
    """Feasible plans, each priced under every outlook."""

    def __init__(self, studies: Sequence[Study], watch: Watch) -> None:
        self.studies, self._watch = studies, watch
        self.plans: list[Plan] = []
        self.costs = np.empty((0, len(studies)))

    def price(self, plan: Plan) -> list[float]:
        return [pricer_of(study).price(plan, workers=1).disruption for study in self.studies]

    def add(self, plans: Sequence[Plan], watch: Watch | None = None) -> None:
        new = distinct([*self.plans, *plans])[len(self.plans) :]
        quiet = replace(self._watch, on_progress=None)
        self.costs = np.vstack(
            [self.costs, *(watch or quiet).map("Pricing plans", self.price, new)]
        )
        self.plans += new

    def search(self, searches: Searches, stage: str, weights: Floats) -> float:
        """Returns a proven floor under the weighted cost of every plan, or minus infinity."""
        shares = zip(self.studies, weights.tolist(), strict=True)
        scenarios = [Scenario(study, weight) for study, weight in shares if weight > 0]
        plan, proven = searches.best(stage, scenarios, self.plans)
        self.add([plan])
        return float((self.costs @ weights).min()) if proven else -math.inf

    def hardest_weights(self) -> Floats:
        """Those under which the best plan so far costs most."""
        plans, outlooks = self.costs.shape
        scaled = self.costs / (np.abs(self.costs).max() or 1.0)
        solved = linprog(
            c=[*[0.0] * outlooks, -1.0],
            A_ub=np.column_stack([-scaled, np.ones(plans)]),
            b_ub=np.zeros(plans),
            A_eq=[[*[1.0] * outlooks, 0.0]],
            b_eq=[1.0],
            bounds=[*[(0, 1)] * outlooks, (None, None)],
        )
        weights: Floats = solved.x[:outlooks].clip(min=0)
        return weights


def robustness(
    study: Study,
    outlooks: Sequence[Outlook] = USUAL_OUTLOOKS,
    watch: Watch = UNWATCHED,
    *,
    time_limit: float = 60.0,
    seed: int = 0,
    locked: Plan | None = None,
    not_before: str | None = None,
) -> Robustness:
    """By pricing every plan of a tiny study; else by searches under different weights."""
    outlooks = checked_outlooks(outlooks)
    weights = np.array([outlook.weight for outlook in outlooks])
    pool = _Pool([with_demand(study, outlook.demand) for outlook in outlooks], watch)
    scope = Scope(study, locked=locked, not_before=not_before)
    every, proofs = every_feasible_plan(scope), (True, True, True)
    searches = Searches(scope, watch, 1 + len(outlooks) + _REWEIGHTINGS, time_limit, seed)
    pool.add([*filter(scope.admits, study.plans), *every], watch)
    if not every:
        proofs = _search(pool, searches, outlooks)

    def contender(plan: Plan) -> Contender:
        costs = np.array(pool.price(plan))
        regrets = tuple((costs - pool.costs.min(axis=0)).tolist())
        feasible = is_feasible(study, plan)
        return Contender(plan, feasible, tuple(costs.tolist()), regrets, float(costs @ weights))

    expected, worst = (pool.costs @ weights).round(), pool.costs.max(axis=1).round()
    return Robustness(
        outlooks,
        contender(replace(pool.plans[np.lexsort((worst, expected))[0]], name="Best on average")),
        contender(replace(pool.plans[np.lexsort((expected, worst))[0]], name="Best at worst")),
        tuple(map(contender, study.plans)),
        *proofs,
        seed,
        scope.locked,
        searches.cut_short,
    )


def _search(
    pool: _Pool, searches: Searches, outlooks: Sequence[Outlook]
) -> tuple[bool, bool, bool]:
    """Returns whether the expected cost, the worst cost and the regrets are proven.

    No plan's worst cost is below its average under any weights. So a proven least average is a
    floor under the least worst cost, and a plan that reaches such a floor is proven best.
    """
    tried = [np.array([outlook.weight for outlook in outlooks]), *np.eye(len(outlooks))]
    stages = ["the expected cost", *(f"demand at {outlook.demand:.0%}" for outlook in outlooks)]
    floors = [
        pool.search(searches, f"Searching for {stage}", weights)
        for stage, weights in zip(stages, tried, strict=True)
    ]
    expected_proven, *each_proven = map(math.isfinite, floors)

    def worst_proven() -> bool:
        return bool(pool.costs.max(axis=1).min() <= max(floors) + SAME_DOLLARS)

    while searches.any_left and not worst_proven():
        weights = pool.hardest_weights()
        if any(np.allclose(weights, earlier) for earlier in tried):
            break
        tried.append(weights)
        floors.append(pool.search(searches, "Searching for the worst case", weights))
    return expected_proven, worst_proven(), all(each_proven)
