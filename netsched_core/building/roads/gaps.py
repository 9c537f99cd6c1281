"""Finds the roads that fail to meet, joins those it is sure of, and sets islands aside."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from netsched_core.arrays import Flags, Longs
from netsched_core.building.roads.cutting import as_lines, pieces_of
from netsched_core.building.roads.frame import (
    Plane,
    ends_of,
    lines_of,
    miles_of,
    new_roads,
    node_ids,
)
from netsched_core.building.roads.junctions import TOUCHING_METERS, Point
from netsched_core.errors import NetschedError
from netsched_core.study.distances import METERS_A_MILE

SURE_METERS = 75.0
"""A gap this short in an inventory is a slip of the drawing. In OpenStreetMap it may be real."""
_SHOWN_METERS = 400.0
_ISLAND_METERS = 3000.0
_WORTHWHILE_DETOUR = 6
_CLICK_METERS = 100.0
_MOST_GAPS = 3000
_FEET_A_METER = 3.28084


@dataclass(frozen=True)
class Gap:
    """A road that stops short of another."""

    start: Point
    end: Point
    feet: float
    road: str
    other_road: str
    is_to_island: bool
    """Without it, one of the two cannot be reached from the other at all."""
    is_sure: bool
    """Joined unless the planner says otherwise."""
    is_joined: bool = False


@dataclass(frozen=True)
class Island:
    """Roads that were left out, because no route leads both to them and back."""

    miles: float
    links: int
    roads: tuple[str, ...]
    geometry: str
    """All its lines, as WKT."""


def label_of(road: Any) -> str:
    return str(road["name"] or road["route"] or "an unnamed road")


def _graph(roads: pd.DataFrame) -> tuple[Any, Longs, Longs]:
    """Meters between neighboring nodes, and each road's nodes by number."""
    numbers, names = pd.factorize(node_ids(roads))
    tail, head = np.split(numbers, 2)
    meters = pd.Series(roads["length_miles"].to_numpy() * METERS_A_MILE + 0.01)
    shortest = meters.groupby([tail, head]).min()
    pairs = tuple(shortest.index.get_level_values(level) for level in (0, 1))
    return sparse.csr_array((shortest.to_numpy(), pairs), shape=(len(names),) * 2), tail, head


def find_gaps(roads: pd.DataFrame, *, is_exact: bool) -> list[Gap]:
    """From each dead end to the nearest road that is far to drive to. Islands come first.

    Where the source `is_exact` about junctions, only islands and main roads have gaps.
    """
    plane, size = Plane.around(lines_of(roads)), len(roads)
    flat = plane.flat(lines_of(roads))
    graph, tail, head = _graph(roads)
    piece = connected_components(graph, directed=False)[1]
    main = np.bincount(piece[tail], roads["length_miles"]).argmax()
    nodes, tips = np.r_[tail, head], shapely.points(ends_of(flat))
    is_main_road = np.tile(roads["road_class"] != "local", 2)
    is_dead = (np.bincount(nodes)[nodes] == 1) & ~np.r_[roads["cut_at_from"], roads["cut_at_to"]]
    is_dead &= (piece[nodes] != main) | is_main_road | (not is_exact and is_main_road.mean() > 0.6)
    is_freeway = (roads["road_class"] == "freeway").to_numpy()
    two_way = roads["two_way"].to_numpy()
    has_ramps = (roads["road_class"] == "ramp").any()
    tree = shapely.STRtree(flat)
    gaps: dict[object, Gap] = {}
    joined: set[object] = set()
    for end in np.flatnonzero(is_dead)[np.argsort(~is_main_road[is_dead], kind="stable")][
        :_MOST_GAPS
    ]:
        node, line = nodes[end], end % size
        reach = _SHOWN_METERS if piece[node] == main else _ISLAND_METERS
        near = tree.query(tips[end], "dwithin", reach)
        meters = shapely.distance(tips[end], flat[near])
        drive = dijkstra(graph, False, node, limit=_WORTHWHILE_DETOUR * _SHOWN_METERS)
        by_road = np.minimum(drive[tail[near]], drive[head[near]])
        is_apart = piece[tail[near]] != piece[node]
        fits = by_road > _WORTHWHILE_DETOUR * np.maximum(meters, SURE_METERS / 2)
        fits &= is_apart | (meters <= _SHOWN_METERS)
        fits &= ~(is_freeway[near] & has_ramps & ~is_freeway[line])
        # The two sides of a divided road both stop where the file does.
        fits &= is_apart | two_way[line] | two_way[near]
        if not fits.any():
            continue
        best = np.flatnonzero(fits)[meters[fits].argmin()]
        bridge = plane.degrees(shapely.shortest_line(tips[end], flat[near[best]]))
        start, stop = map(tuple, shapely.get_coordinates(bridge).round(6).tolist())
        other = near[best]
        # An inventory without ramps ends a road where the ramps of its interchange begin.
        to_node = shapely.distance(tips[end], tips[[other, other + size]]).min()
        is_interchange = is_freeway[line] or (is_freeway[other] and to_node < _SHOWN_METERS)
        # No main road is an island, so there the way to the rest can only be missing.
        is_needed = is_interchange or (is_apart[best] and is_main_road[end])
        is_sure = not is_exact and meters[best] <= (_SHOWN_METERS if is_needed else SURE_METERS)
        labels = label_of(roads.iloc[line]), label_of(roads.iloc[other])
        feet = round(meters[best] * _FEET_A_METER)
        gap = Gap(start, stop, feet, *labels, bool(is_apart[best]), bool(is_sure))
        # Two ends that face each other are one gap, and an island needs only its shortest.
        pieces = frozenset((piece[node], piece[tail[other]]))
        key = pieces if is_apart[best] and not is_sure else (min(line, other), max(line, other))
        gaps[key] = min(gaps.get(key, gap), gap, key=lambda gap: gap.feet)
        if is_sure:
            joined.add(pieces)
    needed = (gap for key, gap in gaps.items() if key not in joined)
    return sorted(needed, key=lambda gap: (not gap.is_to_island, gap.feet))


