"""Leaves out the rows that are not data: totals, notes, and what the planner filtered away."""

import re
from collections.abc import Mapping, Set

import numpy as np
import pandas as pd

from netsched_core.arrays import Flags, Texts
from netsched_core.formats.notation.numbers import is_bare_number, parse_number
from netsched_core.formats.notation.values import yes_or_no
from netsched_core.formats.recognition.layout import Block
from netsched_core.study.cells import quoted
from netsched_core.study.schema import SCHEMA, Kind
from netsched_core.words import count, listing

_TOTAL = re.compile(r"(?i)((grand|row|column|col) |sub[- ]?)?(totals?|sum)\W*")
_HAS_TOTAL = re.compile(r"(?i)^(grand |sub[- ]?)?totals?\b|\b(sub)?totals?\W*$")
_NOTE = re.compile(r"(?i)[#*]|//|(notes?|sources?|prepared|printed|updated|generated|page)\b")


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(text))


def data_rows(block: Block, table: str, positions: Mapping[str, int], nodes: Set[str]) -> Block:
    """The block without totals and notes. `positions` are those of the table's columns."""
    if not block.sheet.headed and len(block.cells):
        keys = [
            positions[column.name]
            for column in SCHEMA[table].columns
            if column.required and column.kind == Kind.ID and column.name in positions
        ]
        ids = nodes if table in ("nodes", "demand") else frozenset()
        block = block.only(~_totals(block, table, keys, positions, ids))
        if table != "settings" and not block.sheet.is_own_format:
            block = block.only(~_notes(block, keys, ids))
    return block.only(_kept_by_filters(block))


def _totals(
    block: Block, table: str, keys: list[int], positions: Mapping[str, int], ids: Set[str]
) -> Flags:
    """`ids` are known from elsewhere to be ids, whatever they look like."""
    cells, filled = block.cells, block.cells != ""
    sizes = filled.sum(axis=1)
    usual = np.median(sizes)
    # The label may stand in any column, but is the first thing in its row that is not a number.
    is_suspect = (sizes < usual) | ~filled[:, keys].all(axis=1) | (len(keys) < 2)
    found = np.zeros(len(cells), dtype=bool)
    for row in np.flatnonzero(is_suspect).tolist():
        label = next((t for t in cells[row] if t and not is_bare_number(t)), "")
        if is_total(label) or (sizes[row] < usual and _HAS_TOTAL.search(label[:200])):
            # "Total Wine" has a node, and a total has none.
            others = [text for text in cells[row, keys] if text != label]
            found[row] = not others or not all(others)
            found[row] &= label not in ids and not _is_entry(cells[row], table, positions)
    for position in keys if table == "demand" else ():
        words = [
            text for text in pd.unique(cells[:, position]) if is_total(text) and text not in ids
        ]
        found |= np.isin(cells[:, position], np.array(words, dtype=object))
    last = len(cells) - 1
    if keys and not filled[last, keys].any() and not found[last]:
        found[last] = all(_is_sum(block, ~found, p) for p in np.flatnonzero(filled[last]).tolist())
    if found.any():
        rows = listing(str(number) for number in block.rows[found])
        block.sheet.review.notes.append(f"Left out as totals: row {rows}.")
    for row in np.flatnonzero(found & (sizes >= usual))[:1].tolist() if len(keys) == 1 else ():
        above = (np.arange(len(cells)) <= row) & (~found | (np.arange(len(cells)) == row))
        if not any(_is_sum(block, above, p) for p in np.flatnonzero(filled[row]).tolist()):
            cause = "The row was left out as a total, though it is not the sum of those above."
            block.sheet.review.warn(cause, "If it is data, give it another name.", block.rows[row])
    return found


def _is_entry(cells: Texts, table: str, positions: Mapping[str, int]) -> bool:
    """Whether a row says what no total does: yes or no, or how a road is narrowed."""
    given = {name: cells[p] for name, p in positions.items() if cells[p]}
    flags = (c.name for c in SCHEMA[table].columns if c.kind == Kind.YES_NO and c.name in given)
    is_flagged = any(given[name].isalpha() and yes_or_no(given[name]) for name in flags)
    return is_flagged or (
        "links" in given
        and not given.keys().isdisjoint(("capacity_during", "closure"))
        and not given.keys().isdisjoint(("duration", "days"))
    )


def _is_sum(block: Block, rows: Flags, position: int) -> bool:
    parsed = [parse_number(text, "point") for text in block.cells[rows, position]]
    *parts, total = [float(number[0]) if number else 0.0 for number in parsed]
    return total != 0 and abs(sum(parts) - total) <= 1e-3 * abs(total)


def _notes(block: Block, keys: list[int], ids: Set[str]) -> Flags:
    """Lines of prose: comments, footnotes and section titles."""
    filled = block.cells != ""
    sizes = filled.sum(axis=1)
    found = np.zeros(len(sizes), dtype=bool)
    if not len(sizes) or sizes.max() < 2:
        return found
    doubtful = []
    # Among numbered ids, a word by itself is the title of a section.
    is_numbered = bool(keys) and not any(map(str.isalpha, block.cells[sizes > 1, keys[0]][:200]))
    for row in np.flatnonzero(sizes < max(2, np.median(sizes))).tolist():
        position = int(filled[row].argmax())
        text = block.cells[row, position]
        if text in ids:
            continue
        if sizes[row] > 1:
            is_label = sizes[row] == 2 and text.endswith(":") and _NOTE.match(text)
            found[row] = text.startswith("# ") or bool(is_label)
        elif _NOTE.match(text) and not re.fullmatch(r"#\S+", text):
            found[row] = True
        elif len(text.split()) > 1 or (
            keys and text.isalpha() and (is_numbered or position not in keys)
        ):
            found[row] = True
            doubtful.append(row)
    if found.any():
        rows = listing(str(number) for number in block.rows[found])
        block.sheet.review.notes.append(f"Left out as notes: row {rows}.")
    if doubtful:
        texts = listing((quoted("".join(block.cells[row])) for row in doubtful), most=4)
        block.sheet.review.warn(
            f"{count(len(doubtful), 'row')} with one cell of text, left out as notes: {texts}.",
            "If one is data, fill in the rest of its row.",
            block.rows[doubtful[0]],
        )
    return found


def _kept_by_filters(block: Block) -> Flags:
    review = block.sheet.review
    kept = np.ones(len(block.cells), dtype=bool)
    for position, heading in enumerate(block.headings):
        if not (told := review.told("keep", heading)):
            continue
        wanted = {_plain(value) for value in told.split(";")}
        # A project may lie in several counties or on several routes.
        parts = [[text, *re.split("[,;/&]", text)] for text in block.cells[:, position]]
        found = np.array([not wanted.isdisjoint(map(_plain, p)) for p in parts], dtype=bool)
        if len(found) and not found.any():
            there = listing(sorted(set(block.samples(position))), joiner="or")
            review.error(f"No row has {heading} {quoted(told)}.", f"Keep {there}.")
        kept &= found
        review.assume(f"Only rows whose {heading} is {told} were kept.")
    return kept


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())
