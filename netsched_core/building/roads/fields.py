"""Which column of a road layer or table holds what. Every agency has its own headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from netsched_core.arrays import Floats
from netsched_core.building.headings import (
    NOT_KNOWN,
    heading_row,
    places_of_fields,
    squashed,
    year_in,
)
from netsched_core.formats.questions.corrections import IGNORE
from netsched_core.formats.questions.record import Review
from netsched_core.formats.sheet import Sheet
from netsched_core.study.cells import quoted
from netsched_core.words import count, listing

_MEASURE = (
    r"(mp|mile(s|post|point|pt|age)?|mi|meas(ure)?|m|point|pt|log(mile|pt)?|rp|post|ref\w*|dfo)"
)
_HEADINGS = {
    "geometry": ["geometry", r"wkt|(the)?geom|shape(wkt)?"],
    "from_node": [r"(from|f|a|start|begin)node(id|no)?|a|u|source|fromid|init(node)?"],
    "to_node": [r"(to|t|b|end)node(id|no)?|b|v|target|toid|term(node)?"],
    "link": [r"link(id|no)?", r"(seg|segment|section|sect|road|rd)(id|key|no)", r"id|osmid"],
    "name": [
        r"(full|street|st|str|road|rd|local|fullst|fullstreet)(name|nam|nm)",
        r"name|street|road(way)?|label|(route|rte|rt)name|onstreet|onroad",
    ],
    "route": [
        r"(route|rte|rt|corr|corridor|nlf|lrs|roadway)(id|key)|corridor",
        r"(state)?(route|rte|rt|highway|hwy)(num|number|no|nbr|nm)?|ref",
        r"sign(ed)?(route|rte|rt)\d?|dept(id|route)|departmentalroute",
    ],
    "begin": [
        rf"(corr|route|rte)?(b|beg|begin|beginning|from|frm|fr|f|start){_MEASURE}",
        rf"{_MEASURE}(beg|begin|from|start)|begin|beg",
    ],
    "end": [rf"(corr|route|rte)?(e|end|ending|to|t){_MEASURE}", rf"{_MEASURE}(end|to)|end"],
    "from": [r"from(street|st|road|rd|route|location|desc|description|limit|junction)?|beginsat"],
    "to": [r"to(street|st|road|rd|route|location|desc|description|limit|junction)?|endsat"],
    "road_class": [
        r"(fc|fclass|func\w*|fun|fn|fsystem)(name|desc|description|text)",
        r"func(t|tion|tional)?(class|cls|cl|classification|sys|system)\w{0,4}|functional\w?|fsystem",
        r"n?fc(code|cd)?|fclass|fnclass|highway|mtfcc",
        r"(road|rd|street|link|facility|fac)?(class|classification)|(road|rd|link|facility)type",
    ],
    "lanes": [
        r"(through|thru)(lanes?|la|lns)\w{0,3}",
        r"(num|no|nbr|number|total|tot)?(of)?lanes?(count|cnt|total|qty)?",
    ],
    "lanes_each_way": [r"lanes(each|per|one)(way|dir|direction)|dir(ectional)?lanes"],
    "speed_mph": [r"(posted)?(speed|spd)(limit|limi|lim|lmt|max)?(mph|kmh|kph)?|maxspeed|mph"],
    "capacity": [r"capacity(vph|vehh)?|hourlycap(acity)?"],
    "length_miles": [
        r"(seg|segment|section|sec|record)?(length|len|lnt)(mi|miles|ft|feet|km|m)?|miles"
    ],
    "one_way": [r"(is)?oneway(dir|code)?"],
    "two_way": [r"twoway"],
    "divided": [r"(is)?divided"],
    "level": [r"layer|zlevel|level|vertlevel", r"(is)?bridge|overpass"],
    "county": [
        r"(county|cnty|co)(name|nm|nam)|county|cnty",
        r"(county|cnty|co)(fips|fp|code|id|no)",
    ],
    "daily": [
        r"(tyc|cur|curr|current|latest|last|total|tot|y|yr)?\d{0,4}(aa?w?dt|awdt)\d{0,4}(cur|current|vn|total|vpd)?"
    ],
    "year": [r"(aadt|adt|count|hpms|data|traffic)?(year|yr)(record)?"],
    "status": [r"(road|rd|route|seg|segment|construction|built|lifecycle)?status"],
    "retired": [r"todate|retire(d|date|ddate)"],
}
"""Patterns for a heading without its spaces and marks, the surest first."""
FIELDS = tuple(name for name in _HEADINGS if not name.endswith("_node"))
_SIGNS_OF_OTHER_TABLES = {
    re.compile(
        r"^(des|project|proj)(id|no|num|number|nbr|name)?$|^(mot|trips|origin)$|freeflow"
    ): 2,
    re.compile(r"^pin$|contract|letting|worktype|typeofwork|scope|closure|lanesclosed|cost"): 1,
    re.compile(
        r"estimate$|completion|duration|^(start|finish)(date)?$|beginconstruction|^days$"
    ): 1,
}
"""Each with its weight. An inventory may have a stray one, such as its last project's number."""
_POST = re.compile(r"\s*([0-9]{1,4})\s*([+-])\s*([0-9]*\.?[0-9]+)\s*")
_READ_FROM_SEVERAL = ("route", "begin", "end", "road_class", "daily", "level")


