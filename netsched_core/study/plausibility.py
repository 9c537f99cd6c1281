"""Warnings of what is legal but probably wrong. Each kind is said once, with its worst cases."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from netsched_core.arrays import Flags
from netsched_core.study.cells import quoted
from netsched_core.study.distances import is_lon_lat, miles_between
from netsched_core.study.model import Study
from netsched_core.study.problems import Findings
from netsched_core.study.routes import arcs_on_some_route, time_graph
from netsched_core.words import count, listing

_TYPICAL_MPH = (8, 90)
_ANY_MPH = (1, 500)
_LONGEST_MILES = 300
_LONGEST_TYPICAL_MINUTES = 90
_TYPICAL_DETOUR = (0.5, 5.0)
"""A link's length over the straight line between its nodes."""
_TYPICAL_CAPACITY = (20, 30_000)
_MOST_LOAD = 3.0
"""Trips over the capacity that leaves their origin or enters their destination."""
_LARGEST_FACTOR = 5.0
_BYPASS_SPEEDUP = 10
_LEAST_BYPASSED_MINUTES = 10


def check_plausibility(study: Study, findings: Findings) -> None:
    """Needs a study without errors."""
    _check_speeds(study, findings)
    _check_lengths(study, findings)
    _check_capacities(study, findings)
    _check_directions(study, findings)
    _check_load(study, findings)
    _check_nodes(study, findings)
    _check_loose_ends(study, findings)
    _check_businesses(study, findings)
    _check_projects(study, findings)


def _row_of(study: Study, table: str, column: str, value: str) -> int | None:
    cells = study.tables[table].cells if table in study.tables else pd.DataFrame()
    rows: list[int] = list(cells.index[cells[column] == value]) if column in cells else []
    return int(rows[0]) if len(rows) else None


def _links(study: Study, arcs: Flags) -> list[str]:
    return list(dict.fromkeys(study.network.link[arc] for arc in np.flatnonzero(arcs)))


def _warn_of_links(
    study: Study, findings: Findings, arcs: Flags, column: str, fault: str, remedy: str
) -> None:
    if links := _links(study, arcs):
        cause = f"{fault} on {count(len(links), 'link')}: {listing(links)}."
        findings.warn("links", _row_of(study, "links", "link", links[0]), column, cause, remedy)


def _check_speeds(study: Study, findings: Findings) -> None:
    minutes, miles = study.general.roads.free_flow_minutes, study.network.length_miles
    remedy = "Check the units: times in minutes, lengths in miles and speeds in mph."
    # Connectors often have a token time or length, which says nothing about units.
    known = (minutes > 0) & (miles > 0)
    if not known.any():
        if (typical := np.median(minutes)) > _LONGEST_TYPICAL_MINUTES:
            cause = f"A typical link takes {typical:,.0f} minutes."
            findings.warn("links", None, "free_flow_minutes", cause, remedy)
        return
    with np.errstate(all="ignore"):
        mph = 60 * miles / minutes
    if not _TYPICAL_MPH[0] <= (typical := np.median(mph[known])) <= _TYPICAL_MPH[1]:
        cause = f"A typical link's length and time make {typical:,.{int(typical < 10)}f} mph."
        findings.warn("links", None, "free_flow_minutes", cause, remedy)
        return
    network = study.network
    is_road = known & ~network.is_at_centroid
    odd = is_road & (((mph < _ANY_MPH[0]) & (minutes > 5)) | ((mph > _ANY_MPH[1]) & (miles > 2)))
    fault = f"Length and time make under {_ANY_MPH[0]} or over {_ANY_MPH[1]} mph"
    _warn_of_links(study, findings, odd, "free_flow_minutes", fault, remedy)


def _check_lengths(study: Study, findings: Findings) -> None:
    network = study.network
    remedy = "Check that lengths are in miles, not feet, meters or km."
    points = np.column_stack([network.longitude, network.latitude])
    if is_lon_lat(points):
        straight = miles_between(points[network.tail], points[network.head])
        known = (straight > 0) & (network.length_miles > 0)
        detour = np.median(network.length_miles[known] / straight[known]) if known.any() else 1
        if not _TYPICAL_DETOUR[0] <= detour <= _TYPICAL_DETOUR[1]:
            cause = f"A typical link is {detour:,.2f} times the distance between its nodes."
            findings.warn("links", None, "length_miles", cause, remedy)
            return
    fault = f"The length is over {_LONGEST_MILES} miles"
    _warn_of_links(
        study, findings, network.length_miles > _LONGEST_MILES, "length_miles", fault, remedy
    )


