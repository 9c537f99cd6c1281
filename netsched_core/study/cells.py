"""Turns a table's text into values, by the schema."""

import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from netsched_core.study.problems import Findings
from netsched_core.study.schema import Column, Kind, TableSchema
from netsched_core.study.tables import Table
from netsched_core.words import count, listing

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_YES_NO = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)
_LONGEST_QUOTE = 60


class CellError(ValueError):
    """A cell's text is not what its column holds."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy


def quoted(text: str) -> str:
    """The planner's text, marked off and short enough for a message."""
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}..."'


def parse_cell(text: str, column: Column) -> Any:
    """The value of a cell that is not blank."""
    match column.kind:
        case Kind.NUMBER:
            return _number(text, column)
        case Kind.WHOLE:
            return _whole(text, column)
        case Kind.NUMBERS:
            return tuple(_number(item, column) for item in _items(text))
        case Kind.IDS:
            return tuple(dict.fromkeys(_items(text)))
        case Kind.YES_NO:
            if text.lower() not in _YES_NO:
                raise CellError(f"{quoted(text)} is neither yes nor no.", "Write yes or no.")
            return _YES_NO[text.lower()]
        case Kind.CHOICE:
            return _choice(text, column)
        case Kind.DATE:
            if (day := parse_date(text)) is None:
                raise CellError(f"{quoted(text)} is not a date.", "Write it like 2027-05-01.")
            return day
        case _:
            return text


def is_yes(text: str) -> bool:
    return _YES_NO.get(text.lower()) is True


def is_no(text: str) -> bool:
    return _YES_NO.get(text.lower()) is False


def listed_ids(cell: str) -> list[str]:
    """The ids in a cell like `12; 13` that has not been checked."""
    return [item.strip() for item in cell.split(";") if item.strip()]


def parse_date(text: str) -> date | None:
    """The date that `YYYY-MM-DD` names, or None. Readers bring other spellings to this one."""
    if not re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return None
    try:
        return date.fromisoformat(text)
    except ValueError:
        return None


def parse_table(table: Table | None, schema: TableSchema, findings: Findings) -> pd.DataFrame:
    """A frame with every schema column, defaults filled in; None marks a blank or bad cell."""
    cells = table.cells if table else pd.DataFrame()
    cells = cells[(cells != "").any(axis=1)]
    if cells.empty and schema.required:
        needed = listing(column.name for column in schema.columns if column.required)
        findings.error(
            schema.name,
            None,
            None,
            f"The {schema.name} table {'has no rows' if table else 'is missing'}.",
            f"Add a sheet or CSV file named {schema.name}, with the columns {needed}.",
        )
    return pd.DataFrame(
        {column.name: _column(cells, schema.name, column, findings) for column in schema.columns},
        index=cells.index,
        dtype=object,
    )


def _column(cells: pd.DataFrame, table: str, column: Column, findings: Findings) -> Any:
    present = column.name in cells
    if column.required and not present and len(cells):
        findings.error(
            table, None, column.name, "This column is missing.", f"Add it. {column.help}"
        )
    # Large tables repeat few values, so each distinct text is parsed once.
    codes, distinct = np.zeros(len(cells), dtype=np.intp), np.array([""], dtype=object)
    if present:
        codes, distinct = pd.factorize(cells[column.name].to_numpy())
    values = np.full(len(distinct), None, dtype=object)
    faults: dict[int, CellError] = {}
    blanks = []
    for code, raw in enumerate(distinct):
        text = raw.strip()
        if not text:
            blanks.append(code)
        try:
            if text or column.default:
                values[code] = parse_cell(text or column.default, column)
            elif column.required and present:
                raise _blank_error(table, column)
        except CellError as fault:
            faults[code] = fault
    for position in np.flatnonzero(np.isin(codes, list(faults))).tolist():
        found = faults[codes[position]]
        findings.error(table, cells.index[position], column.name, found.cause, found.remedy)
    blank_rows = int(np.isin(codes, blanks).sum())
    if blank_rows and (column.default or column.blank_means):
        rows = "every row" if blank_rows == len(cells) else count(blank_rows, "row")
        meaning = column.default or column.blank_means
        findings.assume(table, column.name, f"{table}: {column.name} is {meaning} in {rows}.")
    return values[codes]


def _blank_error(table: str, column: Column) -> CellError:
    if (table, column.name) == ("projects", "links"):
        return CellError(
            "The project is not placed yet.", "List its links, or pick them on the map."
        )
    return CellError("The cell is blank.", f"Fill it in. {column.help}")


def _items(text: str) -> list[str]:
    items = [item.strip() for item in text.strip("; ").split(";")]
    if not all(items):
        raise CellError(f"{quoted(text)} has an empty entry.", "Put one ; between two entries.")
    return items


def _number(text: str, column: Column) -> float:
    unit = f" ({column.unit})" if column.unit else ""
    if not _NUMBER.fullmatch(text):
        raise CellError(f"{quoted(text)} is not a number.", f"Write a plain number{unit}.")
    value = float(text)
    if not column.low <= value <= column.high:
        raise CellError(
            f"{quoted(text)} is too {'small' if value < column.low else 'large'}.",
            f"Give a number from {column.low:,.15g} to {column.high:,.15g}{unit}.",
        )
    return value


def _whole(text: str, column: Column) -> int:
    value = _number(text, column)
    if not value.is_integer():
        raise CellError(f"{quoted(text)} is not a whole number.", "Round it.")
    return int(value)


def _choice(text: str, column: Column) -> str:
    by_words = {choice.replace("_", " "): choice for choice in column.choices}
    choice = by_words.get(re.sub(r"[\s_-]+", " ", text.lower()))
    if choice is None:
        allowed = listing(column.choices, most=12, joiner="or")
        raise CellError(f"{quoted(text)} is not a known {column.name}.", f"Write {allowed}.")
    return choice
