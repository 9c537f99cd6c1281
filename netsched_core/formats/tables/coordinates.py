"""Brings a table's coordinates and shapes to longitude and latitude."""

from typing import Any

import numpy as np
import shapely

from netsched_core.arrays import Floats
from netsched_core.formats.cells.draft import Draft
from netsched_core.formats.notation.wkt import DECIMALS, as_wkt, epsg_code, projection, shapes_of
from netsched_core.study.cells import quoted
from netsched_core.study.distances import is_lon_lat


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
            draft.put_numbers(name, values.round(DECIMALS))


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
        status="read" if stated or draft.is_own_format else "assumed",
    )
    if answer == "none":
        return None
    if (to_degrees := projection(answer)) is None:
        cause = f"{quoted(answer)} is not a known coordinate system."
        draft.review.error(cause, "Give its EPSG code, such as 26916 for UTM zone 16N.")
    return to_degrees
