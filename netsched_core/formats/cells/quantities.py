"""Brings a column of numbers to plain digits in the study's own unit."""

import math
import re
from collections import Counter

import numpy as np
import pandas as pd

from netsched_core.arrays import Flags
from netsched_core.formats.cells.draft import Draft
from netsched_core.formats.notation.numbers import (
    PLAIN,
    Mark,
    list_items,
    number_text,
    parse_number,
)
from netsched_core.formats.notation.units import (
    CHANGE,
    FLOW,
    LENGTH,
    MONEY,
    SHARE,
    SPEED,
    TIME,
    WORK_LENGTH,
    Measure,
    measure_of,
    money_in_title,
)
from netsched_core.formats.notation.values import NOT_GIVEN
from netsched_core.formats.questions.account import Status
from netsched_core.study.cells import quoted
from netsched_core.study.schema import Column, Kind
from netsched_core.words import count

Entry = tuple[str, str]
"""Plain digits, and the unit that the cell itself names."""
_LINK_MEASURES = (TIME, LENGTH, SPEED)
_UNLIMITED = ("unlimited", "no limit", "no cap", "unconstrained")
_CLOSED = ("closed", "full closure", "fully closed", "closure")
_DASH = re.compile(r"\$? *[-–—]+")
# No work zone or season multiplies capacity or demand by this much, so it is a percentage.
_LEAST_PERCENT = {"customer_share": 1.0, "capacity_lost": 1.0, "capacity_during": 4.0}
_MOST_PERCENT = 400
_NOT_SHARES = ("lanes", "vehicles an hour")
_MOST_LANES = 4
_LEAST_DOLLARS = 1000
_LARGEST_FRACTION = {"capacity_after": 4.0, "demand_factor": 4.0, "capacity_added": 2.0}


def convert_numbers(
    draft: Draft, column: Column, measure: Measure | None, numeric: Flags, mark: Mark, title: str
) -> None:
    """`numeric` marks the cells that the file stores as numbers. Unreadable cells are left."""
    texts = draft.texts(column.name)
    groups = []
    marks: tuple[Mark, Mark] = ("point", mark)
    for rows, own_mark in zip((numeric, ~numeric), marks, strict=True):
        codes, distinct = pd.factorize(texts[rows])
        entries = [_entries(text, column, measure, own_mark) for text in distinct]
        groups.append((rows, codes, distinct, entries))
    found = [entry for *_, entries in groups for cell in entries for entry in cell or ()]
    unit, scale = _unit(draft, column.name, measure, found, title) if measure and found else ("", 1)
    draft.units[column.name] = unit
    is_deferred = draft.table == "links" and measure in _LINK_MEASURES

    def converted(entry: Entry) -> str:
        digits, own = entry
        factor = scale if not own or own == unit or not measure else measure.size(own)
        if own and own != unit and is_deferred and measure:
            factor /= measure.size(unit)
        # Lanes among percentages cannot share their column's unit, so the checks name them.
        if own and own != unit and not {own, unit}.isdisjoint(_NOT_SHARES):
            return f"{digits} {own}"
        if factor == 1 or not math.isfinite(value := float(digits) * factor):
            return digits
        return number_text(value)

    for rows, codes, distinct, entries in groups:
        cells = zip(distinct, entries, strict=True)
        new = [text if cell is None else "; ".join(map(converted, cell)) for text, cell in cells]
        texts[rows] = np.array(new, dtype=object)[codes]
    if column.default or column.blank_means:
        _warn_of_placeholders(draft, column, (texts == "") & draft.given(column.name))
    draft.put(column.name, texts)


def _warn_of_placeholders(draft: Draft, column: Column, emptied: Flags) -> None:
    texts = draft.texts(column.name)
    rows = [row for row in np.flatnonzero(emptied).tolist() if texts[row].casefold() in NOT_GIVEN]
    if rows:
        draft.review.warn(
            f"{quoted(texts[rows[0]])} is read as blank in {count(len(rows), 'row')}, which means "
            f"{column.default or column.blank_means}.",
            "Write a number if that is wrong.",
            draft.cells.index[rows[0]],
            column.name,
        )


def _entries(text: str, column: Column, measure: Measure | None, mark: Mark) -> list[Entry] | None:
    if mark == "point" and PLAIN.fullmatch(text):
        return [(text, "")]
    lower = text.casefold()
    if measure is TIME and (
        clock := re.fullmatch(r"([0-9]{1,3}):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)", text)
    ):
        return [
            (number_text(3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3])), "seconds")
        ]
    # Excel's accounting format shows 0 as a dash.
    if _DASH.fullmatch(text) and (measure is MONEY or column.name == "trips"):
        return [("0", "")]
    if not text or (lower in _UNLIMITED and column.blank_means == "unlimited"):
        return []
    if lower in NOT_GIVEN and not column.required:
        return []
    entries = []
    for item in list_items(text) if column.kind == Kind.NUMBERS else [text]:
        if item.casefold() in _CLOSED and column.name in ("capacity_during", "capacity_lost"):
            item = "0%" if column.name == "capacity_during" else "100%"
        if (number := parse_number(item, mark)) is None:
            return None
        unit = measure.called(number[1]) if measure and number[1] else ""
        if number[1] and not (unit and measure and (measure.size(unit) or unit == "periods")):
            return None
        entries.append((number[0], "" if unit == "dollars" else unit))
    return entries


