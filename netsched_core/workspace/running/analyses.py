"""A saved study's analyses: worked out at once where that is quick, and otherwise by a job."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

from netsched_core.analysis.automatic import is_quick
from netsched_core.analysis.conflicts import Conflicts
from netsched_core.analysis.flags import (
    Flag,
    conflict_flags,
    detour_flags,
    queue_failures,
    queue_flags,
)
from netsched_core.analysis.kinds import Analysis
from netsched_core.analysis.queues.closure_hours import ClosureHours
from netsched_core.analysis.routes.detours import Detours, colliding_detours
from netsched_core.analysis.stored import from_json, to_json
from netsched_core.analysis.watch import UNWATCHED, StoppedError, Watch
from netsched_core.schedule.starts import starts_of
from netsched_core.study.fingerprint import fingerprint
from netsched_core.study.model import Plan
from netsched_core.traffic.warmup import COMPILING, compile_kernels
from netsched_core.workspace.memo import Memo
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.analysis_kinds import ANALYSIS_KINDS
from netsched_core.workspace.running.worker import JobKind, Reporter
from netsched_core.workspace.store.jobs import Json

_answers: Memo[Analysis] = Memo(64)
_hashes: Memo[str] = Memo(16)


def is_immediate(opened: OpenStudy, kind: str, plan_ids: Sequence[str]) -> bool:
    return is_quick(opened.study, ANALYSIS_KINDS[kind].result, len(plan_ids))


def analysis_of(opened: OpenStudy, kind: str, plan_ids: Sequence[str] = ()) -> Analysis | None:
    """None if it needs a job, and the last one's result is not for these inputs and plans."""
    question, is_at_once = ANALYSIS_KINDS[kind], is_immediate(opened, kind, plan_ids)
    stored = _stored(opened, kind, plan_ids) if question.seeded or not is_at_once else None
    if stored or not is_at_once:
        return stored
    study, plans = opened.study, [opened.plan(plan) for plan in plan_ids]
    return _answers.get(
        (opened.id, kind, _basis(opened, kind, plan_ids)),
        lambda: question.answer(study, plans, {}, UNWATCHED),
    )


def _stored(opened: OpenStudy, kind: str, plan_ids: Sequence[str]) -> Analysis | None:
    question, job = ANALYSIS_KINDS[kind], opened.latest_job(kind)
    if job is None or not job.result:
        return None
    if question.searches:
        # Saving one of its plans must not put it out of date.
        saved = {plan.id for plan in opened.saved.plans}
        plan_ids = [plan for plan in job.options["plans"] if plan in saved]
    is_current = job.result["basis"] == _basis(opened, kind, plan_ids)
    return from_json(question.result, job.result) if is_current else None


def analyses_for_export(opened: OpenStudy, plan_ids: Sequence[str]) -> list[Analysis]:
    """Those that are quick or already run, for plans compared against the first.

    Of an analysis of one plan, the last plan's is taken; of the others', only one that was run.
    """
    ranked = in_saved_order(opened, plan_ids)
    asked: list[tuple[str, Sequence[str]]] = [
        *(
            (kind, [plan, plan_ids[0]])
            for kind in ("reasons", "certainty")
            for plan in plan_ids[1:]
        ),
        *(
            (kind, [plan])
            for kind in ("closure-hours", "detours", "connectivity", "businesses", "project-costs")
            for plan in plan_ids
            if plan == plan_ids[-1] or not is_immediate(opened, kind, [plan])
        ),
        *((kind, []) for kind in ("conflicts", "frontier", "budgets")),
        ("overruns", ranked),
        ("sensitivity", ranked),
        ("robustness", []),
    ]
    return [found for kind, plans in asked if (found := analysis_of(opened, kind, plans))]


def gantt_flags(opened: OpenStudy, plan: Plan) -> tuple[Flag, ...]:
    """For any plan, saved or not. Each kind has its worst first.

    On a large study, conflicts and queues with the plan's traffic come from their last runs.
    """
    study = opened.study
    schedule, flags = starts_of(study, plan), list[Flag]()
    if isinstance(conflicts := analysis_of(opened, "conflicts"), Conflicts):
        flags += conflict_flags(study, schedule, conflicts)
    if is_quick(study, Detours):
        flags += detour_flags(colliding_detours(study, schedule))
    elif isinstance(traced := _run_for(opened, "detours", plan), Detours):
        flags += detour_flags(traced.collisions)
    if isinstance(hours := _run_for(opened, "closure-hours", plan), ClosureHours):
        return (*flags, *queue_flags(hours.failures))
    found = queue_failures(study, schedule, with_plan=is_quick(study, ClosureHours))
    return (*flags, *queue_flags(found))


def _run_for(opened: OpenStudy, kind: str, plan: Plan) -> Analysis | None:
    """The last run's result, if it is for a saved plan with this schedule."""
    job, saved = opened.latest_job(kind), {plan.id for plan in opened.saved.plans}
    if job is None or not saved.issuperset(ids := job.options["plans"]):
        return None
    one, other = (starts_of(opened.study, own) for own in (plan, opened.plan(ids[0])))
    is_same = [start.choice for start in one] == [start.choice for start in other]
    return _stored(opened, kind, ids) if is_same else None


def in_saved_order(opened: OpenStudy, plan_ids: Sequence[str]) -> list[str]:
    return [saved.id for saved in opened.saved.plans if saved.id in plan_ids]


def _basis(opened: OpenStudy, kind: str, plan_ids: Sequence[str]) -> str:
    """A hash of all that the analysis reads. Making a pair a rule leaves the conflicts current."""
    inputs = opened.inputs.hash
    if kind == "conflicts":
        tables = {name: table for name, table in opened.inputs.tables.items() if name != "rules"}
        inputs = _hashes.get(inputs, lambda: fingerprint(tables))
    plans = [asdict(opened.plan(plan)) for plan in plan_ids]
    return hashlib.sha256(json.dumps([inputs, plans], sort_keys=True).encode()).hexdigest()


def _run(kind: str, opened: OpenStudy, options: Json, reporter: Reporter) -> Json:
    """Options: `plans`, as ids, and whatever the question takes."""
    reporter.progress(COMPILING)
    compile_kernels()
    plans = [opened.plan(plan) for plan in options["plans"]]
    watch = Watch(reporter.progress, reporter.should_stop)
    try:
        result = ANALYSIS_KINDS[kind].answer(opened.study, plans, options, watch)
    except StoppedError:
        return {}
    return to_json(result) | {"basis": _basis(opened, kind, options["plans"])}


ANALYSIS_JOBS = {kind: JobKind(partial(_run, kind)) for kind in ANALYSIS_KINDS}
