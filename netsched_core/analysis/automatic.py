"""The analyses that run unasked, because they take only seconds on the study."""

import math
from collections.abc import Sequence

from netsched_core.analysis.businesses import BusinessImpacts, business_impacts
from netsched_core.analysis.conflicts import Conflicts, find_conflicts
from netsched_core.analysis.effort import solves_a_plan, solves_in
from netsched_core.analysis.kinds import Analysis
from netsched_core.analysis.moves.reasons import Reasons, reasons, solves_a_move
from netsched_core.analysis.project_cost import ProjectCosts, project_costs
from netsched_core.analysis.queues.closure_hours import ClosureHours, closure_hours
from netsched_core.analysis.routes.connectivity import Connectivity, connectivity
from netsched_core.analysis.routes.detours import Detours, detours, seconds_to_trace
from netsched_core.analysis.what_if.overruns import Overruns, overruns
from netsched_core.analysis.what_if.sensitivity import Sensitivity
from netsched_core.study.model import Plan, Study

_MOST_SECONDS = 8


def is_quick(study: Study, kind: type[Analysis], plans: int = 1) -> bool:
    """Whether this analysis takes only seconds, judging by the equilibria that it solves."""
    if kind is Detours:
        return seconds_to_trace(study) <= _MOST_SECONDS
    projects, a_plan = len(study.projects), solves_a_plan(study)
    equilibria: dict[type[Analysis], float] = {
        Reasons: projects * solves_a_move(study),
        ClosureHours: a_plan + 2 * projects * len(study.times),
        Connectivity: a_plan / len(study.times),
        BusinessImpacts: 3 * a_plan,
        ProjectCosts: 3 * projects * len(study.times),
        Conflicts: projects**2 / 2,
        Overruns: plans * a_plan + projects * (5 + 8 * len(study.times)),
        Sensitivity: 40 * a_plan * (plans + 1),
    }
    return equilibria.get(kind, math.inf) <= solves_in(study, _MOST_SECONDS)


def quick_analyses(study: Study, plans: Sequence[Plan]) -> list[Analysis]:
    """For plans compared against the first. A large study has few that are quick, or none.

    The last plan is the one put forward, and so the one examined.
    """
    built = [plan for plan in plans if any(plan.starts.values())]
    found: list[Analysis] = []
    if is_quick(study, Reasons):
        found += [reasons(study, plan, built[0]) for plan in built[1:]]
    for kind, analyze in (
        (ClosureHours, closure_hours),
        (Detours, detours),
        (Connectivity, connectivity),
        (BusinessImpacts, business_impacts),
        (ProjectCosts, project_costs),
    ):
        if built and is_quick(study, kind):
            found.append(analyze(study, built[-1]))
    if is_quick(study, Conflicts):
        found.append(find_conflicts(study))
    if built and is_quick(study, Overruns, len(built)):
        found.append(overruns(study, built))
    return found
