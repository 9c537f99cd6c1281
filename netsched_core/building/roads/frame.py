"""Roads while they are worked on: a typed row a link, with its line in longitude and latitude."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from netsched_core.arrays import Floats
from netsched_core.study.distances import METERS_A_DEGREE, miles_between
from netsched_core.study.tables import FIRST_DATA_ROW, Table

_DECIMALS = 6

BLANK: Mapping[str, Any] = {
    "link": "",
    "from": "",
    "to": "",
    "two_way": True,
    "length_miles": np.nan,
    "speed_mph": np.nan,
    "capacity": np.nan,
    "lanes": np.nan,
    "road_class": "",
    "name": "",
    "route": "",
    "begin_milepost": np.nan,
    "end_milepost": np.nan,
    "begin_post": "",
    "end_post": "",
    "other_names": "",
    "functional_class": "",
    "county": "",
    "assumed": "",
    "island": "",
    "geometry": None,
    # These serve the steps here, and are no part of the links table.
    "daily": np.nan,
    "year": np.nan,
    "counts_both_sides": False,
    "level": 0.0,
    "cut_at_from": False,
    "cut_at_to": False,
}
"""Every column, with what stands for "not known" in it."""
_WRITTEN = list(BLANK)[: list(BLANK).index("geometry") + 1]


def new_roads(
    columns: pd.DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]],
) -> pd.DataFrame:
    """Roads from some of their columns, or from records."""
    given = pd.DataFrame(columns)
    roads = {}
    for name, blank in BLANK.items():
        values = np.full(len(given), blank, dtype=object)
        if name in given:
            own = given[name].to_numpy(object)
            values = np.where(pd.isna(own), values, own)
        roads[name] = pd.Series(
            values, dtype=type(blank) if isinstance(blank, bool | float) else object
        )
    return pd.DataFrame(roads)


def lines_of(roads: pd.DataFrame) -> Any:
    return roads["geometry"].to_numpy(dtype=object, copy=True)


def ends_of(lines: Any) -> Floats:
    """Every line's first point, then every line's last."""
    points = np.concatenate([shapely.get_point(lines, 0), shapely.get_point(lines, -1)])
    return np.column_stack([shapely.get_x(points), shapely.get_y(points)])


def node_ids(roads: pd.DataFrame) -> Any:
    """The nodes at those ends."""
    return np.concatenate([roads["from"].to_numpy(object), roads["to"].to_numpy(object)])


def node_places(roads: pd.DataFrame) -> pd.DataFrame:
    """Longitude and latitude by node."""
    places = pd.DataFrame(ends_of(lines_of(roads)), node_ids(roads), ["longitude", "latitude"])
    return places[~places.index.duplicated()]


def miles_of(lines: Any) -> Floats:
    points, line = shapely.get_coordinates(lines, return_index=True)
    steps = np.where(line[1:] == line[:-1], miles_between(points[:-1], points[1:]), 0)
    return np.bincount(line[1:], steps, minlength=len(lines)).astype(float)


@dataclass(frozen=True)
class Plane:
    """Meters east and north, true enough across a state to say what is near what."""

    scale: tuple[float, float]

    @classmethod
    def around(cls, lines: Any) -> "Plane":
        _, south, _, north = shapely.total_bounds(lines)
        east = METERS_A_DEGREE * max(float(np.cos(np.radians((south + north) / 2))), 0.01)
        return cls((east, METERS_A_DEGREE))

    def flat(self, shapes: Any) -> Any:
        return shapely.transform(shapes, lambda points: points * self.scale)

    def degrees(self, shapes: Any) -> Any:
        return shapely.transform(shapes, lambda points: points / self.scale)


def unique_ids(wanted: Iterable[str]) -> list[str]:
    """The first use of an id keeps it, and later ones get _2, _3. Blank ones are numbered."""
    ids = list(wanted)
    taken, seen, last = set(ids), {""}, dict.fromkeys(ids, 1) | {"": 0}
    for position, stem in enumerate(ids):
        name = stem
        while name in seen or (name != stem and name in taken):
            last[stem] += 1
            name = f"{stem}_{last[stem]}" if stem else str(last[stem])
        seen.add(name)
        ids[position] = name
    return ids


def as_table(frame: pd.DataFrame, file: str = "", assumptions: Iterable[str] = ()) -> Table:
    """Typed columns as a study's text, without those that are blank throughout."""
    cells = {name: _texts(frame[name]) for name in frame}
    rows = range(FIRST_DATA_ROW, FIRST_DATA_ROW + len(frame))
    filled = {name: texts for name, texts in cells.items() if any(texts) or not texts}
    return Table(pd.DataFrame(filled, rows, dtype=object), file, assumptions=tuple(assumptions))


def links_table(roads: pd.DataFrame, assumptions: Iterable[str] = ()) -> Table:
    rounded = roads[_WRITTEN].round({"length_miles": 4, "speed_mph": 1, "capacity": 0})
    return as_table(rounded.round({"begin_milepost": 4, "end_milepost": 4}), "", assumptions)


def counts_table(roads: pd.DataFrame) -> Table:
    counted = roads[roads["daily"].notna()]
    both_ways = counted["two_way"] | counted["counts_both_sides"]
    return as_table(counted[["link", "daily", "year"]].assign(both_ways=both_ways))


def roads_of(links: Table) -> pd.DataFrame:
    """The reverse of `links_table`."""
    columns: dict[str, Any] = {}
    for name in (name for name in _WRITTEN if name in links.cells):
        cells = links.cells[name].to_numpy(object)
        if name == "geometry":
            columns[name] = shapely.from_wkt(np.where(cells == "", None, cells))  # type: ignore[call-overload]
        elif isinstance(BLANK[name], bool):
            columns[name] = cells == "yes"
        elif isinstance(BLANK[name], float):
            columns[name] = pd.to_numeric(cells, errors="coerce")
        else:
            columns[name] = cells
    return new_roads(columns)


def _texts(column: pd.Series) -> list[str]:
    if column.name == "geometry":
        shapes = column.to_numpy(object, copy=True)
        return [text or "" for text in shapely.to_wkt(shapes, rounding_precision=_DECIMALS)]
    if column.dtype == bool:
        return ["yes" if value else "no" for value in column]
    if column.dtype == float:
        return ["" if np.isnan(value) else f"{round(value, _DECIMALS):.12g}" for value in column]
    return [str(value) for value in column]
