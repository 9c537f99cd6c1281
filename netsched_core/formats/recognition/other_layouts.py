"""Tables laid out other than as a list: a demand matrix, loose settings, plans side by side."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from netsched_core.arrays import Longs, Texts
from netsched_core.formats.notation.numbers import is_bare_number, looks_numeric
from netsched_core.formats.notation.units import TIME
from netsched_core.formats.notation.values import clean_id
from netsched_core.formats.notation.vocabulary import (
    columns_like,
    is_heading,
    setting_named,
    words_of,
)
from netsched_core.formats.questions.account import Status
from netsched_core.formats.recognition.data_rows import is_total
from netsched_core.formats.recognition.layout import TITLE_ROWS, Block, filled_rows
from netsched_core.formats.sheet import Sheet
from netsched_core.study.cells import quoted
from netsched_core.study.spellings import COLUMN_NAMES

_LABEL_COLUMNS = 4
_NO_TRIPS = ("", "0", "-", "–", "—")


def as_matrix(sheet: Sheet, is_demand: bool) -> Block | None:
    """A matrix as a list of trips. Unless it is known to be demand, it must be square."""
    if sheet.headed:
        return None
    filled = filled_rows(sheet)
    columns = np.flatnonzero((sheet.cells[filled[: 2 * TITLE_ROWS]] != "").any(axis=0))
    for top in filled[:TITLE_ROWS].tolist():
        texts = [text for text in sheet.cells[top] if text]
        if sum(is_heading(text, COLUMN_NAMES) for text in texts[:12] if len(text) > 1) > 2:
            return None
        if _heads_a_list(texts):
            return None
        for left in columns[:_LABEL_COLUMNS].tolist():
            if found := _labels(sheet, top, left, filled[filled > top], is_demand):
                sheet.review.identify(["matrix"])
                question, layouts = "Is this a matrix or a list?", ("matrix", "list")
                down, across = found
                is_sure = not set(sheet.cells[down, left]).isdisjoint(sheet.cells[top, across])
                status: Status = "read" if is_sure and len(down) > 1 else "assumed"
                layout = sheet.review.ask("layout", question, layouts, best="matrix", status=status)
                return _melted(sheet, top, left, *found) if layout == "matrix" else None
    is_square = len(filled) == len(columns) > _LABEL_COLUMNS
    if is_demand and is_square and all(map(is_bare_number, sheet.cells[filled[0], columns])):
        remedy = "Add a first row and a first column with the zones' ids."
        sheet.review.error("This looks like a matrix that does not name its zones.", remedy)
    return None


def _heads_a_list(texts: list[str]) -> bool:
    """A matrix may say Origin and Destination over its labels, but nothing more in that row."""
    words = [text for text in texts[:12] if _is_label(text) and not is_bare_number(text)]
    # Further along the row, single letters are zones.
    named = [text for position, text in enumerate(words) if position < 2 or len(text) > 1]
    ends = [columns_like(t, "demand").keys() for t in named if is_heading(t, ["demand"])]
    is_pair = all(any(end in names for names in ends) for end in ("origin", "destination"))
    return is_pair and len(words) > 2 and not words[0].endswith(":")


def _labels(
    sheet: Sheet, top: int, left: int, below: Longs, is_demand: bool
) -> tuple[Longs, Longs] | None:
    """The matrix's rows and columns, if its labels meet at this corner."""
    cells = sheet.cells
    across = [p for p in range(left + 1, cells.shape[1]) if _is_label(cells[top, p])]
    if len(across) < 2 or len(set(cells[below[:50], left]) - {""}) < 0.8 * len(below[:50]) - 2:
        return None
    down = [r for r in below.tolist() if _is_label(cells[r, left])]
    # A line of text under the matrix is a note; a column of text beside the labels names them.
    down = [r for r in down if cells[r, across].any() or len(cells[r, left].split()) < 3]
    first = cells[down[:20], across[0]]
    if any(first) and not any(is_bare_number(t) or t in _NO_TRIPS[1:] for t in first):
        across = across[1:]
    heads, sides = (
        {clean_id(cells[top, p]) for p in across},
        {clean_id(cells[r, left]) for r in down},
    )
    if len(heads) < len(across) or len(sides) < len(down) or len(heads) < 2 or not sides:
        return None
    body = [text for text in cells[np.ix_(down[:20], across[:20])].ravel() if text not in _NO_TRIPS]
    if not body or sum(map(is_bare_number, body)) < 0.7 * len(body):
        return None
    corner = cells[top, left]
    is_square = len(heads & sides) >= max(2, 0.8 * max(len(heads), len(sides)))
    is_crossed = len(heads) > 2 or not corner or bool(re.search(r"[/\\]", corner))
    is_list = any(is_heading(text, ["demand"]) for text in list(heads)[:12] if len(text) > 1)
    is_oblong = is_demand and not is_bare_number(corner) and not is_list
    # A stray cell that a list's first row happens to share must not make it a matrix.
    if is_square or (is_oblong and (is_crossed or all(map(is_bare_number, heads)))):
        if (cells[down, :left] != "").sum() > 1 and not is_square:
            return None
        return np.array(down), np.array(across)
    return None


def _is_label(text: str) -> bool:
    return bool(text) and not is_total(text)


