"""Placing projects on the map: finding them in a long list, and finding their links."""

import re
from collections.abc import Mapping, Sequence

import networkx as nx

from netsched_core.arrays import Floats
from netsched_core.errors import NetschedError
from netsched_core.study.model import Network
from netsched_core.study.tables import Table
from netsched_core.workspace.editing.edits import rows_in_view

_PLACE_HEADING = re.compile(
    r"\b(county|counties|parish|route|highway|district|division|region|city|town|mpo)", re.I
)


def links_of_arcs(network: Network, arcs: Sequence[int], *, both_ways: bool) -> list[str]:
    """The arcs' links and, with `both_ways`, those that carry the other direction."""
    links = [network.link[arc] for arc in arcs]
    for arc in arcs if both_ways else ():
        if len(network.arcs_of_link[network.link[arc]]) == 1:
            back = (network.tail == network.head[arc]) & (network.head == network.tail[arc])
            opposite = back.nonzero()[0].tolist()
            # Of parallel roads, the one with the same name is the other carriageway.
            alike = [other for other in opposite if network.name[other] == network.name[arc]]
            links += [network.link[other] for other in (alike or opposite)[:1]]
    return list(dict.fromkeys(links))


def toggled(chosen: Sequence[str], links: Sequence[str]) -> list[str]:
    """Add the links, or take them away if the first is chosen already."""
    if links[0] in chosen:
        return [link for link in chosen if link not in links]
    return list(dict.fromkeys([*chosen, *links]))


def route_between(network: Network, lengths: Floats, start: int, end: int) -> list[int]:
    """The arcs of the shortest way from one node to another, never through a centroid."""
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from((start, end))
    # Longest first, so that the shortest of parallel links is the one that stays.
    for arc in (-lengths).argsort().tolist():
        tail, head = int(network.tail[arc]), int(network.head[arc])
        if tail == start or network.through[tail]:
            graph.add_edge(tail, head, arc=arc, weight=lengths[arc])
    try:
        nodes = nx.shortest_path(graph, start, end, weight="weight")
    except nx.NetworkXNoPath:
        raise NetschedError(
            f"No road leads from node {network.nodes[start]} to node {network.nodes[end]}. "
            "On a one-way road, click the ends in the direction of travel."
        ) from None
    return [graph.edges[step]["arc"] for step in nx.utils.pairwise(nodes)]


def filter_values(projects: Table) -> dict[str, list[str]]:
    """The values of the planner's own columns that say where a project is, such as its county."""
    found = {
        heading: sorted({part for cell in projects.cells[heading] for part in _parts(cell)})
        for heading in map(str, projects.cells)
        if _PLACE_HEADING.search(heading)
    }
    return {heading: values for heading, values in found.items() if values}


def matching_rows(projects: Table, wanted: Mapping[str, str], search: str) -> list[int]:
    """The projects that hold the text and every wanted value. One may span several counties."""
    cells = projects.cells.loc[rows_in_view(projects, search, None, False)]
    cells = cells[cells["project"] != ""]
    for heading, value in wanted.items():
        cells = cells.loc[[value in _parts(cell) for cell in cells[heading]]]
    return cells.index.tolist()


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in re.split(r"[,;]", cell) if part.strip()]
