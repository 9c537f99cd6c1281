"""Turns the surrogate into plans worth a true price."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netsched_core.arrays import Floats
from netsched_core.schedule.choices import Selection
from netsched_core.search.annealing import Landscape, anneal
from netsched_core.search.context import Search
from netsched_core.search.neighbourhood import Neighbourhood
from netsched_core.search.surrogate import Surrogate

_PARTNERS = 6
_MOST_STEPS = 3_000_000


class Walk(NamedTuple):
    bias: Floats
    """By option: dollars added to its cost, to hold the walk near a plan or push it away."""
    heat: float = 1.0
    """How freely it starts, as a share of the typical stake."""


class Proposer:
    def __init__(self, search: Search, surrogate: Surrogate) -> None:
        self._search, self._surrogate = search, surrogate
        choices, features, hours = search.run.choices, search.features, search.costs.hours
        edges = features.first[:-1]
        ties = np.maximum.reduceat(np.maximum.reduceat(np.abs(surrogate.joint), edges, 0), edges, 1)
        self.partners = np.argsort(-ties, axis=1, kind="stable")[:, :_PARTNERS].copy()
        """By group: those it interacts with most."""
        own = surrogate.alone[features.of_option] @ hours
        firsts = choices.first_option[:-1]
        spread = np.maximum.reduceat(own, firsts) - np.minimum.reduceat(own, firsts)
        self.stakes: Floats = (spread + ties.max(axis=1) * hours.max() + search.noise + 1e-9) * (
            np.diff(choices.first_option) > 1
        )
        """By group: about how many dollars hang on its start."""
        self.stake = float(np.median(self.stakes[self.stakes > 0]))

        usage = choices.usage
        rows, sizes = len(choices.rows), np.abs(usage.data)
        counts = np.bincount(usage.indices, minlength=rows)
        typical = np.where(
            counts, np.bincount(usage.indices, sizes, rows) / np.maximum(counts, 1), 1
        )
        self._landscape = Landscape(
            first_option=choices.first_option.astype(np.int64),
            group_of=choices.group_of.astype(np.int64),
            feature=features.of_option.astype(np.int64),
            hours=hours,
            joint=surrogate.joint,
            partners=self.partners.astype(np.int64),
            first_use=usage.indptr.astype(np.int64),
            use_row=usage.indices.astype(np.int64),
            use=usage.data / typical[usage.indices],
            # Room for the rounding of a long walk; each proposal is checked again exactly.
            allowance=choices.allowance / typical + 1e-9,
        )

    def propose(
        self, start: Selection, around: Neighbourhood | None, walks: Sequence[Walk]
    ) -> list[Selection]:
        """The distinct feasible ends of the walks, on the surrogate as `around` corrects it."""
        search = self._search
        choices, linear = search.run.choices, self._surrogate.linear_terms(around)
        # About as long as pricing the result takes, so that neither starves the other.
        affordable = search.costs.seconds_each * len(search.costs.counted) * 2e7
        steps = int(np.clip(affordable, 300 * len(choices.options), 3000 * len(choices.options)))
        seeds = search.run.random.integers(2**62, size=len(walks)).tolist()

        def walk(index: int) -> Selection:
            bias, heat = walks[index]
            hot, cold = heat * self.stake, self.stake / 2000
            count = min(steps, _MOST_STEPS)
            return anneal(
                self._landscape,
                linear,
                bias,
                start,
                steps=count,
                hot=hot,
                cold=cold,
                seed=seeds[index],
            )

        ends = {end.tobytes(): end for end in search.threads.map(walk, range(len(walks)))}
        ends.pop(start.tobytes(), None)
        return [end for end in ends.values() if choices.is_feasible(end)]
