"""Turns the surrogate into plans worth a true price."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from netsched_core.arrays import Floats
from netsched_core.schedule.choices import Selection
from netsched_core.search.annealing import Cooling, Landscape, anneal
from netsched_core.search.context import Search
from netsched_core.search.interactions import Interactions
from netsched_core.search.master import JointCost
from netsched_core.search.neighbourhood import Neighbourhood
from netsched_core.search.surrogate import Surrogate

_MOST_STEPS = 2_000_000
_PROMISING_MOVES = 30


class Walk(NamedTuple):
    bias: Floats | float = 0.0
    """By option: dollars added to its cost, to hold the walk near a plan or push it away."""
    heat: float = 1.0
    """How freely it starts, as a share of the typical stake."""
    boldness: float = 0.0
    """How far it trusts to luck where the surrogate is in doubt."""
    effort: float = 1.0
    """Its share of the usual number of steps."""


class Proposer:
    def __init__(self, search: Search, interactions: Interactions) -> None:
        self._search = search
        self.surrogate = Surrogate(search, interactions)
        self.partners = interactions.partners()
        choices, hours = search.run.choices, search.costs.hours
        own, firsts = self.surrogate.option_costs(None), choices.first_option[:-1]
        spread = np.maximum.reduceat(own, firsts) - np.minimum.reduceat(own, firsts)
        stakes = spread + interactions.ties().max(axis=1) * hours.max() + search.noise + 1e-9
        self.stakes: Floats = stakes * (np.diff(choices.first_option) > 1)
        """By group: about how many dollars hang on its start."""
        self.stake = float(np.median(self.stakes[self.stakes > 0]))

        usage, strides, rows = choices.usage, self.surrogate.strides, len(choices.rows)
        counts = np.bincount(usage.indices, minlength=rows)
        totals = np.bincount(usage.indices, np.abs(usage.data), rows)
        typical = np.divide(totals, counts, out=np.ones(rows), where=counts > 0)
        self._landscape = Landscape(
            first_option=choices.first_option.astype(np.int64),
            group_of=choices.group_of.astype(np.int64),
            phase=choices.phase.astype(np.int64),
            hours=hours.astype(float),
            partners=self.partners.astype(np.int64),
            first_cluster=strides.indptr.astype(np.uint32),
            cluster=strides.indices.astype(np.uint32),
            stride=strides.data.astype(np.int64),
            first_use=usage.indptr.astype(np.uint32),
            use_row=usage.indices.astype(np.uint32),
            use=usage.data / typical[usage.indices],
            # Room for the rounding of a long walk; each proposal is checked again exactly.
            allowance=choices.allowance / typical + 1e-9,
        )

    def propose(
        self, start: Selection, around: Neighbourhood | None, walks: Sequence[Walk]
    ) -> list[Selection]:
        """The distinct feasible ends of the walks, on the surrogate as `around` corrects it."""
        search, surrogate = self._search, self.surrogate
        choices, option_costs = search.run.choices, surrogate.option_costs(around)
        cell = surrogate.first_cell + choices.states(start) @ surrogate.strides
        # About as long as pricing the result takes, so that neither starves the other.
        affordable = search.costs.seconds_each * len(search.costs.counted) * 2.5e6
        steps = int(np.clip(affordable, 100 * len(choices.options), 1500 * len(choices.options)))
        seeds = search.run.random.integers(2**62, size=len(walks)).tolist()

        def walk(index: int) -> Selection:
            bias, heat, boldness, effort = walks[index]
            cells = surrogate.guess(boldness, np.random.default_rng(seeds[index]))
            cooling = Cooling(
                int(effort * min(steps, _MOST_STEPS)),
                heat * self.stake,
                self.stake / 1000,
                seeds[index],
            )
            return anneal(self._landscape, cells, cell, option_costs + bias, start, cooling)

        ends = {end.tobytes(): end for end in search.threads.map(walk, range(len(walks)))}
        ends.pop(start.tobytes(), None)
        return [end for end in ends.values() if choices.is_feasible(end)]

    def joint_costs(self, around: Neighbourhood) -> list[JointCost]:
        """What the surrogate expects two of the most promising moves to add to each other."""
        group_of = around.choices.group_of
        ranked = np.argsort(around.move_cost, kind="stable")
        options = ranked[~np.isin(ranked, around.selection)][:_PROMISING_MOVES].tolist()
        pairs = [(a, b) for a, b in combinations(options, 2) if group_of[a] != group_of[b]]
        plans = [around.moved(*moves) for moves in [(), *zip(options), *pairs]]
        change = self.surrogate.of_plans(plans)
        change = change[1:] - change[0]
        alone = dict(zip(options, change, strict=False))
        joint = [
            (a, b, float(both - alone[a] - alone[b]))
            for (a, b), both in zip(pairs, change[len(options) :], strict=True)
        ]
        joint.sort(key=lambda entry: -abs(entry[2]))
        return [
            entry for entry in joint[: 3 * _PROMISING_MOVES] if abs(entry[2]) > self._search.noise
        ]
