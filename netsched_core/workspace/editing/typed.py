"""What a planner types, as a cell holds it: `24M`, `$1,200`, `50%`, `5/3/2027`."""

import re
from datetime import date
from decimal import Decimal

from netsched_core.study.schema import NUMERIC_KINDS, Column, Kind

_NUMBER = re.compile(
    r"\$?\s*((?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d+)?|\.\d+)\s*([a-z%]*)", re.ASCII
)
_DOLLARS = {"k": 3, "thousand": 3, "m": 6, "mm": 6, "million": 6, "b": 9, "billion": 9}
_SHARE_UNITS = ("factor", "0 to 1")
_US_DATE = re.compile(r"(\d\d?)/(\d\d?)/(\d{4})", re.ASCII)


def as_cell(text: str, column: Column) -> str:
    """Text that may mean two things, such as `1,5`, stays as it is, for the checks to report."""
    text = text.strip()
    if column.kind in NUMERIC_KINDS:
        items = text.split(";")
        numbers = [_number(item.strip(), column) for item in items]
        return text if numbers == [item.strip() for item in items] else "; ".join(numbers)
    if column.kind in (Kind.DATE, Kind.PERIOD) and (found := _US_DATE.fullmatch(text)):
        month, day, year = map(int, found.groups())
        try:
            return date(year, month, day).isoformat()
        except ValueError:
            return text
    return text


def as_shown(text: str, column: Column) -> str:
    """Money as `$24,000,000`, which `as_cell` takes back unchanged."""
    items = [item.strip() for item in text.split(";")]
    if column.unit != "$" or not all(
        re.fullmatch(r"\d+(\.\d+)?", item, re.ASCII) for item in items
    ):
        return text
    return "; ".join(f"${Decimal(item):,}" for item in items)


def _number(text: str, column: Column) -> str:
    found = _NUMBER.fullmatch(text.lower())
    if not found:
        return text
    powers = _DOLLARS if column.unit == "$" else {"%": -2} if column.unit in _SHARE_UNITS else {}
    digits, suffix = found[1].replace(",", ""), found[2]
    if not suffix:
        return digits
    return f"{Decimal(digits).scaleb(powers[suffix]):f}" if suffix in powers else text
