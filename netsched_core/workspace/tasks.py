"""The kinds of job. A new slow analysis needs a function and an entry in `KINDS`."""

from dataclasses import asdict

from netsched_core.impacts.pricing import evaluate
from netsched_core.schedule.sampling import random_plans
from netsched_core.search.run import Progress
from netsched_core.study.model import Plan
from netsched_core.traffic.warmup import COMPILING, compile_kernels
from netsched_core.workspace.database import Database
from netsched_core.workspace.jobs import Job, Json
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.plans import Origin, PlanStore
from netsched_core.workspace.worker import JobKind, Reporter

OPTIMISE = "optimise"
RANDOM_PLANS = "random plans"
RANDOM_PLAN_COUNT = 100


def optimise(opened: OpenStudy, options: Json, reporter: Reporter) -> Json:
    """Options: `method`, `time_limit`, `seed`, and perhaps `locked` and `not_before`.

    `starts` and `closure_options` give a plan to start from.
    """
    # Here, so that the server starts without waiting for Pyomo.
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
            reporter.keep(result(kept, "best found", progress.seconds, progress.equilibria))
        reporter.progress(
            progress.stage,
            min(progress.seconds / progress.time_limit, 1.0),
            seconds=progress.seconds,
            equilibria=progress.equilibria,
            best=progress.best_disruption,
        )

    on_screen = Plan("On screen", options.get("starts", {}), options.get("closure_options", {}))
    best = optimize(
        opened.study_with_plans,
        method=options["method"],
        time_limit=options["time_limit"],
        seed=options["seed"],
        locked=Plan("Locks", options.get("locked", {}), on_screen.options),
        not_before=options.get("not_before"),
        start_from=[on_screen] if on_screen.starts else [],
        on_progress=report,
        should_stop=reporter.should_stop,
    )
    return result(best.plan, best.status, best.seconds, best.equilibria)


def save_optimised(database: Database, job: Job) -> None:
    """The plan takes its job's id, which is how a page finds it."""
    found = dict(job.result or {})
    plan = Plan("Optimised", found.pop("starts"), found.pop("closure_options"))
    origin = Origin(inputs_hash=job.inputs_hash, version=job.version, options=job.options, **found)
    locked = list(job.options.get("locked") or ())
    PlanStore(database, job.study).add(plan, locked=locked, origin=origin, plan_id=job.id)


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


KINDS = {
    OPTIMISE: JobKind(optimise, save_optimised),
    RANDOM_PLANS: JobKind(price_random_plans),
}
