"""Where trips start and end: the network's own zones, or new ones with their connectors."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from netsched_core.arrays import Flags, Floats, Longs, Texts
from netsched_core.building.demand import activity
from netsched_core.building.demand.gateways import (
    Gateway,
    find_gateways,
    largest_roads,
    main_piece,
)
from netsched_core.building.demand.roads import RoadNetwork
from netsched_core.study.cells import quoted
from netsched_core.study.distances import in_space
from netsched_core.study.problems import Findings
from netsched_core.study.tables import FIRST_DATA_ROW, Table, Tables, numbers, texts
from netsched_core.words import count

_CONNECTORS_A_ZONE = 3
_CONNECTOR_MPH = 20.0
_BACK_WAY_MPH = 10.0
_CONNECTOR_CAPACITY = 99_999
_PEOPLE_A_STREET_MILE = 60.0
"""Sizes zones that no place does. Frontage counts each mile of a two-way street four times."""


@dataclass(frozen=True)
class Zone:
    node: str
    population: float = 0.0
    jobs: float = 0.0
    road: int = -1
    """For a gateway, the arc whose traffic sizes it."""


@dataclass
class Zoning:
    """The zones, and the rows that join new ones to the network."""

    roads: RoadNetwork
    findings: Findings
    zones: list[Zone] = field(default_factory=list)
    links: list[dict[str, object]] = field(default_factory=list)
    nodes: list[dict[str, object]] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    @property
    def summary(self) -> str:
        gateways = sum(zone.road >= 0 for zone in self.zones)
        return (
            f"Trips run between {count(len(self.zones) - gateways, 'zone')} and "
            f"{count(gateways, 'gateway')}, where roads leave the area."
        )

    def add_centroid(self, kind: str, degrees: Floats) -> str:
        number = 1 + sum(str(row["node"]).startswith(kind) for row in self.nodes)
        name = f"{kind} {number}"
        while name in self.roads.network.node_index:
            name += "+"
        longitude, latitude = (None if np.isnan(x) else round(float(x), 6) for x in degrees)
        self.nodes.append(
            {"node": name, "through": False, "longitude": longitude, "latitude": latitude}
        )
        return name

    def connect(
        self, start: str, end: str, miles: float, *, two_way: bool, mph: float = _CONNECTOR_MPH
    ) -> None:
        name = f"{start} to {end}"
        while name in self.roads.network.arcs_of_link:
            name += "+"
        self.links.append(
            {"link": name, "from": start, "to": end, "two_way": two_way}
            | {"length_miles": round(max(miles, 0.01), 3), "speed_mph": mph}
            | {"capacity": _CONNECTOR_CAPACITY, "road_class": "connector"}
        )

    def tables(self, tables: Tables) -> Tables:
        """The links and nodes, with the new rows after their own."""
        added = {"links": self.links, "nodes": self.nodes}
        new = {name: _extended(tables.get(name), rows) for name, rows in added.items() if rows}
        gateways = [zone.node for zone in self.zones if zone.road >= 0]
        if gateways and (nodes := new.get("nodes", tables.get("nodes"))):
            marks = np.where(np.isin(texts(nodes, "node"), gateways), "yes", "")
            new["nodes"] = replace(nodes, cells=nodes.cells.assign(gateway=marks).astype(object))
        return new


def make_zones(roads: RoadNetwork, tables: Tables, most: int | None = None) -> Zoning:
    """`most` limits the zones that are made; by default it follows the network's size."""
    zoning, network = Zoning(roads, Findings(tables)), roads.network
    places = tables.get("places") or Table.from_rows([])
    amounts = np.nan_to_num(np.column_stack([numbers(places, c) for c in ("population", "jobs")]))
    node = _nodes_of(texts(places, "node"), roads, tables)
    where = in_space(np.column_stack([numbers(places, c) for c in ("longitude", "latitude")]))
    is_lost = (node < 0) & (np.isnan(where[:, 0]) | (not roads.is_located)) & amounts.any(axis=1)
    if is_lost.any():
        first = int(is_lost.argmax())
        zoning.findings.warn(
            "places",
            places.cells.index[first],
            None,
            f"{count(is_lost.sum(), 'place')} cannot be put on the network, and so make no trips: "
            f"the first is {quoted(texts(places, 'place')[first])}.",
            "Give each one of the network's nodes, or give both of them coordinates.",
        )
    has_road = roads.road_ends > 0
    centroids = np.flatnonzero(~network.through & has_road)
    main = main_piece(roads)

    if len(centroids) > 1:
        _use_centroids(zoning, centroids, node, where, amounts)
        is_loose = (roads.road_ends == 1) & network.through
        is_loose &= np.isin(np.arange(len(main)), network.head[roads.is_connector])
        taken, largest = {zone.node for zone in zoning.zones}, largest_roads(roads)
        for end in np.flatnonzero((is_loose | ~network.through) & has_road).tolist():
            if network.nodes[end] not in taken and largest[end] >= 0:
                zoning.zones.append(Zone(network.nodes[end], road=int(largest[end])))
        return zoning

    most = most or int(np.clip(4 * np.sqrt(main.sum()) + roads.miles.sum() / 150, 150, 500))
    gateways = find_gateways(roads, main, _cut_nodes(roads, tables), max(most // 4, 10))
    nodes = activity.access_nodes(roads, main)
    if roads.is_located:
        where[node >= 0] = roads.points[node[node >= 0]]
        _make_centroids(zoning, nodes, where, amounts, most)
    else:
        _use_nodes(zoning, nodes, node, amounts, most)
    for gateway in gateways:
        _add_gateway(zoning, gateway)
    return zoning


def _use_centroids(
    zoning: Zoning, centroids: Longs, node: Longs, where: Floats, amounts: Floats
) -> None:
    roads, node = zoning.roads, node.copy()
    located = centroids[np.isfinite(roads.points[centroids, 0])]
    loose = np.flatnonzero((node < 0) & np.isfinite(where[:, 0]))
    if len(loose) and len(located):
        miles, nearest = KDTree(roads.points[located]).query(where[loose])
        node[loose] = np.where(miles <= activity.FARTHEST_PLACE_MILES, located[nearest], -1)
    sizes = _by_node(roads, node, amounts)
    if not sizes.any():
        sizes[centroids] = _PEOPLE_A_STREET_MILE * roads.miles.sum() / len(centroids), 0
        zoning.assumptions.append("No people or jobs are given, so all zones start equal in size.")
    elif len(loose):
        # Census points are coarser than a model's zones, and leave some of them without any.
        empty = centroids[~sizes[centroids].any(axis=1)]
        sizes[empty] = sizes[centroids].mean(axis=0) / 2
    used = np.union1d(np.flatnonzero(sizes.any(axis=1)), node[node >= 0])
    zoning.zones += [Zone(roads.network.nodes[each], *sizes[each]) for each in used]


def _use_nodes(zoning: Zoning, nodes: Longs, node: Longs, amounts: Floats, most: int) -> None:
    """Without a map, trips start and end at the junctions themselves."""
    roads = zoning.roads
    sizes = _by_node(roads, node, amounts)
    if np.count_nonzero(sizes.any(axis=1)) < 2:
        people = _PEOPLE_A_STREET_MILE * activity.frontage(roads, nodes) * 10
        largest = np.argsort(-people, kind="stable")[:most]
        sizes[nodes[largest], 0] = people[largest] * people.sum() / people[largest].sum()
        zoning.assumptions.append("Trips start and end at junctions, sized by the roads there.")
    used = np.flatnonzero(sizes.any(axis=1))
    zoning.zones += [Zone(roads.network.nodes[each], *sizes[each]) for each in used]


def _make_centroids(
    zoning: Zoning, nodes: Longs, where: Floats, amounts: Floats, most: int
) -> None:
    roads = zoning.roads
    points, streets = roads.points[nodes], activity.frontage(roads, nodes)
    inside = np.isfinite(where[:, 0]) & amounts.any(axis=1)
    # Where roads are sparse, the people who use them live farther off.
    reach = round(np.clip(2 * np.quantile(roads.miles, 0.9), 1, activity.FARTHEST_PLACE_MILES), 1)
    inside[inside] = KDTree(points).query(where[inside])[0] <= reach
    if inside.any():
        people, jobs = activity.spread(points, streets, where[inside], amounts[inside]).T
        zoning.assumptions.append(
            f"Zones hold the {people.sum():,.0f} people of the {count(inside.sum(), 'place')} "
            f"within {reach:g} mi of a road."
        )
    else:
        if (np.isfinite(where[:, 0]) & amounts.any(axis=1)).any():
            cause = f"No place lies within {reach:g} mi of a road, so none is used."
            remedy = "Check that they cover this area, and that west longitudes are negative."
            zoning.findings.warn("places", None, None, cause, remedy)
        people = streets * np.sqrt(activity.density(points, streets))
        people *= _PEOPLE_A_STREET_MILE * streets.sum() / people.sum()
        jobs = np.zeros(len(nodes))
        zoning.assumptions.append(
            "Without people or jobs to go by, zones are sized by their streets."
        )
    if not jobs.any():
        jobs = activity.frontage(roads, nodes, business=True)
        jobs *= np.sqrt(activity.density(points, people))
        jobs *= 0.5 * people.sum() / jobs.sum()
        zoning.assumptions.append("Jobs are taken to line the main roads where people are dense.")

    weight = 0.8 * (people + jobs) / (people + jobs).sum() + 0.2 * streets / streets.sum()
    tree = KDTree(points)
    for members in activity.clusters(points, weight, most):
        degrees = np.average(roads.degrees[nodes[members]], axis=0, weights=weight[members])
        name, middle = zoning.add_centroid("Zone", degrees), in_space(degrees)[0]
        zoning.zones.append(Zone(name, people[members].sum(), jobs[members].sum()))
        parts = activity.clusters(points[members], weight[members], _CONNECTORS_A_ZONE)
        ends = [_central(points, weight, members[part]) for part in parts]
        speeds = dict.fromkeys(ends, _CONNECTOR_MPH)
        if len(ends) < 2 <= len(nodes):
            # A slow second way out keeps one closure from cutting the whole zone off.
            speeds[next(int(n) for n in tree.query(middle, 2)[1] if n != ends[0])] = _BACK_WAY_MPH
        for end, mph in speeds.items():
            miles = float(np.linalg.norm(points[end] - middle))
            zoning.connect(name, roads.network.nodes[nodes[end]], miles, two_way=True, mph=mph)


def _central(points: Floats, weight: Floats, members: Longs) -> int:
    middle = np.average(points[members], axis=0, weights=weight[members])
    return int(members[np.linalg.norm(points[members] - middle, axis=1).argmin()])


def _add_gateway(zoning: Zoning, gateway: Gateway) -> None:
    roads, ends = zoning.roads, sorted({*gateway.entries, *gateway.exits})
    name = zoning.add_centroid("Gateway", roads.degrees[ends].mean(axis=0))
    zoning.zones.append(Zone(name, road=gateway.road))
    for end in ends:
        node, enters = roads.network.nodes[end], end in gateway.entries
        way = (name, node) if enters else (node, name)
        zoning.connect(*way, 0.0, two_way=enters and end in gateway.exits)


def _nodes_of(names: Texts, roads: RoadNetwork, tables: Tables) -> Longs:
    """A zone's number may be its centroid's `zone_id`, and not its node's own id."""
    index, nodes = dict(roads.network.node_index), tables.get("nodes") or Table.from_rows([])
    centroids = {name for name, node in index.items() if not roads.network.through[node]}
    if not {*names} - {""} <= centroids:
        for zone, name in zip(texts(nodes, "zone_id"), texts(nodes, "node"), strict=True):
            if zone and name in centroids:
                index[zone] = roads.network.node_index[name]
    return np.array([index.get(name, -1) for name in names], dtype=np.int64)


def _by_node(roads: RoadNetwork, node: Longs, amounts: Floats) -> Floats:
    sizes = np.zeros((len(roads.network.nodes), 2))
    np.add.at(sizes, node[node >= 0], amounts[node >= 0])
    return sizes


def _cut_nodes(roads: RoadNetwork, tables: Tables) -> Flags:
    nodes = tables.get("nodes") or Table.from_rows([])
    cut = set(texts(nodes, "node")[texts(nodes, "edge") == "yes"])
    return np.array([node in cut for node in roads.network.nodes], dtype=bool)


def _extended(table: Table | None, rows: list[dict[str, object]]) -> Table:
    added = Table.from_rows(rows)
    if table is None or table.cells.empty:
        return added
    added.cells.index += int(table.cells.index.max()) + 1 - FIRST_DATA_ROW
    return replace(table, cells=pd.concat([table.cells, added.cells]).fillna(""))
