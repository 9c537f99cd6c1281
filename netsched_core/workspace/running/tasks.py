"""The kinds of job. A new slow analysis needs a function and an entry in `KINDS`."""

from dataclasses import asdict
from functools import partial

from netsched_core.analysis.stored import to_json
from netsched_core.impacts.pricing import evaluate
from netsched_core.schedule.sampling import random_plans
from netsched_core.search.run import Progress
from netsched_core.study.model import Plan
from netsched_core.traffic.warmup import COMPILING, compile_kernels
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.worker import JobKind, Reporter
from netsched_core.workspace.store.builds import BUILD
from netsched_core.workspace.store.database import Database
from netsched_core.workspace.store.jobs import Job, Json
from netsched_core.workspace.store.plans import Origin, PlanStore

OPTIMIZE = "optimise"  # as stores have it
FEW_MOVES = "few moves"
RANDOM_PLANS = "random plans"
RANDOM_PLAN_COUNT = 100


def find_best_plan(opened: OpenStudy, options: Json, reporter: Reporter) -> Json:
    """Options: `method`, `time_limit`, `seed`, and perhaps `locked` and `not_before`.

    `starts` and `closure_options` give a plan to start from, and `max_shift` how far its projects
    may move. `go_on_from` is the id of the plan that an unfinished run left.
    """
    # Here, so that the server starts without waiting for the search to load.
    from netsched_core.search.optimizer import optimize

    kept: Plan | None = None

    def result(plan: Plan, status: str, seconds: float, equilibria: int) -> Json:
        return {
            "starts": dict(plan.starts),
            "closure_options": dict(plan.options),
            "status": status,
            "seconds": seconds,
            "equilibria": equilibria,
            "settings": asdict(opened.study.settings),
        }

    def report(progress: Progress) -> None:
        nonlocal kept
        if progress.best_plan and progress.best_plan != kept:
            kept = progress.best_plan
            so_far = result(kept, "best found", progress.seconds, progress.equilibria)
            # A run that reaches its end replaces this.
            reporter.keep({**so_far, "ending": "interrupted"})
        _report(reporter, progress)

    on_screen, locks = _starting_plan(options)
    left = [opened.plan(s.id) for s in opened.saved.plans if s.id == options.get("go_on_from")]
    best = optimize(
        opened.study_with_plans,
        method=options["method"],
        time_limit=options["time_limit"],
        seed=options["seed"],
        locked=locks,
        not_before=options.get("not_before"),
        from_plan=on_screen if options.get("max_shift") else None,
        max_shift=options.get("max_shift"),
        start_from=[*left, on_screen] if on_screen.starts else left,
        on_progress=report,
        should_stop=reporter.should_stop,
    )
    return {
        **result(best.plan, best.status, best.seconds, best.equilibria),
        "ending": "out of time" if best.cut_short else "",
        "suggested_time_limit": best.suggested_time_limit,
    }


def save_optimized(database: Database, job: Job) -> None:
    """The plan takes its job's id, which is how a page finds it."""
    found = dict(job.result or {})
    if job.stop_asked and found.get("ending"):
        found["ending"] = "stopped"
    plan = Plan("Optimized", found.pop("starts"), found.pop("closure_options"))
    origin = Origin(inputs_hash=job.inputs_hash, version=job.version, options=job.options, **found)
    locked = list(job.options.get("locked") or ())
    PlanStore(database, job.study).add(plan, locked=locked, origin=origin, plan_id=job.id)


def find_few_moves(opened: OpenStudy, options: Json, reporter: Reporter) -> Json:
    """Options: as for `find_best_plan` but the method, with `max_moves` and the start's `name`."""
    from netsched_core.analysis.moves.few_moves import few_moves

    start, locks = _starting_plan(options)
    curve = few_moves(
        opened.study_with_plans,
        start,
        max_moves=options["max_moves"],
        max_shift=options.get("max_shift"),
        locked=locks,
        not_before=options.get("not_before"),
        time_limit=options["time_limit"],
        seed=options["seed"],
        on_progress=partial(_report, reporter),
        should_stop=reporter.should_stop,
    )
    return to_json(curve)


def _starting_plan(options: Json) -> tuple[Plan, Plan]:
    """The plan that was on screen, and its locks."""
    closures = options.get("closure_options", {})
    start = Plan(options.get("name", "On screen"), options.get("starts", {}), closures)
    return start, Plan("Locks", options.get("locked", {}), closures)


def _report(reporter: Reporter, progress: Progress) -> None:
    reporter.progress(
        progress.stage,
        min(progress.seconds / progress.time_limit, 1.0),
        seconds=progress.seconds,
        equilibria=progress.equilibria,
        best=progress.best_disruption,
    )


def price_random_plans(opened: OpenStudy, options: Json, reporter: Reporter) -> Json:
    """Options: `count` and `seed`."""
    reporter.progress(COMPILING)
    compile_kernels()
    plans = random_plans(opened.study_with_plans, options["count"], options["seed"])
    disruptions: list[float] = []
    for plan in plans:
        if reporter.should_stop():
            break
        stage = f"Pricing random plan {len(disruptions) + 1} of {len(plans)}"
        reporter.progress(stage, len(disruptions) / len(plans))
        disruptions.append(evaluate(opened.study, plan).disruption)
        reporter.keep({"disruptions": disruptions})
    return {"disruptions": disruptions}


def build_stage(opened: OpenStudy, options: Json, reporter: Reporter) -> Json:
    from netsched_core.workspace.guided.building import run_stage  # slow to load

    return run_stage(opened, options, reporter)


KINDS = {
    BUILD: JobKind(build_stage),
    OPTIMIZE: JobKind(find_best_plan, save_optimized),
    FEW_MOVES: JobKind(find_few_moves),
    RANDOM_PLANS: JobKind(price_random_plans),
}
