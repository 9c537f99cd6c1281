"""The default method: a proof where one fits the time limit, else an iterated local search.

The search descends by the report's decomposition, helped by a surrogate that knows which projects
interact. From each local optimum it is kicked: some projects that share a corridor are forced
elsewhere, and the rest are rearranged around them. No decision reads the clock, so a run that ends
by itself always ends the same way.
"""

import numpy as np

from netsched_core.schedule.choices import Selection
from netsched_core.search.context import Search
from netsched_core.search.exact import Proof
from netsched_core.search.master import Master
from netsched_core.search.neighbourhood import Neighbourhood
from netsched_core.search.proposals import Proposer, Walk
from netsched_core.search.surrogate import Surrogate

_SHARE_FOR_PROOF = 0.7
_SHARE_FOR_PAIRS = 0.2
_QUICK_PROOF_SHARE = 0.05
_PATIENCE = 40
_KICKS_AT_ONCE = 12
_MASTER_TRIES = 3
# A kick's local optimum is walked on from if it is within this share of the best plan's gain.
_DETOUR = 0.01


def solve_auto(search: Search) -> None:
    run = search.run
    proof = Proof(search)
    seconds = proof.estimate(_SHARE_FOR_PROOF * run.time_limit)
    provable = seconds <= _SHARE_FOR_PROOF * run.time_limit
    if seconds > _QUICK_PROOF_SHARE * run.time_limit or seconds > 1:
        # Even before a proof: if it is stopped, or slower than estimated, a good plan is in hand.
        _IteratedSearch(search).run(patience=2 if provable else _PATIENCE)
    if provable:
        proof.carry_out()


class _IteratedSearch:
    def __init__(self, search: Search) -> None:
        self._search, self._run = search, search.run
        self._choices = search.run.choices
        self._visited: set[bytes] = set()
        self._run.enter("Pricing each project alone")
        self._surrogate = Surrogate(search)
        self._proposer = Proposer(search, self._surrogate)
        self._unbiased = np.zeros(len(self._choices.options))

    def run(self, patience: int) -> None:
        run, search = self._run, self._search
        self._restart(2)
        run.enter("Finding which projects interact")
        seconds = _SHARE_FOR_PAIRS * min(run.time_limit, 1e6)
        self._surrogate.measure_pairs(int(2 * seconds / max(search.costs.seconds_each, 1e-4)))
        self._proposer = Proposer(search, self._surrogate)
        self._restart(6)
        run.enter("Improving the plan")
        current = self._descend(run.best)
        search.certify()
        run.enter("Searching for a better plan")
        idle = 0
        while idle < patience:
            before = run.best_cost
            found = self._descend(self._kick(current))
            search.certify()
            gained = before - run.best_cost
            idle = 0 if gained > max(10 * search.noise, 1e-5 * abs(before)) else idle + 1
            near = found.cost <= run.best_cost + _DETOUR * abs(run.best_cost)
            current = found if near and idle % 5 else search.around(run.best)
            if DEBUG:
                print(
                    f"{run.seconds:.1f} {run.equilibria} {found.cost:.0f} {run.best_cost:.0f} {idle}"
                )

    def _restart(self, walks: int) -> None:
        """Plans from the surrogate alone: they need no table, so they come early."""
        plans = self._proposer.propose(self._run.best, None, [Walk(self._unbiased)] * walks)
        self._cheapest(plans, None)

    def _cheapest(
        self, plans: list[Selection], around: Neighbourhood | None
    ) -> tuple[Selection, float] | None:
        if not plans:
            return None
        costs = self._search.costs.of_plans(plans, around.selection if around else None)
        index = int(costs.argmin())
        self._run.offer(plans[index], float(costs[index]))
        return plans[index], float(costs[index])

    def _descend(self, selection: Selection) -> Neighbourhood:
        while True:
            around = self._search.around(selection)
            if selection.tobytes() in self._visited:
                return around
            self._visited.add(selection.tobytes())
            better = self._better_than(around)
            if better is None:
                return around
            selection = better

    def _better_than(self, around: Neighbourhood) -> Selection | None:
        noise, stake = self._search.noise, self._proposer.stake
        # The surrogate is truer nearer the plan, so walks pay more or less to leave it.
        staying = self._unbiased.copy()
        staying[around.selection] = -stake
        walks = [Walk(staying * toll, heat) for toll, heat in _DESCENT_WALKS]
        plans = self._proposer.propose(around.selection, around, walks)
        found = self._cheapest([*around.feasible_moves(-noise)[:1], *plans], around)
        if found and found[1] < around.cost - noise:
            return found[0]
        if around.cost > self._run.best_cost + noise:
            return None
        joint_costs = self._surrogate.joint_costs(around, most=4 * len(around.selection))
        master, most_moves = Master(self._search, around, joint_costs), 8
        for _ in range(_MASTER_TRIES):
            proposal = master.propose(most_moves)
            if proposal is None or master.gains(proposal):
                return proposal
            most_moves = max(most_moves // 2, 2)
        return None

    def _kick(self, around: Neighbourhood) -> Selection:
        """The cheapest of several plans, each forced to differ in one corridor."""
        random, proposer, choices = self._run.random, self._proposer, self._choices
        odds = np.sqrt(proposer.stakes) / np.sqrt(proposer.stakes).sum()
        force = 10 * proposer.stakes.max()
        walks = []
        for group in random.choice(len(odds), _KICKS_AT_ONCE, p=odds):
            bias = random.normal(0, 0.03, len(choices.options)) * proposer.stakes[choices.group_of]
            bias[around.selection[proposer.partners[group, : random.integers(3)]]] += force
            bias[around.selection[group]] += force
            walks.append(Walk(bias))
        plans = proposer.propose(around.selection, around, walks)
        fresh = [plan for plan in plans if plan.tobytes() not in self._visited]
        found = self._cheapest(fresh, around)
        return found[0] if found else around.selection


_DESCENT_WALKS = ((0.0, 1.0), (0.0, 0.1), (0.005, 0.3), (0.03, 0.3))
DEBUG = False
