"""Shapes as well-known text, their lengths and ends, and the codes of coordinate systems."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely

from netsched_core.arrays import Floats, Texts
from netsched_core.study.distances import is_lon_lat, miles_between

DECIMALS = 7


def shapes_of(texts: Texts) -> Any:
    """An array of geometries, with None for a text that is not WKT."""
    plain = [text.rpartition(";")[2] if text.count("(") < 5000 else "" for text in texts]
    with np.errstate(invalid="ignore", over="ignore"):
        # Collections can nest deeply enough to overflow the parser's stack.
        return shapely.from_wkt(
            np.array([t if t and "COLL" not in t.upper() else None for t in plain], dtype=object),
            on_invalid="ignore",
        )


def as_wkt(shapes: Any) -> list[str]:
    texts = shapely.to_wkt(shapely.force_2d(shapes), rounding_precision=DECIMALS)
    return [text if text and not text.endswith("EMPTY") else "" for text in texts]


def line_miles(shapes: Any) -> Floats:
    """The length of each line given in longitude and latitude; NaN where there is none."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    if not len(points) or not is_lon_lat(points):
        return np.full(len(shapes), np.nan)
    steps = np.where(part[1:] == part[:-1], miles_between(points[:-1], points[1:]), 0)
    miles = np.bincount(owners[part[1:]], steps, minlength=len(shapes))
    return np.where(miles > 0, miles, np.nan)


def line_ends(shapes: Any) -> tuple[Floats, Floats]:
    """The first and the last point of each line; NaN where there is none."""
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    first, last = np.full((2, len(shapes), 2), np.nan)
    owners, starts, counts = np.unique(owner, return_index=True, return_counts=True)
    first[owners], last[owners] = points[starts], points[starts + counts - 1]
    return first, last


def epsg_code(text: str) -> int | None:
    """Only a code is accepted, since other descriptions of a system can name files to open."""
    found = re.fullmatch(
        r"(?i)(?:.*EPSG\D*(?:[\d.]+[:/])?)?([0-9]{4,6})(?:\.0)?", text.strip()[:200]
    )
    return int(found[1]) if found else 4326 if re.search("CRS:?84|WGS ?84$", text[:200]) else None


def projection(code: str) -> Callable[[Floats], Floats] | None:
    """From rows of x and y in that system to longitude and latitude. None for an unknown code."""
    import pyproj

    try:
        source = pyproj.CRS.from_epsg(epsg_code(code) or 0)
        transformer = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
    return lambda points: np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
