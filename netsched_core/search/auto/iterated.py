"""Iterated local search: descend to a local optimum, perturb it, and descend again.

Annealing on the surrogate proposes every step. True equilibria accept or reject it, and correct
the surrogate either way.
"""

from typing import NamedTuple

import numpy as np

from netsched_core.schedule.choices import Selection
from netsched_core.search.auto import tuning
from netsched_core.search.auto.measuring import draft, is_slow
from netsched_core.search.auto.proposals import Proposer, Walk
from netsched_core.search.context import Search
from netsched_core.search.neighborhood import Neighborhood, table_size


class _Priced(NamedTuple):
    cost: float
    selection: Selection


class IteratedSearch:
    def __init__(self, search: Search, proposer: Proposer) -> None:
        self._search, self._run, self._proposer = search, search.run, proposer
        self._choices = search.run.choices
        self._visited: dict[bytes, Selection] = {}
        """The plans whose tables of single changes were solved."""
        self._notable_cost = np.inf

    def run(self, patience: int) -> None:
        run, search = self._run, self._search
        self._open()
        self._descend(run.best)
        search.certify()
        run.enter("Searching for a better plan")
        idle = 0
        while idle < patience:
            before = run.best_cost
            self._descend(self._perturb(run.best))
            search.certify()
            idle = 0 if self._gained_on(before) else idle + 1

    def _open(self) -> None:
        """Plans from the surrogate alone, for as long as they are the cheaper way to gain."""
        run, search = self._run, self._search
        if is_slow(search, search.solves_a_plan):
            draft(search, self._proposer)
        search.price_starting_plans()
        run.enter("Improving the plan")
        self._proposer.surrogate.learn(search.costs.requests(search.starting, None))
        if run.unpriced is not None:
            self._price([run.unpriced], run.best)
            run.unpriced = None
        rounds = idle_solves = 0
        table = tuning.OPENING_PATIENCE * table_size(self._choices, run.best)
        while rounds < tuning.LEAST_OPENING_ROUNDS or idle_solves < table:
            before, walks = run.best_cost, self._descent_walks(run.best)
            self._try(run.best, None, walks)
            rounds, idle_solves = rounds + 1, idle_solves + len(walks) * search.solves_a_plan
            idle_solves *= not self._gained_on(before)
            run.last_gain = min(run.last_gain, run.seconds)

    def _descend(self, selection: Selection) -> None:
        search = self._search
        while selection.tobytes() not in self._visited:
            around = search.around(selection)
            best = _Priced(around.cost, selection)
            self._visited[selection.tobytes()] = selection
            self._proposer.surrogate.learn(map(around.request, around.counted.tolist()))
            # A table stays nearly right for a few steps, and a new one costs far more than they do.
            while better := self._better_than(best, around):
                best = better
            for move in around.feasible_moves(-search.noise, most=1):
                best = _cheapest([best, *self._price([move], selection)])
            selection = best.selection

    def _better_than(self, plan: _Priced, around: Neighborhood) -> _Priced | None:
        tried = self._try(plan.selection, around, self._descent_walks(plan.selection))
        best = _cheapest([plan, *tried])
        return best if best.cost < plan.cost - self._search.noise else None

    def _descent_walks(self, here: Selection) -> list[Walk]:
        staying = np.zeros(len(self._choices.options))
        staying[here] = -self._proposer.spread
        return [Walk(staying * penalty, first) for penalty, first in tuning.DESCENT_WALKS]

    def _perturb(self, here: Selection) -> Selection:
        """The cheapest of several plans that are far from all those visited."""
        random, spreads, tried = self._run.random, self._proposer.spreads, []
        shares = spreads / spreads.sum()
        for _ in range(tuning.PERTURBATION_ROUNDS):
            walks = []
            for group in random.choice(len(shares), tuning.PERTURBATIONS_A_ROUND, p=shares):
                bias = np.zeros(len(self._choices.options))
                if random.random() < tuning.EJECTION_CHANCE:
                    partners = self._proposer.ties.partners[group]
                    corridor = [group, *partners[: random.integers(tuning.MOST_EJECTED)]]
                    bias[here[corridor]] = tuning.EJECTION_PENALTY * spreads.max()
                optimism = tuning.MOST_OPTIMISM * random.random()
                walks.append(Walk(bias, optimism=optimism, length=tuning.PERTURBATION_LENGTH))
            tried += self._try(here, None, walks)
        visited = np.array(list(self._visited.values()))
        far = [
            each
            for each in tried
            if ((visited != each.selection) @ shares).min()
            > tuning.LEAST_DISTANCE * random.random()
        ]
        return _cheapest(far or tried).selection if tried else here

    def _try(
        self, start: Selection, around: Neighborhood | None, walks: list[Walk]
    ) -> list[_Priced]:
        """Walk from `start`, and price the plans that are new."""
        sweeps = self._proposer.sweeps(self._search.solves_a_plan)
        plans = self._proposer.propose(start, around, walks, sweeps)
        plans = [plan for plan in plans if plan.tobytes() not in self._visited]
        return self._price(plans, around.selection if around else start)

    def _price(self, plans: list[Selection], near: Selection) -> list[_Priced]:
        """Dear plans go one at a time, so that the end of the run loses at most one."""
        search = self._search
        priced: list[_Priced] = []
        dear = len(plans) > 1 and is_slow(search, len(plans) * search.solves_a_plan)
        for some in [[plan] for plan in plans] if dear else filter(None, [plans]):
            priced += map(_Priced, search.costs.of_plans(some, near).tolist(), some)
            cost, plan = _cheapest(priced)
            self._run.offer(plan, cost)
            self._proposer.surrogate.learn(search.costs.requests(some, near))
            if self._run.best_cost < self._notable_cost - tuning.NOTABLE_GAIN * abs(cost):
                self._notable_cost, self._run.last_gain = self._run.best_cost, self._run.seconds
        return priced

    def _gained_on(self, before: float) -> bool:
        least = max(self._search.doubt / 2, tuning.LEAST_GAIN * abs(before))
        return before - self._run.best_cost > least


def _cheapest(plans: list[_Priced]) -> _Priced:
    return min(plans, key=lambda each: each.cost)
