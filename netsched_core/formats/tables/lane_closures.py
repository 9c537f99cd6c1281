"""Fits what a list says in lanes to the roads that its projects work on."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from netsched_core.formats.cells.draft import OWN, Draft, Drafts
from netsched_core.formats.notation.numbers import PLAIN, as_numbers, number_text
from netsched_core.formats.notation.traffic_control import control_of
from netsched_core.formats.notation.vocabulary import columns_like
from netsched_core.formats.questions.corrections import Corrections
from netsched_core.formats.questions.record import Reviews
from netsched_core.study.cells import listed_ids, quoted
from netsched_core.study.link_names import sides_of
from netsched_core.study.tables import Tables
from netsched_core.words import listing

_CHANGES = {
    "capacity_lost": ("capacity_during", 1, -1),
    "capacity_added": ("capacity_after", 1, 1),
    "capacity_during": ("capacity_during", 0, 1),
    "capacity_after": ("capacity_after", 0, 1),
}
"""Each gives a column as a constant plus or minus itself."""
_LEAST_FOR_TWO_LANES = 2400
"""Vehicles an hour. Under it, a link that gives no lanes has one."""


class _Road(NamedTuple):
    link: str
    lanes: float
    """In one direction; NaN if it is not given."""
    capacity: float
    has_way_back: bool

    @property
    def likely_lanes(self) -> float:
        is_narrow = np.isnan(self.lanes) and self.capacity < _LEAST_FOR_TWO_LANES
        return 1 if is_narrow else self.lanes


def fit_to_roads(tables: Tables) -> Tables:
    """The tables with each lane closure that would leave no lane made flagged or full.

    An import does this by itself. Call it for projects that got their links later.
    """
    if "projects" not in tables:
        return tables
    drafts, old = Drafts(tables), tables["projects"]
    draft = drafts.adopt("projects", old, Reviews(Corrections()).open(old.file, old.sheet))
    close_lanes(draft, drafts)
    fitted = {name: changed.finished() for name, changed in drafts.new.items()}
    return {**tables, **fitted, "projects": replace(fitted["projects"], headings=old.headings)}


def _roads_of(draft: Draft, drafts: Drafts) -> list[list[_Road]]:
    """By row, those of its links that the network has."""
    tails, heads = drafts.texts("links", "from"), drafts.texts("links", "to")
    lanes, capacity = (as_numbers(drafts.texts("links", name)) for name in ("lanes", "capacity"))
    two_way, pairs = drafts.texts("links", "two_way") == "yes", set(zip(tails, heads, strict=True))
    roads: dict[str, _Road] = {}
    between: dict[str, _Road] = {}
    for row, link in enumerate(drafts.link_ids()):
        way_back = two_way[row] or (heads[row], tails[row]) in pairs
        road = roads.setdefault(link, _Road(link, lanes[row] or np.nan, capacity[row], way_back))
        between[f"{tails[row]}-{heads[row]}"] = road
        if two_way[row]:
            between[f"{heads[row]}-{tails[row]}"] = road
    roads = between | roads
    listed = draft.texts("links").tolist()
    if draft.table != "projects":
        own = dict(zip(*(drafts.texts("projects", c) for c in ("project", "links")), strict=True))
        listed = [own.get(project, "") for project in draft.texts("project")]
    names = map(listed_ids, listed)
    return [
        [roads[link] for name in own for link in (name, *sides_of(name, roads)) if link in roads]
        for own in names
    ]


def settle_capacities(draft: Draft, drafts: Drafts) -> None:
    """Capacity during and after the work, as factors, from whatever form the list gives."""
    for source, (column, constant, sign) in reversed(_CHANGES.items()):
        unit = draft.units.get(source)
        is_absolute = unit in ("lanes", "vehicles an hour")
        if not draft.has(source) or (source == column and not is_absolute):
            continue
        texts, wholes = draft.texts(source), np.ones(len(draft.cells))
        if is_absolute:
            wholes = _wholes(draft, drafts, source, "lanes" if unit == "lanes" else "capacity")
        factors = [
            "; ".join(_factor(item, constant, sign / whole) for item in text.split("; "))
            for text, whole in zip(texts, wholes, strict=True)
        ]
        if source == column:
            draft.put(OWN + draft.heading(source), texts)
        draft.put(column, factors, None if source == column else ~draft.given(column))
        draft.headings.setdefault(column, draft.heading(source))


def _factor(item: str, constant: int, scale: float) -> str:
    return number_text(round(constant + scale * float(item), 12)) if PLAIN.fullmatch(item) else item


def _wholes(draft: Draft, drafts: Drafts, source: str, measure: str) -> np.ndarray:
    """By row, the lanes or the capacity of its narrowest link; NaN where that is not known."""
    wholes = np.array(
        [
            min((size for road in roads if (size := getattr(road, measure)) > 0), default=np.nan)
            for roads in _roads_of(draft, drafts)
        ]
    )
    unknown, heading = np.isnan(wholes) & draft.given(source), quoted(draft.heading(source))
    draft.review.assume(f"{heading} is set against the {measure} of the narrowest link.")
    if (source, measure) == ("capacity_lost", "lanes"):
        draft.put("lanes_closed", draft.texts(source), unknown & ~draft.given("lanes_closed"))
    elif unknown.any():
        draft.review.warn(
            f"{heading} cannot be used for {listing(draft.texts('project')[unknown])}, without "
            f"the {measure} of their links.",
            "Import the list again with the network, or give a share of the usual capacity.",
            draft.cells.index[unknown][0],
        )
    return wholes


def close_lanes(draft: Draft, drafts: Drafts) -> None:
    """One lane of a two-lane road is flagging, and all of its lanes are a full closure."""
    closures, closed = draft.texts("closure"), draft.numbers("lanes_closed")
    left_open = draft.numbers("lanes_open")
    by_lane = (closures == "lane") | ((closures == "") & ((closed > 0) | (left_open >= 0)))
    by_lane &= ~draft.given("capacity_during")
    if not by_lane.any():
        return
    ids, roads_of = draft.texts("project"), _roads_of(draft, drafts)
    is_phased = _is_phased(draft)
    changed: dict[str, list[str]] = defaultdict(list)
    exceptions: list[Mapping[str, str]] = []
    for row in np.flatnonzero(by_lane).tolist():
        if not (roads := roads_of[row]):
            continue
        if np.isnan(closed[row]):
            # Lanes left open say nothing where the road's own are unknown.
            closed[row] = np.nan_to_num(min(r.likely_lanes for r in roads) - left_open[row], nan=1)
        ways = [_way_to_close(road, closed[row]) for road in roads]
        closures[row] = "shoulder" if closed[row] <= 0 else "lane"
        if is_phased[row] and set(ways) == {"flagged"}:
            # Phased work shifts both directions aside. No one flags a road for a year.
            closures[row] = "shoulder"
            changed["phased, with traffic shifted as in a shoulder closure"].append(ids[row])
        elif "full" in ways or set(ways) == {"flagged"}:
            closures[row] = "full" if "full" in ways else "flagged"
            changed[closures[row]].append(ids[row])
        elif "flagged" in ways:
            option = draft.texts("option")[row]
            narrow = [road for road, way in zip(roads, ways, strict=True) if way == "flagged"]
            place = {"project": ids[row], "option": option, "closure": "flagged"}
            exceptions += [{**place, "link": road.link} for road in dict.fromkeys(narrow)]
            changed["flagged on their two-lane links"].append(ids[row])
    draft.put("closure", closures)
    draft.put_numbers("lanes_closed", closed, (left_open >= 0) & ~draft.given("lanes_closed"))
    draft.put("lanes_closed", "", by_lane & (closures != "lane"))
    _add_exceptions(exceptions, draft, drafts)
    for closure, projects in changed.items():
        cause = f"Closing those lanes leaves none in one direction, so these are {closure}: "
        draft.review.assume(f"{cause}{listing(projects)}.")
        remedy = "If that is wrong, correct the links' lanes, or choose another closure."
        draft.review.warn(f"{cause}{listing(projects)}.", remedy)


def _is_phased(draft: Draft) -> list[bool]:
    """By row, whether its MOT, as the file worded it, only speaks of phases or stages."""
    own = (str(name) for name in draft.cells if str(name).startswith(OWN))
    worded = (name for name in own if "closure" in columns_like(name.removeprefix(OWN), "projects"))
    texts = draft.texts(next(worded, ""))
    return [bool(re.search("(?i)phase|stage", t)) and not control_of(t).closures for t in texts]


def _way_to_close(road: _Road, closed: float) -> str:
    lanes = road.likely_lanes
    if not closed >= lanes:
        return "lane"
    return "flagged" if road.has_way_back and closed == lanes == 1 else "full"


def _add_exceptions(rows: list[Mapping[str, str]], source: Draft, drafts: Drafts) -> None:
    keys = ("project", "option", "link")
    taken = set(zip(*(drafts.texts("link_closures", name) for name in keys), strict=True))
    if rows := [row for row in rows if tuple(row[name] for name in keys) not in taken]:
        drafts.opened("link_closures", source.review).append(pd.DataFrame(rows))
