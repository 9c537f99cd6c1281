"""The roads as the estimate sees them: a study's arcs, grouped into stretches between junctions."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from netsched_core.arrays import Flags, Floats, Longs, Texts
from netsched_core.study.calendar import Calendar
from netsched_core.study.cells import listed_ids, parse_table
from netsched_core.study.distances import in_space, is_lon_lat
from netsched_core.study.link_names import LinkNames
from netsched_core.study.model import Network, Roads
from netsched_core.study.network import build_network
from netsched_core.study.problems import Findings, StudyError
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Table, Tables, numbers, texts

LIMITED_ACCESS = ("freeway", "ramp")
_USUAL_MPH = 35.0


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    """Arrays are by arc unless they say otherwise."""

    network: Network
    terms: Roads
    """Without construction: a road that a project has yet to build has no capacity."""
    row: Longs
    """Its row's position in the links table."""
    road_class: Texts
    fine_class: Texts
    """The file's own class where it was kept, else `road_class`, else the capacity."""
    lanes: Floats
    label: Texts
    """Its name, or else its route."""
    speed_is_assumed: Flags

    @cached_property
    def is_connector(self) -> Flags:
        """Where the links have no classes, any at a centroid is one."""
        network = self.network
        flags: Flags = network.is_connector | (network.is_at_centroid & (self.road_class == ""))
        return flags

    @cached_property
    def is_open(self) -> Flags:
        return self.terms.capacity > 0

    @cached_property
    def miles(self) -> Floats:
        """With a guess from the travel time where the length is unknown."""
        given = self.network.length_miles
        return np.where(np.isnan(given), self.terms.free_flow_minutes * _USUAL_MPH / 60, given)

    @cached_property
    def degrees(self) -> Floats:
        """By node: longitude and latitude, or NaN where it has no place on the globe."""
        points = np.column_stack([self.network.longitude, self.network.latitude])
        return points if is_lon_lat(points) else np.full_like(points, np.nan)

    @cached_property
    def points(self) -> Floats:
        """By node: x, y and z in miles."""
        return in_space(self.degrees)

    @property
    def is_located(self) -> bool:
        return bool(np.isfinite(self.points[self.network.tail, 0]).mean() > 0.9)

    @cached_property
    def middles(self) -> Floats:
        return (self.points[self.network.tail] + self.points[self.network.head]) / 2

    @cached_property
    def lines(self) -> NDArray[np.object_]:
        """Its shape in degrees, in the direction of travel; None where that is unknown."""
        network = self.network
        texts = np.array([text or None for text in network.geometry], dtype=object)
        lines: NDArray[np.object_] = shapely.from_wkt(texts, on_invalid="ignore")
        ends = np.stack([self.degrees[network.tail], self.degrees[network.head]], axis=1)
        is_line = shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING
        lines[~is_line] = None
        lines[is_line & network.backward] = shapely.reverse(lines[is_line & network.backward])
        straight = ~is_line & np.isfinite(ends).all(axis=(1, 2))
        if straight.any():
            lines[straight] = shapely.linestrings(ends[straight])
        return lines

    @cached_property
    def opposite(self) -> Longs:
        """The same road's arc in the other direction, or -1 on a one-way road."""
        network = self.network
        opposite = np.full(len(network.link), -1)
        waiting: dict[tuple[int, int], list[int]] = {}
        for arcs in network.arcs_of_link.values():
            if len(arcs) == 2:
                opposite[list(arcs)] = arcs[::-1]
                continue
            tail, head = int(network.tail[arcs[0]]), int(network.head[arcs[0]])
            if others := waiting.get((head, tail)):
                other = others.pop(0)
                opposite[[arcs[0], other]] = other, arcs[0]
            else:
                waiting.setdefault((tail, head), []).append(arcs[0])
        return opposite

    @cached_property
    def road_ends(self) -> Longs:
        """By node: how many open roads meet there, a two-way road counting once."""
        once = self.is_open & (self.opposite < np.arange(len(self.row)))
        ends = np.concatenate([self.network.tail[once], self.network.head[once]])
        return np.bincount(ends, minlength=len(self.network.nodes))

    def graph(self, arcs: Flags) -> sparse.csr_array:
        """Node by node: nonzero where one of these arcs leads from the first to the second."""
        size, network = len(self.network.nodes), self.network
        entries = np.ones(arcs.sum()), (network.tail[arcs], network.head[arcs])
        return sparse.csr_array(entries, shape=(size, size))


