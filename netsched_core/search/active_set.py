"""The report's local decomposition (Zhang, Lawphongpanich and Yin 2009).

With the plan fixed, the equilibria give each start variable a multiplier: here the exact change in
cost if that start alone were taken. A knapsack picks the best predicted change, which stands if
the true cost falls and is cut off if not. The result is a local optimum only.
"""

from netsched_core.schedule.choices import Selection
from netsched_core.search.context import Search
from netsched_core.search.master import Master
from netsched_core.search.neighbourhood import Neighbourhood


def solve_active_set(search: Search) -> None:
    search.run.enter("Improving the plan")
    selection: Selection | None = search.run.best
    while selection is not None:
        selection = _next_plan(search, search.around(selection))
    search.certify()


def _next_plan(search: Search, around: Neighbourhood) -> Selection | None:
    if not around.feasible_moves(below=-search.noise):
        search.certify()
    master, groups = Master(search, around), len(around.selection)
    most_moves = groups
    while True:
        proposal = master.propose(most_moves)
        if proposal is None and most_moves == groups:
            return None
        if proposal is None:
            most_moves = min(most_moves + 1, groups) if most_moves < 4 else groups
        elif master.gains(proposal):
            return proposal
        else:
            # Smaller changes are predicted better, and the cut on one bars far more plans.
            most_moves = max(int((proposal != around.selection).sum()) // 2, min(2, groups))
