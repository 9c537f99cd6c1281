"""The step that finds the links of fixed work zones which came with only a shape."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from netsched_core.building.locating import RoadMap, match_line
from netsched_core.building.locating.lines import ALONG
from netsched_core.building.locating.roadmap import lon_lat_shapes
from netsched_core.building.step import Step
from netsched_core.formats.files.wzdx import BOTH_WAYS, MAY_BE_A_RAMP
from netsched_core.study.tables import Tables, numbers, texts
from netsched_core.study.timeline import is_night
from netsched_core.words import count

_NEAR_MILES = 0.25
_MOST_CAPACITY_A_LANE = 2000
_COLUMNS = ("links", "closure", "lanes_closed", "closed_at", "road", "direction", "unplaced")


def place_fixed_zones(tables: Tables) -> Step:
    """A zone that cannot be placed keeps its row, with the reason, and counts for nothing."""
    zones = tables.get("fixed_zones")
    if zones is None or "links" not in tables or "geometry" not in zones.cells:
        return Step(tables={})
    cells = zones.cells.reindex(columns=[*dict.fromkeys([*zones.cells, *_COLUMNS])], fill_value="")
    cells = cells.astype(object)
    loose = (
        (cells["links"] == "") & (cells["geometry"] != "") & (cells["unplaced"] != MAY_BE_A_RAMP)
    )
    if not loose.any():
        return Step(tables={})
    roads, times = RoadMap(tables), list(texts(tables.get("times"), "time"))
    lanes = numbers(roads.table, "lanes")
    by_capacity = np.maximum(np.round(numbers(roads.table, "capacity") / _MOST_CAPACITY_A_LANE), 1)
    lanes = np.where(np.isnan(lanes), np.nan_to_num(by_capacity, nan=1), lanes)
    shapes = lon_lat_shapes(cells["geometry"][loose].tolist())
    for number, shape in zip(cells.index[loose], shapes, strict=True):
        row = {str(name): text for name, text in cells.loc[number].items()}
        links, reason = _links_under(roads, shape, row)
        changed = {"links": "; ".join(links), "unplaced": reason}
        if links:
            changed |= _closure_on(row, int(min(lanes[roads.index[link]] for link in links)))
            changed["closed_at"] = _closed_at(row["closed_at"], times)
        cells.loc[number, list(changed)] = list(changed.values())
    placed = int((cells["links"] != "").sum())
    assumed = (
        "A fixed work zone takes whole links, and both directions of a two-way one. A lane closure "
        "on a road with one lane each way is flagged, and flagging on a wider one closes a lane."
    )
    assumptions = (
        tuple(dict.fromkeys((*zones.assumptions, assumed))) if placed else zones.assumptions
    )
    return Step(
        tables={"fixed_zones": replace(zones, cells=cells, assumptions=assumptions)},
        notes=(f"Placed {placed:,} of {count(len(cells), 'fixed work zone')} on the network.",),
    )


def _links_under(roads: RoadMap, shape: Any, row: dict[str, str]) -> tuple[tuple[str, ...], str]:
    """Or the reason why there are none."""
    if not roads.has_map:
        return (), "The roads have no longitude and latitude."
    if shape is None:
        return (), "Its shape is not a point or line in longitude and latitude."
    if not len(roads.tree.query(roads.in_miles(shape), "dwithin", distance=_NEAR_MILES)):
        return (), "It is outside the network."
    # A route's signed direction may not be the way that it runs here; a line's is.
    direction = ALONG if shapely.get_dimensions(shape) else row["direction"][:1].lower()
    if row["direction"] in ("", BOTH_WAYS) or direction not in (ALONG, *"nsew"):
        direction = ""
    found = match_line(roads, shape, road=row["road"], direction=direction)
    return found.links, "" if found.links else found.reason or "No link lies under it."


def _closure_on(row: dict[str, str], lanes: int) -> dict[str, str]:
    """The closure, as a road of this many lanes can have it."""
    if row["closure"] not in ("lane", "flagged"):
        return {}
    if lanes < 2:
        return {"closure": "flagged", "lanes_closed": ""}
    closed = int(row["lanes_closed"]) if row["lanes_closed"].isdecimal() else 1
    return {"closure": "lane", "lanes_closed": str(min(closed, lanes - 1))}


def _closed_at(part: str, times: list[str]) -> str:
    """A feed's `night` or `day` in the study's own times; all of them if it has no night."""
    if part not in ("night", "day"):
        return part
    names = [name for name in times if name and is_night(name) == (part == "night")]
    return "; ".join(names) if any(map(is_night, times)) else ""
