"""Finds the feasible plan with the least disruption."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

from netsched_core.errors import NetschedError
from netsched_core.impacts.priced import PricedPlan
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.choices import Selection
from netsched_core.schedule.diagnosis import feasible_choices
from netsched_core.search.active_set import solve_active_set
from netsched_core.search.annealing import compile_annealing
from netsched_core.search.auto import solve_auto
from netsched_core.search.batches import Scenario
from netsched_core.search.context import Search, open_search
from netsched_core.search.exact import refuse_unless_laid_out, solve_exact
from netsched_core.search.methods import DEFAULT_TIME_LIMIT, METHODS, Status
from netsched_core.search.run import PLAN_NAME, Progress, Run, RunOver
from netsched_core.search.surrogate import compile_fitting
from netsched_core.study.model import Plan, Study
from netsched_core.traffic.warmup import COMPILING, compile_kernels
from netsched_core.words import listing

_LEAST_SECONDS_FOR_A_PLAN = 10.0
# No limit is still a finite one, so that a proof estimated to take for ever never fits it.
_MOST_SECONDS = 1e9


@dataclass(frozen=True, eq=False)
class OptimizedPlan(PricedPlan):
    """A run's best plan, priced exactly."""

    status: Status
    """`optimal` is proven; at a `local optimum` no feasible move of one project gains."""
    method: str
    seed: int
    seconds: float
    equilibria: int

    def to_dict(self) -> dict[str, object]:
        extras = ("status", "method", "seed", "seconds", "equilibria")
        return super().to_dict() | {name: getattr(self, name) for name in extras}


def optimize(
    study: Study,
    *,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    locked: Mapping[str, str | None] | Plan | None = None,
    not_before: str | None = None,
    start_from: Sequence[Plan] = (),
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> OptimizedPlan:
    """The best feasible plan found; never worse than one of the study's own, or of `start_from`.

    `time_limit` is in seconds, and leaves out compiling and the final pricing. `scheduler` is the
    address of a Dask cluster to solve traffic on. `locked` fixes some projects' starts (as a Plan,
    their closure options too), and the others start in the period `not_before` or later.
    `should_stop` is asked a few times a second, and ends the run with the best plan so far.

    Raises NoFeasiblePlanError, or another NetschedError if the method cannot take the study.
    """
    return optimize_expected(
        [Scenario(study, 1.0)],
        method=method,
        time_limit=time_limit,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        locked=locked,
        not_before=not_before,
        start_from=start_from,
        on_progress=on_progress,
        should_stop=should_stop,
    )


def optimize_expected(
    scenarios: Sequence[Scenario],
    *,
    method: str = "auto",
    time_limit: float = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    locked: Mapping[str, str | None] | Plan | None = None,
    not_before: str | None = None,
    start_from: Sequence[Plan] = (),
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> OptimizedPlan:
    """Like `optimize`, for the weighted sum over studies that differ only in demand or settings.

    The first study sets what is feasible, and the result is priced on it.
    """
    study = scenarios[0].study
    _check_arguments(method, time_limit, seed)
    time_limit = min(time_limit, _MOST_SECONDS)
    solve = _solver(method, scenarios)
    if on_progress:
        on_progress(Progress(COMPILING, 0.0, time_limit))
    compile_search(method)
    began = time.monotonic()
    choices, seeds = feasible_choices(
        study,
        locked=locked if isinstance(locked, Plan) else Plan("Locks", locked or {}),
        not_before=not_before,
        known=[*start_from, *study.plans],
        seconds=max(time_limit, _LEAST_SECONDS_FOR_A_PLAN),
    )
    if method == "exact":
        refuse_unless_laid_out(choices)
    run = Run(
        choices,
        seeds[0],
        time_limit=time_limit,
        seed=seed,
        began=began,
        on_progress=on_progress,
        should_stop=should_stop,
    )
    rivals = list(seeds)
    with suppress(RunOver), open_search(run, scenarios, workers, scheduler) as search:
        _search_from(search, solve, rivals)

    run.enter("Pricing the best plan")
    finalists = list(
        {s.tobytes(): choices.plan(PLAN_NAME, s) for s in [run.best, *rivals]}.values()
    )

    def exact_cost(plan: Plan) -> float:
        return sum(w * pricer_of(own).price(plan, workers).disruption for own, w in scenarios)

    best = min(finalists, key=exact_cost) if len(finalists) > 1 else finalists[0]
    return OptimizedPlan(
        **vars(pricer_of(study).price(best, workers)),
        status=run.status if best is finalists[0] or run.status == "optimal" else "best found",
        method=method,
        seed=seed,
        seconds=run.seconds,
        equilibria=run.equilibria,
    )


def _search_from(search: Search, solve: Callable[[Search], None], seeds: list[Selection]) -> None:
    """Leaves in `seeds` only those that the search's gap cannot tell from its best plan."""
    search.run.enter("Pricing the starting plans")
    costs = []
    for selection in seeds:
        costs.append(search.costs.of_plan(selection))
        search.run.offer(selection, costs[-1])
    try:
        solve(search)
    finally:
        close = search.run.best_cost + search.doubt
        seeds[:] = [seed for seed, cost in zip(seeds, costs, strict=True) if cost <= close]


def _check_arguments(method: str, time_limit: float, seed: int) -> None:
    if method not in METHODS:
        raise NetschedError(f'There is no method "{method}". Use {listing(METHODS, joiner="or")}.')
    if not time_limit > 0:
        raise NetschedError(f"The time limit is {time_limit}. Give a number of seconds above 0.")
    if seed < 0:
        raise NetschedError(f"The seed is {seed}. Give a whole number, 0 or more.")


def _solver(method: str, scenarios: Sequence[Scenario]) -> Callable[[Search], None]:
    if method != "mpcc":
        return {"auto": solve_auto, "exact": solve_exact, "active-set": solve_active_set}[method]
    from netsched_core.search import mpcc  # SCIP is slow to load

    if len(scenarios) > 1:
        raise NetschedError("The mpcc method cannot weigh scenarios. Use the method auto.")
    mpcc.refuse_unless_solvable(scenarios[0].study)
    return mpcc.solve_mpcc


def compile_search(method: str) -> None:
    compile_kernels()
    if method == "auto":
        compile_annealing()
        compile_fitting()
