"""The ways in which two stretches of road can be alike, and so carry like traffic."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from netsched_core.arrays import Floats, Longs
from netsched_core.building.demand import tuning
from netsched_core.building.demand.gravity import Seed, either_way
from netsched_core.building.demand.loading import RouteChoice
from netsched_core.building.demand.newton import one_hot
from netsched_core.building.demand.roads import RoadNetwork, Stretches

_ALONG_MILES = (0.7, 4.0)
_AROUND_MILES = 1.5
_ACTIVITY_MILES = (1.0, 3.0)
_NEIGHBORS = 40


class RoadLikeness:
    """Each kind is a covariance between stretches, of about 1 between one and itself."""

    def __init__(
        self,
        roads: RoadNetwork,
        stretches: Stretches,
        along: sparse.csr_array,
        seed: Seed,
        choice: RouteChoice,
        usual_flow: Floats,
    ) -> None:
        """`usual_flow` is by arc: its class's average."""
        arc, is_road = stretches.arc_of_stretch, ~roads.is_connector[stretches.arc_of_stretch]
        self._along = along
        self._class = np.unique(roads.fine_class[arc].astype(str), return_inverse=True)[1]
        self._lanes = np.nan_to_num(roads.lanes[arc])
        self._middles = np.nan_to_num(roads.middles[arc]) if roads.is_located else None
        relative = usual_flow[arc] / (usual_flow[arc][is_road].mean() + 1e-9)
        self.scale: Floats = np.maximum(relative, 0.02) ** tuning.SCALE_POWER
        """By stretch: busy classes vary more."""

        shares = choice.shares @ one_hot(stretches.of_side)
        modeled = seed.trips @ shares / np.bincount(stretches.of_side)
        pairs = one_hot(either_way(seed.origin, seed.destination))
        users = shares.T @ (sparse.diags_array(np.sqrt(seed.trips)) @ pairs)
        lengths = np.sqrt(users.power(2).sum(axis=1) + 1e-9)
        self._users = sparse.csr_array(sparse.diags_array(1 / lengths) @ users)

        minutes = np.bincount(stretches.stretch, roads.terms.free_flow_minutes)
        speed = np.bincount(stretches.stretch, roads.miles) / np.maximum(minutes, 1e-6)
        traits = [np.sqrt(modeled), np.sqrt(roads.terms.capacity[arc]), speed.clip(0, 1.5)]
        traits.append((roads.opposite[arc] < 0) * 1.0)
        if self._middles is not None:
            farthest = min(_NEIGHBORS, len(arc))
            reach = KDTree(self._middles).query(self._middles, [farthest])[0][:, 0]
            traits.append(np.log(reach + 0.05))
            traits += _activity_near(self._middles, roads, seed)
        table = np.column_stack(traits)
        table = (table - table[is_road].mean(axis=0)) / (table[is_road].std(axis=0) + 1e-9)
        self._traits = table.clip(-8, 8)

    def between(self, first: Longs, second: Longs) -> list[Floats]:
        same_class = self._class[first, None] == self._class[second]
        traits, others = self._traits[first], self._traits[second]
        miles = dijkstra(self._along, False, first, limit=6 * _ALONG_MILES[-1])[:, second]
        by_kind_of_road = [
            same_class * 1.0,
            same_class * (self._lanes[first, None] == self._lanes[second]) * 1.0,
            np.outer(traits[:, 0], others[:, 0]),
            np.exp(-cdist(traits[:, :5], others[:, :5], "sqeuclidean") / 8),
        ]
        by_place = [
            traits[:, 1:] @ others[:, 1:].T,
            (self._users[second] @ self._users[first].T).T.toarray(),
            *(np.exp(-miles / reach) for reach in _ALONG_MILES),
        ]
        if self._middles is not None:
            apart = cdist(self._middles[first], self._middles[second])
            by_place.append(np.exp(-apart / _AROUND_MILES))
        scales = np.outer(self.scale[first], self.scale[second])
        return by_kind_of_road + [kind * scales for kind in by_place]

    def to_itself(self) -> Floats:
        """Kind by stretch."""
        ones, squares = np.ones(len(self._class)), self._traits**2
        by_place = [self.scale**2] * (1 + len(_ALONG_MILES) + (self._middles is not None))
        return np.array(
            [ones, ones, squares[:, 0], ones, squares[:, 1:].sum(axis=1) * self.scale**2, *by_place]
        )


def _activity_near(middles: Floats, roads: RoadNetwork, seed: Seed) -> list[Floats]:
    """The log of the trips that start near each point, and of those a little farther off."""
    starts = np.bincount(seed.origin, seed.trips * seed.is_inner)
    zones = np.flatnonzero(starts)
    miles = cdist(middles, np.nan_to_num(roads.points[zones]))
    floor = 1e-5 * starts.sum() + 1e-9
    return [np.log(np.exp(-miles / reach) @ starts[zones] + floor) for reach in _ACTIVITY_MILES]
