"""The step that puts a project list on the network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from netsched_core.building.locating.candidate import Candidate, merged
from netsched_core.building.locating.columns import Claim, claims_of, location_columns
from netsched_core.building.locating.placement import Placement, decide
from netsched_core.building.locating.roadmap import Piece, RoadMap, link_ids
from netsched_core.building.locating.splitting import Cuts, whole_links
from netsched_core.building.locating.stretches import SPOT_MILES
from netsched_core.building.locating.wording import Location, parse_locations
from netsched_core.building.step import Step
from netsched_core.study.cells import listed_ids
from netsched_core.study.link_names import sides_of
from netsched_core.study.problems import Findings
from netsched_core.study.tables import Tables, texts
from netsched_core.words import count, listing

Choice = Sequence[tuple[str, float, float]]
"""Pieces of links, each link by its mark in the `RoadMap`."""


@dataclass(frozen=True)
class ProjectCorrections:
    """What the planner said, by project."""

    chosen: Mapping[str, Choice] = field(default_factory=dict)
    """The place that was confirmed. An empty one leaves the project out."""
    reworded: Mapping[str, str] = field(default_factory=dict)
    """A location typed in place of the list's."""


@dataclass(frozen=True, kw_only=True)
class Located(Step):
    placements: tuple[Placement, ...] = ()

    @property
    def unplaced(self) -> tuple[str, ...]:
        return tuple(one.project for one in self.placements if not one.is_placed)


def place_projects(
    tables: Tables,
    corrections: ProjectCorrections | None = None,
    *,
    posts: pd.DataFrame | None = None,
    split: bool = True,
) -> Located:
    """Give each project its links, or the reason why it has none.

    `posts` has route, post, offset, and milepost or longitude and latitude. Without `split`,
    links keep their ids and a project takes whole ones.
    """
    if "projects" not in tables or "links" not in tables:
        return Located(tables={})
    roads = RoadMap(tables)
    placements = find_placements(roads, tables, corrections or ProjectCorrections(), posts)
    loose = [one.candidates[0] for one in placements if one.is_placed and not one.links]
    cuts = Cuts(roads, [piece for one in loose for piece in one.pieces] if split else [], tables)
    placements = [_with_links(roads, one, cuts, split=split) for one in placements]

    projects = tables["projects"]
    cells = projects.cells.assign(
        links=["; ".join(one.links) for one in placements],
        unplaced=["" if one.is_placed else one.reason for one in placements],
    )
    described = zip(texts(projects, "name"), texts(projects, "type"), placements, strict=True)
    if any(names := [name or _name_for(roads, kind, one) for name, kind, one in described]):
        cells["name"] = names
    assumed = (*projects.assumptions, *_assumptions(loose, split=split))
    findings = Findings(tables)
    for row, one in zip(cells.index, placements, strict=True):
        if not one.is_placed and one.status != "left out":
            remedy = "It stays out of every plan until you correct its location or place it."
            findings.warn(
                "projects", row, None, f"{one.project} is not placed. {one.reason}", remedy
            )
    return Located(
        tables={**cuts.tables(), "projects": replace(projects, cells=cells, assumptions=assumed)},
        notes=_notes(placements, len(cuts.parts)),
        problems=tuple(findings.problems),
        placements=tuple(placements),
    )


def find_placements(
    roads: RoadMap, tables: Tables, corrections: ProjectCorrections, posts: pd.DataFrame | None
) -> list[Placement]:
    """A placement for each row of the projects. Only links that the list gave are filled in."""
    projects, known = tables["projects"], set(link_ids(tables["links"]))
    columns = location_columns(projects)
    placements = []
    for record, project, given in zip(
        projects.cells.to_dict("records"),
        texts(projects, "project"),
        texts(projects, "links"),
        strict=True,
    ):
        claims = claims_of({str(name): text for name, text in record.items()}, columns)
        if typed := corrections.reworded.get(project):
            road = claims[0].locations[0].road if claims else ""
            claims = [Claim(typed, tuple(parse_locations(typed, road)))]
        found = decide(roads, project, claims, posts)
        if given and not typed:
            found = _as_given(roads, found, given, known)
        if project in corrections.chosen:
            found = _as_chosen(roads, found, corrections.chosen[project])
        placements.append(found)
    return placements


