"""Matches a line drawn by someone else, such as a work zone feed's, to the links under it."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from netsched_core.building.locating.candidate import Candidate, merged
from netsched_core.building.locating.directions import one_direction
from netsched_core.building.locating.lookup import NoSuchPlaceError, Road, find_road
from netsched_core.building.locating.paths import cheapest_path
from netsched_core.building.locating.roadmap import Piece, RoadMap, Spot
from netsched_core.building.locating.stretches import candidates
from netsched_core.building.locating.wording import Location, Point

ALONG = "along"
"""The direction in which the line is drawn."""
_CORRIDOR_MILES = 0.04
_MEDIAN_MILES = 0.08
_CLOSE_MILES = 0.01
_SAMPLES = np.linspace(0.1, 0.9, 5)
_MOST_PARTS = 200


def line_candidates(
    roads: RoadMap, shape: Any, name: str = "", direction: str = ""
) -> list[Candidate]:
    """The readings of a point, a pair of points or a line, in longitude and latitude.

    `direction` is "" for both, ALONG, or `n`, `s`, `e` or `w`. Raises NoSuchPlaceError.
    """
    if not roads.has_map:
        raise NoSuchPlaceError("It is given by coordinates, but the roads have none.")
    if shapely.get_dimensions(shape) == 2:
        raise NoSuchPlaceError("Its shape is an area, which does not say which road is worked on.")
    road = _known_road(roads, name)
    points = shapely.get_coordinates(shape)
    if len(points) <= 2 or shapely.get_dimensions(shape) == 0:
        if direction == ALONG:
            east, north = (points[-1] - points[0]) * roads.scale
            across = ("e" if east > 0 else "w") if abs(east) > abs(north) else ""
            direction = across or ("n" if north > 0 else "s" if north else "")
        ends = tuple(dict.fromkeys(Point(*point) for point in points[[0, -1]].tolist()))
        return candidates(roads, Location(name if road else "", ends, direction), None)
    lines = shapely.get_parts(
        shapely.line_merge(roads.in_miles(shape), directed=direction == ALONG)
    )
    if len(lines) > _MOST_PARTS:
        raise NoSuchPlaceError(f"Its line is in more than {_MOST_PARTS} pieces.")
    parts = [_under(roads, line, road, both=direction != ALONG) for line in lines]
    matched = [part for part in parts if part]
    if not matched:
        raise NoSuchPlaceError("No road on the map runs along its line.")
    pieces = merged([piece for part in matched for piece in part.pieces])
    miles, drawn = sum(part.miles for part in matched), float(shapely.length(lines).sum())
    doubt = ""
    if abs(miles - drawn) > 0.03 + 0.15 * drawn:
        doubt = f"Its line is {drawn:.2f} mi long, and the road along it {miles:.2f}."
    elif road and roads.length(p for p in pieces if p.link in road.links) < miles / 2:
        doubt = f"Its line does not follow {name}."
    found = Candidate(pieces, miles, doubt)
    return [one_direction(roads, found, direction) if direction not in ("", ALONG) else found]


def _known_road(roads: RoadMap, name: str) -> Road | None:
    try:
        road = find_road(roads, name)
    except NoSuchPlaceError:
        return None
    return None if road.doubt else road


def _under(roads: RoadMap, line: Any, road: Road | None, *, both: bool) -> Candidate | None:
    """The drive closest to the line, which leaves out cross streets and frontage roads."""
    near = roads.tree.query(line, predicate="dwithin", distance=_MEDIAN_MILES)
    samples = shapely.line_interpolate_point(roads.shapes[near, None], _SAMPLES, normalized=True)
    away = np.minimum(shapely.distance(samples, line), _MEDIAN_MILES).mean(axis=1)
    prices = dict(zip(near.tolist(), (1 + (away / _CLOSE_MILES) ** 2).tolist(), strict=True))
    for link in prices if road else ():
        prices[link] *= 1 if road and link in road.links else 20
    forward = _drive(roads, line, prices, _CORRIDOR_MILES)
    if not both:
        return Candidate(merged(forward), roads.length(forward)) if forward else None
    backward = _drive(roads, shapely.reverse(line), prices, _CORRIDOR_MILES)
    drives = [(path, way) for path, way in ((forward, -1), (backward, 1)) if path]
    if not drives:
        return None
    path, way = min(drives, key=lambda d: _misfit(roads, d[0], line, prices))
    found = Candidate(merged(path), roads.length(path))
    if all(roads.two_way[piece.link] for piece in path):
        return found
    # The other direction must be the same road, and not a parallel one.
    names = {roads.label(piece.link) for piece in path}
    alike = {link: price for link, price in prices.items() if roads.label(link) in names}
    back = _drive(roads, line if way == 1 else shapely.reverse(line), alike, _MEDIAN_MILES)
    is_mate = abs(roads.length(back) - found.miles) < 0.03 + 0.3 * found.miles
    return replace(found, pieces=merged([*path, *back])) if is_mate else found


def _misfit(roads: RoadMap, path: list[Piece], line: Any, prices: dict[int, float]) -> float:
    cost = sum(prices[piece.link] * roads.length([piece]) for piece in path)
    return float(cost + 100 * abs(roads.length(path) - line.length))


def _drive(roads: RoadMap, line: Any, prices: dict[int, float], reach: float) -> list[Piece]:
    # A line may start or end beyond the map.
    points = shapely.points(
        shapely.get_coordinates(shapely.segmentize(line, max(0.05, line.length / 2000)))
    )
    on_map = np.unique(roads.tree.query(points, predicate="dwithin", distance=reach)[0])
    if len(on_map) < 2:
        return []

    def spots(point: Any) -> dict[Spot, float]:
        near = roads.near(np.array(point.coords[0]), reach)
        # Stopping short must cost more than driving on.
        return {s: 2 * far * max(prices[s.link], 25) for far, s in near if s.link in prices}

    start, end = spots(points[on_map[0]]), spots(points[on_map[-1]])
    return cheapest_path(roads, start, end, prices.get) or []