@dataclass(frozen=True)
class RoadSheet:
    """A sheet that may be about roads."""

    review: Review
    cells: pd.DataFrame
    """Text under the file's own headings, indexed by the file's row numbers."""
    fields: dict[str, list[str]]
    """The headings that could hold each field, the likeliest first."""
    crs: str
    is_hidden: bool

    def has(self, *fields: str) -> bool:
        return all(field in self.fields for field in fields)

    def texts(self, field: str) -> "pd.Series[str]":
        if field not in self.fields:
            return pd.Series("", self.cells.index, object)
        return self.cells[self.fields[field][0]]

    def numbers(self, field: str, low: float, high: float) -> Floats:
        """NaN for a blank or a 0, which inventories use for "not known". Warns of the rest."""
        if not self.has(field):
            return np.full(len(self.cells), np.nan)
        return self.numbers_under(self.fields[field][0], low, high)

    def numbers_under(self, heading: str, low: float, high: float) -> Floats:
        texts = self.cells[heading]
        values = written_numbers(texts)
        is_usable = (values >= low) & (values <= high)
        is_blank = texts.str.fullmatch(NOT_KNOWN.pattern).to_numpy(bool)
        if (odd := ~is_usable & ~is_blank & (values != 0)).any():
            self.review.warn(
                f"{quoted(texts[odd].iloc[0])} under {quoted(heading)} is not a number from "
                f"{low:,g} to {high:,.0f}, so it is taken as blank ({count(odd.sum(), 'row')}).",
                "Correct it if you know the figure.",
                texts.index[odd][0],
            )
        return np.where(is_usable, values, np.nan)

    @property
    def columns_read(self) -> dict[str, str]:
        """The field under each heading that is read."""
        return {
            heading: field
            for field, headings in self.fields.items()
            for heading in headings[: None if field in _READ_FROM_SEVERAL else 1]
        }

    @property
    def has_nodes(self) -> bool:
        if self.has("from", "to") and np.isfinite(written_numbers(self.texts("from"))).mean() > 0.5:
            return True
        return self.has("from_node", "to_node")

    @property
    def is_of_another_table(self) -> bool:
        """Projects and trips have routes and limits too."""
        keys = [squashed(heading) for heading in self.cells.columns]
        signs = _SIGNS_OF_OTHER_TABLES.items()
        weight = sum(weight for key in keys for sign, weight in signs if sign.search(key))
        return weight >= (3 if self.has("daily") else 2)


def written_numbers(texts: "pd.Series[str]") -> Floats:
    plain = texts.str.replace(r"(?i),(?=[0-9]{3}\b)|\s*(mph|miles?|mi)\.?$", "", regex=True)
    return pd.to_numeric(plain, errors="coerce").to_numpy(float, na_value=np.nan)


def as_posts(texts: "pd.Series[str]") -> tuple[Floats, Floats]:
    """The post and the offset of each text like 007+0.445; NaN for any other."""
    parts = texts.str.extract(f"^{_POST.pattern}$")
    offsets = parts[2].to_numpy(float) * np.where(parts[1] == "-", -1, 1)
    return parts[0].to_numpy(float), offsets


