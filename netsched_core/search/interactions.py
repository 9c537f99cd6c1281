"""What each phase costs alone and what two add together, measured about the base."""

from itertools import combinations

import numpy as np

from netsched_core.arrays import Floats, Longs
from netsched_core.impacts.footprints import overlaps
from netsched_core.search.context import Search
from netsched_core.search.costs import Request

_NEGLIGIBLE_OVERLAP = 1e-5
_NEGLIGIBLE_JOINT = 0.01
_MOST_SOLVES_A_GROUP = 32
_PAIRS_A_GROUP = 8
_TRIPLES_A_GROUP = 4
_MOST_CELLS = 800
_MOST_PARTNERS = 8


class Interactions:
    """Hourly costs, in the kind of period that has the most hours."""

    def __init__(self, search: Search) -> None:
        self._search = search
        costs, features = search.costs, search.features
        self._period = int(np.bincount(costs.like, costs.hours).argmax())
        used = np.unique(features.of_option[:, costs.counted])
        used = used[features.phase[used] > 0]
        footprints = costs.footprints(self._period, self._states(used[:, None]))
        self.alone = np.zeros(features.count)
        """By feature: its cost with nothing else changed."""
        self.alone[used] = self._hourly(used[:, None])
        self.joint = np.zeros((features.count, features.count), dtype=np.float32)
        """Feature by feature: the cost of both, less each alone. 0 until measured."""
        self._likely = np.zeros((0, 2), dtype=np.int64)
        if footprints:
            overlap, group = overlaps(footprints), features.group[used]
            felt = overlap > _NEGLIGIBLE_OVERLAP * np.median(overlap.diagonal())
            felt &= group[:, None] < group
            self._likely = used[np.argwhere(felt)[np.argsort(-overlap[felt], kind="stable")]]

    def measure_pairs(self, most: int) -> None:
        """Solve the pairs whose footprints overlap most, until their joint costs peter out."""
        groups = len(self._search.run.choices.groups)
        likely = self._likely[: min(most, _MOST_SOLVES_A_GROUP * groups)]
        typical = np.median(np.abs(self.alone[likely])) if len(likely) else 0.0
        for first in range(0, len(likely), 4 * groups):
            pairs = likely[first : first + 4 * groups]
            one, other = pairs.T
            joint = self._hourly(pairs) - self.alone[one] - self.alone[other]
            self.joint[one, other] = self.joint[other, one] = joint
            if np.abs(joint).max() < _NEGLIGIBLE_JOINT * typical:
                return

    def ties(self) -> Floats:
        """Group by group: their largest joint cost, of either sign."""
        edges = self._search.features.first[:-1]
        by_row = np.maximum.reduceat(np.abs(self.joint), edges, axis=0)
        return np.maximum.reduceat(by_row, edges, axis=1)

    def partners(self) -> Longs:
        """By group: those it is most tied to, strongest first."""
        return np.argsort(-self.ties(), axis=1, kind="stable")[:, :_MOST_PARTNERS].copy()

    def clusters(self) -> list[tuple[int, ...]]:
        """The sets of groups whose joint phases deserve a table: pairs, triples and corridors."""
        ties, partners = self.ties(), self.partners().tolist()
        phases = np.diff(self._search.features.first)
        pairs = {_key(g, h): ties[g, h] for g, h in np.argwhere(np.triu(ties)).tolist()}
        triples: dict[tuple[int, ...], float] = {}
        corridors = set()
        for group, own in enumerate(partners):
            tied = [partner for partner in own if ties[group, partner] > 0]
            for one, other in combinations(tied, 2):
                key = _key(group, one, other)
                triples[key] = max(triples.get(key, 0), ties[group, other])
            corridor = [group]
            while tied and phases[[*corridor, tied[0]]].prod() <= _MOST_CELLS:
                corridor.append(tied.pop(0))
            if len(corridor) > 3:
                corridors.add(_key(*corridor))
        strongest = [
            key
            for strength, each in ((pairs, _PAIRS_A_GROUP), (triples, _TRIPLES_A_GROUP))
            for key in sorted(strength, key=strength.__getitem__, reverse=True)[: each * len(ties)]
            if len(key) == 2 or phases[list(key)].prod() <= _MOST_CELLS
        ]
        return [*strongest, *sorted(corridors)]

    def _states(self, feature_sets: Longs) -> np.ndarray:
        features = self._search.features
        states = np.tile(self._search.costs.base_state, (len(feature_sets), 1))
        rows = np.arange(len(feature_sets))[:, None]
        states[rows, features.group[feature_sets]] = features.phase[feature_sets]
        return states

    def _hourly(self, feature_sets: Longs) -> Floats:
        costs = self._search.costs
        request = Request(self._period, self._states(feature_sets), costs.base_state)
        return costs.of_states([request])[0]


def _key(*groups: int) -> tuple[int, ...]:
    return tuple(sorted(groups))
