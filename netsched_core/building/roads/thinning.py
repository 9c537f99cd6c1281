"""Leaves out the side streets that do not matter, so that the network is quick to optimize on."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from netsched_core.arrays import Flags
from netsched_core.building.roads.chains import merge_chains
from netsched_core.building.roads.frame import links_table, node_ids, roads_of
from netsched_core.building.roads.gaps import reachable
from netsched_core.building.step import Step
from netsched_core.study.cells import listed_ids
from netsched_core.study.problems import Findings, Problem
from netsched_core.study.tables import Table, Tables, numbers, texts
from netsched_core.words import count

BUSY_STREET_DAILY = 1500
"""A local street with this count serves as a collector, and stays."""
_HOURS_OF_A_DAY_IN_A_PEAK = 10
_MOSTLY_MAIN_ROADS = 2 / 3
_DETOUR_MINUTES = 10.0
_KEPT_DISCOUNT = 0.7


def thin(tables: Tables, *, merges: bool = True) -> Step:
    """Keep main roads, busy streets, projects' streets, their detours, and the ways to them.

    The projects and counts follow their links. `merges` also joins each road's links between
    the junctions that remain, which would lose an inventory's own ids.
    """
    roads = roads_of(tables["links"])
    row_of = {link: row for row, link in enumerate(roads["link"])}
    worked = [
        [row_of[link] for link in listed_ids(text) if link in row_of]
        for text in texts(tables.get("projects"), "links")
    ]
    nodes = tables["nodes"].cells
    edges = set(nodes["node"][nodes["edge"] == "yes"]) if "edge" in nodes else set()
    projects_on = np.full(len(roads), "", dtype=object)
    for number, rows in enumerate(worked):
        projects_on[rows] += f"{number};"
    is_island = (roads["island"] != "").to_numpy()
    # An inventory of main roads lists only the local ones that matter.
    keeps_all = not merges and (roads["road_class"] != "local").mean() > _MOSTLY_MAIN_ROADS
    is_kept = ~is_island if keeps_all else _that_matter(roads, edges, worked, _busy_links(tables))
    is_kept = is_kept | (projects_on != "")
    kept = roads[is_kept].reset_index(drop=True)
    thinned, owner = kept, list(range(len(kept)))
    if merges:
        named = edges | {
            *texts(tables.get("places"), "node"),
            *texts(tables.get("businesses"), "node"),
        }
        thinned, owner = merge_chains(kept, named, projects_on[is_kept])
    new_ids = dict(zip(kept["link"], thinned["link"].to_numpy()[owner], strict=True))
    notes = []
    if miles := roads["length_miles"][~is_kept & ~is_island].sum():
        notes.append(
            f"{miles:,.0f} miles of local streets are left out, which leaves "
            f"{count(len(thinned), 'link')}. A local street stays if it has a project or a count "
            f"of {BUSY_STREET_DAILY:,} a day, leads to such a street, or is a project's nearest "
            "detour."
        )
    changed = {
        "links": links_table(thinned.assign(island=""), [*tables["links"].assumptions, *notes]),
        "nodes": replace(tables["nodes"], cells=nodes[nodes["node"].isin(set(node_ids(thinned)))]),
    }
    return Step(
        tables=changed | _following(tables, new_ids),
        notes=tuple(notes),
        problems=_stranded(tables, [bool(is_island[rows].any()) for rows in worked]),
    )


def _that_matter(
    roads: pd.DataFrame, edges: set[str], worked: list[list[int]], busy: set[str]
) -> Flags:
    is_joined, is_main = (
        (roads["island"] == "").to_numpy(),
        (roads["road_class"] != "local").to_numpy(),
    )
    if not (is_main & is_joined).any():
        return is_joined
    is_wanted = is_main | roads["link"].isin(busy).to_numpy()
    is_wanted[[row for rows in worked for row in rows]] = True
    streets = _Streets(roads, is_joined & is_wanted)
    streets.connect(edges, is_main)
    for rows in worked:
        streets.keep_detours([row for row in rows if is_joined[row]])
    return streets.kept


def _stranded(tables: Tables, on_islands: list[bool]) -> tuple[Problem, ...]:
    findings = Findings(tables)
    for number in np.flatnonzero(on_islands).tolist():
        findings.warn(
            "projects",
            tables["projects"].cells.index[number],
            None,
            f"{texts(tables.get('projects'), 'project')[number]} is on a road that is cut off from "
            "the rest, so it delays no one there.",
            "Join that road to the others, on the map or with --join.",
        )
    return tuple(findings.problems)


def _busy_links(tables: Tables) -> set[str]:
    counts = tables.get("counts")
    daily = np.fmax(numbers(counts, "daily"), _HOURS_OF_A_DAY_IN_A_PEAK * numbers(counts, "hourly"))
    return set(texts(counts, "link")[daily >= BUSY_STREET_DAILY])


def _following(tables: Tables, new_ids: dict[str, str]) -> dict[str, Table]:
    changed, projects, counts = {}, tables.get("projects"), tables.get("counts")
    if projects and "links" in projects.cells:
        links = [
            "; ".join(dict.fromkeys(new_ids.get(link, link) for link in listed_ids(cell)))
            for cell in projects.cells["links"]
        ]
        column = pd.Series(links, projects.cells.index, object)
        changed["projects"] = replace(projects, cells=projects.cells.assign(links=column))
    if counts and "link" in counts.cells:
        cells = counts.cells[counts.cells["link"].isin(new_ids)]
        lost = len(counts.cells) - len(cells)
        note = f"Not used, since their roads are left out: {count(lost, 'count')}."
        changed["counts"] = replace(
            counts,
            cells=cells.assign(link=cells["link"].map(new_ids).astype(object)),
            assumptions=(*counts.assumptions, note) if lost else counts.assumptions,
        )
    return changed


class _Streets:
    """The whole network, and the part of it that is kept so far."""

    def __init__(self, roads: pd.DataFrame, kept: Flags) -> None:
        self.kept, self._roads = kept, roads
        nodes, names = pd.factorize(node_ids(roads))
        self._size = len(names)
        self._from, self._to = np.split(nodes, 2)
        self._two_way = roads["two_way"].to_numpy()
        self._row = np.r_[np.arange(len(roads)), np.flatnonzero(self._two_way)]
        self._tail = np.r_[self._from, self._to[self._two_way]]
        self._head = np.r_[self._to, self._from[self._two_way]]
        self._minutes = (60 * roads["length_miles"] / roads["speed_mph"]).to_numpy() + 1e-3

    def connect(self, edges: set[str], is_main: Flags) -> None:
        """Give each kept street a way to the main roads and back, from both of its ends."""
        rows = np.flatnonzero(self.kept & is_main)
        core = rows[reachable(self._roads.iloc[rows], edges)]
        if not len(core):
            self.kept = (self._roads["island"] == "").to_numpy()
            return
        sources = np.unique(np.r_[self._from[core], self._to[core]])
        loose = np.setdiff1d(np.flatnonzero(self.kept), core)
        # A street's two ends each need their own way out, or it would be a dead end.
        for closed in (loose, loose[:0]):
            graph, rows_by_arc = self._graph(closed)
            for is_outward in (True, False):
                before = dijkstra(
                    graph if is_outward else graph.T,
                    indices=sources,
                    min_only=True,
                    return_predecessors=True,
                    limit=np.inf if not len(closed) else _DETOUR_MINUTES / 4,
                )[1]
                for node in (
                    self._ends(loose) if len(closed) else np.r_[self._from[loose], self._to[loose]]
                ):
                    self._keep_path(before, node, rows_by_arc, is_outward=is_outward)

    def keep_detours(self, rows: list[int]) -> None:
        """The quickest way around a project, in each direction."""
        if not rows:
            return
        graph, rows_by_arc = self._graph(rows)
        ends = self._ends(rows)[:8]
        limit = _DETOUR_MINUTES + 2 * self._minutes[rows].sum()
        for start in ends:
            before = dijkstra(graph, indices=start, return_predecessors=True, limit=limit)[1]
            for end in ends:
                self._keep_path(before, end, rows_by_arc, is_outward=True)

    def _ends(self, rows: Any) -> Any:
        nodes, uses = np.unique(np.r_[self._from[rows], self._to[rows]], return_counts=True)
        return nodes[uses == 1]

    def _graph(self, closed: Any) -> tuple[Any, Any]:
        """Minutes between nodes, and the row of each arc plus 1."""
        minutes = (self._minutes * np.where(self.kept, _KEPT_DISCOUNT, 1))[self._row]
        arcs = np.flatnonzero(~np.isin(self._row, closed))
        arcs = arcs[np.argsort(minutes[arcs], kind="stable")]
        arcs = arcs[
            np.unique(self._tail[arcs] * self._size + self._head[arcs], return_index=True)[1]
        ]
        pairs, shape = (self._tail[arcs], self._head[arcs]), (self._size, self._size)
        return (
            sparse.csr_array((minutes[arcs], pairs), shape=shape),
            sparse.csr_array((self._row[arcs] + 1, pairs), shape=shape),
        )

    def _keep_path(self, before: Any, node: int, rows_by_arc: Any, *, is_outward: bool) -> None:
        path = [node]
        while before[path[-1]] >= 0:
            path.append(before[path[-1]])
        if len(path) > 1:
            tails, heads = (path[1:], path[:-1]) if is_outward else (path[:-1], path[1:])
            self.kept[rows_by_arc[tails, heads] - 1] = True
