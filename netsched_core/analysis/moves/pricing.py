"""Exact prices for a curve of moves, within a bound: on a large study each move takes seconds."""

import time
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from netsched_core.impacts.priced import PricedPlan
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.scope import Scope
from netsched_core.schedule.starts import starts_of
from netsched_core.search.run import Progress
from netsched_core.study.model import Plan, Study

Item = TypeVar("Item")
_LEAST_SECONDS_TO_PRICE, _SECONDS_AFTER_STOP = 30.0, 5.0


class Candidate(NamedTuple):
    plan: PricedPlan
    moved: list[int]


class MovePricing:
    def __init__(
        self,
        study: Study,
        time_limit: float,
        workers: int | None,
        on_progress: Callable[[Progress], None] | None,
        should_stop: Callable[[], bool] | None,
    ) -> None:
        self._pricer, self._time_limit, self._workers = pricer_of(study), time_limit, workers
        self._on_progress, self._should_stop = on_progress, should_stop

    def price(self, plan: Plan) -> PricedPlan:
        return self._pricer.price(plan, self._workers)

    def of_plans(self, scope: Scope, plans: Sequence[Plan]) -> list[Candidate]:
        """Always both ends of the curve; then the rest, from the fewest moves up."""
        latest_first = [plan for at, plan in enumerate(plans) if plan not in plans[:at]][::-1]
        counted = ((_moved(scope, plan), plan) for plan in latest_first)
        ranked = sorted(counted, key=lambda own: len(own[0]))
        ranked[1:1] = [ranked.pop()] if len(ranked) > 2 else []
        return [
            Candidate(self.price(plan), moved)
            for moved, plan in self.while_time_lasts("Pricing the plans found", ranked, always=2)
        ]

    def while_time_lasts(self, stage: str, items: Sequence[Item], always: int) -> Iterator[Item]:
        began = time.monotonic()
        for done, item in enumerate(items):
            is_stopped = self._should_stop and self._should_stop()
            allowed = max(self._time_limit, _LEAST_SECONDS_TO_PRICE)
            if done >= always and time.monotonic() - began > (
                _SECONDS_AFTER_STOP if is_stopped else allowed
            ):
                return
            if self._on_progress:
                words = f"{stage}: {done + 1} of up to {len(items)}"
                self._on_progress(Progress(words, self._time_limit, self._time_limit))
            yield item


def _moved(scope: Scope, plan: Plan) -> list[int]:
    starts = enumerate(starts_of(scope.study, plan))
    return [project for project, start in starts if scope.is_move(project, start)]