def _unit(
    draft: Draft, name: str, measure: Measure, found: list[Entry], title: str
) -> tuple[str, float]:
    """The unit of the cells that name none, and what to multiply them by."""
    heading = draft.heading(name)
    unit = measure.named_in(heading)
    if measure is CHANGE:
        unit = SHARE.named_in(heading) or unit
    in_cells = Counter(own for _, own in found if own).most_common(1)
    if in_cells and (measure not in (SHARE, CHANGE, MONEY) or in_cells[0][0] in _NOT_SHARES):
        unit = unit or in_cells[0][0]
    if draft.table == "links" and measure in _LINK_MEASURES:
        # These are settled together, against each other and the map.
        return unit, 1
    status: Status = "read"
    why = ""
    if not unit and (titled := _in_title(measure, name, f"{title} {draft.review.name}")):
        unit, status, why = titled, "assumed", " Its heading does not say, but the title does."
    elif not unit and (aside := _unknown_aside(heading)):
        status, why = "assumed", f" {quoted(aside)} is not a unit that netsched knows."
    bare = (
        [] if measure not in (SHARE, CHANGE, MONEY) else [float(d) for d, own in found if not own]
    )
    is_money = name in ("cost", "budget") and not draft.is_as_template(name)
    if measure in (SHARE, CHANGE) and unit not in _NOT_SHARES and not draft.is_as_template(name):
        unit, status, why = _judged_share(name, unit, bare) or (unit, status, why)
    elif is_money and 0 < max(bare, default=0) < _LEAST_DOLLARS and unit in ("", "dollars"):
        status, why = "assumed", f" No value is above {max(bare):g}, which is little for dollars."
    text = f"What unit is {quoted(heading)} in?{why}"
    best = unit or measure.names[0]
    unit = draft.review.ask(f"{name}_unit", text, measure.names, best=best, status=status)
    return unit, measure.size(unit) or _hour_share(draft, name, unit)


def _judged_share(name: str, unit: str, values: list[float]) -> tuple[str, Status, str] | None:
    """The unit, where the values make the heading's own, or a plain factor, absurd."""
    largest = max(values, default=0)
    is_counted = not unit and all(value.is_integer() for value in values)
    if unit == "percent" and largest <= _LARGEST_FRACTION.get(name, 1.0):
        # A cell that Excel shows as 50% holds 0.5.
        why = f" Its heading says percent, but no value is above {largest:g}."
        return "factor", "assumed" if largest else "read", why
    if is_counted and name in _LEAST_PERCENT and "capacity" in name and 1 < largest <= _MOST_LANES:
        return "lanes", "open", f" Its values are whole numbers up to {largest:g}, like lanes."
    if is_counted and name in ("capacity_lost", "capacity_added") and 0 < largest <= 2:
        return "factor", "assumed", " As a factor, 1 is all of the road's capacity."
    if unit != "percent" and _LEAST_PERCENT.get(name, 10.0) < largest <= _MOST_PERCENT:
        return "percent", "assumed", f" It holds values up to {largest:g}."
    if largest > _MOST_PERCENT and not unit and measure_of(name) is CHANGE:
        return "vehicles an hour", "open", f" It holds values up to {largest:g}."
    return None


def convert_lengths(draft: Draft, name: str, numeric: Flags, mark: Mark) -> None:
    """Leave `110 days` or `80; 10`. Their meaning waits for the calendar and the row's dates."""

    def plain(text: str, own_mark: Mark) -> str:
        column = Column(name, Kind.NUMBERS, "")
        # Scheduling programs mark an estimate with a question mark.
        entries = _entries(text.removesuffix("?"), column, WORK_LENGTH, own_mark)
        return text if entries is None else "; ".join(" ".join(e).strip() for e in entries)

    cells = zip(draft.texts(name), numeric, strict=True)
    draft.put(name, [plain(text, "point" if stored else mark) for text, stored in cells])


def _in_title(measure: Measure, name: str, title: str) -> str:
    if measure is FLOW and name == "trips":
        return unit if not FLOW.size(unit := FLOW.named_in(title) or "per hour") else ""
    return money_in_title(title) if name in ("cost", "budget") else ""


def _unknown_aside(heading: str) -> str:
    aside = re.search(r"[(\[]([^()\[\]]*(?:\d\d|[€£/]|per )[^()\[\]]*)[)\]]", heading[:200])
    return aside[1] if aside else ""


def _hour_share(draft: Draft, name: str, unit: str) -> float:
    answer = draft.review.ask(
        f"{name}_hour_share",
        f"{quoted(draft.heading(name))} is {unit}, and a study needs vehicles an hour. "
        "What share falls in the hour studied? A peak hour is often 0.1 of a day.",
        status="open",
    )
    number = parse_number(answer, "point")
    share = float(number[0]) / (100 if number[1] == "%" else 1) if number else 0
    if 0 < share <= 1:
        draft.review.assume(f"One hour has {share:g} of the {name} given {unit}.")
        return share
    if answer:
        draft.review.error(f"{quoted(answer)} is not a share.", "Give a number from 0 to 1.")
    return 1