def join(roads: pd.DataFrame, pairs: Sequence[tuple[Point, Point]]) -> pd.DataFrame:
    """Add a straight two-way link between the roads nearest to each pair of points."""
    if not pairs:
        return roads
    plane = Plane.around(lines_of(roads))
    flat = plane.flat(lines_of(roads))
    points = plane.flat(shapely.points(np.reshape(np.array(pairs, dtype=float), (-1, 2))))
    found, line = shapely.STRtree(flat).query_nearest(points, _CLICK_METERS, all_matches=False)
    for missed in set(range(len(points))) - set(found):
        longitude, latitude = pairs[missed // 2][missed % 2]
        raise NetschedError(
            f"No road to join lies within {_CLICK_METERS * _FEET_A_METER:.0f} feet of longitude "
            f"{longitude}, latitude {latitude}. Choose a point on a road."
        )
    lengths = shapely.length(flat)[line]
    at = shapely.line_locate_point(flat[line], points).round()
    at = np.where(at < TOUCHING_METERS, 0, np.where(at > lengths - TOUCHING_METERS, lengths, at))
    taken = set(node_ids(roads))
    fresh = (
        str(number) for number in range(1, len(taken) + len(points) + 1) if str(number) not in taken
    )
    stops: dict[int, dict[float, str]] = {}
    for index, meters, length in zip(line, at, lengths, strict=True):
        ends = {0.0: roads["from"].iloc[index], length: roads["to"].iloc[index]}
        stops.setdefault(index, ends).setdefault(meters, next(fresh))
    spans = [
        (index, low, high, nodes[low], nodes[high])
        for index, nodes in stops.items()
        for low, high in zip(sorted(nodes), sorted(nodes)[1:], strict=False)
    ]
    owner, low, high, tails, heads = (np.array(column) for column in zip(*spans, strict=True))
    pieces, stretches = pieces_of(roads, flat, owner, low, high)
    pieces = pieces.assign(geometry=plane.degrees(as_lines(stretches)), to=heads.astype(object))
    pieces["from"] = tails.astype(object)
    nodes = [stops[index][meters] for index, meters in zip(line, at, strict=True)]
    spots = shapely.get_coordinates(plane.degrees(shapely.line_interpolate_point(flat[line], at)))
    bridges = shapely.linestrings(spots.reshape(-1, 2, 2))
    like = roads.iloc[line[::2]][
        [
            "name",
            "route",
            "functional_class",
            "road_class",
            "lanes",
            "speed_mph",
            "capacity",
            "county",
            "assumed",
        ]
    ]
    added = new_roads(
        like.to_dict("list")
        | {
            "link": ["join"] * len(pairs),
            "from": nodes[::2],
            "to": nodes[1::2],
            "geometry": bridges,
        }
        | {"length_miles": np.maximum(miles_of(bridges), 0.001)}
    )
    kept = roads[~np.isin(np.arange(len(roads)), line)]
    return pd.concat([kept, pieces, added[added["from"] != added["to"]]], ignore_index=True)


def reachable(roads: pd.DataFrame, edges: Collection[str]) -> Flags:
    """The largest piece's roads that can be driven to and from, if only by way of its edges."""
    graph, tail, head = _graph(roads)
    piece = connected_components(graph, directed=False)[1]
    in_main = piece == np.bincount(piece[tail], roads["length_miles"]).argmax()
    two_way, outside = roads["two_way"].to_numpy(), len(piece)
    is_edge = pd.Index(node_ids(roads)).isin(edges)
    gates = np.unique(np.r_[tail, head][is_edge])
    gates = gates[in_main[gates]]
    world = np.full(len(gates), outside)
    tails, heads = (
        np.r_[tail, head[two_way], gates, world],
        np.r_[head, tail[two_way], world, gates],
    )
    arcs = sparse.coo_array((np.ones(len(tails)), (tails, heads)), shape=(outside + 1,) * 2)
    part = connected_components(arcs, connection="strong")[1]
    is_inner = (part[tail] == part[head]) & in_main[tail]
    best = np.bincount(part[tail], roads["length_miles"] * is_inner).argmax()
    return np.asarray(is_inner & (part[tail] == best), dtype=bool)


def islands_of(roads: pd.DataFrame) -> list[Island]:
    """The largest first."""
    if roads.empty:
        return []
    graph, tail, _ = _graph(roads)
    islands = [
        Island(
            round(float(group["length_miles"].sum()), 2),
            len(group),
            tuple(
                dict.fromkeys(
                    label_of(road) for road in group[["name", "route"]].to_dict("records")
                )
            ),
            ""
            if group["geometry"].isna().any()
            else shapely.to_wkt(shapely.multilinestrings(lines_of(group)), rounding_precision=5),
        )
        for _, group in roads.groupby(connected_components(graph, directed=False)[1][tail])
    ]
    return sorted(islands, key=lambda island: -island.miles)


def missing_stretches(roads: pd.DataFrame) -> pd.DataFrame:
    """Straight links where a route's mileposts run on across a stretch that is not drawn."""
    if roads["begin_milepost"].notna().sum() < 2:
        return roads.head(0)
    lines = lines_of(roads)
    ends = pd.DataFrame(ends_of(lines), columns=["x", "y"]).assign(
        node=node_ids(roads),
        row=np.tile(np.arange(len(roads)), 2),
        route=np.tile([route.partition(";")[0] for route in roads["route"]], 2),
        mile=np.r_[roads["begin_milepost"], roads["end_milepost"]],
        other=np.r_[roads["end_milepost"], roads["begin_milepost"]],
        two_way=np.tile(roads["two_way"], 2),
    )
    ends = ends[(ends["route"] != "") & ends["mile"].notna()].sort_values(
        ["route", "mile", "other"]
    )
    low, high = ends.iloc[:-1].reset_index(drop=True), ends.iloc[1:].reset_index(drop=True)
    bridges = shapely.linestrings(np.stack([low[["x", "y"]], high[["x", "y"]]], axis=1))
    straight, measured = miles_of(bridges), high["mile"] - low["mile"]
    fits = (low["route"] == high["route"]) & (low["node"] != high["node"])
    fits &= (low["other"] < low["mile"]) & (high["other"] > high["mile"])
    fits &= (straight < 1.05 * measured + 0.03) & (measured < 1.6 * straight + 0.03)
    # Where another road joins both ends, the route runs along that one.
    degree = pd.Series(node_ids(roads)).value_counts()
    fits &= (low["node"].map(degree) == 1) | (high["node"].map(degree) == 1)
    fits &= low["two_way"] & high["two_way"]
    low, high = low[fits], high[fits]
    stretches = roads.iloc[low["row"]].reset_index(drop=True)
    return stretches.assign(
        **{"from": low["node"].to_numpy(object)},
        to=high["node"].to_numpy(object),
        link="join",
        geometry=bridges[fits],
        length_miles=np.maximum(measured[fits].to_numpy(), straight[fits]),
        begin_milepost=low["mile"].to_numpy(),
        end_milepost=high["mile"].to_numpy(),
        begin_post="",
        end_post="",
        daily=np.nan,
        year=np.nan,
        cut_at_from=False,
        cut_at_to=False,
    )
