"""The default method: a proof where one fits the time limit, else an iterated local search.

The search descends by the report's decomposition, helped by a surrogate that knows which projects
interact. From each local optimum it is kicked to a good plan that is unlike any it has met. No
decision reads the clock, so a run that ends by itself always ends the same way.
"""

from typing import NamedTuple

import numpy as np

from netsched_core.schedule.choices import Selection
from netsched_core.search.context import Search
from netsched_core.search.exact import Proof
from netsched_core.search.interactions import Interactions
from netsched_core.search.master import Master
from netsched_core.search.neighbourhood import Neighbourhood
from netsched_core.search.proposals import Proposer, Walk

_SHARE_FOR_PROOF = 0.7
_QUICK_PROOF_SECONDS = 2.0
_PAIR_SECONDS_A_SECOND = 0.3
_PATIENCE = 40
"""Kicks in a row without a gain, after which the search ends."""
_PATIENCE_BEFORE_PROOF = 4
_OPENING_ROUNDS = 12
# The surrogate is truer near the plan, so these walks pay more or less, in stakes, for each move.
_DESCENT_TOLLS_AND_HEATS = ((0.0, 1.0), (0.0, 0.1), (0.005, 0.3), (0.03, 0.3))
_DESCENT_ROUNDS = 2
_MASTER_MOVES = (8, 4, 2)
_KICK_ROUNDS = 3
_KICKS_AT_ONCE = 6
# The search walks on from a local optimum that is within this share of the best.
_DETOUR = 0.01


class _Tried(NamedTuple):
    cost: float
    selection: Selection


def solve_auto(search: Search) -> None:
    if not search.costs.counted:
        search.run.adopt(search.run.best, 0.0, "optimal")  # No period has hours, so nothing costs.
        return
    allowed = _SHARE_FOR_PROOF * search.run.time_limit
    search.run.enter("Seeing whether a proof fits the time limit")
    proof = Proof(search)
    seconds = proof.estimate(allowed)
    has_a_choice = len(search.run.choices.options) > len(search.run.choices.groups)
    if has_a_choice and seconds > min(allowed, _QUICK_PROOF_SECONDS):
        # Even before a proof: if it is stopped, or slower than estimated, a good plan is in hand.
        IteratedSearch(search).run(
            patience=_PATIENCE_BEFORE_PROOF if seconds <= allowed else _PATIENCE
        )
    if seconds <= allowed or not has_a_choice:
        proof.carry_out()


class IteratedSearch:
    def __init__(self, search: Search) -> None:
        self._search, self._run = search, search.run
        self._choices = search.run.choices
        self._visited: dict[bytes, Selection] = {}
        self._run.enter("Pricing each project alone")
        self._interactions = Interactions(search)
        self._proposer = Proposer(search, self._interactions)

    def run(self, patience: int = _PATIENCE) -> None:
        run, search = self._run, self._search
        self._open()
        current = self._descend(run.best)
        search.certify()
        run.enter("Searching for a better plan")
        idle = 0
        while idle < patience:
            before = run.best_cost
            found = self._descend(self._kick(current))
            search.certify()
            gained = before - run.best_cost > max(10 * search.noise, 1e-5 * abs(before))
            idle = 0 if gained else idle + 1
            near = found.cost <= run.best_cost + _DETOUR * abs(run.best_cost)
            current = found if near and idle % 5 else search.around(run.best)

    def _open(self) -> None:
        """Plans from the surrogate alone. They need no table around a plan, so they come early."""
        run, search = self._run, self._search
        self._try(run.best, None, [Walk(effort=0.3)] * 2)
        run.enter("Finding which projects interact")
        seconds = _PAIR_SECONDS_A_SECOND * run.time_limit
        self._interactions.measure_pairs(int(seconds / max(search.costs.seconds_each, 1e-4)))
        self._proposer = Proposer(search, self._interactions)
        run.enter("Improving the plan")
        for _ in range(_OPENING_ROUNDS):
            self._try(run.best, None, [Walk()] * 2)

    def _try(
        self, start: Selection, around: Neighbourhood | None, walks: list[Walk]
    ) -> list[_Tried]:
        """Walk, price the plans that are new, and let the surrogate learn from its errors."""
        costs = self._search.costs
        plans = self._proposer.propose(start, around, walks)
        plans = [plan for plan in plans if plan.tobytes() not in self._visited]
        if not plans:
            return []
        tried = list(map(_Tried, costs.of_plans(plans, start).tolist(), plans))
        cost, plan = _cheapest(tried)
        self._run.offer(plan, cost)
        self._proposer.surrogate.learn(costs.requests(plans, start))
        return tried

    def _descend(self, selection: Selection) -> Neighbourhood:
        while True:
            around = self._search.around(selection)
            if selection.tobytes() in self._visited:
                return around
            self._visited[selection.tobytes()] = selection
            self._proposer.surrogate.learn(around.requests)
            better = self._better_by_walks(around)
            if better is None and around.cost <= self._run.best_cost + self._search.noise:
                better = self._better_by_master(around)
            if better is None:
                return around
            selection = better

    def _better_by_walks(self, around: Neighbourhood) -> Selection | None:
        search, here = self._search, around.selection
        staying = np.zeros(len(self._choices.options))
        staying[here] = -self._proposer.stake
        walks = [Walk(staying * toll, heat) for toll, heat in _DESCENT_TOLLS_AND_HEATS]
        gains: list[_Tried] = []
        for _ in range(_DESCENT_ROUNDS):
            tried = self._try(here, around, walks)
            gains = [each for each in tried if each.cost < around.cost - search.noise]
            if gains or not tried:
                break
        for move in around.feasible_moves(-search.noise)[:1]:
            gains.append(_Tried(search.costs.of_plan(move, here), move))
        return _cheapest(gains).selection if gains else None

    def _better_by_master(self, around: Neighbourhood) -> Selection | None:
        """The integer program finds the tight fits in the budget that random walks miss."""
        master = Master(self._search, around, self._proposer.joint_costs(around))
        for most_moves in _MASTER_MOVES:
            proposal = master.propose(most_moves)
            if proposal is None or master.gains(proposal):
                return proposal
        return None

    def _kick(self, around: Neighbourhood) -> Selection:
        """The cheapest of several plans that are far from all those visited."""
        random, proposer = self._run.random, self._proposer
        stakes, here = proposer.stakes, around.selection
        shares, visited = stakes / stakes.sum(), np.array(list(self._visited.values()))
        worn = np.bincount(visited.ravel(), minlength=len(self._choices.options)) / len(visited)
        tried = []
        for _ in range(_KICK_ROUNDS):
            walks = []
            for group in random.choice(len(shares), _KICKS_AT_ONCE, p=shares):
                bias = 0.1 * random.random() * worn * stakes[self._choices.group_of]
                if random.random() < 0.5:
                    # Projects that share a corridor only gain by moving as a group.
                    corridor = [group, *proposer.partners[group, : random.integers(3)]]
                    bias[here[corridor]] += 10 * stakes.max()
                walks.append(Walk(bias, boldness=2 * random.random(), effort=0.3))
            tried += self._try(here, None, walks)
        distances = [((visited != each.selection) @ shares).min() for each in tried]
        far = [each for each, d in zip(tried, distances, strict=True) if d > 0.3 * random.random()]
        return _cheapest(far or tried).selection if tried else here


def _cheapest(tried: list[_Tried]) -> _Tried:
    return min(tried, key=lambda each: each.cost)
