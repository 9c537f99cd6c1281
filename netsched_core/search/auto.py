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
from netsched_core.search.interactions import Interactions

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
        self._interactions = Interactions(search)
        self._proposer = Proposer(search, self._interactions)

    def run(self, patience: int) -> None:
        run, search = self._run, self._search
        # The surrogate alone needs no table around a plan, so its plans come early.
        self._try(run.best, None, [Walk()] * 2)
        run.enter("Finding which projects interact")
        seconds = _SHARE_FOR_PAIRS * min(run.time_limit, 1e6)
        self._interactions.measure_pairs(int(2 * seconds / max(search.costs.seconds_each, 1e-4)))
        self._proposer = Proposer(search, self._interactions)
        run.enter("Improving the plan")
        for _ in range(_OPENING_ROUNDS):
            self._try(run.best, None, [Walk()] * 2)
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

    def _try(
        self, start: Selection, around: Neighbourhood | None, walks: list[Walk]
    ) -> list[tuple[float, Selection]]:
        """Walk, price the plans that are new, and let the surrogate learn from its errors."""
        costs = self._search.costs
        plans = self._proposer.propose(start, around, walks)
        plans = [plan for plan in plans if plan.tobytes() not in self._visited]
        if not plans:
            return []
        priced = list(zip(costs.of_plans(plans, start).tolist(), plans, strict=True))
        cost, plan = min(priced, key=_cost)
        self._run.offer(plan, cost)
        self._proposer.surrogate.learn(costs.requests(plans, start))
        return priced

    def _descend(self, selection: Selection) -> Neighbourhood:
        while True:
            around = self._search.around(selection)
            if selection.tobytes() in self._visited:
                return around
            self._visited.add(selection.tobytes())
            self._proposer.surrogate.learn(around.requests)
            better = self._better_than(around)
            if better is None:
                return around
            selection = better

    def _better_than(self, around: Neighbourhood) -> Selection | None:
        search, noise = self._search, self._search.noise
        # The surrogate is truer nearer the plan, so walks pay more or less to leave it.
        staying = np.zeros(len(self._choices.options))
        staying[around.selection] = -self._proposer.stake
        walks = [Walk(staying * toll, heat) for toll, heat in _DESCENT_WALKS]
        moves = around.feasible_moves(-noise)[:1]
        found = [(search.costs.of_plan(move, around.selection), move) for move in moves]
        for _ in range(_DESCENT_ROUNDS):
            tried = self._try(around.selection, around, walks)
            found += tried
            if not tried or min(tried, key=_cost)[0] < around.cost - noise:
                break
        if found and min(found, key=_cost)[0] < around.cost - noise:
            return min(found, key=_cost)[1]
        if around.cost > self._run.best_cost + noise:
            return None
        master, most_moves = Master(search, around, self._proposer.joint_costs(around)), 8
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
        found = []
        for _ in range(_KICK_ROUNDS):
            walks = []
            for group in random.choice(len(odds), _KICKS_AT_ONCE, p=odds):
                bias = (
                    random.normal(0, NOISE, len(choices.options))
                    * proposer.stakes[choices.group_of]
                )
                bias[around.selection[proposer.partners[group, : random.integers(3)]]] += force
                bias[around.selection[group]] += force
                walks.append(Walk(bias))
            found += self._try(around.selection, around, walks)
        return min(found, key=_cost)[1] if found else around.selection


def _cost(priced: tuple[float, Selection]) -> float:
    return priced[0]


_DESCENT_WALKS = ((0.0, 1.0), (0.0, 0.1), (0.005, 0.3), (0.03, 0.3))
_DESCENT_ROUNDS = 2
_OPENING_ROUNDS = 12
_KICK_ROUNDS = 3
_KICKS_AT_ONCE = 6
NOISE = 0.01
DEBUG = False
