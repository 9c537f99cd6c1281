"""Finds the table in a sheet: past its titles, under its headings, without its blank rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from netsched_core.arrays import Flags, Longs, Texts
from netsched_core.formats.notation.numbers import is_bare_number
from netsched_core.formats.notation.units import FLOW, LENGTH, MONEY, SHARE, SPEED, TIME
from netsched_core.formats.notation.vocabulary import is_heading
from netsched_core.formats.sheet import Sheet, column_letters
from netsched_core.study.cells import quoted

TITLE_ROWS = 40
_WIDEST_SEARCH = 300
_SAMPLES = 200


@dataclass(frozen=True)
class Block:
    """Headings and the rows under them."""

    sheet: Sheet
    headings: list[str]
    cells: Texts
    rows: Longs
    numeric: Flags
    copied: Flags
    """Cells that repeat the one above because they were merged with it."""
    title: str = ""
    table: str = ""
    """The table, where its shape alone shows it."""

    def only(self, kept: Flags) -> "Block":
        if kept.all():
            return self
        parts = {name: getattr(self, name)[kept] for name in ("cells", "rows", "numeric", "copied")}
        return replace(self, **parts)

    def samples(self, position: int) -> list[str]:
        column = self.cells[:, position]
        return list(column[np.flatnonzero(column != "")[:_SAMPLES]])


def filled_rows(sheet: Sheet) -> Longs:
    return np.flatnonzero((sheet.cells != "").any(axis=1))


def find_block(sheet: Sheet, tables: Sequence[str]) -> Block:
    """The sheet's table, whose headings are looked for among those of `tables`."""
    filled = filled_rows(sheet)
    top = 0 if sheet.headed else _heading_row(sheet, filled[:TITLE_ROWS].tolist(), tables)
    sheet.review.identify([] if top is None else filter(None, sheet.cells[top]))
    if not sheet.headed:
        top = _confirmed(sheet, top)
    if top is None:
        headings, first, last = [""] * sheet.cells.shape[1], -1, -1
    else:
        headings, first, last = _headings(sheet, top, tables)

    cells, copied = _unmerged(sheet, last)
    body = filled[filled > last]
    if top is not None and not sheet.headed:
        # Printed lists repeat their headings on every page.
        body = body[~(sheet.cells[body] == sheet.cells[top]).all(axis=1)]
    used = np.flatnonzero((cells[body] != "").any(axis=0) | np.array(headings, dtype=bool))
    area = np.ix_(body, used)
    numeric = np.zeros(cells.shape, dtype=bool) if sheet.numeric is None else sheet.numeric
    if top is not None and sheet.widths:
        _check_widths(sheet, body, max(sheet.widths[first : last + 1]))
    return Block(
        sheet,
        _distinct(
            [" ".join(headings[p].split()) or f"Column {column_letters(int(p))}" for p in used]
        ),
        cells[area],
        sheet.rows[body],
        numeric[area],
        copied[area],
        title=sheet.stated.get("title")
        or " ".join(filter(None, sheet.cells[: max(first, 0)].ravel())),
    )


def _known(texts: Sequence[str], tables: Sequence[str]) -> int:
    distinct = set(texts[:_WIDEST_SEARCH]) - {""}
    return max(sum(is_heading(text, [table]) for text in distinct) for table in tables)


def _heading_row(sheet: Sheet, rows: list[int], tables: Sequence[str]) -> int | None:
    texts = {row: [text for text in sheet.cells[row] if text] for row in rows}
    widest = max(map(len, texts.values()), default=0)
    wordy = [
        row
        for row in rows
        if len(texts[row]) >= min(2, widest)
        and 2 * sum(map(is_bare_number, texts[row])) < len(texts[row]) + (len(texts[row]) > 2)
    ]
    scores = {row: _known(texts[row], tables) for row in wordy}
    best = max(wordy, key=scores.__getitem__, default=None)
    if best is not None and scores[best] >= min(2, widest):
        return best
    # With unknown headings, the first full row is the heading row if it holds no number.
    first = next((row for row in rows if len(texts[row]) > widest / 2), None)
    if first in wordy and (scores[first] or not any(map(is_bare_number, texts[first]))):
        return first
    return None


