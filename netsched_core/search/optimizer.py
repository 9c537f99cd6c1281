"""Finds the feasible plan with the least disruption."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from netsched_core.errors import NetschedError
from netsched_core.impacts.hourly import MINUTES_AN_HOUR
from netsched_core.impacts.priced import PricedPlan
from netsched_core.impacts.pricing import pricer_of
from netsched_core.machine import worker_count
from netsched_core.schedule.choices import Selection
from netsched_core.schedule.diagnosis import feasible_choices
from netsched_core.search.active_set import solve_active_set
from netsched_core.search.annealing import compile_annealing
from netsched_core.search.auto import solve_auto
from netsched_core.search.batches import BatchSolver, Scenario
from netsched_core.search.context import PROOF_GAP, Search
from netsched_core.search.costs import Costs
from netsched_core.search.exact import solve_exact
from netsched_core.search.methods import DEFAULT_TIME_LIMIT, METHODS, Status
from netsched_core.search.neighbourhood import Features
from netsched_core.search.run import PLAN_NAME, Progress, Run, RunOver
from netsched_core.search.workers import Threads, Workers
from netsched_core.study.model import Plan, Study
from netsched_core.traffic.warmup import COMPILING, compile_kernels
from netsched_core.words import listing

_LEAST_SECONDS_FOR_A_PLAN = 10.0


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
    locked: Mapping[str, str | None] | None = None,
    not_before: str | None = None,
    start_from: Sequence[Plan] = (),
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> OptimizedPlan:
    """The best feasible plan found; never worse than one of the study's own, or of `start_from`.

    `time_limit` is in seconds, and leaves out compiling and the final pricing. `locked` fixes some
    projects' starts, and the others start in the period `not_before` or later. `should_stop` is
    asked a few times a second, and ends the run with the best plan so far.

    Raises NoFeasiblePlanError, or another NetschedError if the method cannot take the study.
    """
    _check_arguments(method, time_limit, seed)
    if on_progress:
        on_progress(Progress(COMPILING, 0.0, time_limit))
    compile_kernels()
    if method == "auto":
        compile_annealing()
    began = time.monotonic()
    choices, seeds = feasible_choices(
        study,
        locked=locked,
        not_before=not_before,
        known=[*start_from, *study.plans],
        seconds=max(time_limit, _LEAST_SECONDS_FOR_A_PLAN),
    )
    run = Run(
        choices,
        seeds[0],
        time_limit=time_limit,
        seed=seed,
        began=began,
        on_progress=on_progress,
        should_stop=should_stop,
    )
    rivals = seeds
    with suppress(RunOver), open_search(run, [Scenario(study, 1.0)], workers) as search:
        run.enter("Pricing the starting plans")
        costs = price_seeds(search, seeds)
        try:
            _solver(method)(search)
        finally:
            # The search's gap cannot tell plans this close apart, so the exact price decides.
            rivals = [
                s
                for s, c in zip(seeds, costs, strict=True)
                if c < run.best_cost + 20 * search.noise
            ]
    run.enter("Pricing the best plan")
    pricer = pricer_of(study)
    finalists = {s.tobytes(): choices.plan(PLAN_NAME, s) for s in [run.best, *rivals]}
    priced = [pricer.price(plan, workers) for plan in finalists.values()]
    best = min(priced, key=lambda plan: plan.disruption)
    keeps_status = best is priced[0] or run.status == "optimal"
    return OptimizedPlan(
        **vars(best),
        status=run.status if keeps_status else "best found",
        method=method,
        seed=seed,
        seconds=run.seconds,
        equilibria=run.equilibria,
    )


def _check_arguments(method: str, time_limit: float, seed: int) -> None:
    if method not in METHODS:
        raise NetschedError(f'There is no method "{method}". Use {listing(METHODS, joiner="or")}.')
    if not time_limit > 0:
        raise NetschedError(f"The time limit is {time_limit}. Give a number of seconds above 0.")
    if seed < 0:
        raise NetschedError(f"The seed is {seed}. Give a whole number, 0 or more.")


def _solver(method: str) -> Callable[[Search], None]:
    if method == "mpcc":
        from netsched_core.search.mpcc import solve_mpcc  # SCIP and pyomo.gdp are slow to load

        return solve_mpcc
    return {"auto": solve_auto, "exact": solve_exact, "active-set": solve_active_set}[method]


def price_seeds(search: Search, seeds: Sequence[Selection]) -> list[float]:
    costs = []
    for selection in seeds:
        costs.append(search.costs.of_plan(selection))
        search.run.offer(selection, costs[-1])
    return costs


@contextmanager
def open_search(run: Run, scenarios: Sequence[Scenario], workers: int | None) -> Iterator[Search]:
    """The workers and caches for a run."""
    solver = BatchSolver(run.choices, scenarios)
    with ExitStack() as stack:
        threads = stack.enter_context(closing(Threads(solver, run, worker_count(workers))))
        pool: Workers = threads
        run.enter("Solving traffic without construction")
        scale, effort = _scale_and_effort(solver, threads)
        # Where a solve is dear, more of them at a looser gap find better plans.
        gap = float(np.clip(effort * 1e-14, 1e-7, 3e-6))
        costs, fine_costs = Costs(run, pool, gap), Costs(run, pool, PROOF_GAP)
        yield Search(run, threads, Features(run.choices), costs, fine_costs, scale)


def _scale_and_effort(solver: BatchSolver, threads: Threads) -> tuple[float, float]:
    """`Search.scale`, and the effort of the dearest base."""
    scale = effort = 0.0
    for traffic, weight in solver.scenarios:
        settings = traffic.study.settings
        bases = threads.map(traffic.base, traffic.situations)
        for period, base in zip(traffic.study.periods, bases, strict=True):
            travel = settings.value_of_time * base.equilibrium.total_time / MINUTES_AN_HOUR
            revenue = settings.elasticity * float(base.revenue.sum())
            hourly = settings.user_weight * travel + settings.business_weight * revenue
            scale += weight * period.hours * hourly
            effort = max(effort, base.equilibrium.effort)
    return scale, effort
