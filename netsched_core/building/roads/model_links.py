"""Completes links that came with their own nodes, as a travel model's do. Their ids stay."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from netsched_core.building.roads.attributes import attributes_of, lanes_each_way
from netsched_core.building.roads.classes import NOT_A_ROAD, UNBUILT, Usual, fill_in
from netsched_core.building.roads.fields import RoadSheet, road_sheet, written_numbers
from netsched_core.building.roads.frame import as_table, counts_table, miles_of, new_roads
from netsched_core.formats.notation.wkt import shapes_of
from netsched_core.formats.questions.corrections import Corrections
from netsched_core.formats.questions.record import Reviews
from netsched_core.formats.sheet import Sheet
from netsched_core.study.distances import is_lon_lat
from netsched_core.study.tables import Table, Tables
from netsched_core.words import count


def complete_links(tables: Tables, usual: Mapping[str, Usual]) -> dict[str, Table]:
    """The links with their blanks filled by class, and `counts` if they carry some.

    A figure that the links give is kept. A capacity of 0 is a closed link, unless all are 0.
    """
    links = tables["links"]
    cells = links.cells.copy()
    if cells.empty or not {"from", "to"} <= {*cells}:
        return {}
    sheet = _as_sheet(links)
    own = attributes_of(sheet).reindex(cells.index)
    given = {
        name: written_numbers(cells[name]) if name in cells else np.full(len(cells), np.nan)
        for name in ("lanes", "speed_mph", "capacity", "length_miles", "free_flow_minutes")
    }
    lacks_capacity = _is_blank(cells, "capacity") | (not (given["capacity"] > 0).any())
    lacks_time = _is_blank(cells, "free_flow_minutes") & ~(given["speed_mph"] > 0)
    roads = _as_roads(tables, own, given, usual)
    roads["capacity"] = np.where(lacks_capacity, np.nan, np.nan_to_num(given["capacity"]))
    has_classes = (roads["road_class"] != "") | ~roads["functional_class"].isin(["", "connector"])
    filled, notes = fill_in(_classed_by_speed(roads), usual)
    if not (lacks_capacity.any() or lacks_time.any()):
        notes = []
    elif not has_classes.any():
        notes.append("The links have no classes, so each is judged by its speed and lanes.")
    if lacks_capacity.all() and "capacity" in cells:
        notes.insert(0, "Every capacity in the file is 0 or blank, so all are filled in by class.")

    is_road = (filled["road_class"] != "connector").to_numpy()
    texts = as_table(filled.drop(columns="geometry").round({"length_miles": 4})).cells
    texts = texts.reindex(columns=filled.columns, fill_value="").set_axis(cells.index)
    cells = (
        cells.assign(lanes=cells["lanes"].where(given["lanes"] != 0, ""))
        if "lanes" in cells
        else cells
    )
    wanted = {
        "capacity": lacks_capacity,
        "speed_mph": lacks_time,
        "length_miles": lacks_time & _is_blank(cells, "length_miles"),
        "lanes": lacks_capacity & is_road & _is_blank(cells, "lanes"),
        "road_class": np.full(len(cells), has_classes.any()),
        "assumed": lacks_capacity | lacks_time,
    } | {
        name: _is_blank(cells, name)
        for name in ("route", "begin_milepost", "end_milepost", "begin_post", "end_post")
    }
    for name, rows in wanted.items():
        if (rows & (texts[name] != "")).any():
            cells[name] = texts[name].where(rows, cells.get(name, ""))
    if sheet.has("road_class") and "functional_class" not in cells:
        cells["functional_class"] = sheet.texts("road_class")
    changed = {"links": replace(links, cells=cells, assumptions=(*links.assumptions, *notes))}
    if "link" in cells and "demand" not in tables and roads["daily"].notna().any():
        counts = counts_table(roads.assign(link=cells["link"].to_numpy()))
        note = f"The links' own AADT gives {count(len(counts.cells), 'count')}."
        changed["counts"] = replace(counts, assumptions=(note,))
    return changed


def _classed_by_speed(roads: pd.DataFrame) -> pd.DataFrame:
    mph = roads["speed_mph"]
    guess = np.select(
        [(mph >= 60) & (roads["lanes"] > 1), mph >= 35, mph > 25],
        ["freeway", "minor arterial", "major collector"],
        "local",
    )
    return roads.assign(functional_class=roads["functional_class"].mask(lambda c: c == "", guess))


def _is_blank(cells: pd.DataFrame, name: str) -> np.ndarray:
    return (cells[name] == "").to_numpy() if name in cells else np.ones(len(cells), dtype=bool)


def _as_sheet(links: Table) -> RoadSheet:
    cells = links.cells.drop(columns=["from", "to"])
    review = Reviews(Corrections()).open(links.file, links.sheet)
    rows = np.array([list(cells), *cells.to_numpy().tolist()], dtype=object)
    return road_sheet(Sheet(review, rows, np.r_[0, cells.index], headed=True))


def _as_roads(
    tables: Tables, own: pd.DataFrame, given: Mapping[str, np.ndarray], usual: Mapping[str, Usual]
) -> pd.DataFrame:
    cells = tables["links"].cells.reindex(
        columns=["from", "to", "two_way", "road_class", "geometry"], fill_value=""
    )
    nodes = tables["nodes"].cells if "nodes" in tables else pd.DataFrame()
    nodes = nodes.reindex(columns=["node", "through"], fill_value="")
    centroids = nodes["node"][nodes["through"] == "no"]
    functional = own["functional_class"].fillna("").replace({NOT_A_ROAD: "local", UNBUILT: ""})
    is_connector = (functional == "") & (
        cells["from"].isin(centroids) | cells["to"].isin(centroids)
    )
    # A link without lanes in a model that gives them is no road.
    is_connector |= (functional == "") & (given["lanes"] == 0) & bool((given["lanes"] > 0).any())
    lines = shapes_of(cells["geometry"].to_numpy(object))
    lines[shapely.get_type_id(lines) != shapely.GeometryType.LINESTRING] = None
    if not is_lon_lat(shapely.get_coordinates(lines)):
        lines[:] = None
    miles = given["length_miles"]
    if not shapely.is_missing(lines).any():
        miles = np.where(np.isnan(miles), miles_of(lines), miles)
    with np.errstate(all="ignore"):
        timed = 60 * miles / given["free_flow_minutes"]
    speeds = np.where(
        given["speed_mph"] > 0, given["speed_mph"], np.where(np.isfinite(timed), timed, np.nan)
    )
    roads = own.assign(
        functional_class=functional.mask(is_connector, "connector"),
        road_class=cells["road_class"].where(cells["road_class"].isin(list(usual)), ""),
        two_way=cells["two_way"] == "yes",
        length_miles=miles,
        speed_mph=np.where(np.isnan(speeds), own["speed_mph"], speeds),
        lanes=np.where(given["lanes"] > 0, given["lanes"], np.nan),
        geometry=lines,
    )
    return new_roads(roads.assign(lanes=lanes_each_way(roads)))
