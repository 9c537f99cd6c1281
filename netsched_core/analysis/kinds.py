"""Every kind of result that an analysis gives."""

from netsched_core.analysis.businesses import BusinessImpacts
from netsched_core.analysis.conflicts import Conflicts
from netsched_core.analysis.moves.reasons import Reasons
from netsched_core.analysis.project_cost import ProjectCosts
from netsched_core.analysis.queues.closure_hours import ClosureHours
from netsched_core.analysis.routes.connectivity import Connectivity
from netsched_core.analysis.routes.detours import Detours
from netsched_core.analysis.what_if.budgets import BudgetSweep
from netsched_core.analysis.what_if.certainty import Certainty
from netsched_core.analysis.what_if.frontier import Frontier
from netsched_core.analysis.what_if.overruns import Overruns
from netsched_core.analysis.what_if.robustness import Robustness
from netsched_core.analysis.what_if.sensitivity import Sensitivity

Analysis = (
    Reasons
    | ClosureHours
    | Connectivity
    | BusinessImpacts
    | ProjectCosts
    | Conflicts
    | Detours
    | Frontier
    | BudgetSweep
    | Overruns
    | Sensitivity
    | Robustness
    | Certainty
)
