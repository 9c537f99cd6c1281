"""Warns of a full closure that leaves some trips, or some roads, without any route."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from netsched_core.arrays import Flags
from netsched_core.building.locating.roadmap import link_ids
from netsched_core.study.cells import is_no, is_yes, listed_ids
from netsched_core.study.problems import Findings, Problem
from netsched_core.study.tables import Tables, numbers, texts

_LEAST_MILES = 0.25
_LEAST_TRIPS = 0.5


def closure_warnings(tables: Tables) -> tuple[Problem, ...]:
    """A warning for each project whose closure, alone, has no detour. See `cut_offs`."""
    findings = Findings(tables)
    remedy = (
        "Check its place and its closure. If a detour exists, add its roads or widen the area; "
        "otherwise the lost trips are charged to it."
    )
    for row, text in cut_offs(tables).items():
        project = str(tables["projects"].cells.at[row, "project"])
        findings.warn("projects", row, None, f"{project}: {text}", remedy)
    return tuple(findings.problems)


def cut_offs(tables: Tables) -> dict[int, str]:
    """By row of the projects: the trips that its closure cuts off or, without demand, the roads."""
    closures, found = list(_closures(tables)), {} if "demand" in tables else _on_islands(tables)
    if not closures:
        return found
    graph = _Graph(tables)
    everything = graph.ids != ""
    trips = graph.trips_served(everything)
    for row, links in closures:
        is_open = ~np.isin(graph.ids, links)
        if not trips:
            miles = graph.miles_joined(everything, is_open) - graph.miles_joined(is_open, is_open)
            if miles >= _LEAST_MILES:
                found[row] = f"Closing it cuts {miles:,.1f} mi of road off from the rest."
        elif (lost := trips - graph.trips_served(is_open)) >= _LEAST_TRIPS:
            found[row] = (
                f"Closing it leaves {lost:,.0f} trips an hour ({lost / trips:.1%} of all) "
                "with no route."
            )
    return found


def _on_islands(tables: Tables) -> dict[int, str]:
    links, projects = tables.get("links"), tables.get("projects")
    if links is None or projects is None:
        return {}
    marked = zip(link_ids(links), texts(links, "island"), strict=True)
    islands = {link for link, mark in marked if mark}
    return {
        row: "No route leads to its road, so it will carry no traffic. Join the road to the rest."
        for row, cell in zip(projects.cells.index, texts(projects, "links"), strict=True)
        if cell and islands.issuperset(listed_ids(cell))
    }


def _closures(tables: Tables) -> Iterator[tuple[int, list[str]]]:
    projects = tables.get("projects")
    if projects is None or "links" not in tables:
        return
    columns = (texts(projects, name) for name in ("links", "capacity_during", "closure"))
    is_new = numbers(projects, "capacity_before") == 0
    for row, new, links, during, closure in zip(
        projects.cells.index, is_new, *columns, strict=True
    ):
        factors = pd.to_numeric(pd.Series(during.split(";")).str.strip(), errors="coerce")
        if links and not new and ((factors == 0).any() if during else closure == "full"):
            yield row, listed_ids(links)


class _Graph:
    """The links as they are written, since the tables need not make a study yet."""

    def __init__(self, tables: Tables) -> None:
        links, nodes, demand = tables["links"], tables.get("nodes"), tables.get("demand")
        self.ids = np.array(link_ids(links), dtype=object)
        names = pd.Index(pd.unique(np.array([*texts(links, "from"), *texts(links, "to")], object)))
        self._size = len(names)
        self._tail, self._head = (
            names.get_indexer(pd.Index(texts(links, end))) for end in ("from", "to")
        )
        self._two_way = np.array([is_yes(text) for text in texts(links, "two_way")], bool)
        self._miles = np.nan_to_num(numbers(links, "length_miles"))
        listed = zip(texts(nodes, "node"), texts(nodes, "through"), strict=True)
        self._is_centroid = names.isin([node for node, through in listed if is_no(through)])
        ends = [
            names.get_indexer(pd.Index(texts(demand, end))) for end in ("origin", "destination")
        ]
        known = (ends[0] >= 0) & (ends[1] >= 0) & (ends[0] != ends[1])
        known &= np.array([not period for period in texts(demand, "period")], dtype=bool)
        self._origin, self._destination = ends[0][known], ends[1][known]
        self._trips = np.nan_to_num(numbers(demand, "trips"))[known]

    def _arcs(self, is_open: Flags) -> Any:
        """Arcs into a centroid end at a copy of it that has no way out."""
        back = is_open & self._two_way
        tails = np.r_[self._tail[is_open], self._head[back]]
        heads = np.r_[self._head[is_open], self._tail[back]]
        heads = heads + self._size * self._is_centroid[heads]
        return sparse.csr_array((np.ones(len(tails)), (tails, heads)), (2 * self._size,) * 2)

    def trips_served(self, is_open: Flags) -> float:
        arcs, served = self._arcs(is_open), 0.0
        arrival = self._destination + self._size * self._is_centroid[self._destination]
        for origin in np.unique(self._origin):
            reached = np.zeros(2 * self._size, dtype=bool)
            reached[breadth_first_order(arcs, origin, return_predecessors=False)] = True
            served += self._trips[(self._origin == origin) & reached[arrival]].sum()
        return served

    def miles_joined(self, is_open: Flags, counted: Flags) -> float:
        """The miles of the `counted` links that touch the largest piece of the open network."""
        pieces = connected_components(self._arcs(is_open), connection="strong")[1]
        is_main = pieces == np.bincount(pieces).argmax()
        joined = is_main[self._tail] | is_main[self._head]
        return float(self._miles[joined & counted].sum())