def _melted(sheet: Sheet, top: int, left: int, down: Longs, across: Longs) -> Block:
    review, cells = sheet.review, sheet.cells
    beside = " ".join([cells[top, left], *cells[down, :left].ravel()[:_LABEL_COLUMNS]])
    ends = [w for w in words_of(beside) if w in ("origin", "from", "o", "destination", "to", "d")]
    is_transposed = bool(ends) and ends[0] in ("destination", "to", "d")
    rows_are = review.ask(
        "rows",
        "What do the matrix's rows stand for?",
        ("origins", "destinations"),
        best="destinations" if is_transposed else "origins",
        status="assumed" if is_transposed else "read",
    )
    row, column = np.nonzero(~np.isin(cells[np.ix_(down, across)], np.array(_NO_TRIPS, object)))
    row, column = down[row], across[column]
    pair = [cells[row, left], cells[top, column]][:: 1 if rows_are == "origins" else -1]
    block = _block(sheet, "demand", ["origin", "destination"], "trips", pair, row, column)
    review.notes.append(f"A matrix of {len(down):,} rows by {len(across):,} columns.")
    return replace(block, title=" ".join(filter(None, [*cells[:top].ravel(), cells[top, left]])))


def _block(
    sheet: Sheet,
    table: str,
    label_names: list[str],
    value_name: str,
    labels: Sequence[Texts],
    row: Longs,
    column: Longs,
) -> Block:
    """A list of the cells at `row` and `column`, each after its labels."""
    cells = np.column_stack([*labels, sheet.cells[row, column]])
    numeric = np.zeros(cells.shape, dtype=bool)
    if sheet.numeric is not None:
        numeric[:, -1] = sheet.numeric[row, column]
    headings = [*label_names, value_name]
    return Block(sheet, headings, cells, sheet.rows[row], numeric, numeric & False, table=table)


def as_settings(sheet: Sheet, is_settings: bool) -> Block | None:
    """Settings without headings, each with its value beside it or under it."""
    filled = filled_rows(sheet)
    if sheet.headed or len(filled) > 2 * TITLE_ROWS or sheet.cells.shape[1] > TITLE_ROWS:
        return None
    cells = sheet.cells
    for texts in cells[filled]:
        if {"setting", "value"} <= {n for text in texts for n in columns_like(text, "settings")}:
            return None
    named = [(r, c) for r, c in np.argwhere(cells != "").tolist() if setting_named(cells[r, c])]
    if len(named) < (1 if is_settings else 2):
        return None
    top, left = named[0]
    if len(named) > 1 and all(r == top for r, _ in named):
        if len(below := filled[filled > top]) != 1:
            return None
        column = np.flatnonzero(cells[top] != "")
        row, names = np.full(len(column), below[0]), cells[top, column]
    else:
        beside = np.flatnonzero((cells[[r for r, _ in named], left + 1 :] != "").any(axis=0))
        if not len(beside):
            return None
        right = left + 1 + int(beside[0])
        rows = [r for r in filled if r >= top or is_bare_number(cells[r, right])]
        row = np.array([r for r in rows if cells[r, left] and cells[r, right]], dtype=np.int64)
        column, names = np.full(len(row), right), cells[row, left]
        if right + 1 < cells.shape[1]:
            units = [
                f" ({t})" if TIME.called(t.rpartition("/")[2]) else ""
                for t in cells[row, right + 1]
            ]
            names = names + np.array(units, dtype=object)
        # A second list may stand beside the first.
        for r, c in named:
            if right < c < cells.shape[1] - 1 and cells[r, c + 1]:
                row, column = np.append(row, r), np.append(column, c + 1)
                names = np.append(names, cells[r, c : c + 1])
    sheet.review.identify(["settings"])
    return _block(sheet, "settings", ["setting"], "value", [names], row, column)


def warn_of_stray_settings(sheet: Sheet) -> None:
    """Settings typed beside or above another table would silently give way to the defaults."""
    for row, cells in zip(sheet.rows, sheet.cells[: 2 * TITLE_ROWS, :TITLE_ROWS], strict=False):
        for label, value in pairwise(filter(None, cells)):
            is_entry = not is_bare_number(label) and looks_numeric(value)
            # A road may well be called Cutoff.
            if is_entry and setting_named(label) not in (None, "cutoff_hours"):
                cause = f"{quoted(label)} looks like a setting, but is not read on this sheet."
                sheet.review.warn(cause, "Move the settings to a sheet named settings.", row)
                return


def periods_across(sheet: Sheet) -> Sheet:
    """The sheet turned over, if its periods run across and their headings run down."""

    def most_headings(lines: Texts) -> int:
        return max(
            (sum(is_heading(t, ["periods"]) for t in set(line)) for line in lines), default=0
        )

    corner = sheet.cells[:TITLE_ROWS, :TITLE_ROWS]
    if sheet.headed or most_headings(corner.T[:_LABEL_COLUMNS]) <= max(1, most_headings(corner)):
        return sheet
    left = max(corner.T[:_LABEL_COLUMNS], key=lambda line: most_headings(line[None]))
    top = next(row for row, text in enumerate(left) if is_heading(text, ["periods"]))
    sheet.review.warn(
        "The periods run across the sheet, so each column was read as a row.",
        "In messages about this sheet, row 2 means column B.",
    )
    numeric = None if sheet.numeric is None else sheet.numeric[top:].T
    rows = np.arange(1, sheet.cells.shape[1] + 1)
    return replace(
        sheet, cells=sheet.cells[top:].T, rows=rows, numeric=numeric, widths=(), merged=()
    )


def plans_side_by_side(block: Block, project: int, starts: list[int]) -> Block:
    """A row a project and a column a plan, as a row for each project of each plan."""
    column, row = np.repeat(starts, len(block.cells)), np.tile(range(len(block.cells)), len(starts))
    names = np.array(block.headings, dtype=object)[column]
    cells = np.column_stack([names, block.cells[row, project], block.cells[row, column]])
    unmarked = np.zeros(cells.shape, dtype=bool)
    block.sheet.review.notes.append("Each column of starts is a plan.")
    headings = ["plan", "project", "start"]
    return Block(block.sheet, headings, cells, block.rows[row], unmarked, unmarked, table="plans")
