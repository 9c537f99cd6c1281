"""Which way each link runs: one-way codes, AB and BA fields, and rows that mirror each other."""

import re

import numpy as np
import pandas as pd
import shapely

from netsched_core.arrays import Flags, Longs, Texts
from netsched_core.formats.cells.draft import Draft
from netsched_core.formats.notation.directions import WAYS, direction_of, is_plain_flag
from netsched_core.formats.notation.numbers import as_numbers
from netsched_core.formats.notation.source_columns import SIDED
from netsched_core.formats.notation.wkt import as_wkt, shapes_of
from netsched_core.formats.tables.usable_links import CLOSED
from netsched_core.study.cells import quoted
from netsched_core.words import count

_BOTH, _FORWARD, _BACKWARD, _NEITHER = 0, 1, -1, 2
_NUMBER_OF = dict(zip(WAYS, (_BOTH, _FORWARD, _BACKWARD, _NEITHER), strict=True))
_FEWEST_TO_JUDGE = 4
Sides = dict[str, Texts]


def split_directions(draft: Draft) -> None:
    """Leave one row for a link whose directions agree, else one each, named `12 AB`, `12 BA`."""
    sided = [name for name in SIDED if f"{name}_ab" in draft.cells or f"{name}_ba" in draft.cells]
    coded = [n for n in ("one_way", "two_way") if not is_plain_flag(draft.texts(n), n)]
    source = next(filter(draft.has, ("dir", *coded)), "")
    if not source:
        _read_flags(draft)
    if sided or source:
        forward, backward = _sides(draft, sided)
        direction = _decoded(draft, source) if source else _implied(draft)
        if (direction == _NEITHER).any():
            draft.put(CLOSED, "yes", direction == _NEITHER)
        direction[_counted_twice(draft, direction == _BOTH, source or "two_way")] = _FORWARD
        _split(draft, _less_closed_sides(draft, direction, forward, backward), forward, backward)
    elif draft.has("two_way"):
        draft.put(
            "two_way", "no", _counted_twice(draft, draft.texts("two_way") == "yes", "two_way")
        )
    else:
        _ask_if_two_way(draft)
    _name_sides(draft)


def _read_flags(draft: Draft) -> None:
    if draft.has("one_way") and not re.search("(?i)direct", draft.heading("one_way")):
        # Road layers mark the one-way streets, and leave the rest blank.
        draft.put("one_way", "no", ~draft.given("one_way"))
    draft.put_opposite("two_way", "one_way")


def _sides(draft: Draft, sided: list[str]) -> tuple[Sides, Sides]:
    forward, backward = {}, {}
    for name in sided:
        shared, ab, ba = (draft.texts(name + side) for side in ("", "_ab", "_ba"))
        forward[name] = np.where(ab == "", shared, ab)
        backward[name] = np.where(ba == "", shared, ba)
        if f"{name}_ba" not in draft.cells:
            backward[name] = forward[name]
        source = f"{name}_ab" if draft.has(f"{name}_ab") else f"{name}_ba"
        if draft.has(source):
            draft.headings[name], draft.units[name] = draft.heading(source), draft.units[source]
    return forward, backward


def _decoded(draft: Draft, name: str) -> Longs:
    texts, heading = draft.texts(name), draft.heading(name)
    codes, distinct = pd.factorize(texts)
    meanings = []
    for text in distinct:
        way, is_sure = direction_of(text, name, distinct[:50]) or (WAYS[1], None)
        row = draft.cells.index[texts == text][0] if not is_sure else None
        if is_sure is None:
            draft.review.error(
                f"{quoted(text)} under {heading} is not a direction.",
                "Write 0 for both ways, 1 for from-to or -1 for to-from; or ignore the column.",
                row,
            )
        elif not is_sure:
            question = f"What does {quoted(text)} under {quoted(heading)} mean? Layers differ."
            key = f"direction_{text.casefold()}"
            way = draft.review.ask(key, question, WAYS, best=way, status="assumed", row=row)
        meanings.append(_NUMBER_OF[way])
    return np.array(meanings, dtype=np.int64)[codes]


def _implied(draft: Draft) -> Longs:
    if draft.has("two_way"):
        return np.where(draft.texts("two_way") == "yes", _BOTH, _FORWARD)
    draft.review.assume("With no Dir field, a link runs in each direction that has values.")
    ab, ba = (
        np.any([draft.numbers(f"{name}_{side}") > 0 for name in SIDED[:5]], axis=0)
        for side in ("ab", "ba")
    )
    return np.where(ba, np.where(ab, _BOTH, _BACKWARD), _FORWARD)


def _less_closed_sides(draft: Draft, direction: Longs, forward: Sides, backward: Sides) -> Longs:
    """A two-way row may close one side, with a 0 or a blank where the other side has values."""

    def is_closed(side: Sides, other: Sides) -> Flags:
        def lacks(*names: str) -> Flags:
            """Whether only the other side has a value above 0 under any of these."""
            here, there = (
                np.any([as_numbers(own.get(n, draft.texts(n))) > 0 for n in names], axis=0)
                for own in (side, other)
            )
            lacking: Flags = there & ~here
            return lacking

        is_blank = side.get("free_flow_minutes", draft.texts("free_flow_minutes")) == ""
        is_untimed = lacks("speed_mph", "free_flow_minutes") & (lacks("speed_mph") | is_blank)
        closed: Flags = lacks("capacity") | lacks("capacity", "lanes") | is_untimed
        return closed

    no_way_back = (direction == _BOTH) & is_closed(backward, forward)
    no_way_out = (direction == _BOTH) & is_closed(forward, backward) & ~no_way_back
    if closed := int((no_way_back | no_way_out).sum()):
        text = (
            f"{count(closed, 'two-way link')} with nothing but 0 or blanks for one side run only "
            "the other way."
        )
        draft.review.assume(text)
        draft.review.notes.append(text)
    return np.where(no_way_back, _FORWARD, np.where(no_way_out, _BACKWARD, direction))