def road_sheet(sheet: Sheet) -> RoadSheet:
    top = heading_row(sheet, _HEADINGS)
    headings = pd.Index(sheet.cells[top], dtype=object)
    is_filled = sheet.cells[top + 1 :] != ""
    columns = (headings != "") & ~headings.duplicated()
    cells = pd.DataFrame(sheet.cells[top + 1 :], sheet.rows[top + 1 :], headings, dtype=object)
    cells = cells.loc[is_filled.any(axis=1), columns]
    fields = _fields_among(list(headings[columns & is_filled.any(axis=0)]))
    _check_by_content(fields, cells)
    return RoadSheet(sheet.review, cells, fields, sheet.stated.get("crs", ""), sheet.hidden)


def corrected(sheet: RoadSheet) -> RoadSheet:
    """With the planner's corrections of its columns and rows."""
    review, fields, cells = sheet.review, dict(sheet.fields), sheet.cells
    headings = {heading.casefold(): heading for heading in cells.columns}
    for correction in review.corrections("column"):
        if heading := headings.get(correction.subject.casefold()):
            field = review.use(correction).lower()
            fields = {name: [h for h in found if h != heading] for name, found in fields.items()}
            if field in FIELDS:
                fields[field] = [heading]
            elif field != IGNORE:
                choices = listing([*FIELDS, IGNORE], most=30, joiner="or")
                review.error(f"Roads have no column {quoted(field)}.", f"Choose {choices}.")
    for correction in review.corrections("keep"):
        if heading := headings.get(correction.subject.casefold()):
            wanted = {value.strip().casefold() for value in review.use(correction).split(";")}
            cells = cells[cells[heading].str.casefold().isin(wanted)]
    return replace(sheet, cells=cells, fields={name: h for name, h in fields.items() if h})


def _fields_among(headings: Sequence[str]) -> dict[str, list[str]]:
    places = places_of_fields(headings, _HEADINGS)
    return {field: [headings[place] for place in own] for field, own in places.items()}


def _check_by_content(fields: dict[str, list[str]], cells: pd.DataFrame) -> None:
    """Drop the headings whose cells belie them, and find the begin that goes with each end."""

    def is_measure(heading: str) -> bool:
        texts = cells[heading][cells[heading] != ""].head(500)
        return bool(
            (np.isfinite(written_numbers(texts)) | np.isfinite(as_posts(texts)[0])).mean() > 0.8
        )

    for words, measure in (("from", "begin"), ("to", "end")):
        # Bare numbers under From and To may be nodes; mileposts have decimals.
        for heading in list(fields.get(words, [])):
            if is_measure(heading) and cells[heading].str.contains(r"[.+]").any():
                fields[words].remove(heading)
                fields.setdefault(measure, []).append(heading)
        named = [h for h in fields.get(measure, []) if squashed(h) in ("begin", "end")]
        fields[words] = fields.get(words, []) + [h for h in named if not is_measure(h)]
        fields[measure] = [heading for heading in fields.get(measure, []) if is_measure(heading)]
    for end in fields["end"][len(fields["begin"]) :]:
        # Most segments begin where another ends.
        ends = set(cells[end])
        earlier = reversed(list(cells.columns[: list(cells).index(end)])[-3:])
        others = (h for h in earlier if h not in fields["begin"] + fields["end"] and is_measure(h))
        if begin := next((h for h in others if cells[h].isin(ends).mean() > 0.4), None):
            fields["begin"].append(begin)
    if "link" in fields:
        fields["link"] = [h for h in fields["link"] if cells[h].nunique() > 0.95 * len(cells)]
    if "daily" in fields:
        fields["daily"] = [h for h in fields["daily"] if year_in(h) <= date.today().year]
    for heading in (h for h in fields.get("road_class", []) if squashed(h) == "highway"):
        is_class = cells[heading].isin(["residential", "primary", "secondary", "tertiary"]).any()
        wrong = "route" if is_class else "road_class"
        fields[wrong] = [other for other in fields[wrong] if other != heading]
    for field in [field for field, headings in fields.items() if not headings]:
        del fields[field]
