"""Reads what each row of a road layer or table says of its road."""

import re
from typing import Any

import numpy as np
import pandas as pd

from netsched_core.arrays import Flags, Floats
from netsched_core.building.headings import squashed, year_in
from netsched_core.building.roads.classes import NOT_A_ROAD, UNBUILT, functional_classes
from netsched_core.building.roads.fields import RoadSheet, as_posts, written_numbers
from netsched_core.study.cells import quoted

_MILES_IN = {"ft": 1 / 5280, "feet": 1 / 5280, "km": 0.621371, "m": 0.000621371}
_YES = ("yes", "y", "true", "t", "1")
_AS_DRAWN = ("yes", "y", "true", "1", "ft", "f", "one way", "one-way", "oneway", "forward")
_AGAINST = ("-1", "tf", "reverse", "backward")
_BOTH = ("", "no", "n", "false", "0", "b", "both", "two way", "two-way", "twoway", "none")
_LARGEST_DAILY = 600_000


def attributes_of(sheet: RoadSheet) -> pd.DataFrame:
    """A row for each of the sheet's, in the columns of `frame.BLANK`, with a few more."""
    forward, backward = _one_ways(sheet)
    daily, year = _latest_counts(sheet)
    columns: dict[str, Any] = {
        "link": sheet.texts("link"),
        "name": sheet.texts("name"),
        "route": _routes(sheet),
        "functional_class": _classes(sheet),
        "county": sheet.texts("county"),
        "two_way": ~(forward | backward),
        "backward": backward,
        "divided": sheet.texts("divided").str.lower().isin(_YES),
        "all_lanes": sheet.numbers("lanes", 1, 24),
        "lanes": sheet.numbers("lanes_each_way", 1, 12),
        "speed_mph": _speeds(sheet),
        "capacity": sheet.numbers("capacity", 50, 20_000),
        "level": _levels(sheet),
        "daily": daily,
        "year": year,
    }
    return pd.DataFrame(columns | _measures(sheet), index=sheet.cells.index)


def stated_miles(sheet: RoadSheet) -> Floats:
    heading = squashed(sheet.fields.get("length_miles", [""])[0])
    unit = re.search("(ft|feet|km|m)$", heading)
    return sheet.numbers("length_miles", 1e-6, 1e7) * (_MILES_IN[unit[1]] if unit else 1)


