"""Decides for one project: placed beyond doubt, or left to the planner with the reason."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from netsched_core.building.locating.candidate import Candidate, merged
from netsched_core.building.locating.columns import Claim
from netsched_core.building.locating.lines import line_candidates
from netsched_core.building.locating.lookup import NoSuchPlaceError
from netsched_core.building.locating.names import words_of
from netsched_core.building.locating.roadmap import RoadMap, lon_lat_shapes
from netsched_core.building.locating.stretches import candidates

Status = Literal["doubtful", "not found", "left out", "placed", "confirmed"]
_MOST_CANDIDATES = 6


@dataclass(frozen=True)
class Placement:
    """Where a project is, or why that is not known."""

    project: str
    status: Status
    written: str = ""
    """Its location, as the list gives it."""
    reason: str = ""
    candidates: tuple[Candidate, ...] = ()
    """What it could mean, on the network before any cut. If it is placed, it is on the first."""
    links: tuple[str, ...] = ()

    @property
    def is_placed(self) -> bool:
        return self.status in ("placed", "confirmed")


def decide(
    roads: RoadMap, project: str, claims: Sequence[Claim], posts: pd.DataFrame | None = None
) -> Placement:
    """The most exact claim that has one sure reading decides, unless another contradicts it."""
    if not claims:
        reason = "The list gives no road, limits or coordinates for it."
        return Placement(project, "not found", reason=reason)
    readings = [(claim, _read(roads, project, claim, posts)) for claim in claims]
    sure = [(claim, found) for claim, found in readings if found.is_placed]
    if sure:
        (_, best), *others = sure
        for claim, other in others:
            if not claim.is_remark and not _touch(roads, best.candidates[0], other.candidates[0]):
                reason = f'"{best.written}" and "{other.written}" are different places.'
                both = (best.candidates[0], other.candidates[0])
                return Placement(project, "doubtful", best.written, reason, both)
        return best
    meant = [found for claim, found in readings if not claim.is_remark] or [readings[-1][1]]
    first = next((found for found in meant if found.candidates), meant[0])
    # Failing all else the whole road is offered, which at least shows where to look.
    offered = first.candidates or next((f.candidates for _, f in readings if f.candidates), ())
    return replace(first, candidates=offered)


def _read(roads: RoadMap, project: str, claim: Claim, posts: pd.DataFrame | None) -> Placement:
    try:
        parts = [_distinct(roads, found) for found in _readings(roads, claim, posts)]
    except NoSuchPlaceError as fault:
        return Placement(project, "not found", claim.written, str(fault))
    parts = [[one for one in part if _is_in(roads, one, claim.county)] or part for part in parts]
    reason = next(filter(None, map(_doubt, parts)), "")
    found = parts[0]
    if len(parts) > 1:
        pieces = merged([piece for part in parts for piece in part[0].pieces])
        found = [Candidate(pieces, sum(part[0].miles for part in parts), reason)]
    if reason:
        return Placement(
            project, "doubtful", claim.written, reason, tuple(found[:_MOST_CANDIDATES])
        )
    return Placement(project, "placed", claim.written, candidates=(found[0],))


def _readings(roads: RoadMap, claim: Claim, posts: pd.DataFrame | None) -> list[list[Candidate]]:
    if not claim.shape:
        return [candidates(roads, location, posts) for location in claim.locations]
    shape, (location,) = lon_lat_shapes([claim.shape])[0], claim.locations
    if shape is None:
        raise NoSuchPlaceError("Its shape is not a point or line in longitude and latitude.")
    return [line_candidates(roads, shape, location.road, location.direction)]


def _distinct(roads: RoadMap, found: Sequence[Candidate]) -> list[Candidate]:
    kept: dict[object, Candidate] = {}
    for one in found:
        spans = (
            (k, round(a * roads.miles[k], 2), round(b * roads.miles[k], 2))
            for k, a, b in one.pieces
        )
        kept.setdefault(tuple(spans), one)
    return list(kept.values())


def _is_in(roads: RoadMap, found: Candidate, counties: str) -> bool:
    """Some states' mileposts start again in each county, and every town has its Main Street."""
    wanted = f" {' '.join(words_of(counties))} "
    own = {
        " ".join(words_of(roads.county[piece.link])).removesuffix(" co") for piece in found.pieces
    }
    return any(not county or f" {county} " in wanted for county in own)


def _doubt(found: Sequence[Candidate]) -> str:
    sure = sum(not one.doubt for one in found)
    return f"Its location fits {sure} places." if sure > 1 else found[0].doubt


def _touch(roads: RoadMap, first: Candidate, second: Candidate) -> bool:
    nodes = [
        {node for piece in one.pieces for node in (roads.tail[piece.link], roads.head[piece.link])}
        for one in (first, second)
    ]
    return bool(nodes[0] & nodes[1])
