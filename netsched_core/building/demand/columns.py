"""A sheet of counts or places, column by column: its headings, numbers and positions."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import shapely

from netsched_core.arrays import Flags, Floats, Texts
from netsched_core.building.headings import (
    NOT_KNOWN,
    Patterns,
    heading_row,
    places_of_fields,
    squashed,
)
from netsched_core.formats.notation.numbers import Mark, number_text, parse_number
from netsched_core.formats.notation.wkt import projection
from netsched_core.formats.questions.corrections import IGNORE
from netsched_core.formats.sheet import Sheet
from netsched_core.study.cells import quoted
from netsched_core.study.distances import is_lon_lat
from netsched_core.study.tables import Table
from netsched_core.words import count

POSITION: Patterns = {
    "longitude": [
        "longitude",
        r"(intpt|start|station)?(lon|long|lng)(dd|\d\d)?",
        "(point)?x(coord)?",
    ],
    "latitude": ["latitude", r"(intpt|start|station)?lat(dd|\d\d)?", "(point)?y(coord)?"],
}
_OF_OTHER_TABLES = re.compile(
    r"^des(no|num|number)?$|project|contract|letting|cost|duration|capacity|freeflow|^trips$|spend"
)


class Columns:
    """A sheet's cells under the columns that its headings name."""

    def __init__(self, sheet: Sheet, table: str, patterns: Patterns) -> None:
        self.sheet, self.review, self._table = sheet, sheet.review, table
        top = heading_row(sheet, patterns)
        self.headings = list(sheet.cells[top])
        body = top + 1 + np.flatnonzero((sheet.cells[top + 1 :] != "").any(axis=1))
        self.cells, self.rows = sheet.cells[body], sheet.rows[body]
        self.found = places_of_fields(self.headings, patterns)
        for correction in self.review.corrections("column"):
            self._correct(correction.subject, correction.value.strip().lower(), patterns)
        told = [correction.value.strip() for correction in self.review.corrections("table")]
        is_other = any(_OF_OTHER_TABLES.search(squashed(text)) for text in self.headings)
        self.may_be = told[-1] == table if told else sheet.table in ("", table) and not is_other

    def _correct(self, heading: str, column: str, patterns: Patterns) -> None:
        places = [
            p for p, text in enumerate(self.headings) if text.casefold() == heading.casefold()
        ]
        if places and (column in patterns or column == IGNORE):
            kept = {name: [p for p in own if p not in places] for name, own in self.found.items()}
            self.found = {name: own for name, own in (kept | {column: places}).items() if own}

    def claim(self) -> None:
        self.review.table = self._table
        for correction in self.review.corrections("table") + self.review.corrections("column"):
            if correction.kind == "table" or correction.subject in self.headings:
                self.review.use(correction)

    def has(self, *names: str) -> bool:
        return all(name in self.found for name in names)

    def texts(self, name: str) -> Texts:
        if not self.has(name):
            return np.full(len(self.rows), "", dtype=object)
        return np.array([text.strip() for text in self.cells[:, self.found[name][0]]], dtype=object)

    def numbers(self, name: str, low: float = 0, high: float = 1e8, position: int = 0) -> Floats:
        """NaN for a blank. Anything else that is no such number is reported, and left out."""
        if not self.has(name):
            return np.full(len(self.rows), np.nan)
        place = self.found[name][position]
        codes, distinct = pd.factorize(self.cells[:, place])
        is_european = self.sheet.stated.get("separator") == "semicolon"
        marks: list[Mark] = ["comma", "point"] if is_european and low >= 0 else ["point", "comma"]
        values = np.array([_number(text, marks) for text in distinct], dtype=float)
        values[(values < low) | (values > high)] = np.nan
        is_odd = np.isnan(values) & [not NOT_KNOWN.fullmatch(text.strip()) for text in distinct]
        if len(odd := np.flatnonzero(is_odd[codes])):
            self.review.warn(
                f"{quoted(self.cells[odd[0], place])} under {quoted(self.headings[place])} is not "
                f"a number from {low:,.0f} to {high:,.0f}, so it is left out "
                f"({count(len(odd), 'row')}).",
                "Correct it if you know the figure.",
                self.rows[odd[0]],
            )
        return values[codes]

    def position(self) -> Floats:
        """Longitude and latitude: of a point, or of the middle of a line."""
        points = np.column_stack([self.numbers(name, -1e8) for name in POSITION])
        if self.has("geometry") and not self.has(*POSITION):
            shapes = shapely.from_wkt(self.texts("geometry"), on_invalid="ignore")
            is_line = shapely.get_dimensions(shapes) == 1
            shapes[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
            points = shapely.bounds(shapely.centroid(shapes))[:, :2]
        points[(points == 0).all(axis=1) | np.isnan(points).any(axis=1)] = np.nan
        return points if is_lon_lat(points) else self._in_degrees(points)

    def _in_degrees(self, points: Floats) -> Floats:
        stated = self.sheet.stated.get("crs", "")
        text = "The coordinates are not longitude and latitude. What is their EPSG code?"
        answer = self.review.ask("crs", text, best=stated, status="read" if stated else "open")
        if (to_degrees := projection(answer)) is None:
            if answer:
                cause = f"{quoted(answer)} is not a known coordinate system."
                self.review.error(cause, "Give its EPSG code, such as 26916 for UTM zone 16N.")
            return np.full_like(points, np.nan)
        degrees = to_degrees(points)
        return np.where(np.isfinite(degrees), degrees, np.nan)

    def table(self, columns: Mapping[str, Texts | Floats], kept: Flags | slice) -> Table:
        written = {
            name: [number_text(round(v, 7)) for v in values] if values.dtype == float else values
            for name, values in columns.items()
        }
        cells = pd.DataFrame(written, index=self.rows, dtype=object)[kept]
        headings = {
            name: self.headings[own[0]] for name, own in self.found.items() if name in cells
        }
        review, filled = self.review, cells.loc[:, (cells != "").any()]
        return Table(filled, review.file, review.sheet, headings, tuple(review.assumptions))


def _number(text: str, marks: Sequence[Mark]) -> float:
    parsed = next(filter(None, (parse_number(text, mark) for mark in marks)), None)
    return float(parsed[0]) if parsed and not parsed[1] else np.nan
