"""Roads, places and projects as a planner would name them."""

import re
from collections.abc import Iterable

import numpy as np

from netsched_core.study.model import Network, Study
from netsched_core.words import count, listing


def own_name(network: Network, arc: int) -> str:
    """Its name, else its route, else an id that reads like a name; "" if it has none of these."""
    link = re.sub(r" [+-]$", "", network.link[arc])
    reads_well = re.search(r"[^\W\d_]{3}", link)
    return (
        network.name[arc]
        or network.route[arc].split(";")[0].strip()
        or (link if reads_well else "")
    )


def road_names(network: Network, arcs: Iterable[int]) -> tuple[str, ...]:
    """Each road once, in order. Links' ids stand in only where none of them has a name."""
    arcs = list(arcs)
    names = [name for arc in arcs if (name := own_name(network, arc))]
    ids = (f"link {re.sub(r' [+-]$', '', network.link[arc])}" for arc in arcs)
    return tuple(dict.fromkeys(names or ids))


def are_named(roads: Iterable[str]) -> bool:
    return not all(road.startswith("link ") for road in roads)


def road_words(roads: Iterable[str], most: int = 4) -> str:
    """`Elm Street and SR 46`, or `12 unnamed links`."""
    roads = list(roads)
    if len(roads) > 2 and not are_named(roads):
        return count(len(roads), "unnamed link")
    return listing(roads, most=most)


def place_name(network: Network, node: str) -> str:
    """`Elm Street at SR 46`, from the roads that meet there or at its connectors' far ends.

    A node whose id has no number keeps it. Where nothing has a name, "".
    """
    if not re.search(r"\d", node):
        return node
    ends = np.array([network.node_index[node]])
    for _ in range(2):
        arcs = np.flatnonzero(np.isin(network.tail, ends) | np.isin(network.head, ends))
        names = (own_name(network, arc) for arc in arcs.tolist())
        if roads := [name for name in dict.fromkeys(names) if name and not _names_no_road(name)]:
            return " at ".join(roads[:2])
        ends = np.union1d(network.tail[arcs], network.head[arcs])
    return ""


def _names_no_road(name: str) -> bool:
    return bool(re.search(r"(?i)centroid|^connector|zone (connector|access)", name))


def label_of(study: Study, project: str) -> str:
    """`0900101 (Elm Street bridge)`."""
    return study.projects[study.project_index[project]].label
