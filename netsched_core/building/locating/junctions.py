"""Where a cross street meets a road, and places measured from there."""

import math
import re
from dataclasses import dataclass, replace

import numpy as np
import shapely

from netsched_core.arrays import Floats
from netsched_core.building.locating.lookup import NoSuchPlaceError, Road, labels, readings
from netsched_core.building.locating.names import Likeness, route_key, street_of
from netsched_core.building.locating.paths import Site, sites_of, spots_at, spots_away
from netsched_core.building.locating.roadmap import RoadMap, Spot
from netsched_core.building.locating.wording import Junction

_ROUNDABOUT_MILES = 0.04
_NEAR_MISS_MILES = 0.25
_LEAST_AGREEMENT = 0.2
"""The cosine between a compass word and the way a road leads. Routes wander far off theirs."""
_SIDES = {"n": "north", "s": "south", "e": "east", "w": "west"}


@dataclass(frozen=True)
class End:
    """A place that one of a project's limits could mean."""

    site: Site
    doubt: str = ""


def junction_ends(roads: RoadMap, road: Road, limit: Junction) -> list[End]:
    ends = _meetings(roads, road, limit.road)
    if limit.which and roads.has_map:
        ends = [max(ends, key=lambda end: _middle(roads, end.site) @ toward(limit.which))]
    side = "".join(_SIDES[letter] for letter in limit.compass)
    if limit.miles is None:
        doubt = f'"{side.capitalize()} of {limit.road}" does not say how far.'
        return [replace(end, doubt=end.doubt or doubt) for end in ends]
    if not limit.miles:
        return ends
    moved = [
        replace(away, doubt=end.doubt or away.doubt)
        for end in ends
        for away in _ends_away(roads, road, end.site, limit.miles, limit.compass)
    ]
    if not moved:
        raise NoSuchPlaceError(
            f"On the map, {road.name} does not run {limit.miles:.2f} mi {side} of {limit.road}."
        )
    return moved


def toward(compass: str) -> Floats:
    east, north = ("e" in compass) - ("w" in compass), ("n" in compass) - ("s" in compass)
    size = max(math.hypot(east, north), 1)
    return np.array([east / size, north / size])


def _middle(roads: RoadMap, site: Site) -> Floats:
    middle: Floats = np.array([roads.position(spot) for spot in site]).mean(axis=0)
    return middle


def _ends_away(roads: RoadMap, road: Road, site: Site, miles: float, compass: str) -> list[End]:
    sites = sites_of(roads, spots_away(roads, site, miles, road.links))
    ends = []
    for found in sites:
        way = _middle(roads, found) - _middle(roads, site)
        if np.isnan(way).any():
            ends.append(End(found, "The roads have no coordinates to tell north from south."))
        elif way @ toward(compass) > _LEAST_AGREEMENT * np.hypot(*way):
            ends.append(End(found))
    return ends


def _meetings(roads: RoadMap, road: Road, name: str) -> list[End]:
    every = [matches for matches in readings(roads, name) if matches]
    street = street_of(name)
    # "Wylie St" is as much E Wylie St as it is a street with no side.
    tiers = [Likeness.SAME] if street and street.side else []
    for worst in (*tiers, *list(Likeness)[1:]):
        for matches in every:
            cross = {link for link, fit in matches.items() if fit <= worst}
            spots = _shared(roads, road, cross) or _nearly(roads, road, cross, _ROUNDABOUT_MILES)
            if spots and worst <= Likeness.FITS:
                return [End(site) for site in sites_of(roads, spots)]
            if spots:
                met = {k for k in cross if _shared(roads, road, {k})} or cross
                doubt = f'"{name}" does not meet {road.name}, but {labels(roads, met)} does.'
                return [End(site, doubt) for site in sites_of(roads, spots)]
        if worst == Likeness.FITS and (spots := _nodes_called(roads, road, name)):
            return [End(site) for site in sites_of(roads, spots)]
    if not every:
        raise NoSuchPlaceError(f'No road on the map is called "{name}".')
    spots = _nearly(roads, road, set(every[0]), _NEAR_MISS_MILES)[:1]
    if not spots:
        raise NoSuchPlaceError(f"On the map, {name} does not meet {road.name}.")
    return [End(tuple(spots), f"{name} comes near {road.name}, but does not meet it.")]


def _shared(roads: RoadMap, road: Road, cross: set[int]) -> list[Spot]:
    """Junctions and overpasses. Two roads that run together meet where they join and part."""
    apart = cross - road.links
    nodes = _nodes(roads, apart) & _nodes(roads, road.links)
    nodes |= _nodes(roads, cross & road.links) & _nodes(roads, road.links - cross)
    spots = [spot for node in nodes for spot in spots_at(roads, node) if spot.link in road.links]
    others = np.array(sorted(apart), dtype=int)
    for other, link in roads.tree.query(roads.shapes[others], predicate="crosses").T.tolist():
        if link in road.links:
            shape = roads.shapes[link]
            points = shapely.get_coordinates(shape.intersection(roads.shapes[others[other]]))
            shares = shapely.line_locate_point(shape, shapely.points(points), normalized=True)
            spots += [Spot(link, at) for at in shares.tolist()]
    return spots


def _nodes(roads: RoadMap, links: set[int] | frozenset[int]) -> set[str]:
    return {node for link in links for node in (roads.tail[link], roads.head[link])}


def _nearly(roads: RoadMap, road: Road, cross: set[int], miles: float) -> list[Spot]:
    """The road's spots by which the cross street ends, or those where the road ends by it."""
    found = []
    for link, at in _tips(roads, cross - road.links):
        near = roads.near(roads.position(Spot(link, at)), miles)
        found += [(far, spot) for far, spot in near if spot.link in road.links][:1]
    for tip in _tips(roads, set(road.links)) if cross - road.links else ():
        near = roads.near(roads.position(tip), miles)
        found += [(far, tip) for far, spot in near if spot.link in cross - road.links][:1]
    return [spot for _, spot in sorted(found)]


def _tips(roads: RoadMap, links: set[int]) -> list[Spot]:
    tips = []
    for node in _nodes(roads, links):
        own = [spot for spot in spots_at(roads, node) if spot.link in links]
        if len(_nodes(roads, {spot.link for spot in own})) == 2:
            tips += [spot for spot in own if roads.shapes[spot.link] is not None]
    return tips


def _nodes_called(roads: RoadMap, road: Road, name: str) -> list[Spot]:
    """In a table of route, from and to, a limit such as County Line is only a node's name."""
    key = route_key(name)
    return [
        spot
        for node in _nodes(roads, road.links)
        if not node.isdigit() and key in map(route_key, re.split(" & | at ", node))
        for spot in spots_at(roads, node)
        if spot.link in road.links
    ]
