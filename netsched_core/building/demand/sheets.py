"""Recognizes a sheet of traffic counts, or of Census points or zones, and reads it."""

import re
from datetime import date

import numpy as np
import pandas as pd

from netsched_core.arrays import Floats, Texts
from netsched_core.building.demand.columns import POSITION, Columns
from netsched_core.building.headings import Patterns, squashed, year_in
from netsched_core.formats.sheet import Sheet
from netsched_core.study.cells import is_no, is_yes, quoted
from netsched_core.study.tables import Table
from netsched_core.words import count, listing

_COUNTS: Patterns = {
    "link": ["link(id|no)?", "(seg|segment|section)(id|key|no)"],
    "from": ["(from|a)node(id)?|a|from"],
    "to": ["(to|b)node(id)?|b|to"],
    "station": [
        r"(count)?(station|sta|site|loc|location|counter)(id|no|num|number)",
        "station|site",
    ],
    "daily": [
        r"(tyc|cur|current|latest|last|total|y|yr)?\d{0,4}(aa?w?dt|awdt)\d{0,4}(total|vpd)?",
        "daily(count|volume|traffic|vehicles)?|vpd|(volume|count)?24(h|hr|hour)(volume|count)?",
        "(average|avg|annualaverage)(week)?da(il)?y(traffic|volume)|vehicles(a|per)day",
    ],
    "hourly": ["hourly(count|volume)?|vph|dhv|(am|pm)?peak(hour|hr)?(volume|vol|count)?"],
    "unstated": ["(traffic|observed|obs)?(count|volume|vol)"],
    "both_ways": ["bothways|twoway"],
    "direction": ["(count|travel)?(dir|direction)"],
    "year": ["(aadt|adt|count|hpms|data|traffic)?(year|yr)", "(count|start)?date(counted)?"],
    "cross_streets": ["cross(road|street|st)s?"],
    "road": ["(on|located?on)?(road|street)(name)?|on|locatedon|route"],
    "geometry": ["geometry|wkt"],
    **POSITION,
}
_PLACES: Patterns = {
    "place": [r"place|geoid\d*", "z|(taz|zone)(id|no|num|number)?", "name|id"],
    "node": ["node(id)?|centroid(id|node)?|n"],
    "population": [r"(tot|total)?(population|pop)\d*|people|persons|p0?0?1001n?|b01003001e"],
    "households": [r"(tot|total)?(hh|households)\d*"],
    "jobs": [r"(tot|total)?(jobs|emp|employment|employees)(tot|total)?\d*|c000"],
    **POSITION,
}
_CENSUS_CODES = ("statefp", "countyfp", "tractce", "blkgrpce")
_BOTH_WAYS = re.compile(
    r"(?i)(2|two)[ -]?way|both.*|combined|total|b|t|c|y|yes|true|[nesw]b?[/&+-][nesw]b?"
)
_ONE_WAY = re.compile(r"(?i)(1|one)[ -]?way|pos|neg|ab|ba|inbound|outbound")
_HEADING = re.compile(r"(?i)(n|e|s|w)(b|orth|ast|outh|est)?[ -]?(bound)?")
_PEOPLE_A_HOUSEHOLD = 2.4


def read_counts(sheet: Sheet) -> Table | None:
    """The `counts` table that the sheet holds, or None if it holds something else."""
    found = Columns(sheet, "counts", _COUNTS)
    by_nodes = found.has("from", "to") and not found.has("link") and not found.has(*POSITION)
    is_placed = found.has("link") or found.has(*POSITION) or found.has("geometry")
    is_placed |= by_nodes and not found.has("road")
    if not (found.may_be and is_placed and found.found.keys() & {"daily", "hourly", "unstated"}):
        return None
    found.claim()
    daily, year = _latest_daily(found)
    hourly = found.numbers("hourly")
    if not found.has("daily") and not found.has("hourly"):
        daily = found.numbers("unstated")
        heading = quoted(found.headings[found.found["unstated"][0]])
        best = "daily" if np.nanmax(daily, initial=0) > 4000 else "hourly"
        text = f"Are the counts under {heading} daily or hourly?"
        if (
            found.review.ask("counts", text, ("daily", "hourly"), best=best, status="assumed")
            == "hourly"
        ):
            daily, hourly = hourly, daily
    link = found.texts("link")
    if by_nodes and not found.has("geometry"):
        link = found.texts("from") + "-" + found.texts("to")
    both_ways, heading_of = _directions(found)
    longitude, latitude = found.position().T
    columns: dict[str, Texts | Floats] = {
        "link": link,
        "longitude": longitude,
        "latitude": latitude,
        "daily": daily,
        "hourly": hourly,
        "both_ways": both_ways,
        "year": year,
        "direction": heading_of,
        **{name: found.texts(name) for name in ("station", "road", "cross_streets")},
    }
    return found.table(columns, slice(None))


