"""Where roads leave the area, and so where trips enter and leave it."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components
from scipy.spatial import KDTree

from netsched_core.arrays import Flags, Longs
from netsched_core.building.demand.roads import RoadNetwork, groups

_SAME_ROAD_MILES = 0.3
_SIDE_STREETS = ("local", "connector")
_HIGHWAYS = ("freeway", "multilane highway", "two-lane highway")
_RIM_DIRECTIONS = 48
_RIM_SHARE = 0.06
"""How deep the area's rim is, as a share of its width."""


@dataclass(frozen=True)
class Gateway:
    """One road's end. A divided road has an entry and an exit at different nodes."""

    entries: tuple[int, ...]
    exits: tuple[int, ...]
    road: int
    """The arc whose traffic sizes it."""


def main_piece(roads: RoadNetwork) -> Flags:
    """By node: whether it lies in the largest piece within which every node reaches every other."""
    labels = connected_components(roads.graph(_drivable(roads)), connection="strong")[1]
    flags: Flags = labels == np.bincount(labels).argmax()
    return flags


def find_gateways(roads: RoadNetwork, main: Flags, cut: Flags, most: int) -> list[Gateway]:
    """The `most` largest. `cut` marks the nodes at which the area is known to cut a road."""
    graph, root = roads.graph(_drivable(roads)), int(main.argmax())
    is_exit, is_entry = np.zeros((2, len(main)), dtype=bool)
    is_exit[breadth_first_order(graph, root, return_predecessors=False)] = True
    is_entry[breadth_first_order(graph.T, root, return_predecessors=False)] = True
    road = largest_roads(roads)
    road_class = roads.road_class[road]
    # A highway never just stops. A lesser road may, so it counts only at the area's rim.
    leaves = np.isin(road_class, _HIGHWAYS) | ~main | _on_rim(roads, main)
    is_end = cut | (_dead_ends(roads) & leaves)
    ends = np.flatnonzero(
        is_end & (is_entry | is_exit) & (road >= 0) & ~np.isin(road_class, _SIDE_STREETS)
    )
    gateways = []
    group = _by_road(roads, ends, road_class[ends])
    for number in np.unique(group):
        nodes = ends[group == number]
        entries, exits = nodes[is_entry[nodes]], nodes[is_exit[nodes]]
        largest = road[nodes][roads.terms.capacity[road[nodes]].argmax()]
        gateways.append(Gateway(tuple(entries.tolist()), tuple(exits.tolist()), int(largest)))
    speed = roads.miles / np.maximum(roads.terms.free_flow_minutes, 1e-6)
    gateways.sort(key=lambda gateway: -roads.terms.capacity[gateway.road] * speed[gateway.road])
    return gateways[:most]


def largest_roads(roads: RoadNetwork) -> Longs:
    """By node: the arc of most capacity there, or else beyond its connector; -1 if none."""
    network = roads.network
    largest = np.full(len(network.nodes), -1)
    arcs = np.flatnonzero(roads.is_open & ~roads.is_connector)
    arcs = arcs[np.argsort(roads.terms.capacity[arcs], kind="stable")]
    largest[np.column_stack([network.tail[arcs], network.head[arcs]]).ravel()] = arcs.repeat(2)
    for arc in np.flatnonzero(roads.is_connector):
        for here, there in ((network.tail, network.head), (network.head, network.tail)):
            if largest[here[arc]] < 0:
                largest[here[arc]] = largest[there[arc]]
    return largest


def _drivable(roads: RoadNetwork) -> Flags:
    return roads.is_open & ~roads.network.is_at_centroid


def _dead_ends(roads: RoadNetwork) -> Flags:
    flags: Flags = (roads.road_ends == 1) & roads.network.through
    return flags


def _on_rim(roads: RoadNetwork, main: Flags) -> Flags:
    if not roads.is_located:
        return np.ones(len(main), dtype=bool)
    inside = roads.points[main & np.isfinite(roads.points[:, 0])]
    plane = np.linalg.svd(inside - inside.mean(axis=0), full_matrices=False)[2][:2]
    if len(plane) < 2:
        return np.ones(len(main), dtype=bool)
    angles = np.linspace(0, 2 * np.pi, _RIM_DIRECTIONS, endpoint=False)
    directions = plane.T @ np.array([np.cos(angles), np.sin(angles)])
    reach = inside @ directions
    rim = reach.max(axis=0) - _RIM_SHARE * np.ptp(reach, axis=0)
    flags: Flags = (roads.points @ directions >= rim).any(axis=1)
    return flags


def _by_road(roads: RoadNetwork, ends: Longs, road_class: np.ndarray) -> Longs:
    """Groups the ends of a divided road's two carriageways."""
    network = roads.network
    one_way = roads.is_open & (roads.opposite < 0)
    is_one_way = np.isin(ends, [network.tail[one_way], network.head[one_way]])
    located = np.flatnonzero(is_one_way & np.isfinite(roads.points[ends, 0]))
    if len(located) < 2:
        return np.arange(len(ends))
    tree = KDTree(roads.points[ends[located]])
    first, second = located[tree.query_pairs(_SAME_ROAD_MILES, output_type="ndarray")].T
    alike = road_class[first] == road_class[second]
    group = groups(len(ends), first[alike], second[alike])
    # An extract cuts each carriageway where its own way ends, which may be miles from the other's.
    enters = np.isin(ends, network.tail[one_way]) & ~np.isin(ends, network.head[one_way])
    alone = [end for end in located if (group == group[end]).sum() == 1]
    gaps = [
        (np.linalg.norm(roads.points[ends[entry]] - roads.points[ends[exit_]]), entry, exit_)
        for entry in alone
        for exit_ in alone
        if enters[entry] and not enters[exit_] and road_class[entry] == road_class[exit_]
    ]
    for miles, entry, exit_ in sorted(gaps):
        if miles < 10 * _SAME_ROAD_MILES and entry in alone and exit_ in alone:
            group[exit_] = group[entry]
            alone = [end for end in alone if end not in (entry, exit_)]
    return group