def _confirmed(sheet: Sheet, top: int | None) -> int | None:
    found = "0" if top is None else str(sheet.rows[top])
    text = "Which row holds the headings? 0 is none."
    answer = sheet.review.ask("heading_row", text, best=found)
    if answer == "0":
        return None
    if re.fullmatch("[0-9]{1,9}", answer) and int(answer) in sheet.rows:
        return int(np.flatnonzero(sheet.rows == int(answer))[0])
    sheet.review.error(f"There is no row {quoted(answer)}.", "Give the heading row's number.")
    return top


def _headings(sheet: Sheet, top: int, tables: Sequence[str]) -> tuple[list[str], int, int]:
    """The headings, which may take two rows, and the first and last row that they take."""
    headings = list(sheet.cells[top])
    if sheet.headed:
        return headings, top, top
    first = last = top
    for upper in (top, top - 1):
        if upper >= 0 and upper + 1 < len(sheet.cells):
            joined = _joined(sheet, upper)
            if joined and _known(joined, tables) > _known(headings, tables):
                headings, first, last = joined, upper, upper + 1
                break
    below = list(sheet.cells[last + 1]) if last + 1 < len(sheet.cells) else []
    if _are_units(below):
        pairs = zip(headings, below, strict=True)
        headings = [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]
        last += 1
    return headings, first, last


def _joined(sheet: Sheet, upper: int) -> list[str]:
    """Two rows as one row of headings, if they can be: "Capacity" over "During" and "After"."""
    above, below = list(sheet.cells[upper]), list(sheet.cells[upper + 1])
    if sum(map(bool, above)) < 2 or any(map(is_bare_number, below)) or not any(below):
        return []
    spans = [(left, right) for top, left, _, right in sheet.merged if top == upper]
    for position in range(1, len(above)):
        is_merged = any(left < position <= right for left, right in spans)
        if not above[position] and (is_merged or (not spans and all(below[position - 1 :][:2]))):
            above[position] = above[position - 1]
    return [f"{high} {low}".strip() for high, low in zip(above, below, strict=True)]


def _are_units(row: list[str]) -> bool:
    texts = [text for text in row if text]
    # M and S are units, but they are ids too, and a row of data starts with its id.
    if not texts or (row[0] and (not _is_unit(row[0]) or re.fullmatch("[A-Za-z]", row[0]))):
        return False
    known = sum(_is_unit(text) and text != "-" for text in texts)
    is_wordy = not any(re.search(r"\d", text) for text in texts if not _is_unit(text))
    return all(map(_is_unit, texts)) or (is_wordy and known > max(1, len(texts) / 2))


def _is_unit(text: str) -> bool:
    bare = text.strip("()[] ")
    measures = (TIME, LENGTH, SPEED, FLOW, MONEY, SHARE)
    is_other = re.fullmatch(r"(?i)-|y/n|yes/no|periods|months|weeks|days|id|\$ ?\D*|\$000s?", bare)
    return bool(is_other) or any(measure.called(bare) for measure in measures)


def _unmerged(sheet: Sheet, last_heading: int) -> tuple[Texts, Flags]:
    cells = sheet.cells.copy() if sheet.merged else sheet.cells
    copied = np.zeros(cells.shape, dtype=bool)
    for top, left, bottom, _ in sheet.merged:
        if last_heading < top < len(cells) and 0 <= left < cells.shape[1] and cells[top, left]:
            cells[top + 1 : bottom + 1, left] = cells[top, left]
            copied[top + 1 : bottom + 1, left] = True
            if sheet.numeric is not None:
                sheet.numeric[top + 1 : bottom + 1, left] = sheet.numeric[top, left]
    return cells, copied


def _check_widths(sheet: Sheet, body: Longs, width: int) -> None:
    """An unquoted 1,200 or 12, 13 moves every later cell of its row into the wrong column."""
    spilled = body[(sheet.cells[body, width:] != "").any(axis=1)]
    for row in spilled[:20]:
        if not sheet.cells[row, 0].startswith("#"):
            sheet.review.error(
                f"The row has {sheet.widths[row]} cells, but there are {width} headings.",
                f"Put quotation marks around a value that holds a {sheet.stated['separator']}, "
                "or add the missing heading.",
                sheet.rows[row],
            )


def _distinct(headings: list[str]) -> list[str]:
    seen: dict[str, int] = {}
    names: dict[str, None] = {}
    for heading in headings:
        name = heading
        while name in names:
            seen[heading] = seen.get(heading, 1) + 1
            name = f"{heading} ({seen[heading]})"
        names[name] = None
    return list(names)
