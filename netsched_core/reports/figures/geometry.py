"""Where to draw a network's nodes and each direction of its links."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import networkx as nx
import numpy as np
import shapely

from netsched_core.arrays import Floats
from netsched_core.study.model import Network

_MOST_NODES_REFINED = 300
_PIVOTS = 30


@dataclass(frozen=True, eq=False)
class Drawing:
    """Points are rows of x and y: longitude and latitude where `geographic`."""

    nodes: Floats
    lines: tuple[Floats, ...]
    """By arc, from tail to head, moved to the driver's right so that both directions show."""
    middles: Floats
    lengths: Floats
    """By arc, in units of y."""
    geographic: bool
    schematic: bool
    """The study has no coordinates, so the positions are made up."""
    stretch: float
    """How much longer a unit of y is on the ground than a unit of x."""

    def center_of(self, arcs: Sequence[int]) -> Floats:
        """A point on these arcs, near their middle."""
        middles = self.middles[list(arcs)]
        point: Floats = middles[np.hypot(*(middles - middles.mean(axis=0)).T).argmin()]
        return point

    def window_around(self, arcs: Sequence[int]) -> tuple[Floats, Floats]:
        """The low and high corners of a square that holds these arcs, with room to spare."""
        points = np.concatenate([self.lines[arc] for arc in arcs])
        low, high = points.min(axis=0), points.max(axis=0)
        ground = np.array([1 / self.stretch, 1.0])
        reach = max(0.6 * ((high - low) * ground).max(), 3 * float(np.median(self.lengths)))
        return (low + high) / 2 - reach / ground, (low + high) / 2 + reach / ground


@lru_cache(6)
def drawing_of(network: Network) -> Drawing:
    shapes = [own_shape(network, arc) for arc in range(len(network.link))]
    nodes = np.column_stack([network.longitude, network.latitude])
    for tail, head, shape in zip(network.tail, network.head, shapes, strict=True):
        if shape is not None:
            for node, point in ((tail, shape[0]), (head, shape[-1])):
                nodes[node] = np.where(np.isnan(nodes[node]).any(), point, nodes[node])
    known = ~np.isnan(nodes).any(axis=1)
    schematic = known.sum() < 2 or not np.ptp(nodes[known], axis=0).any()
    nodes = _laid_out(network) if schematic else _filled_in(network, nodes)
    geographic = not schematic and bool((np.abs(nodes) <= (180, 85)).all())
    stretch = 1 / math.cos(math.radians(nodes[:, 1].mean())) if geographic else 1.0
    scale = np.array([1 / stretch, 1.0])
    lines = [
        oriented(shape, nodes[tail], nodes[head]) * scale
        for tail, head, shape in zip(network.tail, network.head, shapes, strict=True)
    ]
    lengths = np.array([np.hypot(*np.diff(line, axis=0).T).sum() for line in lines])
    extent = float(np.ptp(nodes * scale, axis=0).max())
    usual = float(np.median(lengths[lengths > 0])) if lengths.any() else extent
    step = min(extent * 0.005, usual * 0.08)
    # Parallel links between the same nodes fan out.
    seen: dict[tuple[int, int], int] = {}
    shifted = []
    for tail, head, shape, line in zip(network.tail, network.head, shapes, lines, strict=True):
        lane = seen[tail, head] = seen.get((tail, head), -1) + (shape is None)
        shifted.append(_to_the_right(line, step * (1 + 3 * max(lane, 0))) / scale)
    middles = np.array([point_along(line, 0.5) for line in shifted])
    return Drawing(nodes, tuple(shifted), middles, lengths, geographic, bool(schematic), stretch)


def point_along(line: Floats, share: float) -> Floats:
    if len(line) == 2:
        point: Floats = line[0] + share * (line[1] - line[0])
        return point
    reached = np.concatenate([[0], np.hypot(*np.diff(line, axis=0).T).cumsum()])
    return np.array([np.interp(share * reached[-1], reached, values) for values in line.T])


def own_shape(network: Network, arc: int) -> Floats | None:
    if not network.geometry[arc]:
        return None
    shape = shapely.from_wkt(network.geometry[arc], on_invalid="ignore")
    points: Floats = shapely.get_coordinates(shapely.line_merge(shape, directed=True))
    if len(points) < 2 or not np.isfinite(points).all():
        return None
    return points[::-1] if network.backward[arc] else points


def oriented(shape: Floats | None, tail: Floats, head: Floats) -> Floats:
    """A GIS line may have been drawn from either end. The nodes tell which."""
    if shape is None:
        return np.array([tail, head])
    return shape if math.dist(shape[0], tail) <= math.dist(shape[-1], tail) else shape[::-1]


def _to_the_right(line: Floats, distance: float) -> Floats:
    steps = np.diff(line, axis=0)
    headings = np.vstack([steps[:1], steps]) + np.vstack([steps, steps[-1:]])
    sizes = np.hypot(*headings.T)[:, None]
    right = np.divide(headings[:, ::-1] * (1, -1), sizes, np.zeros_like(line), where=sizes > 0)
    moved: Floats = line + distance * right
    return moved


def _graph(network: Network) -> "nx.Graph[int]":
    graph: nx.Graph[int] = nx.empty_graph(len(network.nodes))
    graph.add_edges_from(zip(network.tail.tolist(), network.head.tolist(), strict=True))
    return graph


def _filled_in(network: Network, nodes: Floats) -> Floats:
    """Put each node without coordinates among its neighbors that have some."""
    missing = np.isnan(nodes[:, 0] + nodes[:, 1])
    if missing.any():
        graph = _graph(network)
        for layer in list(nx.bfs_layers(graph, np.flatnonzero(~missing).tolist()))[1:]:
            for node in layer:
                nodes[node] = nodes[[n for n in graph[node] if not missing[n]]].mean(axis=0)
            missing[layer] = False
        nodes[missing] = nodes[~missing].mean(axis=0)
    return nodes


def _laid_out(network: Network) -> Floats:
    """Pivot scaling (Brandes and Pich), refined by Kamada-Kawai where that is quick."""
    graph, size = _graph(network), len(network.nodes)
    columns, nearest = [], np.full(size, np.inf)
    for _ in range(min(_PIVOTS, size)):
        hops = nx.single_source_shortest_path_length(graph, int(nearest.argmax()))
        column = np.full(size, max(hops.values()) + 2.0)
        column[list(hops)] = list(hops.values())
        columns.append(column**2)
        nearest = np.minimum(nearest, column)
    squares = np.column_stack(columns)
    centered = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    directions, weights, _ = np.linalg.svd(centered, full_matrices=False)
    points = np.zeros((size, 2))
    points[:, : min(size, 2)] = directions[:, :2] * np.sqrt(weights[:2])
    # Nodes that the pivots cannot tell apart would lie on top of each other.
    points += np.random.default_rng(0).normal(0, 0.004 * (np.ptp(points) or 1), points.shape)
    if 2 < size <= _MOST_NODES_REFINED and nx.is_connected(graph):
        refined = nx.kamada_kawai_layout(graph, pos=dict(enumerate(points)))
        points = np.array([refined[node] for node in range(size)])
    return points
