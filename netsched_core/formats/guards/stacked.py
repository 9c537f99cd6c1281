"""Rows that are alternatives, such as AM and PM trips, must not be added up unasked."""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from netsched_core.arrays import Flags
from netsched_core.formats.notation.modes import is_road_traffic, names_modes
from netsched_core.formats.notation.numbers import is_bare_number
from netsched_core.formats.questions.account import Status
from netsched_core.formats.recognition.layout import Block
from netsched_core.study.cells import quoted
from netsched_core.words import listing

_KEYS = {
    "demand": ("origin", "destination", "period"),
    "links": ("from", "to", "period"),
    "businesses": ("business", "node", "origin", "period"),
}
_ALL, _ROAD = "all of them", "road traffic"
_MOST_VALUES = 100
_HOURS_A_DAY = 24
_TIME_OF_DAY = re.compile(
    r"(?i)(am|pm|md|nt|ev|ea|op|mid ?day|night|morning|evening|off.?peak|peak|daily|week(day|end))"
    r"([ _]?peak)?( hour| period)?|\d\d:?\d\d ?[_-] ?\d\d:?\d\d"
)
_ALTERNATIVES = re.compile(r"(?i)scenario|alternative|forecast|horizon")
# Trips for different purposes, and those from different sources, are on the road together.
_PARTS = re.compile(
    r"(?i)purpose|note|comment|remark|source|description|income|^(row|record)|^(id|no\.?)$"
)
_WHOLE = re.compile(r"(?i)(all|(grand |sub ?)?total|tot|sum|combined)\b.{0,20}")
_PURPOSE = re.compile(r"(?i)n?hb[a-z]{0,4}|[ie]-?[ie]|[ix]{2}")


def holds_times_of_day(
    block: Block, positions: Mapping[str, int], periods: Collection[str]
) -> bool:
    """Whether a column called Period holds times of day, which are no periods of the calendar."""
    names = set(block.cells[:, positions["period"]]) - {""} if "period" in positions else set()
    return bool(names) and names.isdisjoint(periods) and all(map(_TIME_OF_DAY.fullmatch, names))


def one_alternative(block: Block, table: str, positions: Mapping[str, int]) -> Block:
    """Ask which rows count, where an unread column tells apart rows that are otherwise one."""
    keys = [positions[name] for name in _KEYS.get(table, ()) if name in positions]
    if len(keys) < 2 or block.sheet.is_own_format:
        return block
    if table == "links" and "link" in positions:
        keys.append(positions["link"])
    for position, heading in enumerate(block.headings):
        if position in positions.values() or heading in block.sheet.own:
            continue
        values = sorted(pd.unique(block.cells[:, position]))
        if 1 < len(values) <= _MOST_VALUES and _is_stacked(block, table, keys, position, values):
            block = block.only(_chosen(block, table, position, values))
    return block


def _is_stacked(
    block: Block, table: str, keys: list[int], position: int, values: list[str]
) -> bool:
    given = list(filter(None, values))
    if table == "demand" and len(given) > 1:
        says_so = all(map(_TIME_OF_DAY.fullmatch, given)) or all(map(names_modes, given))
        if says_so or _ALTERNATIVES.search(block.headings[position]):
            return True
    rows = pd.DataFrame(block.cells[:, [*keys, position]], dtype=object)
    same_key = rows.duplicated(list(range(len(keys))), keep=False)
    told_apart = same_key & ~rows.duplicated(keep=False)
    # Parallel roads are few, and a running number or a measurement repeats no value.
    is_amount = all(map(is_bare_number, given)) and len(given) > max(len(rows) / 2, _HOURS_A_DAY)
    is_broad = table == "demand" or (same_key.mean() > 0.5 and len(given) <= len(rows) / 2)
    return bool(told_apart.sum() > same_key.sum() / 2 and is_broad and not is_amount)


def _chosen(block: Block, table: str, position: int, values: list[str]) -> Flags:
    heading, given = block.headings[position], list(filter(None, values))
    shown = [value or "(blank)" for value in values]
    options, best = [*shown, _ALL], ""
    status: Status = "open"
    are_parts = _PARTS.search(heading) or all(map(_PURPOSE.fullmatch, given))
    if table == "demand" and all(map(names_modes, given)):
        options, best, status = [_ROAD, *options], _ROAD, "assumed"
    elif are_parts and not any(map(_WHOLE.fullmatch, given)):
        best, status = _ALL, "read"
    answer = block.sheet.review.ask(
        "rows_by_" + re.sub(r"\W+", "_", heading.casefold()).strip("_"),
        f"Which rows count? {quoted(heading)} tells apart {listing(map(quoted, shown))}, which "
        "would otherwise be added up.",
        options,
        best=best,
        status=status,
    )
    if answer == _ROAD:
        kept = [value for value in values if not value or is_road_traffic(value)]
    else:
        kept = [values[shown.index(answer)]] if answer in shown else values
    if len(kept) < len(values):
        block.sheet.review.assume(
            f"Only rows whose {heading} is {listing(kept, joiner='or')} count."
        )
    return np.isin(block.cells[:, position], np.array(kept, dtype=object))