def _split(draft: Draft, direction: Longs, forward: Sides, backward: Sides) -> None:
    differs = np.zeros(len(direction), dtype=bool)
    for name in forward:
        differs |= forward[name] != backward[name]
    is_split = (direction == _BOTH) & differs
    source_row = np.repeat(np.arange(len(direction)), 1 + is_split)
    is_second = np.r_[False, source_row[1:] == source_row[:-1]][: len(source_row)]
    is_reversed = is_second | (direction[source_row] == _BACKWARD)
    spent = ["dir", "one_way", *(name + side for name in forward for side in ("_ab", "_ba"))]
    draft.cells = draft.cells.iloc[source_row].drop(columns=spent, errors="ignore")
    for name in forward:
        draft.put(
            name, np.where(is_reversed, backward[name][source_row], forward[name][source_row])
        )
    is_two_way = ((direction == _BOTH) & ~differs)[source_row]
    draft.put("two_way", np.where(is_two_way, "yes", "no").tolist())
    tails, heads = draft.texts("from"), draft.texts("to")
    if "from" in draft.cells and "to" in draft.cells:
        draft.put("from", heads, is_reversed)
        draft.put("to", tails, is_reversed)
    if draft.has("link"):
        named = draft.texts("link") + np.where(is_second, " BA", " AB").astype(object)
        draft.put("link", named, is_split[source_row] & draft.given("link"))
    if draft.has("geometry") and is_reversed.any():
        shapes = shapes_of(draft.texts("geometry"))
        draft.put(
            "geometry", as_wkt(shapely.reverse(shapes)), is_reversed & shapely.is_geometry(shapes)
        )


def _mirrored(draft: Draft, *alike: str) -> Flags:
    """The rows that have another for the way back, with the same cells in these columns."""
    ends = (draft.texts(name) for name in ("from", "to", "period", *alike))
    rows = list(zip(*ends, strict=True))
    known = set(rows)
    return np.array(
        [bool(a) and a != b and (b, a, *rest) in known for a, b, *rest in rows], dtype=bool
    )


def _counted_twice(draft: Draft, is_two_way: Flags, source: str) -> Flags:
    """The rows that say two-way of the street, though each direction has its own row."""
    mirrored = _mirrored(draft) & is_two_way
    if not mirrored.any() or draft.is_own_format:
        return mirrored & False
    twins = _mirrored(draft, "length_miles", "free_flow_minutes", "capacity") & is_two_way
    is_literal = draft.is_as_template(source) and source == "two_way"
    is_general = (twins if is_literal else mirrored).sum() > is_two_way.sum() / 2
    if not is_general and not twins.any():
        return twins
    # Where every row says so, the column tells nothing, and a row without a mirror is one-way.
    rows = (
        twins if not is_general else is_two_way if is_two_way.all() and not is_literal else mirrored
    )
    answer = draft.review.ask(
        "dir_0" if source == "dir" else "two_way_rows",
        f"Does a row that {quoted(draft.heading(source))} calls two-way stand for both directions? "
        f"{int((rows & mirrored).sum()):,} such rows have another for the way back, and would "
        "count twice.",
        ("both ways", "one way"),
        best="both ways" if is_literal and not is_general else "one way",
        status="assumed",
        row=draft.cells.index[rows][0],
    )
    return rows & (answer == "one way")


def _ask_if_two_way(draft: Draft) -> None:
    """A layer of centerlines has a row for each street, and may not say that they are two-way."""
    is_directed = all(n in draft.headings and draft.is_as_template(n) for n in ("from", "capacity"))
    is_directed |= draft.stated.get("format") in ("netsched", "tntp", "gams", "gmns")
    if is_directed or len(draft.cells) < _FEWEST_TO_JUDGE or _mirrored(draft).mean() > 0.1:
        return
    answer = draft.review.ask(
        "two_way",
        "Does each row stand for both directions? No column says, and few have a row for the way "
        "back.",
        ("both ways", "one way"),
        best="one way" if "from" in draft.headings and draft.has("capacity") else "both ways",
        status="assumed",
    )
    if answer == "both ways":
        draft.put("two_way", "yes", ~_mirrored(draft))


def _name_sides(draft: Draft) -> None:
    """Some programs give a road's two rows the same id."""
    ids = pd.Series(draft.texts("link"))
    if draft.has("period") or not ids[ids != ""].duplicated().any():
        return
    is_pair = _mirrored(draft, "link") & (ids.map(ids.value_counts()) == 2).to_numpy()
    is_pair &= draft.given("link") & (draft.texts("two_way") != "yes")
    if is_pair.any():
        sides = np.where(ids.duplicated(), " BA", " AB").astype(object)
        draft.put("link", draft.texts("link") + sides, is_pair)
        draft.review.assume("Two directions with one id, such as 12, became 12 AB and 12 BA.")
