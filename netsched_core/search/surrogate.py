"""A quadratic model of a plan's cost: what each phase costs alone, and what each two add."""

import numpy as np

from netsched_core.arrays import Floats
from netsched_core.impacts.footprints import overlaps
from netsched_core.search.context import Search
from netsched_core.search.costs import Request
from netsched_core.search.master import JointCost
from netsched_core.search.neighbourhood import Neighbourhood

_NEGLIGIBLE_OVERLAP = 1e-5
_MOST_JOINT_OPTIONS = 1500


class Surrogate:
    """Measured about the base, in the kind of period with the most hours."""

    def __init__(self, search: Search) -> None:
        self._search = search
        costs, features = search.costs, search.features
        self._period = int(np.bincount(costs.like, costs.hours).argmax())
        self._used = np.unique(features.of_option[:, costs.counted])
        self._used = self._used[features.phase[self._used] > 0]
        states = self._states(self._used[:, None])
        footprints = costs.footprints(self._period, states)
        self.alone = np.zeros(features.count)
        """By feature: its hourly cost with nothing else changed."""
        self.alone[self._used] = self._hourly(states)
        self.joint = np.zeros((features.count, features.count), dtype=np.float32)
        """Feature by feature: the hourly cost of both, less each alone. 0 until measured."""
        self._unmeasured = np.zeros((0, 2), dtype=np.int64)
        if footprints:
            overlap, group = overlaps(footprints), features.group[self._used]
            felt = (overlap > _NEGLIGIBLE_OVERLAP * np.median(overlap.diagonal())) & (
                group[:, None] < group
            )
            ranked = np.argsort(-overlap[felt], kind="stable")
            self._unmeasured = self._used[np.argwhere(felt)[ranked]]

    def measure_pairs(self, most: int) -> None:
        """Solve the unmeasured pairs whose footprints overlap most."""
        pairs, self._unmeasured = self._unmeasured[:most], self._unmeasured[most:]
        one, other = pairs.T
        joint = self._hourly(self._states(pairs)) - self.alone[one] - self.alone[other]
        self.joint[one, other] = self.joint[other, one] = joint

    def linear_terms(self, around: Neighbourhood | None) -> Floats:
        """Period by feature: terms that, with `joint`, give the table `around` exactly."""
        if around is None:
            return np.tile(self.alone, (len(self._search.costs.hours), 1))
        present = self._search.features.of_option[around.selection].T
        return around.change - np.array([self.joint[own].sum(0, dtype=float) for own in present])

    def joint_costs(self, around: Neighbourhood, most: int) -> list[JointCost]:
        """The largest joint costs among the most promising moves, for the master problem."""
        choices, features = around.choices, self._search.features
        options = np.setdiff1d(np.argsort(around.move_cost)[:_MOST_JOINT_OPTIONS], around.selection)
        new = features.of_option[options].T
        old = features.of_option[around.selection[choices.group_of[options]]].T
        joint = np.zeros((len(options), len(options)))
        for hours, to, off in zip(self._search.costs.hours, new, old, strict=True):
            change = self.joint[to] - self.joint[off]
            joint += hours * (change[:, to] - change[:, off])
        # A pair matters if it makes two moves worth taking, or spoils two that look so.
        own = np.maximum(around.move_cost[options], 0)
        weight = np.triu(np.abs(joint) - own[:, None] - own, 1)
        ranked = np.argsort(-weight, axis=None, kind="stable")[: min(most, (weight > 0).sum())]
        pairs = zip(*np.unravel_index(ranked, weight.shape), strict=True)
        return [(int(options[i]), int(options[j]), float(joint[i, j])) for i, j in pairs]

    def _states(self, feature_sets: np.ndarray) -> np.ndarray:
        features = self._search.features
        states = np.tile(self._search.costs.base_state, (len(feature_sets), 1))
        rows = np.arange(len(feature_sets))[:, None]
        states[rows, features.group[feature_sets]] = features.phase[feature_sets]
        return states

    def _hourly(self, states: np.ndarray) -> Floats:
        costs = self._search.costs
        return costs.of_states([Request(self._period, states, costs.base_state)])[0]
