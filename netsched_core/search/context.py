"""What every method works with."""

from dataclasses import dataclass

from netsched_core.schedule.choices import Selection
from netsched_core.search.costs import Costs
from netsched_core.search.neighbourhood import Features, Neighbourhood
from netsched_core.search.run import Run
from netsched_core.search.workers import Threads

PROOF_GAP = 1e-9


@dataclass(frozen=True)
class Search:
    run: Run
    threads: Threads
    features: Features
    costs: Costs
    """At the search's looser gap."""
    fine_costs: Costs
    """At PROOF_GAP, for whatever a status rests on."""
    scale: float
    """Dollars of travel and revenue over the whole calendar; a gap's error is a share of it."""

    @property
    def noise(self) -> float:
        """A difference in cost that may be only the looser gap's error."""
        return self.costs.gap * self.scale

    def around(self, selection: Selection) -> Neighbourhood:
        neighbourhood = Neighbourhood(self.costs, self.features, selection)
        self.run.offer(selection, neighbourhood.cost)
        return neighbourhood

    def certify(self) -> None:
        """Take single moves from the best plan until none gains: it is then a local optimum."""
        run, best = self.run, self.run.best
        while run.status == "best found":
            around = self.around(best)
            # Moves that lose by far more than the noise need no second look.
            close = around.feasible_moves(below=20 * self.noise)
            cost, *costs = self.fine_costs.of_plans([best, *close], best)
            if min(costs, default=cost) < cost - PROOF_GAP * self.scale:
                best = close[costs.index(min(costs))]
            else:
                run.adopt(best, min(around.cost, run.best_cost), "local optimum")