def lanes_each_way(roads: pd.DataFrame) -> Floats:
    """An inventory counts both directions' lanes, unless it lists one side of a divided road."""
    total = roads["all_lanes"].to_numpy(float)
    is_divided = roads["divided"] | (roads["functional_class"] == "freeway")
    is_one_side = ~roads["two_way"] | (is_divided & (total < 4))
    each = np.where(is_one_side, total, np.maximum(total // 2, 1))
    return np.where(roads["lanes"].isna(), each, roads["lanes"])


def _routes(sheet: RoadSheet) -> list[str]:
    """Every id that the road has. The first is the one that its mileposts are measured on."""
    columns = sheet.cells[sheet.fields.get("route", [])].to_numpy()
    parts = ((p.strip() for text in row for p in re.split("[/;]", text)) for row in columns)
    return ["; ".join(dict.fromkeys(p for p in row if p.strip("0"))) for row in parts]


def _classes(sheet: RoadSheet) -> "pd.Series[str]":
    found = pd.Series("", sheet.cells.index, object)
    for heading in sheet.fields.get("road_class", [])[:2]:
        found = found.where(found != "", functional_classes(sheet.cells[heading]))
    for heading in (*sheet.fields.get("road_class", [])[1:], *sheet.fields.get("status", [])):
        other = functional_classes(sheet.cells[heading])
        found = found.where(~other.isin([UNBUILT, NOT_A_ROAD, "ramp"]), other)
    is_ramp = sheet.texts("name").str.contains(r"(?i)(?<!boat )\bramp\b") & (found != UNBUILT)
    # Some layers write a far-off date where others leave the cell blank.
    is_retired = sheet.texts("retired").str.contains(r"\b(?:19|20[0-8])[0-9]{1,2}\b|^1[0-9]{12}$")
    return found.mask(is_ramp, "ramp").mask(is_retired, UNBUILT)


def _one_ways(sheet: RoadSheet) -> tuple[Flags, Flags]:
    """The rows that are one-way as drawn, and those that are one-way against it."""
    texts = sheet.texts("one_way").str.lower()
    if not sheet.has("one_way"):
        is_one_way = sheet.texts("two_way").str.lower().isin(["no", "n", "false", "f", "0"])
        return is_one_way.to_numpy(), np.zeros(len(texts), dtype=bool)
    # T and F are true and false, unless B for both shows that they are to and from.
    if (texts == "b").any():
        texts = texts.replace({"t": "tf"})
    else:
        texts = texts.replace({"t": "yes", "f": "no"})
    if (odd := ~texts.isin([*_AS_DRAWN, *_AGAINST, *_BOTH])).any():
        sheet.review.warn(
            f"{quoted(sheet.texts('one_way')[odd].iloc[0])} does not say which way a road runs, "
            f"so such roads ({odd.sum():,}) are taken as two-way.",
            "Write FT for one-way as drawn, TF for against it, and B for both.",
            texts.index[odd][0],
        )
    return texts.isin(_AS_DRAWN).to_numpy(), texts.isin(_AGAINST).to_numpy()


def _speeds(sheet: RoadSheet) -> Floats:
    heading = squashed(sheet.fields.get("speed_mph", [""])[0])
    # Layers made from OpenStreetMap have been converted to km/h.
    is_metric = heading.endswith(("kmh", "kph")) or (
        heading == "maxspeed" and "fclass" in sheet.cells
    )
    if is_metric:
        return (sheet.numbers("speed_mph", 8, 145) * _MILES_IN["km"]).round()
    return sheet.numbers("speed_mph", 5, 90)


def _levels(sheet: RoadSheet) -> Floats:
    levels = np.zeros(len(sheet.cells))
    for heading in sheet.fields.get("level", []):
        texts = sheet.cells[heading]
        stated = np.where(texts.str.lower().isin(_YES), 1, np.nan_to_num(written_numbers(texts)))
        levels = np.where(levels == 0, stated, levels)
    return levels


def _latest_counts(sheet: RoadSheet) -> tuple[Floats, Floats]:
    daily, year = np.full((2, len(sheet.cells)), np.nan)
    stated_year = sheet.numbers("year", 1900, 2200)
    # A column without a year is the current one.
    for heading in sorted(sheet.fields.get("daily", []), key=lambda h: -(year_in(h) or 9999)):
        if np.isnan(daily).any():
            values = sheet.numbers_under(heading, 1, _LARGEST_DAILY)
            is_new = np.isnan(daily) & ~np.isnan(values)
            daily[is_new] = values[is_new]
            year[is_new] = year_in(heading) or stated_year[is_new]
    return daily, year


def _measures(sheet: RoadSheet) -> dict[str, Any]:
    """True miles are plain numbers. Reference posts are written with an offset, or named so."""
    found: dict[str, Any] = {}
    for side in ("begin", "end"):
        for heading in reversed(sheet.fields.get(side, [])):
            texts = sheet.cells[heading]
            if np.isfinite(as_posts(texts)[0]).mean() > 0.5 or re.search(
                "ref|rp", squashed(heading)
            ):
                found[f"{side}_post"] = texts
            else:
                found[f"{side}_milepost"] = written_numbers(texts)
        found.setdefault(f"{side}_post", "")
        found.setdefault(f"{side}_milepost", np.full(len(sheet.cells), np.nan))
    is_unmeasured = ~(np.abs(found["end_milepost"] - found["begin_milepost"]) > 0)
    for side in ("begin", "end"):
        found[f"{side}_milepost"] = np.where(is_unmeasured, np.nan, found[f"{side}_milepost"])
    return found
