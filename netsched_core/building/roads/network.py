"""The roads step: from what the files hold to a network that can be driven."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from netsched_core.building.roads import gaps
from netsched_core.building.roads.area import edge_nodes, within_area
from netsched_core.building.roads.chains import merge_chains
from netsched_core.building.roads.classes import Usual, fill_in, usual_figures
from netsched_core.building.roads.frame import (
    as_table,
    counts_table,
    links_table,
    node_ids,
    node_places,
    unique_ids,
)
from netsched_core.building.roads.gaps import Gap, Island
from netsched_core.building.roads.junctions import Point, join_lines
from netsched_core.building.roads.source import RoadSource
from netsched_core.building.step import Step
from netsched_core.errors import NetschedError
from netsched_core.study.problems import Problem
from netsched_core.study.tables import Table
from netsched_core.words import count, listing

MOST_LINKS = 200_000
"""In the chosen area, with its local streets."""


@dataclass(frozen=True)
class RoadCorrections:
    """The planner's choices. Points are longitude and latitude, so they outlast other changes."""

    counties: tuple[str, ...] = ()
    area: tuple[Point, ...] = ()
    """Two opposite corners, or three or more around it."""
    joins: tuple[tuple[Point, Point], ...] = ()
    """Pairs of points on roads, to be joined by a link. A gap's are its `start` and `end`."""
    left_open: tuple[Point, ...] = ()
    """The `start` of each sure gap that is not to be joined."""
    overpasses: tuple[Point, ...] = ()
    """Where an inventory's lines do not meet, though they seem to."""
    junctions: tuple[Point, ...] = ()
    """Where they do, though they were taken for an overpass."""
    usual: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """By road class: any of `lanes`, `town_mph`, `rural_mph` and `lane_capacity`."""