@dataclass(frozen=True, eq=False)
class Stretches:
    """A *stretch* is a road between two junctions, and a *side* is one direction of it.

    All arcs of a side carry the same traffic, so the fit need look at only one of them.
    """

    side: Longs
    """By arc, like `stretch`."""
    stretch: Longs
    first_arc: Longs
    """By side."""

    @cached_property
    def of_side(self) -> Longs:
        return self.stretch[self.first_arc]

    @cached_property
    def arc_of_stretch(self) -> Longs:
        return np.unique(self.stretch, return_index=True)[1]


def find_stretches(roads: RoadNetwork, trip_ends: Collection[int] = ()) -> Stretches:
    """Nodes in `trip_ends` count as junctions."""
    network, arcs = roads.network, np.arange(len(roads.row))
    nodes = len(network.nodes)
    entering = np.bincount(network.head, minlength=nodes)
    leaving = np.bincount(network.tail, minlength=nodes)
    passing = (roads.road_ends == 2) & network.through & (entering == leaving) & (entering <= 2)
    passing[list(trip_ends)] = False
    for ends in (network.tail, network.head):
        passing[ends[roads.is_connector | ~roads.is_open]] = False
    into = sparse.csr_array((passing[network.head], (arcs, network.head)), (len(arcs), nodes))
    out_of = sparse.csr_array((passing[network.tail], (network.tail, arcs)), (nodes, len(arcs)))
    before, after = (into @ out_of).nonzero()
    onward = roads.opposite[before] != after
    side = groups(len(arcs), before[onward], after[onward])
    two_way = roads.opposite >= 0
    stretch = groups(int(side.max()) + 1, side[two_way], side[roads.opposite[two_way]])[side]
    return Stretches(side, stretch, np.unique(side, return_index=True)[1])


def groups(size: int, first: Longs, second: Longs) -> Longs:
    """Each item's group, numbered from 0, where each `first` is in one group with its `second`."""
    ties = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(size, size))
    labels: Longs = connected_components(ties, directed=False)[1].astype(np.int64)
    return labels


def read_roads(tables: Tables) -> RoadNetwork:
    """Raises StudyError if the links or nodes have errors."""
    findings = Findings(tables)
    frames = {
        name: parse_table(tables.get(name), SCHEMA[name], findings) for name in ("links", "nodes")
    }
    links = frames["links"][frames["links"]["period"].isna()]
    calendar = Calendar(parse_table(None, SCHEMA["periods"], findings), findings)
    built = build_network(links, frames["nodes"], calendar, findings)
    if findings.has_errors("links", "nodes"):
        raise StudyError(p for p in findings.problems if p.table in ("links", "nodes"))
    network, terms, table = built.network, built.roads[None], tables["links"]
    row = table.cells.index.get_indexer(links.index)[np.cumsum(~network.backward) - 1]
    capacity = terms.capacity * _standing_factors(network, tables.get("projects"))

    road_class = np.array([text.lower() for text in texts(table, "road_class")], dtype=object)[row]
    by_capacity = np.array([f"{size:.2g} veh/h" for size in terms.capacity], dtype=object)
    return RoadNetwork(
        network=network,
        terms=Roads(terms.free_flow_minutes, capacity, terms.alpha, terms.beta),
        row=row,
        road_class=road_class,
        fine_class=_first_given(texts(table, "functional_class")[row], road_class, by_capacity),
        lanes=numbers(table, "lanes")[row],
        label=_first_given(texts(table, "name"), texts(table, "route"))[row],
        speed_is_assumed=np.array(["speed" in text for text in texts(table, "assumed")])[row],
    )


def _first_given(*columns: Texts) -> Texts:
    chosen = columns[0]
    for column in columns[1:]:
        chosen = np.where(chosen == "", column, chosen)
    return chosen


def _standing_factors(network: Network, projects: Table | None) -> Floats:
    factors, names = np.ones(len(network.link)), LinkNames(network)
    if projects is None:
        return factors
    before = numbers(projects, "capacity_before")
    for cell, factor in zip(texts(projects, "links"), before, strict=True):
        if factor >= 0:
            steps = (step for name in listed_ids(cell) for step in names.steps(name))
            for link in {link for step in steps for link in step}:
                factors[list(network.arcs_of_link[link])] *= factor
    return factors
