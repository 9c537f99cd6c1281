"""The decomposition's master problem: the best joint move that the table of changes predicts."""

import numpy as np
import pyomo.environ as pyo

from netsched_core.schedule.choices import Selection
from netsched_core.schedule.program import StartProgram, UndecidedError
from netsched_core.search.context import Search
from netsched_core.search.neighbourhood import Neighbourhood

# A node limit, unlike a time limit, ends a solve at the same point on every run.
_MOST_NODES = 200

JointCost = tuple[int, int, float]
"""Two options, and what moving to both costs beyond moving to each alone."""


class Master:
    """Proposes moves from one plan. True equilibria judge them, and a cut bars each reject."""

    def __init__(
        self, search: Search, around: Neighbourhood, joint_costs: list[JointCost] | None = None
    ) -> None:
        self._search, self._around = search, around
        self._program = program = StartProgram(around.choices)
        model, groups = program.model, len(around.selection)
        model.most_moves = pyo.Param(mutable=True, initialize=groups)
        model.cuts.add(program.count(around.selection) >= groups - model.most_moves)
        self._unit = float(np.abs(around.move_cost).max()) or 1.0
        predicted = program.weighted(around.move_cost / self._unit)
        model.both = pyo.VarList(bounds=(0, 1))
        for one, other, cost in joint_costs or ():
            both = model.both.add()
            predicted += cost / self._unit * both
            if cost > 0:
                model.cuts.add(both >= program.count([one, other]) - 1)
            else:
                model.cuts.add(both <= model.chosen[one])
                model.cuts.add(both <= model.chosen[other])
        program.minimise(predicted)

    def propose(self, most_moves: int) -> Selection | None:
        """The plan with the best predicted gain, or None if none is predicted to gain."""
        run, model = self._search.run, self._program.model
        run.check()
        model.most_moves.set_value(most_moves)
        try:
            proposal = self._program.solve(
                seconds=run.seconds_left, most_nodes=_MOST_NODES, between_solves=run.check
            )
        except UndecidedError:
            proposal = None
        run.check()
        if proposal is None or pyo.value(model.objective) * self._unit >= -self._search.noise:
            return None
        return proposal

    def gains(self, proposal: Selection) -> bool:
        """Whether the proposal's true cost is lower. If not, its set of moves is barred."""
        search, around = self._search, self._around
        cost = search.costs.of_plan(proposal, around.selection)
        search.run.offer(proposal, cost)
        if cost < around.cost - search.noise:
            return True
        self._program.bar(np.setdiff1d(proposal, around.selection))
        return False
