"""Roads from an agency's inventory: a GIS layer of lines, with any tables that describe them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from netsched_core.building.roads.attributes import attributes_of, lanes_each_way
from netsched_core.building.roads.classes import NOT_A_ROAD, UNBUILT, with_guessed_classes
from netsched_core.building.roads.fields import RoadSheet
from netsched_core.building.roads.frame import ends_of, lines_of, miles_of, new_roads
from netsched_core.building.roads.side_tables import with_side_tables
from netsched_core.formats.notation.wkt import epsg_code, projection, shapes_of
from netsched_core.formats.questions.record import Review
from netsched_core.study.distances import is_lon_lat, miles_between
from netsched_core.words import count

_SHORTEST_MILES = 0.001
_SAME_MILEPOST = 0.002


@dataclass(frozen=True)
class Inventory:
    roads: pd.DataFrame
    """A row a line. Where they meet is not yet known."""
    posts: pd.DataFrame
    assumptions: tuple[str, ...]


def read_inventory(layers: Sequence[RoadSheet], tables: Sequence[RoadSheet]) -> Inventory:
    """Faults go to the sheets' reviews."""
    read = [attributes_of(layer).assign(geometry=_lines(layer)) for layer in layers]
    roads, posts, notes = with_side_tables(pd.concat(read), tables)
    left_out = {
        "proposed, retired or not yet built": roads["functional_class"] == UNBUILT,
        "paths, alleys or private drives": roads["functional_class"] == NOT_A_ROAD,
        "a travel model's connectors": roads["functional_class"] == "connector",
        "rows without a line": roads["geometry"].isna(),
    }
    notes += [
        f"Left out as {why}: {count(rows.sum(), 'line')}."
        for why, rows in left_out.items()
        if rows.any()
    ]
    roads = roads[~np.any(list(left_out.values()), axis=0)]
    distinct = _without_repeats(roads)
    if repeats := len(roads) - len(distinct):
        notes.append(f"Left out as repeats of other lines: {count(repeats, 'line')}.")
    roads, note = with_guessed_classes(distinct.reset_index(drop=True))
    roads = _as_driven(_measured_as_drawn(_single_parts(roads)))
    roads["lanes"] = lanes_each_way(roads)
    roads["counts_both_sides"] = _counts_both_sides(roads, layers[0].review)
    if not any(layer.has("one_way") or layer.has("two_way") for layer in layers):
        notes.append("The layer does not mark one-way roads, so every road is two-way.")
    return Inventory(new_roads(roads), posts, (*notes, *note))


def _lines(layer: RoadSheet) -> Any:
    shapes = shapely.force_2d(shapes_of(layer.texts("geometry").to_numpy()))
    shapes[(shapely.get_dimensions(shapes) != 1) | ~np.isfinite(shapely.length(shapes))] = None
    shapes[shapely.is_empty(shapes)] = None
    if is_lon_lat(shapely.get_coordinates(shapes)):
        return shapes
    stated = layer.crs if epsg_code(layer.crs) not in (None, 4326) else ""
    answer = layer.review.ask(
        "crs",
        "The coordinates are not longitude and latitude. What is their EPSG code, such as 26916?",
        best=stated,
        status="read" if stated else "open",
    )
    if to_degrees := projection(answer):
        shapes = shapely.transform(shapes, to_degrees)
    if is_lon_lat(shapely.get_coordinates(shapes)):
        return shapes
    if answer:
        remedy = "Give the layer's EPSG code, such as 26916 for UTM zone 16N."
        layer.review.error("The coordinates do not fit that coordinate system.", remedy)
    return np.full(len(shapes), None)


def _without_repeats(roads: pd.DataFrame) -> pd.DataFrame:
    """Of the rows that share a line, the one with the latest count, under all of their routes."""
    lines = lines_of(roads)
    # The two directions of a street may be drawn as a pair of one-way lines.
    drawn = np.where(roads["two_way"], shapely.normalize(lines), lines)
    shape = pd.Series(shapely.to_wkt(drawn, rounding_precision=5), roads.index) + roads[
        "backward"
    ].astype(str)
    routes = roads["route"].groupby(shape).agg(list)
    best = roads.assign(counted=roads["daily"].notna()).sort_values(
        ["counted", "year"], ascending=False, kind="stable"
    )
    kept = best[~shape[best.index].duplicated()].sort_index()
    joined = (
        "; ".join(dict.fromkeys(filter(None, "; ".join([own, *routes[key]]).split("; "))))
        for own, key in zip(kept["route"], shape[kept.index], strict=True)
    )
    return kept.assign(route=pd.Series(joined, kept.index, object))


