"""Runs of the optimizer, for the analyses that need several."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

from netsched_core.analysis.watch import Watch
from netsched_core.schedule.limits import violations_of
from netsched_core.schedule.scope import Scope
from netsched_core.schedule.starts import plan_of
from netsched_core.search.batches import Scenario
from netsched_core.study.model import Plan, Study

MOST_ENUMERATED = 1500
_MOST_ARCS_ENUMERATED = 300


class Searches:
    """Shares a time limit and a progress bar among at most `runs` searches."""

    def __init__(self, scope: Scope, watch: Watch, runs: int, time_limit: float, seed: int) -> None:
        self._scope, self._watch, self._seed = scope, watch, seed
        self._runs, self._seconds, self._done = runs, time_limit / runs, 0
        self.cut_short = False
        """Whether any of them ran out of time while it was still gaining."""

    @property
    def any_left(self) -> bool:
        return self._done < self._runs

    def best(
        self, stage: str, scenarios: Sequence[Scenario], known: Sequence[Plan]
    ) -> tuple[Plan, bool]:
        """A plan no worse than the known ones, and whether it is proven best."""
        # Here, so that reading a stored result does not wait for the optimizer to load.
        from netsched_core.search.optimizer import optimize_expected

        watch, done = self._watch, self._done

        def report(seconds: float) -> None:
            if watch.on_progress:
                watch.on_progress(stage, (done + min(seconds / self._seconds, 1)) / self._runs)

        self._done += 1
        watch.step(stage, done / self._runs)
        found = optimize_expected(
            scenarios,
            self._scope.for_study(scenarios[0].study),
            time_limit=self._seconds,
            seed=self._seed,
            workers=watch.workers,
            start_from=known,
            on_progress=lambda progress: report(progress.seconds),
            should_stop=watch.should_stop,
        )
        watch.step(stage, self._done / self._runs)
        self.cut_short |= found.cut_short
        return found.plan, found.status == "optimal"


def is_feasible(study: Study, plan: Plan) -> bool:
    return Scope(study).admits(plan)


def every_feasible_plan(scope: Scope) -> list[Plan]:
    """None at all where there are too many to price."""
    study = scope.study
    if len(study.network.link) > _MOST_ARCS_ENUMERATED:
        return []
    starts = scope.candidates()
    if math.prod(map(len, starts)) > MOST_ENUMERATED:
        return []
    feasible = (each for each in product(*starts) if not violations_of(study, each))
    return [plan_of(study, "", each) for each in feasible]


def same_schedule(plan: Plan, other: Plan) -> bool:
    return _schedule(plan) == _schedule(other)


def distinct(plans: Iterable[Plan]) -> list[Plan]:
    """The first plan with each schedule."""
    first: dict[frozenset[tuple[str, str, str]], Plan] = {}
    for plan in plans:
        first.setdefault(_schedule(plan), plan)
    return list(first.values())


def _schedule(plan: Plan) -> frozenset[tuple[str, str, str]]:
    starts = plan.starts.items()
    return frozenset((p, start, plan.options.get(p, "")) for p, start in starts if start)