@dataclass(frozen=True, kw_only=True)
class BuiltRoads(Step):
    gaps: tuple[Gap, ...] = ()
    islands: tuple[Island, ...] = ()
    overpasses: tuple[Point, ...] = ()
    usual: Mapping[str, Usual] = field(default_factory=dict)
    pieces: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The links of each segment that had an id and was split."""


def make_roads(source: RoadSource, corrections: RoadCorrections | None = None) -> BuiltRoads:
    """The `links` and `nodes` tables, and `counts` if the roads carry them.

    Raises NetschedError for a correction that cannot be followed.
    """
    corrections = corrections or RoadCorrections()
    usual = usual_figures(corrections.usual)
    roads, assumptions = source.roads, list(source.assumptions)
    is_drawn, is_exact = source.kind != "table", source.kind == "openstreetmap"
    if not is_drawn and (corrections.area or corrections.joins):
        raise NetschedError(
            "This table of roads has no coordinates, so no point can be chosen on it. "
            "Add or delete rows instead."
        )
    overpasses: tuple[Point, ...] = ()
    if source.kind == "inventory":
        joined = join_lines(roads, corrections.overpasses, corrections.junctions)
        roads, overpasses = joined.roads, joined.overpasses
        assumptions += joined.assumptions
    if corrections.counties or corrections.area:
        roads = within_area(roads, source.outlines, corrections.counties, corrections.area)
    roads = roads[roads["from"] != roads["to"]].reset_index(drop=True)
    _check_size(roads)
    roads, filled = fill_in(roads, usual)
    found: list[Gap] = []
    edges: set[str] = set()
    if is_drawn:
        roads, found, closed = _with_gaps_joined(roads, corrections, is_exact=is_exact)
        assumptions += closed
        edges = edge_nodes(roads)
    is_kept = gaps.reachable(roads, edges)
    _check_size(roads[is_kept])
    islands, miles = gaps.islands_of(roads[~is_kept]), float(roads["length_miles"][is_kept].sum())
    # Islands stay until the network is thinned, since a project may lie on one.
    roads = roads.assign(island=np.where(is_kept, "", "yes"))
    if is_exact:
        roads = merge_chains(roads, edges)[0]
    segments, roads = roads["link"].to_numpy(), _with_ids(roads)
    pieces = roads["link"].groupby(segments).agg(tuple)
    tables = {"links": links_table(roads, [*assumptions, *filled]), "nodes": _nodes(roads, edges)}
    if roads["daily"].notna().any():
        tables["counts"] = counts_table(roads)
    links = (roads["island"] == "").sum()
    return BuiltRoads(
        tables=tables,
        notes=(f"{miles:,.0f} miles of road can be driven, in {count(links, 'link')}.",),
        problems=_island_warnings(islands, miles, source),
        gaps=tuple(found),
        islands=tuple(islands),
        overpasses=overpasses,
        usual=usual,
        pieces={str(name): links for name, links in pieces.items() if name and len(links) > 1},
    )


def _check_size(roads: pd.DataFrame) -> None:
    if roads.empty:
        raise NetschedError("No road is left that can be driven. Check the file and the area.")
    if len(roads) > MOST_LINKS:
        raise NetschedError(
            f"The roads have {len(roads):,} links; the limit is {MOST_LINKS:,}. "
            "Choose a smaller area, on the map or with --county or --area."
        )


def _with_gaps_joined(
    roads: pd.DataFrame, corrections: RoadCorrections, *, is_exact: bool
) -> tuple[pd.DataFrame, list[Gap], list[str]]:
    texts = []
    if len(stretches := gaps.missing_stretches(roads)):
        roads = pd.concat([roads, stretches], ignore_index=True)
        texts.append(
            "Where a route's mileposts run on but its line is missing, a straight link stands in: "
            f"{count(len(stretches), 'link')}, {stretches['length_miles'].sum():,.1f} miles."
        )
    left_open = {tuple(point) for point in corrections.left_open}
    asked = [(tuple(start), tuple(end)) for start, end in corrections.joins]
    found = [
        replace(
            gap,
            is_joined=(gap.is_sure and gap.start not in left_open) or (gap.start, gap.end) in asked,
        )
        for gap in gaps.find_gaps(roads, is_exact=is_exact)
    ]
    pairs: list[Any] = [*((gap.start, gap.end) for gap in found if gap.is_joined), *asked]
    pairs = list(dict.fromkeys(pairs))
    if sure := len(pairs) - len(set(asked)):
        texts.append(
            f"Roads that stop just short of another are joined to it: {count(sure, 'gap')}."
        )
    if asked:
        texts.append(f"Joined at your word: {count(len(asked), 'gap')}.")
    return gaps.join(roads, pairs), found, texts


def _with_ids(roads: pd.DataFrame) -> pd.DataFrame:
    """A segment's own id goes to its counted piece, or else its longest."""
    roads = roads.reset_index(drop=True)
    order = np.lexsort(
        (
            -roads["length_miles"] * (roads["link"] != ""),
            roads["daily"].isna() & (roads["link"] != ""),
        )
    )
    # A semicolon or a comma would split the id in a project's list of links.
    wanted = roads["link"].str.replace("[;,]", "_", regex=True).iloc[order]
    return roads.assign(link=pd.Series(unique_ids(wanted), wanted.index, object))


def _nodes(roads: pd.DataFrame, edges: set[str]) -> Table:
    if roads["geometry"].isna().any():
        nodes = pd.DataFrame({"node": pd.unique(node_ids(roads))})
    else:
        nodes = node_places(roads).rename_axis("node").reset_index()
    return as_table(nodes.assign(through=True, edge=np.where(nodes["node"].isin(edges), "yes", "")))


def _island_warnings(
    islands: list[Island], miles: float, source: RoadSource
) -> tuple[Problem, ...]:
    if not islands:
        return ()
    lost = sum(island.miles for island in islands)
    names = listing(dict.fromkeys(island.roads[0] for island in islands), most=5)
    cause = (
        f"Left out, because no route leads both there and back: {count(len(islands), 'piece')} of "
        f"road, {lost:,.1f} miles or {lost / (lost + miles):.1%} of all ({names})."
    )
    remedy = "Join any that matter, on the map or with --join."
    if source.kind == "table":
        remedy = "Start a new row at each junction, and name the other road under From or To."
    return (Problem("warning", "links", None, None, cause, remedy, source.file),)