def _counts_both_sides(roads: pd.DataFrame, review: Review) -> "pd.Series[bool]":
    """Some agencies give one side of a divided road the whole road's AADT.

    That shows where the road stops being divided, and its count does not double.
    """
    counted = roads[roads["daily"].notna() & (roads["functional_class"] != "ramp")]
    is_side = ~roads["two_way"] & roads.index.isin(counted.index)
    if not is_side.any():
        return is_side
    ends = pd.DataFrame(ends_of(lines_of(counted)).round(4), columns=["x", "y"]).assign(
        road=np.tile(counted["route"] + "|" + counted["name"], 2),
        two_way=np.tile(counted["two_way"], 2),
        daily=np.tile(counted["daily"], 2),
    )
    meeting = ends[~ends["two_way"]].merge(ends[ends["two_way"]], on=["x", "y", "road"])
    is_whole = len(meeting) > 0 and (meeting["daily_x"] / meeting["daily_y"]).median() > 0.75
    answer = review.ask(
        "divided counts",
        "On one side of a divided road, is the AADT that side's or both sides'?",
        ("that side", "both sides"),
        best="both sides" if is_whole else "that side",
        status="assumed",
    )
    return is_side & (answer == "both sides")


def _single_parts(roads: pd.DataFrame) -> pd.DataFrame:
    """A row for each part of a line that is drawn in several, with its share of the mileposts."""
    lines = lines_of(roads)
    is_multiple = (shapely.get_num_geometries(lines) > 1) & roads["two_way"].to_numpy()
    lines[is_multiple] = shapely.line_merge(lines[is_multiple])
    parts, owner = shapely.get_parts(lines, return_index=True)
    miles = miles_of(parts)
    is_long = miles > _SHORTEST_MILES
    parts, owner, miles = parts[is_long], owner[is_long], miles[is_long]
    rows = roads.take(owner).reset_index(drop=True).assign(geometry=parts, length_miles=miles)
    lengths = rows["length_miles"].groupby(owner)
    last = lengths.cumsum() / lengths.transform("sum")
    first = last - miles / lengths.transform("sum")
    begin, span = rows["begin_milepost"], rows["end_milepost"] - rows["begin_milepost"]
    rows = rows.assign(begin_milepost=begin + span * first, end_milepost=begin + span * last)
    rows.loc[first > 1e-9, "begin_post"] = ""
    rows.loc[last < 1 - 1e-9, "end_post"] = ""
    rows.loc[~rows.index.isin(lengths.idxmax()), ["daily", "year"]] = np.nan
    return rows


def _measured_as_drawn(roads: pd.DataFrame) -> pd.DataFrame:
    """Turn the mileposts of a line that its neighbors on the route show to be drawn backward."""
    if roads["begin_milepost"].isna().all():
        return roads
    first, last = np.split(ends_of(lines_of(roads)), 2)
    route = roads["route"].str.partition(";")[0]
    rows = roads.assign(key=route).dropna(subset="begin_milepost").query("key != ''")
    order = rows.sort_values(["key", "begin_milepost"]).index.to_numpy()
    before, after = order[:-1], order[1:]
    begins, ends = roads["begin_milepost"].to_numpy(), roads["end_milepost"].to_numpy()
    follows = route.to_numpy()[before] == route.to_numpy()[after]
    follows &= np.abs(ends[before] - begins[after]) < _SAME_MILEPOST
    before, after = before[follows], after[follows]

    def miss(points: Any, others: Any) -> Any:
        return np.minimum(miles_between(points, first[others]), miles_between(points, last[others]))

    backward = np.zeros(len(roads))
    backward[before] += miss(last[before], after) - miss(first[before], after)
    backward[after] += miss(first[after], before) - miss(last[after], before)
    return _with_measures_turned(roads, backward > roads["length_miles"].to_numpy() / 4)


def _as_driven(roads: pd.DataFrame) -> pd.DataFrame:
    lines, backward = lines_of(roads), roads["backward"].to_numpy()
    lines[backward] = shapely.reverse(lines[backward])
    return _with_measures_turned(roads.assign(geometry=lines), backward)


def _with_measures_turned(roads: pd.DataFrame, rows: Any) -> pd.DataFrame:
    turned = {
        f"{side}_{kind}": roads[f"{side}_{kind}"].mask(rows, roads[f"{other}_{kind}"])
        for side, other in (("begin", "end"), ("end", "begin"))
        for kind in ("milepost", "post")
    }
    return roads.assign(**turned)
