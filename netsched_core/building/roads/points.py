"""What lies along roads that come from elsewhere: reference posts, and a layer's counts."""

import re

import numpy as np
import pandas as pd
import shapely

from netsched_core.building.headings import squashed
from netsched_core.building.roads.fields import RoadSheet, as_posts, written_numbers
from netsched_core.building.roads.frame import as_table, ends_of, lines_of
from netsched_core.study.tables import Table

_HEADINGS = {
    "longitude": r"longitude|long?|lng|x",
    "latitude": r"latitude|lat|y",
    "post": r"(ref(erence)?|mile)?(post|marker)(no|num|number|name|id)?|rp|mp|name",
}
_POST_NAME = re.compile(r"([A-Za-z]{1,2})_([0-9]{1,4})_([0-9]{1,4})")
"""As INDOT's are named: U_41_204 is post 204 of US 41."""
_SYSTEMS = {"U": "US", "S": "SR"}


def read_posts(sheet: RoadSheet) -> pd.DataFrame | None:
    """Route, post, offset, longitude and latitude, or None if the sheet is anything else."""
    cells = sheet.cells
    found = {
        name: [heading for heading in cells.columns if re.fullmatch(pattern, squashed(heading))]
        for name, pattern in _HEADINGS.items()
    }
    if not (found["longitude"] and found["latitude"]) or cells.empty:
        return None
    if (
        sheet.has("daily")
        or sheet.is_of_another_table
        or any(re.search("count$|volume", squashed(h)) for h in cells.columns)
    ):
        return None
    posts = pd.DataFrame(
        {name: written_numbers(cells[found[name][0]]) for name in ("longitude", "latitude")}
    )
    for heading in cells.columns:
        if cells[heading].head(100).str.fullmatch(_POST_NAME).mean() > 0.5:
            parts = cells[heading].str.extract(f"^{_POST_NAME.pattern}$").reset_index(drop=True)
            route = parts[0].str.upper().replace(_SYSTEMS) + " " + parts[1]
            return posts.assign(route=route, post=parts[2].astype(float), offset=0.0).dropna()
    for heading in (h for h in found["post"] if squashed(h) != "name" and sheet.has("route")):
        post, offset = _post_and_offset(cells[heading])
        return posts.assign(
            route=sheet.texts("route").to_numpy(), post=post, offset=offset
        ).dropna()
    return None


def _post_and_offset(texts: "pd.Series[str]") -> tuple[np.ndarray, np.ndarray]:
    post, offset = as_posts(texts)
    whole, fraction = np.divmod(written_numbers(texts), 1)
    return np.where(np.isnan(post), whole, post), np.where(np.isnan(post), fraction, offset)


def posts_at_ends(roads: pd.DataFrame) -> pd.DataFrame:
    """The reference posts at a layer's line ends, by position."""
    post, offset = _post_and_offset(pd.concat([roads["begin_post"], roads["end_post"]]))
    ends = pd.DataFrame(ends_of(lines_of(roads)), columns=["longitude", "latitude"])
    return ends.assign(route=np.tile(roads["route"], 2), post=post, offset=offset).dropna()


def counts_at_middles(roads: pd.DataFrame, file: str) -> Table | None:
    counted = roads[roads["daily"].notna()]
    if counted.empty:
        return None
    middles = shapely.line_interpolate_point(lines_of(counted), 0.5, normalized=True)
    counts = counted[["daily", "year"]].assign(
        longitude=shapely.get_x(middles),
        latitude=shapely.get_y(middles),
        both_ways=counted["two_way"] | counted["counts_both_sides"],
    )
    return as_table(counts, file, ["Each line's count is taken at its middle."])
