"""Each analysis that the dashboard can ask for, by its kind of job."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from netsched_core.analysis.businesses import BusinessImpacts, business_impacts
from netsched_core.analysis.conflicts import Conflicts, find_conflicts
from netsched_core.analysis.kinds import Analysis
from netsched_core.analysis.moves.reasons import Reasons, reasons
from netsched_core.analysis.project_cost import ProjectCosts, project_costs
from netsched_core.analysis.queues.closure_hours import ClosureHours, closure_hours
from netsched_core.analysis.routes.connectivity import Connectivity, connectivity
from netsched_core.analysis.routes.detours import Detours, detours
from netsched_core.analysis.watch import Watch
from netsched_core.analysis.what_if.budgets import BudgetSweep, budget_sweep
from netsched_core.analysis.what_if.certainty import Certainty
from netsched_core.analysis.what_if.frontier import Frontier, frontier
from netsched_core.analysis.what_if.overruns import Overruns, overruns
from netsched_core.analysis.what_if.robustness import Outlook, Robustness, robustness
from netsched_core.analysis.what_if.sensitivity import Sensitivity, sensitivity
from netsched_core.building.demand import how_sure
from netsched_core.study.model import Plan, Study
from netsched_core.workspace.store.jobs import Json

Answer = Callable[[Study, Sequence[Plan], Json, Watch], Analysis]
"""From the study, the plans asked about and the job's options."""


@dataclass(frozen=True)
class AnalysisKind:
    result: type[Analysis]
    answer: Answer
    searches: bool = False
    """It finds plans of its own, and takes a `time_limit`. Saved plans are only for comparison."""
    seeded: bool = False
    """It takes a `seed`. Then a run's result stands, even where the analysis is quick."""


def _of_one_plan(analyze: Callable[[Study, Plan, Watch], Analysis]) -> Answer:
    return lambda study, plans, _, watch: analyze(study, plans[0], watch)


def _searching(result: type[Analysis], search: Callable[..., Analysis]) -> AnalysisKind:
    def answer(study: Study, plans: Sequence[Plan], options: Json, watch: Watch) -> Analysis:
        given: dict[str, Any] = {
            "time_limit": options["time_limit"],
            "seed": options.get("seed", 0),
            "locked": Plan("Locks", options.get("locked", {}), options.get("locked_options", {})),
        }
        if result is Robustness:
            given["outlooks"] = [Outlook(**outlook) for outlook in options["outlooks"]]
        return search(replace(study, plans=tuple(plans)), watch=watch, **given)

    return AnalysisKind(result, answer, searches=True, seeded=True)


def _overruns(study: Study, plans: Sequence[Plan], options: Json, watch: Watch) -> Analysis:
    names = ("least", "most", "seed", "buffer_days", "locked")
    return overruns(study, plans, watch, **{n: options[n] for n in names if n in options})


def _certainty(study: Study, plans: Sequence[Plan], options: Json, watch: Watch) -> Analysis:
    return how_sure(study, plans[0], plans[1], watch, seed=options.get("seed", 0))


# The kind of job is stored, and so must not change.
ANALYSIS_KINDS = {
    "reasons": AnalysisKind(Reasons, lambda s, plans, _, w: reasons(s, plans[0], plans[1], w)),
    "closure-hours": AnalysisKind(ClosureHours, _of_one_plan(closure_hours)),
    "detours": AnalysisKind(Detours, _of_one_plan(detours)),
    "connectivity": AnalysisKind(Connectivity, _of_one_plan(connectivity)),
    "businesses": AnalysisKind(BusinessImpacts, _of_one_plan(business_impacts)),
    "project-costs": AnalysisKind(ProjectCosts, _of_one_plan(project_costs)),
    "conflicts": AnalysisKind(Conflicts, lambda s, _plans, _, w: find_conflicts(s, w)),
    "overruns": AnalysisKind(Overruns, _overruns, seeded=True),
    "certainty": AnalysisKind(Certainty, _certainty, seeded=True),
    "sensitivity": AnalysisKind(Sensitivity, lambda s, plans, _, w: sensitivity(s, plans, w)),
    "frontier": _searching(Frontier, frontier),
    "budgets": _searching(BudgetSweep, budget_sweep),
    "robustness": _searching(Robustness, robustness),
}
