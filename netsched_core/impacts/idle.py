"""Projects on roads that nobody drives. A check can only guess at these; solved traffic knows."""

import numpy as np

from netsched_core.impacts.priced import PricedPlan
from netsched_core.words import listing

_LEAST_FLOW = 1e-3


def idle_warning(plan: PricedPlan) -> str:
    """A sentence about the projects whose links are empty in the base of every period, or ""."""
    busiest = np.max([period.base_flow for period in plan.periods], axis=0)
    idle = [
        project.label
        for project in (start.project for start in plan.schedule)
        if project.capacity_before > 0 and busiest[list(project.arcs)].max() < _LEAST_FLOW
    ]
    if not idle:
        return ""
    return (
        f"Without construction, no traffic uses the links of {listing(idle)}. "
        "Check those links, and their direction and time."
    )
