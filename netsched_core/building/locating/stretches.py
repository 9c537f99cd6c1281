"""From a road and its limits to the pieces of links that it could mean."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from netsched_core.building.locating.candidate import Candidate, merged
from netsched_core.building.locating.directions import one_direction
from netsched_core.building.locating.junctions import End, junction_ends
from netsched_core.building.locating.lookup import NoSuchPlaceError, Road, find_road, labels
from netsched_core.building.locating.measures import between_mileposts, milepost_ends, post_ends
from netsched_core.building.locating.paths import (
    Site,
    cheapest_path,
    is_filler,
    sites_of,
    spots_at,
    with_mates,
)
from netsched_core.building.locating.roadmap import Piece, RoadMap, Spot
from netsched_core.building.locating.wording import (
    Junction,
    Limit,
    Location,
    Milepost,
    Point,
    Post,
)

SPOT_MILES = 0.1
"""The length of a work zone that is given as one place."""
_OFF_ROAD_PRICE = 8.0
_LONGEST_JOG_MILES = 0.1
_LONGEST_GAP_MILES = 3.0
_ON_NAMED_ROAD_MILES = 0.06
_ON_ANY_ROAD_MILES = 0.02
_FARTHEST_POINT_MILES = 0.5
_MOST_ENDS = 6


def candidates(roads: RoadMap, location: Location, posts: pd.DataFrame | None) -> list[Candidate]:
    """Every reading, the likeliest first. Raises NoSuchPlaceError if there is none."""
    if not location.road:
        found = _on_nearby_roads(roads, location.limits)
    else:
        found = _on_road(roads, find_road(roads, location.road), location, posts)
    if location.direction:
        found = [one_direction(roads, one, location.direction) for one in found]
    return sorted(found, key=lambda one: (bool(one.doubt), one.miles))


def _on_road(
    roads: RoadMap, road: Road, location: Location, posts: pd.DataFrame | None
) -> list[Candidate]:
    limits = tuple(dict.fromkeys(location.limits))
    if not limits:
        pieces = tuple(Piece(link, 0, 1) for link in sorted(road.own))
        doubt = "" if location.is_whole_road else f"The list does not say where on {road.name}."
        found = [Candidate(pieces, _centerline_miles(roads, pieces), doubt)]
    elif len(limits) == 1:
        ends = _ends(roads, road, limits[0], posts)
        found = [replace(_around(roads, road, end.site), doubt=end.doubt) for end in ends]
    else:
        found = _stretches(roads, road, limits[0], limits[1], posts)
    shares = [
        {piece.link in road.own for piece in one.pieces if piece.link in road.links}
        for one in found
    ]
    if any(share == {True} and not one.doubt for share, one in zip(shares, found, strict=True)):
        found = [one for share, one in zip(shares, found, strict=True) if share == {True}]
    return [
        replace(one, doubt=road.doubt or one.doubt or _side_doubt(roads, road, one))
        for one in found
    ]


def _side_doubt(roads: RoadMap, road: Road, found: Candidate) -> str:
    links = {piece.link for piece in found.pieces}
    return (
        "" if links & road.own else f"That stretch is on {labels(roads, links)}, not {road.name}."
    )


def _ends(roads: RoadMap, road: Road, limit: Limit, posts: pd.DataFrame | None) -> list[End]:
    match limit:
        case Junction():
            ends = junction_ends(roads, road, limit)
        case Milepost():
            ends = milepost_ends(roads, road, limit)
        case Post():
            ends = post_ends(roads, road, limit, posts)
        case Point():
            ends = [_point_end(roads, road, limit)]
    if len(ends) > _MOST_ENDS:
        doubt = f"One of its limits fits {len(ends)} places on {road.name}."
        return [replace(end, doubt=doubt) for end in ends[:_MOST_ENDS]]
    return ends


def _stretches(
    roads: RoadMap, road: Road, first: Limit, last: Limit, posts: pd.DataFrame | None
) -> list[Candidate]:
    stated, measured = None, []
    if isinstance(first, Milepost) and isinstance(last, Milepost):
        stated = abs(last.miles - first.miles)
        measured = _by_mileposts(roads, road, first.miles, last.miles)
        if measured and not measured[0].doubt:
            return measured
    try:
        pairs = list(product(_ends(roads, road, first, posts), _ends(roads, road, last, posts)))
    except NoSuchPlaceError as fault:
        if measured:
            return [replace(measured[0], doubt=str(fault))]
        raise
    found = []
    for start, end in pairs:
        if one := drive_between(roads, road, start.site, end.site):
            doubt = start.doubt or end.doubt or one.doubt
            if stated and not doubt and abs(one.miles - stated) > 0.15 + 0.1 * stated:
                doubt = (
                    f"The mileposts are {stated:.2f} mi apart, but the road takes {one.miles:.2f}."
                )
            found.append(replace(one, doubt=doubt))
    if not found and not measured:
        raise NoSuchPlaceError(
            f"On the map, {road.name} does not lead from one limit to the other."
        )
    return found or measured


def _by_mileposts(roads: RoadMap, road: Road, first: float, last: float) -> list[Candidate]:
    pieces = between_mileposts(roads, road, first, last)
    if not pieces:
        return []
    spans = [
        sorted(np.interp([start, end], [0, 1], roads.mileposts[link]).tolist())
        for link, start, end in pieces
    ]
    covered, reach, stated = 0.0, -np.inf, abs(last - first)
    for low, high in sorted(spans):
        covered += max(high - max(low, reach), 0)
        reach = max(reach, high)
    counted = sum(
        (high - low) * (1 if roads.two_way[piece.link] else 0.5)
        for piece, (low, high) in zip(pieces, spans, strict=True)
    )
    doubt = ""
    if covered < stated - min(0.05 + 0.02 * stated, 0.5 * stated):
        doubt = f"Only {covered:.2f} of its {stated:.2f} miles are on the map."
    elif counted > 1.05 * covered:
        doubt = f"{road.name} has those mileposts more than once."
    return [Candidate(tuple(pieces), covered, doubt)]


def drive_between(roads: RoadMap, road: Road, start: Site, end: Site) -> Candidate | None:
    """The road between two places, in each direction that it can be driven."""
    sites = [dict.fromkeys(with_mates(roads, site, road.links), 0.0) for site in (start, end)]

    def price(link: int) -> float:
        return 1 if link in road.links else 2 if is_filler(roads, link) else _OFF_ROAD_PRICE

    def astray(path: Sequence[Piece]) -> list[Piece]:
        return [piece for piece in path if price(piece.link) == _OFF_ROAD_PRICE]

    drives = [cheapest_path(roads, a, b, price) for a, b in (sites, sites[::-1])]
    if [] in drives:
        return _around(roads, road, (*start, *end))
    paths = sorted(
        (path for path in drives if path),
        key=lambda path: roads.length(path) + _OFF_ROAD_PRICE * roads.length(astray(path)),
    )
    if not paths:
        return None
    miles, gap = roads.length(paths[0]), roads.length(astray(paths[0]))
    if gap > min(_LONGEST_GAP_MILES, 0.6 * miles):
        return None
    # The way back along a one-way street is some other street.
    paths = [
        path
        for path in paths
        if roads.length(path) < 1.3 * miles + 0.1
        and roads.length(astray(path)) <= gap + min(_LONGEST_JOG_MILES, 0.2 * miles)
    ]
    pieces, doubt = [piece for path in paths for piece in path], ""
    if gap > _LONGEST_JOG_MILES:
        others = labels(roads, {piece.link for piece in astray(paths[0])})
        doubt = f"Between those limits, {road.name} gives way to {others} for {gap:.2f} mi."
    else:
        pieces = [piece for piece in pieces if price(piece.link) < _OFF_ROAD_PRICE]
    return Candidate(merged(pieces), miles, doubt)


def _around(roads: RoadMap, road: Road, site: Site) -> Candidate:
    """A short work zone that stops at the next junction, or the approaches to a junction."""
    spots = set(with_mates(roads, site, road.links))
    for node in {roads.node_at(spot) for spot in spots}:
        spots |= {s for s in spots_at(roads, node) if s.link in road.links} if node else set()
    pieces = []
    for link, at in spots:
        reach = SPOT_MILES / 2 / roads.miles[link]
        pieces.append(Piece(link, max(at - reach, 0), min(at + reach, 1)))
    return Candidate(merged(pieces), min(_centerline_miles(roads, merged(pieces)), SPOT_MILES))


def _centerline_miles(roads: RoadMap, pieces: Sequence[Piece]) -> float:
    return sum(roads.length([piece]) / (2 if roads.twins(piece.link) else 1) for piece in pieces)


def _point_end(roads: RoadMap, road: Road, point: Point) -> End:
    near = [(far, spot) for far, spot in _near(roads, point) if spot.link in road.links]
    if not near:
        raise NoSuchPlaceError(f"{_written(point)} is more than half a mile from {road.name}.")
    far, spot = near[0]
    doubt = f"{_written(point)} is {far * 5280:,.0f} ft from {road.name}."
    return End((spot,), doubt if far > _ON_NAMED_ROAD_MILES else "")


def _near(roads: RoadMap, point: Point) -> list[tuple[float, Spot]]:
    if not roads.has_map:
        raise NoSuchPlaceError("It is given by coordinates, but the roads have none.")
    place = np.array([point.longitude, point.latitude]) * roads.scale
    return roads.near(place, _FARTHEST_POINT_MILES)


def _written(point: Point) -> str:
    return f"The point {point.latitude:.5f}, {point.longitude:.5f}"


def _on_nearby_roads(roads: RoadMap, limits: Sequence[Limit]) -> list[Candidate]:
    """With coordinates and no road's name: the roads that pass by every point."""
    points = [limit for limit in limits if isinstance(limit, Point)]
    if not points:
        raise NoSuchPlaceError("The list does not say which road it is on.")
    near = [_near(roads, point) for point in points]
    if not all(near):
        raise NoSuchPlaceError(
            f"{_written(points[near.index([])])} is over half a mile from any road."
        )
    closest = [
        [s for far, s in spots if far <= spots[0][0] + _ON_ANY_ROAD_MILES / 2] for spots in near
    ]
    farthest = max(spots[0][0] for spots in near)
    doubt = (
        f"The nearest road is {farthest * 5280:,.0f} ft away."
        if farthest > _ON_ANY_ROAD_MILES
        else ""
    )
    found: list[Candidate] = []
    for road in dict.fromkeys(road_of(roads, spot.link) for spots in closest for spot in spots):
        own = [[spot for spot in spots if spot.link in road.links] for spots in closest]
        if all(own) and len(limits) > len(points):
            found += _on_road(roads, road, Location(road.name, tuple(limits)), None)
        elif all(own):
            first, last = (sites_of(roads, spots[:1])[0] for spots in (own[0], own[-1]))
            found += filter(None, [drive_between(roads, road, first, last)])
    if not found and len(points) == 2:
        start, end = (dict.fromkeys(spots, 0.0) for spots in closest)
        path = cheapest_path(roads, start, end, lambda link: 1)
        doubt = "No one road joins its two points. The shortest drive is shown."
        found = [Candidate(merged(path), roads.length(path))] if path else []
    if not found:
        raise NoSuchPlaceError("No road joins its two points.")
    return [replace(one, doubt=doubt or one.doubt) for one in found]


def road_of(roads: RoadMap, link: int) -> Road:
    """The road that a link is part of."""
    names = [name for name in (*roads.route[link].split(";")[:1], roads.name[link]) if name]
    links = frozenset({link, *roads.twins(link)}).union(
        other for name in names[:1] for other, fit in roads.named(name).items() if fit <= 2
    )
    return Road(names[0] if names else "the road", links, links)