def _check_capacities(study: Study, findings: Findings) -> None:
    roads, network = study.general.roads, study.network
    is_road = ~network.is_at_centroid
    # Some networks fold capacity into alpha, and write 1.
    capacity = roads.capacity[is_road & (roads.capacity > 1) & (roads.alpha > 0)]
    if len(capacity) and not _TYPICAL_CAPACITY[0] <= np.median(capacity) <= _TYPICAL_CAPACITY[1]:
        cause = f"A typical link's capacity is {np.median(capacity):,.0f}."
        remedy = "Give vehicles an hour, about 2,000 for a freeway lane; not lanes, nor a day's."
        findings.warn("links", None, "capacity", cause, remedy)


def _check_directions(study: Study, findings: Findings) -> None:
    """A period's row replaces the whole general row, so a blank two_way closes the way back."""
    network, usually_open = study.network, study.general.roads.capacity > 0
    forward = [network.arcs_of_link[link][0] for link in network.link]
    lost = np.zeros(len(forward), dtype=bool)
    for conditions in dict.fromkeys(study.conditions):
        is_open = conditions.roads.capacity > 0
        lost |= usually_open & ~is_open & is_open[forward]
    fault = "A period's row closes one direction of a two-way road"
    remedy = "To keep both directions open, write yes under two_way in that row too."
    _warn_of_links(study, findings, lost, "two_way", fault, remedy)


def _check_load(study: Study, findings: Findings) -> None:
    network, pairs, roads = study.network, study.pairs, study.general.roads
    trips = study.general.trips * (pairs.origin != pairs.destination)
    trips = trips * np.median([period.demand_factor for period in study.periods])
    capacity = np.where((roads.alpha > 0) & (roads.capacity != 1), roads.capacity, np.inf)
    size = len(network.nodes)
    load = np.zeros(len(trips))
    for ends, arc_ends in ((pairs.origin, network.tail), (pairs.destination, network.head)):
        room = np.bincount(arc_ends, capacity, size)
        ratio = np.bincount(ends, trips, size) / np.where(room > 0, room, np.inf)
        load = np.maximum(load, ratio[ends])
    overall = _overall_load(study)
    if trips[load > _MOST_LOAD].sum() > trips.sum() / 4:
        cause = f"Many trips start or end where there are over {_MOST_LOAD:g} times as many as "
        cause += "the roads there can carry."
    elif overall > _MOST_LOAD / 2:
        cause = f"Even on their quickest routes, the trips need {overall:.1f} times the capacity "
        cause += "of the whole network."
    else:
        return
    remedy = (
        "Trips and capacities must both be for one hour, which is about a tenth of a day; and "
        "capacities must be for all lanes together."
    )
    findings.warn("demand", None, "trips", cause, remedy)


