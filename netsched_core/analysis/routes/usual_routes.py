"""The routes that people drive without construction."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from netsched_core.arrays import Floats, Longs
from netsched_core.traffic.paths import END
from netsched_core.traffic.periods import Base, Situation, Traffic


class UsualRoutes:
    """Where routes tie, their flows are one of several splits that load the links alike."""

    def __init__(self, base: Base) -> None:
        self._paths = paths = base.equilibrium.paths
        pairs, path = np.arange(len(paths.first)), paths.first
        found = [np.zeros((2, 0), np.int64)]
        while (left := path != END).any():
            pairs, path = pairs[left], path[left]
            found.append(np.stack([pairs, path])[:, paths.flow[path] > 0])
            path = paths.following[path]
        pair, self._path = np.concatenate(found, axis=1)
        self.pair: Longs = pair
        """By route, like `flow`."""
        self.flow: Floats = paths.flow[self._path]
        start, end = (own[self._path].astype(np.int64) for own in (paths.start, paths.end))
        edges = np.r_[0, np.cumsum(end - start)]
        arcs = paths.steps[np.arange(edges[-1]) + np.repeat(start - edges[:-1], end - start)]
        shape = (len(pair), len(base.miles))
        self._users = sparse.csr_array((np.ones(len(arcs), bool), arcs, edges), shape).tocsc()

    def using(self, arcs: tuple[int, ...]) -> Longs:
        """The routes that pass any of these arcs."""
        edges, routes = self._users.indptr, self._users.indices
        return np.unique(np.concatenate([routes[edges[a] : edges[a + 1]] for a in arcs]))

    def arcs(self, route: int) -> list[int]:
        """From its origin on."""
        paths, path = self._paths, self._path[route]
        arcs: list[int] = paths.steps[paths.start[path] : paths.end[path]][::-1].tolist()
        return arcs


@lru_cache(8)
def usual_routes(base: Base) -> UsualRoutes:
    return UsualRoutes(base)


def usual_base(traffic: Traffic) -> Base:
    """From the rows that name no period; if they move no one, from the busiest period's."""
    study = traffic.study
    base = traffic.base(Situation(study.general, 1.0))
    if base.demand.trips.any():
        return base
    return traffic.base(Situation(max(study.conditions, key=lambda own: own.trips.sum()), 1.0))
