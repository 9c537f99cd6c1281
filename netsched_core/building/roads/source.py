"""Tells which sheets hold roads, and reads them into one source for the roads step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import pandas as pd

from netsched_core.building.headings import squashed
from netsched_core.building.roads.fields import RoadSheet
from netsched_core.building.roads.inventory import read_inventory
from netsched_core.building.roads.named_junctions import read_named_junctions
from netsched_core.building.roads.osm import Extract
from netsched_core.building.roads.points import counts_at_middles, posts_at_ends
from netsched_core.study.tables import Table

RoadKind = Literal["openstreetmap", "inventory", "table", "links"]
"""`table` has route, from and to. `links` have their own nodes, as a travel model's do."""
Role = Literal["layer", "junctions", "side table"]


@dataclass(frozen=True)
class RoadSource:
    """The roads as the files give them, read once so that the step can be run again quickly."""

    kind: RoadKind
    file: str
    roads: pd.DataFrame
    assumptions: tuple[str, ...] = ()
    outlines: Mapping[str, Any] = field(default_factory=dict)
    """Counties by name."""
    posts: pd.DataFrame | None = None
    """Route, post and offset, with the true milepost or with longitude and latitude."""
    counts: Table | None = None
    """By position, from a layer that is not the roads."""


def role_of(sheet: RoadSheet, *, is_told: bool = False) -> Role | None:
    """What a sheet is to the roads. A travel model's links are the importer's to read."""
    if sheet.cells.empty or (sheet.is_of_another_table and not is_told):
        return None
    is_modeled = any(
        squashed(heading).lstrip("ab").startswith("cap") for heading in sheet.cells.columns
    )
    is_modeled &= not sheet.has("begin", "end")
    is_free = is_told or not (sheet.has_nodes or is_modeled)
    if sheet.texts("geometry").head(50).str.contains("(?i)LINESTRING").any():
        return "layer" if is_free else None
    if is_free and (sheet.has("route") or sheet.has("name")) and sheet.has("from", "to"):
        is_measured = sheet.has("length_miles") or sheet.has("begin", "end")
        return "junctions" if is_told or is_measured else None
    describes = any(map(sheet.has, ("lanes", "speed_mph", "road_class")))
    is_measured = sheet.has("route", "begin", "end") and (describes or sheet.has("daily"))
    return "side table" if is_free and (is_measured or (sheet.has("link") and describes)) else None


def source_of(
    extract: Extract | None,
    sheets: Mapping[Role, Sequence[RoadSheet]],
    *,
    prefers_layer: bool = False,
) -> RoadSource | None:
    """An extract has every street's name, so beside one a layer gives only counts and posts."""
    layers, named = sheets.get("layer", ()), sheets.get("junctions", ())
    inventory = read_inventory(layers, [*sheets.get("side table", ()), *named]) if layers else None
    if inventory and not (extract and not prefers_layer):
        outlines = extract.counties if extract else {}
        file = layers[0].review.file
        return RoadSource(
            "inventory", file, inventory.roads, inventory.assumptions, outlines, inventory.posts
        )
    if extract:
        notes = [
            "Paths, driveways, parking aisles, private roads and roads not yet built are left out.",
            "Roads and shops are © OpenStreetMap contributors, under the Open Database License.",
        ]
        posts = counts = None
        if inventory and len(inventory.roads):
            review = layers[0].review
            posts, counts = (
                posts_at_ends(inventory.roads),
                counts_at_middles(inventory.roads, review.file),
            )
            review.warn(
                f"The roads are taken from {extract.file}. This layer gives only counts and "
                "reference posts.",
                f'To use its own lines and mileposts, give --table "{review.name}=roads".',
            )
        for sheet in () if inventory else named:
            sheet.review.warn(
                f"Not used, because the roads are taken from {extract.file}.",
                "To use this table's roads and counts instead, leave that file out.",
            )
        return RoadSource(
            "openstreetmap",
            extract.file,
            extract.roads,
            tuple(notes),
            extract.counties,
            posts,
            counts,
        )
    if named:
        roads, notes = read_named_junctions(named)
        return RoadSource("table", named[0].review.file, roads, tuple(notes))
    return None
