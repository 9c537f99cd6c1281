"""Keeps cars off the links that they cannot use: paths, rails, unbuilt roads, a speed of 0."""

import json
import re
from datetime import date

import numpy as np

from netsched_core.arrays import Flags
from netsched_core.formats.cells.draft import OWN, PASSING, Draft, Drafts
from netsched_core.formats.files.gmns import USE_GROUPS
from netsched_core.formats.notation.modes import names_modes, open_to_cars
from netsched_core.study.cells import parse_date, quoted
from netsched_core.words import count, listing

CLOSED = PASSING + "closed"
_NO_ROAD = re.compile(
    r"(?i)(foot|cycle|bike|bridle|walk|bus|rail|tram)[ _-]?(way|path|road|link|only)?|path|steps"
    r"|pedestrian|sidewalk|crosswalk|trail|platform|subway|light[ _]rail|bicycle"
    r"|transit([ _](only|link|access))?|(multi|shared)[ _-]use[ _]\w+|(walk|transit)[ _](access"
    r"|connector)"
)
_SURELY_UNBUILT = re.compile(r"(?i)(proposed|unbuilt|not[ _](yet )?built|future road)\b.{0,30}")
_UNBUILT = re.compile(
    rf"{_SURELY_UNBUILT.pattern}|(planned|future|abandoned|removed|retired|vacated"
    rf"|inactive)\b.{{0,30}}"
    r"|construction|closed|paper( street)?"
)
_ABOUT_OTHER_WORK = re.compile(
    r"(?i)bike|ped|walk|trail|transit|project|work|improv|widen|signal|pav|surf|aadt|name|suffix"
    r"|st(reet)?[ _]?type"
)
_LATER = re.compile(r"(?i)(?!.*no.?build).*(build|future|planned|\b20[3-9]\d\b).*")
_LEAVE_OUT, _KEEP = "leave them out", "keep them"
_MOST_CODES = 200


def keep_roads(draft: Draft, drafts: Drafts) -> None:
    """Leave out what is no road for cars. A link that a project names stays in the table."""
    if draft.is_own_format:
        return
    barred, unbuilt = _barred(draft), _unbuilt(draft, drafts)
    pairs = draft.texts("from") + "-" + draft.texts("to")
    ids = np.where(draft.given("link"), draft.texts("link"), pairs)
    is_named = np.array([link in drafts.named_links for link in ids], dtype=bool)
    if (barred & is_named).any():
        draft.put(CLOSED, "yes", barred & is_named)
    drafts.unbuilt_links |= set(ids[unbuilt & is_named])
    draft.cells = draft.cells[is_named | ~(barred | unbuilt)].copy()


def _own_columns(draft: Draft) -> dict[str, set[str]]:
    """The unread columns that hold a few codes."""
    own = {str(n): set(draft.texts(str(n))) for n in draft.cells if str(n).startswith(OWN)}
    return {name: codes for name, codes in own.items() if len(codes) <= _MOST_CODES}


def _heading(draft: Draft, name: str) -> str:
    return quoted(draft.heading(name).removeprefix(OWN))


def _barred(draft: Draft) -> Flags:
    barred: Flags = (draft.texts("cars_allowed") == "no") | (draft.texts("cars_barred") == "yes")
    by_content = (
        name
        for name, codes in _own_columns(draft).items()
        if len(codes - {""}) > 1 and all(map(names_modes, codes - {""}))
        if open_to_cars(codes - {""}, {})[0]
    )
    if name := "modes" if draft.has("modes") else next(by_content, ""):
        barred |= _without_cars(draft, name)
    if barred.any():
        text = f"{count(int(barred.sum()), 'link')} that cars may not use were left out."
        draft.review.assume(text)
        draft.review.notes.append(text)
    # A class may stand under any heading, but a column about sidewalks or trails is no class.
    unread = (own for own in _own_columns(draft) if not _ABOUT_OTHER_WORK.search(own))
    for name in ("road_class", *unread):
        key = "paths" if name == "road_class" else f"paths_{_key_of(name)}"
        paths = _matching(draft, name, _NO_ROAD) & ~barred
        # Where most other cells are blank, the column tells what runs beside a road.
        paths &= name == "road_class" or bool(draft.given(name).mean() > 0.9)
        barred |= _confirmed(draft, key, name, paths, "are not roads for cars")
    return barred


def _key_of(name: str) -> str:
    return re.sub(r"\W+", "_", name.removeprefix(OWN).casefold())


def _without_cars(draft: Draft, name: str) -> Flags:
    texts = draft.texts(name)
    codes = sorted(set(texts) - {""})
    cars, is_sure = open_to_cars(codes, json.loads(draft.stated.get(USE_GROUPS, "{}")))
    if is_sure and not cars and "" in texts:
        return draft.given(name)
    answer = draft.review.ask(
        "cars",
        f"Which values under {_heading(draft, name)} let cars through? It holds "
        f"{listing(map(quoted, codes), most=10)}. Put | between them.",
        best=" | ".join(sorted(cars or codes)),
        status="read" if is_sure and cars else "assumed",
    )
    allowed = f"|{'|'.join(part.strip() for part in answer.casefold().split('|'))}|"
    is_barred = {code: f"|{code.casefold()}|" not in allowed for code in codes}
    return np.array([is_barred.get(text, False) for text in texts], dtype=bool)


