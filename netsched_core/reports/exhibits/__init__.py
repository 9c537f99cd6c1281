"""Each analysis in sentences, tables and a picture."""

from collections.abc import Sequence

from netsched_core.analysis.businesses import BusinessImpacts
from netsched_core.analysis.conflicts import Conflicts
from netsched_core.analysis.kinds import Analysis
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
from netsched_core.building.demand import fit_of
from netsched_core.reports.exhibits.businesses import businesses_exhibit
from netsched_core.reports.exhibits.certainty import certainty_exhibit, fit_exhibit
from netsched_core.reports.exhibits.closure_hours import closure_hours_exhibit
from netsched_core.reports.exhibits.conflicts import conflicts_exhibit
from netsched_core.reports.exhibits.connectivity import connectivity_exhibit
from netsched_core.reports.exhibits.detours import detours_exhibit
from netsched_core.reports.exhibits.exhibit import Exhibit
from netsched_core.reports.exhibits.overruns import overruns_exhibit
from netsched_core.reports.exhibits.projects import project_costs_exhibit, reasons_exhibit
from netsched_core.reports.exhibits.trade_offs import budgets_exhibit, frontier_exhibit
from netsched_core.reports.exhibits.uncertainty import robustness_exhibit, sensitivity_exhibit
from netsched_core.study.model import Plan, Study


def exhibits_of(study: Study, analyses: Sequence[Analysis], plans: Sequence[Plan]) -> list[Exhibit]:
    """For an export: each analysis, then the fit to counts if the trips were estimated."""
    fit = fit_of(study.tables)
    found = [exhibit_of(study, analysis, plans) for analysis in analyses]
    return [*found, fit_exhibit(fit)] if fit else found


def exhibit_of(study: Study, analysis: Analysis, plans: Sequence[Plan] = ()) -> Exhibit:
    """`plans` are those whose overlaps with conflicting pairs are to be named."""
    match analysis:
        case Reasons():
            return reasons_exhibit(study, analysis)
        case ClosureHours():
            return closure_hours_exhibit(study, analysis)
        case Detours():
            return detours_exhibit(study, analysis)
        case Overruns():
            return overruns_exhibit(study, analysis)
        case Certainty():
            return certainty_exhibit(study, analysis)
        case Connectivity():
            return connectivity_exhibit(study, analysis)
        case BusinessImpacts():
            return businesses_exhibit(study, analysis)
        case ProjectCosts():
            return project_costs_exhibit(study, analysis)
        case Conflicts():
            return conflicts_exhibit(study, analysis, plans)
        case Frontier():
            return frontier_exhibit(study, analysis)
        case BudgetSweep():
            return budgets_exhibit(study, analysis)
        case Sensitivity():
            return sensitivity_exhibit(analysis)
        case Robustness():
            return robustness_exhibit(study, analysis)
