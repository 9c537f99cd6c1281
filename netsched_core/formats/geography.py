"""Coordinates: bringing them to longitude and latitude, and measuring between them."""

import re
from typing import Any

import numpy as np
import shapely

from netsched_core.arrays import Floats
from netsched_core.formats.draft import Draft
from netsched_core.formats.sheet import Texts
from netsched_core.study.cells import quoted
from netsched_core.study.distances import is_lon_lat, miles_between

_DECIMALS = 7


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
    texts = shapely.to_wkt(shapely.force_2d(shapes), rounding_precision=_DECIMALS)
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


def reproject(draft: Draft) -> None:
    """Bring a table's coordinates or shapes to longitude and latitude."""
    has_shapes = draft.has("geometry")
    if has_shapes:
        shapes = shapes_of(draft.texts("geometry"))
        points = shapely.get_coordinates(shapes)
    else:
        points = np.column_stack([draft.numbers("longitude"), draft.numbers("latitude")])
    if is_lon_lat(points):
        return
    if not has_shapes and _unscaled(draft, points):
        return
    if (project := _to_lon_lat(draft)) is None:
        return
    if has_shapes:
        draft.put(
            "geometry", as_wkt(shapely.transform(shapes, project)), ~shapely.is_missing(shapes)
        )
    else:
        for name, values in zip(("longitude", "latitude"), project(points).T, strict=True):
            draft.put_numbers(name, values.round(_DECIMALS))


def _unscaled(draft: Draft, points: Floats) -> bool:
    """TransCAD exports degrees as whole millionths, far beyond any projection's range."""
    is_scaled = np.nanmax(np.abs(points[:, 0]), initial=0) > 4e7 and is_lon_lat(points / 1e6)
    if is_scaled:
        draft.put_numbers("longitude", points[:, 0] / 1e6)
        draft.put_numbers("latitude", points[:, 1] / 1e6)
        draft.review.assume("Coordinates are in millionths of a degree.")
    return bool(is_scaled)


def _to_lon_lat(draft: Draft) -> Any:
    stated = draft.stated.get("crs", "")
    stated = stated if epsg_code(stated) not in (None, 4326) else ""
    answer = draft.review.ask(
        "crs",
        "The coordinates are not longitude and latitude. What is their EPSG code, such as 26916? "
        "Without one they are drawn as they are, with no base map.",
        best=stated or "none",
        status="read" if stated or draft.stated.get("format") == "netsched" else "assumed",
    )
    if answer == "none":
        return None
    import pyproj

    try:
        source = pyproj.CRS.from_epsg(epsg_code(answer) or 0)
        transformer = pyproj.Transformer.from_crs(source, 4326, always_xy=True)
    except pyproj.exceptions.ProjError:
        cause = f"{quoted(answer)} is not a known coordinate system."
        draft.review.error(cause, "Give its EPSG code, such as 26916 for UTM zone 16N.")
        return None
    return lambda points: np.column_stack(transformer.transform(points[:, 0], points[:, 1]))