def _unbuilt(draft: Draft, drafts: Drafts) -> Flags:
    start = next(filter(None, map(parse_date, drafts.texts("periods", "start"))), date.today())
    years = draft.numbers("year_open")
    found = {
        "is_built": draft.texts("is_built") == "no",
        "year_open": (years > start.year) & (years < 10_000),
        **{name: _matching(draft, name, _UNBUILT) for name in ("status", "road_class")},
        **{
            name: _matching(draft, name, _SURELY_UNBUILT)
            for name in _own_columns(draft)
            if not _ABOUT_OTHER_WORK.search(name)
        },
    }
    for name in (name for name in _own_columns(draft) if not _ABOUT_OTHER_WORK.search(name)):
        if re.search(r"(?i)year|\byr|built|open", name):
            years = draft.numbers(name)
            later = (
                (years > start.year) & (years < 2200) & (np.nan_to_num(years) <= start.year).any()
            )
        else:
            later = _matching(draft, name, _LATER) & bool(re.search("(?i)scen|network|alt", name))
        found[name] |= later
    unbuilt = np.zeros(len(draft.cells), dtype=bool)
    for name, rows in found.items():
        key = f"unbuilt_{_key_of(name)}"
        unbuilt |= _confirmed(draft, key, name, rows & ~unbuilt, "do not seem to be open roads")
    return unbuilt


def _matching(draft: Draft, name: str, pattern: re.Pattern[str]) -> Flags:
    texts = draft.texts(name)
    return np.isin(texts, np.array(list(filter(pattern.fullmatch, set(texts))), dtype=object))


def _confirmed(draft: Draft, key: str, name: str, rows: Flags, doubt: str) -> Flags:
    if not rows.any():
        return rows
    codes = listing(map(quoted, sorted(set(draft.texts(name)[rows]))), joiner="or")
    answer = draft.review.ask(
        key,
        f"What of the {count(int(rows.sum()), 'link')} with {codes} under {_heading(draft, name)}? "
        f"They {doubt}.",
        (_LEAVE_OUT, _KEEP),
        best=_KEEP if rows.all() else _LEAVE_OUT,
        status="assumed",
        row=draft.cells.index[rows][0],
    )
    return rows & (answer == _LEAVE_OUT)


def close_stopped(draft: Draft, drafts: Drafts) -> None:
    """Travel models close a link by giving it no speed. With a time of 0 it would be a shortcut."""
    speeds, times = draft.numbers("speed_mph"), draft.numbers("free_flow_minutes")
    closed = draft.given(CLOSED) | ((draft.numbers("capacity") == 0) & (speeds == 0))
    stopped = (speeds == 0) & ~closed & (speeds > 0).any()
    if stopped.any() and not draft.is_own_format:
        marks = zip(*(drafts.texts("nodes", name) for name in ("node", "through")), strict=True)
        centroids = np.array([node for node, through in marks if through == "no"], dtype=object)
        is_connector = np.isin(draft.texts("from"), centroids) | np.isin(
            draft.texts("to"), centroids
        )
        is_connector |= _matching(draft, "road_class", re.compile("(?i).*(centroid|connector).*"))
        is_connector |= draft.numbers("length_miles") == 0
        draft.put("free_flow_minutes", "0", stopped & is_connector & np.isnan(times))
        closed |= _ask_of_stopped(
            draft, "speed_0", stopped & ~is_connector & ~(times > 0), "closed"
        )
        closed |= _ask_of_stopped(
            draft, "speed_0_timed", stopped & ~is_connector & (times > 0), "open"
        )
    if closed.any():
        draft.put("capacity", "0", closed)
        draft.put(
            "free_flow_minutes", "0", closed & ~(speeds > 0) & ~draft.given("free_flow_minutes")
        )


def _ask_of_stopped(draft: Draft, key: str, rows: Flags, best: str) -> Flags:
    if not rows.any():
        return rows
    timed = "a travel time" if best == "open" else "no travel time"
    answer = draft.review.ask(
        key,
        f"Is a link closed if it has 0 under {_heading(draft, 'speed_mph')} and {timed}? That "
        f"holds for {count(int(rows.sum()), 'link')}.",
        ("closed", "open"),
        best=best,
        status="assumed",
        row=draft.cells.index[rows][0],
    )
    return rows & (answer == "closed")


def mark_new_roads(projects: Draft, drafts: Drafts) -> None:
    """A project on nothing but unbuilt links is what builds them."""
    if not drafts.unbuilt_links:
        return
    links = [set(text.split("; ")) for text in projects.texts("links")]
    is_new = np.array([own <= drafts.unbuilt_links for own in links], dtype=bool)
    if (rows := is_new & ~projects.given("capacity_before")).any():
        projects.put("capacity_before", "0", rows)
        ids = listing(projects.texts("project")[rows])
        projects.review.assume(f"These build new roads, which open when they finish: {ids}.")
    built = {link for own, new in zip(links, is_new, strict=True) if new for link in own}
    if early := sorted(drafts.unbuilt_links - built):
        projects.review.warn(
            f"Links {listing(early)} are not built yet, but count as open: their projects also "
            "work on roads that exist.",
            "Make each new road a project of its own, with no capacity before its work.",
        )