def read_places(sheet: Sheet) -> Table | None:
    """The `places` table that the sheet holds, or None if it holds something else."""
    found = Columns(sheet, "places", _PLACES)
    is_placed = found.has("node") or found.has("place") or found.has(*POSITION)
    if not (
        found.may_be and is_placed and found.found.keys() & {"population", "households", "jobs"}
    ):
        return None
    found.claim()
    population, jobs = found.numbers("population"), found.numbers("jobs")
    if found.has("households") and not found.has("population"):
        population = (found.numbers("households") * _PEOPLE_A_HOUSEHOLD).round()
        found.review.assume(f"A household has {_PEOPLE_A_HOUSEHOLD} people.")
    keys = [squashed(heading) for heading in found.headings]
    place = found.texts("place")
    if codes := [keys.index(code) for code in _CENSUS_CODES if code in keys]:
        place = np.where(place == "", found.cells[:, codes].sum(axis=1), place)
    node = found.texts("node" if found.has("node") or found.has(*POSITION) else "place")
    is_named = (place != "") & ~pd.Index(place).duplicated(keep=False)
    place = np.where(is_named, place, [f"Row {row}" for row in found.rows])
    longitude, latitude = found.position().T
    columns = {"place": place, "node": node, "longitude": longitude, "latitude": latitude}
    sizes = {"population": population, "jobs": jobs}
    is_placed_row = (node != "") | np.isfinite(longitude)
    has_size = np.isfinite(population) | np.isfinite(jobs)
    if len(lost := found.rows[has_size & ~is_placed_row]):
        cause = f"{count(len(lost), 'place')} without a node or a position cannot be used."
        found.review.warn(cause, "Give each a longitude and a latitude.", lost[0])
    return found.table(columns | sizes, has_size & is_placed_row)


def _latest_daily(found: Columns) -> tuple[Floats, Floats]:
    """Some files have a column for each year. 0 stands for no count, and a forecast is none."""
    written = [re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text) for text in found.texts("year")]
    year = np.array([float(match[0]) if match else np.nan for match in written])
    daily = np.full(len(year), np.nan)
    headings = [found.headings[place] for place in found.found.get("daily", ())]
    years = [year_in(heading) for heading in headings]
    order = sorted(range(len(years)), key=lambda p: -(years[p] or 9999))
    for position in order:
        if years[position] <= date.today().year:
            values = found.numbers("daily", high=1e6, position=position)
            taken = np.isnan(daily) & (values > 0)
            daily[taken] = values[taken]
            year[taken] = years[position] or year[taken]
    return daily, year


def _directions(found: Columns) -> tuple[Texts, Texts]:
    """Whether each count covers both directions, and the compass point that one direction heads."""
    both_ways, heading = np.full((2, len(found.rows)), "", dtype=object)
    unknown = []
    for row, text in enumerate(found.texts("direction")):
        if _BOTH_WAYS.fullmatch(text):
            both_ways[row] = "yes"
        elif point := _HEADING.fullmatch(text):
            both_ways[row], heading[row] = "no", point[1].upper()
        elif _ONE_WAY.fullmatch(text):
            both_ways[row] = "no"
        elif text:
            unknown.append(text)
    for row, text in enumerate(found.texts("both_ways")):
        if is_yes(text) or is_no(text):
            both_ways[row] = "yes" if is_yes(text) else "no"
        elif text:
            unknown.append(text)
    if unknown:
        found.review.warn(
            f"The directions {listing(map(quoted, dict.fromkeys(unknown)))} are not understood, "
            "so those counts are taken to cover the whole road.",
            "Write 2-way, 1-way, NB, SB, EB or WB.",
        )
    return both_ways, heading