def _overall_load(study: Study) -> float:
    """The least vehicle-minutes that the trips need, over those that all links have room for."""
    network, pairs, roads = study.network, study.pairs, study.general.roads
    is_road = ~network.is_at_centroid
    is_road &= (roads.alpha > 0) & (roads.capacity > 1)
    room = float((roads.capacity * roads.free_flow_minutes)[is_road].sum())
    origins = np.unique(pairs.origin)
    if not room or not len(origins):
        return 0.0
    graph = time_graph(network, np.where(is_road, roads.free_flow_minutes, 0), roads.capacity > 0)
    # A few dozen origins give the average trip's time well enough.
    sample = origins[:: max(1, len(origins) // 40)]
    chosen = np.isin(pairs.origin, sample)
    rows = np.searchsorted(sample, pairs.origin[chosen])
    minutes = np.nan_to_num(
        dijkstra(graph, indices=sample)[rows, pairs.destination[chosen]], posinf=0
    )
    trips = study.general.trips
    return float(minutes @ trips[chosen] / (trips[chosen].sum() or 1) * trips.sum() / room)


def _check_nodes(study: Study, findings: Findings) -> None:
    network = study.network
    linked = np.isin(np.arange(len(network.nodes)), [network.tail, network.head])
    nodes = pd.DataFrame({"x": network.longitude, "y": network.latitude})
    nodes = nodes[linked & network.through].dropna()
    # Roads that pass over each other share a place. A dead end there is a missed junction.
    neighbors = np.unique(np.sort([network.tail, network.head], axis=0), axis=1)
    is_dead_end = np.bincount(neighbors.ravel(), minlength=len(network.nodes)) == 1
    joined = set(map(tuple, neighbors.T.tolist()))
    doubles = []
    for members in nodes[nodes.duplicated(keep=False)].groupby(["x", "y"]).groups.values():
        first, second = sorted(int(node) for node in members)[:2]
        if is_dead_end[[first, second]].any() and (first, second) not in joined:
            doubles.append((network.nodes[first], network.nodes[second]))
    if doubles:
        findings.warn(
            "nodes",
            _row_of(study, "nodes", "node", doubles[0][1]),
            "node",
            f"A road ends at one of two nodes in the same place: {_pairs(doubles)}.",
            "If the roads meet there, use one id for both.",
        )


def _check_loose_ends(study: Study, findings: Findings) -> None:
    """A mistyped node makes a new one, and cuts the link off from the road it belongs to."""
    network, pairs = study.network, study.pairs
    uses = np.bincount(np.append(network.tail, network.head), minlength=len(network.nodes))
    is_loose = (uses == 1) & np.isnan(network.longitude) & network.through
    is_loose[pairs.origin] = is_loose[pairs.destination] = False
    fault = "An end is a node that no other link or trip uses"
    for column, ends in (("from", network.tail), ("to", network.head)):
        _warn_of_links(study, findings, is_loose[ends], column, fault, "Check the node's id.")


def _pairs(pairs: Iterable[tuple[str, str]]) -> str:
    return listing(f"{first} = {second}" for first, second in pairs)


def _check_businesses(study: Study, findings: Findings) -> None:
    pairs = study.pairs
    visited = set(pairs.destination[pairs.origin != pairs.destination].tolist())
    for business in study.businesses:
        if business.node not in visited:
            findings.warn(
                "businesses",
                _row_of(study, "businesses", "business", business.name),
                "node",
                f"No trip ends at node {study.network.nodes[business.node]}, so "
                f"{quoted(business.name)} can lose nothing.",
                "Give the node or zone where its customers' trips end.",
            )


def _check_projects(study: Study, findings: Findings) -> None:
    is_open = np.any([c.roads.capacity > 0 for c in dict.fromkeys(study.conditions)], axis=0)
    usable = arcs_on_some_route(study.network, study.pairs, is_open) & ~_is_bypassed(study)
    for project in study.projects:
        factors = (project.capacity_before, *project.capacity_during, project.capacity_after)
        if not usable[list(project.arcs)].any():
            findings.warn(
                "projects",
                _row_of(study, "projects", "project", project.id),
                "links",
                f"No trip has reason to use the links of {project.label}, so it disrupts nothing.",
                "Check its links, and their direction, time and capacity.",
            )
        if max(factors) > _LARGEST_FACTOR:
            findings.warn(
                "projects",
                _row_of(study, "projects", "project", project.id),
                "capacity_after" if max(factors) == factors[-1] else "capacity_during",
                f"{project.label} multiplies capacity by {max(factors):g}.",
                "Give a factor, not a percentage: 0.5 or 50% for half.",
            )


def _is_bypassed(study: Study) -> Flags:
    """By arc: a project's arc between whose ends another way is many times quicker."""
    network, roads = study.network, study.general.roads
    minutes = roads.free_flow_minutes
    is_worked_on = np.zeros(len(minutes), dtype=bool)
    for project in study.projects:
        is_worked_on[list(project.arcs)] = True
    is_lasting = (roads.capacity > 0) & ~is_worked_on
    graph = time_graph(network, minutes, is_lasting)
    bypassed = np.zeros(len(minutes), dtype=bool)
    for arc in np.flatnonzero(is_worked_on & (minutes > _LEAST_BYPASSED_MINUTES)).tolist():
        reached = dijkstra(graph, indices=network.tail[arc], limit=minutes[arc] / _BYPASS_SPEEDUP)
        bypassed[arc] = np.isfinite(reached[network.head[arc]])
    return bypassed