def match_line(roads: RoadMap, shape: Any, *, road: str = "", direction: str = "") -> Placement:
    """The whole links under a line, or at a point or between two, in longitude and latitude.

    `direction` is "" for both, `along` for the way the line is drawn, or `n`, `s`, `e` or `w`.
    A doubtful match has no `links`. To cut links at the line's ends, use `place_projects`.
    """
    found = decide(roads, "", [Claim(road, (Location(road, (), direction),), shape.wkt)])
    if not found.is_placed:
        return found
    best = found.candidates[0]
    return replace(found, links=tuple(whole_links(roads, best.pieces, best.miles)))


def choice_of(roads: RoadMap, candidate: Candidate) -> Choice:
    return [(roads.marks[link], start, end) for link, start, end in candidate.pieces]


def _as_given(roads: RoadMap, found: Placement, cell: str, known: set[str]) -> Placement:
    """Links that the list names itself are kept, unless they are unknown and its words place it."""
    names = listed_ids(cell)
    links = [
        link
        for name in names
        for link in ([name] if name in known else sides_of(name, known) or [name])
    ]
    pieces = tuple(Piece(roads.index[link], 0, 1) for link in links if link in roads.index)
    if not known.issuperset(links) and found.is_placed:
        return found
    miles = sum(roads.length([piece]) for piece in pieces)
    written = f"Links {listing(names)}"
    return Placement(
        found.project, "placed", written, "", (Candidate(pieces, miles),), tuple(links)
    )


def _as_chosen(roads: RoadMap, found: Placement, choice: Choice) -> Placement:
    if not choice:
        return replace(found, status="left out", reason="You left it out.", links=())
    index = {mark: link for link, mark in enumerate(roads.marks)}
    if any(mark not in index for mark, _, _ in choice):
        reason = "The roads have changed since you placed it."
        return found if found.is_placed else replace(found, reason=f"{reason} {found.reason}")
    pieces = merged([Piece(index[mark], start, end) for mark, start, end in choice])
    same = next((one for one in found.candidates if merged(one.pieces) == pieces), None)
    chosen = replace(same, doubt="") if same else Candidate(pieces, roads.length(pieces))
    links = found.links if same else ()
    return replace(found, status="confirmed", reason="", candidates=(chosen,), links=links)


def _with_links(roads: RoadMap, found: Placement, cuts: Cuts, *, split: bool) -> Placement:
    if not found.is_placed:
        return found
    chosen = found.candidates[0]
    if found.links:
        links = [part for link in found.links for part in cuts.parts.get(link, [link])]
    else:
        links = (
            cuts.links_of(chosen.pieces)
            if split
            else whole_links(roads, chosen.pieces, chosen.miles)
        )
    return replace(found, links=tuple(links))


def _name_for(roads: RoadMap, kind: str, found: Placement) -> str:
    """For a project that its list knows only by number: `Main St, Bridge deck`."""
    if not found.is_placed or not found.candidates[0].pieces:
        return ""
    longest = max(found.candidates[0].pieces, key=lambda piece: roads.length([piece]))
    return ", ".join(filter(None, (roads.label(longest.link), kind)))


def _assumptions(placed: Sequence[Candidate], *, split: bool) -> list[str]:
    if not placed:
        return []
    assumed = ["A project affects both directions, unless its list names one on a divided road."]
    if not split:
        assumed.append("The network keeps its link ids, so each project takes whole links.")
    elif any(one.miles <= SPOT_MILES for one in placed):
        assumed.append(f"A project given as one spot has a work zone {SPOT_MILES:g} mi long.")
    return assumed


def _notes(placements: Sequence[Placement], cut: int) -> tuple[str, ...]:
    placed = sum(one.is_placed for one in placements)
    notes = [f"Placed {placed:,} of {count(len(placements), 'project')}."]
    if cut:
        notes.append(f"Cut {count(cut, 'link')} at the projects' limits.")
    return tuple(notes)
