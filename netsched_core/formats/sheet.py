"""A rectangle of text: what every file format is brought to before it is understood."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from netsched_core.arrays import Flags, Longs, Texts
from netsched_core.formats.questions.record import Review
from netsched_core.formats.sources import FileError
from netsched_core.study import limits

Span = tuple[int, int, int, int]
"""Top, left, bottom and right, from 0 and inclusive."""
MOST_SHADED = 500_000
"""Cells of one sheet whose shading is noted."""


@dataclass
class Sheet:
    review: Review
    cells: Texts
    rows: Longs
    """Each row's number in its file."""
    numeric: Flags | None = None
    """Cells that the file stores as numbers, whose point is therefore a decimal point."""
    widths: Sequence[int] = ()
    """In a CSV file, the number of cells that each row was written with."""
    merged: Sequence[Span] = ()
    shading: Mapping[tuple[int, int], int] = field(default_factory=dict)
    """By row and column, a number from 1 for the color of each shaded cell."""
    hidden_rows: frozenset[int] = frozenset()
    """By their numbers in the file."""
    hidden: bool = False
    table: str = ""
    """The table that it holds, where the format says."""
    headed: bool = False
    """The format says that row 0 holds the headings and every other row is data."""
    own: frozenset[str] = frozenset()
    """Headings to carry along unread."""
    stated: dict[str, str] = field(default_factory=dict)
    """What is known from outside the cells: a column's unit, `crs`, `format`, `separator`."""

    @property
    def is_own_format(self) -> bool:
        """Whether it comes from a workbook that netsched wrote."""
        return self.stated.get("format") == "netsched"

    @classmethod
    def from_rows(cls, review: Review, rows: Sequence[Sequence[str]], **known: Any) -> "Sheet":
        width = max(map(len, rows), default=0)
        check_extent(len(rows), width, sum(map(len, rows)), review.sheet)
        cells = np.full((len(rows), width), "", dtype=object)
        if width:
            cells[:] = [
                row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows
            ]
        return cls(review, cells, np.arange(1, len(rows) + 1), **known)

    @classmethod
    def from_numbered(
        cls,
        review: Review,
        table: str,
        headings: Sequence[str],
        rows: Sequence[tuple[int, Sequence[str]]],
        file_format: str,
    ) -> "Sheet":
        """A table that a reader has made out, from rows with their numbers in the file."""
        cells = [headings, *(row for _, row in rows)]
        sheet = cls.from_rows(
            review, cells, table=table, headed=True, stated={"format": file_format}
        )
        sheet.rows = np.array([0, *(number for number, _ in rows)])
        return sheet

    @classmethod
    def from_values(cls, review: Review, values: Sequence[Sequence[Any]], **known: Any) -> "Sheet":
        """From cells that are numbers, dates, text or None."""
        sheet = cls.from_rows(review, [[as_text(cell) for cell in row] for row in values], **known)
        for column in _hourly_columns(values):
            for texts, row in zip(sheet.cells, values, strict=True):
                if column < len(row) and isinstance(row[column], date):
                    texts[column] = f"{row[column]:%Y-%m-%d %H:%M}"
        sheet.numeric = np.zeros(sheet.cells.shape, dtype=bool)
        for marks, row in zip(sheet.numeric, values, strict=True):
            marks[: len(row)] = [isinstance(cell, int | float) for cell in row]
        return sheet


def _hourly_columns(values: Sequence[Sequence[Any]]) -> list[int]:
    """Those whose dates run through the hours of the day, and so keep their clock times."""
    cells = ((p, cell) for row in values[:200] for p, cell in enumerate(row[:50]))
    hours = {(p, cell.hour) for p, cell in cells if isinstance(cell, datetime)}
    return [p for p, distinct in Counter(p for p, _ in hours).items() if distinct >= 12]


def check_extent(height: int, width: int, filled: int, sheet: str = "") -> None:
    """Refuse a rectangle that is too large to hold, before it is made."""
    most = min(limits.MOST_CELLS, max(limits.SMALL_CELLS, filled * limits.MOST_EMPTINESS))
    if width > limits.MOST_COLUMNS or height * width > most:
        raise FileError(
            f"It spans {height:,} rows by {width:,} columns, which is too large to read.",
            "Delete stray cells far from the table. In Excel, Ctrl+End shows the last one.",
            sheet=sheet,
        )


def as_text(value: Any) -> str:
    """A stored value as a study's tables spell it: 12 for 12.0, dates as 2027-05-01."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        if math.isnan(value):
            return ""
        return str(int(value)) if value.is_integer() and abs(value) < 1e21 else repr(float(value))
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    return "" if value is None else str(value)


def column_letters(index: int) -> str:
    """Excel's name for a column, from 0."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
