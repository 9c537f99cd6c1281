"""The roads that are open, as a graph: quickest times, and the links that no route can avoid."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from netsched_core.arrays import Flags, Floats, Longs
from netsched_core.study.model import Network, Pairs

_ORIGINS_AT_ONCE = 256


class OpenRoads:
    """Each open arc is a vertex too, between its ends, so parallel arcs stay apart.

    Vertices are the nodes, then a copy of each with no way out, at which arcs into a centroid end,
    then the arcs.
    """

    def __init__(self, network: Network, pairs: Pairs, minutes: Floats, is_open: Flags) -> None:
        self.is_open = is_open
        nodes, arcs = len(network.nodes), np.flatnonzero(is_open)
        arrival = np.where(network.through, 0, nodes) + np.arange(nodes)
        self._first_arc, size = 2 * nodes, 2 * nodes + len(is_open)
        self._origin = pairs.origin.astype(np.int64)
        local = pairs.origin == pairs.destination
        self._destination = np.where(local, pairs.origin, arrival[pairs.destination])
        middle = self._first_arc + arcs
        self._ends = np.r_[network.tail[arcs], middle], np.r_[middle, arrival[network.head[arcs]]]
        halves = np.tile(minutes[arcs] / 2, 2)
        self._forward = sparse.csr_array((halves, self._ends), shape=(size, size))
        self._backward = self._forward.T.tocsr()

    @cached_property
    def pair_minutes(self) -> Floats:
        """By pair: the quickest time on empty roads; infinite without a route."""
        origins, row = np.unique(self._origin, return_inverse=True)
        minutes = np.empty(len(row))
        for first in range(0, len(origins), _ORIGINS_AT_ONCE):
            times = dijkstra(self._forward, indices=origins[first : first + _ORIGINS_AT_ONCE])
            own = (row >= first) & (row < first + _ORIGINS_AT_ONCE)
            minutes[own] = times[row[own] - first, self._destination[own]]
        return minutes

    def routes(self, pairs: Longs) -> list[list[int]]:
        """For each of a few pairs: its quickest route's arcs in order, or none."""
        origins, rows = np.unique(self._origin[pairs], return_inverse=True)
        _, before = dijkstra(self._forward, indices=origins, return_predecessors=True)
        routes = []
        for row, vertex in zip(rows, self._destination[pairs], strict=True):
            arcs = []
            while (vertex := before[row, vertex]) >= 0:
                arcs += [int(vertex) - self._first_arc] if vertex >= self._first_arc else []
            routes.append(arcs[::-1])
        return routes

    def stranded_ends(self) -> tuple[Flags, Flags]:
        """By pair: whether its origin, and its destination, has lost the main network."""
        return (
            ~_reached(self._backward, self._hub)[self._origin],
            ~_reached(self._forward, self._hub)[self._destination],
        )

    @cached_property
    def unavoidable(self) -> dict[int, set[int]]:
        """By arc: the pairs whose every route uses it.

        If a pair can travel by way of a hub, such an arc lies on every route to the hub or on every
        route from it. So two dominator trees name all the suspects, in place of one an origin.
        """
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_edges_from(zip(*(end.tolist() for end in self._ends), strict=True))
        found: dict[int, set[int]] = defaultdict(set)
        left = np.flatnonzero(np.isfinite(self.pair_minutes) & (self._origin != self._destination))
        hub = self._hub
        while len(left):
            by_hub = _reached(self._backward, hub)[self._origin[left]]
            by_hub &= _reached(self._forward, hub)[self._destination[left]]
            if by_hub.any():
                for directed, search, near, far in (
                    (graph, self._backward, self._destination, self._origin),
                    (graph.reverse(copy=False), self._forward, self._origin, self._destination),
                ):
                    dominator = nx.immediate_dominators(directed, hub)
                    for end, pairs in _grouped(left[by_hub], near):
                        for arc in self._arcs_above(end, hub, dominator):
                            reached = _reached(search, end, without=self._first_arc + arc)
                            found[arc].update(pairs[~reached[far[pairs]]].tolist())
            left = left[~by_hub]
            hub = int(self._origin[left[0]]) if len(left) else hub
        return {arc: pairs for arc, pairs in found.items() if pairs}

    @cached_property
    def _hub(self) -> int:
        """A node of the largest part in which every node can reach every other."""
        _, part = connected_components(self._forward, connection="strong")
        return int(np.bincount(part)[part].argmax())

    def _arcs_above(self, vertex: int, hub: int, dominator: dict[int, int]) -> Iterable[int]:
        while vertex != hub:
            vertex = dominator[vertex]
            if vertex >= self._first_arc:
                yield vertex - self._first_arc


def _grouped(pairs: Longs, end: Longs) -> Iterable[tuple[int, Longs]]:
    ordered = pairs[np.argsort(end[pairs], kind="stable")]
    ends, firsts = np.unique(end[ordered], return_index=True)
    return zip(ends.tolist(), np.split(ordered, firsts[1:]), strict=True)


def _reached(graph: Any, source: int, without: int | None = None) -> Flags:
    """By vertex. `without` is an arc's vertex, whose one way out is turned back on itself."""
    if without is not None:
        indices = graph.indices.copy()
        indices[graph.indptr[without]] = without
        graph = sparse.csr_array((graph.data, indices, graph.indptr), shape=graph.shape)
    reached = np.zeros(graph.shape[0], dtype=bool)
    reached[breadth_first_order(graph, source, return_predecessors=False)] = True
    return reached
