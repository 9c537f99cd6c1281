"""The stretch that a planner means by two clicks on a map."""

from collections.abc import Mapping

from netsched_core.building.locating.candidate import Candidate, merged
from netsched_core.building.locating.lookup import NoSuchPlaceError
from netsched_core.building.locating.paths import cheapest_path
from netsched_core.building.locating.roadmap import RoadMap, Spot
from netsched_core.building.locating.stretches import drive_between, road_of

_SNAP_MILES = 0.015


def picked(roads: RoadMap, first: Mapping[Spot, float], last: Mapping[Spot, float]) -> Candidate:
    """Each click gives the spots under it, with their distance from it.

    One road that passes under both is taken, in both directions; or else the shortest drive.
    """
    if not first or not last:
        raise NoSuchPlaceError(
            "There is no road where you clicked. Zoom in, and click on the road."
        )
    found = []
    for road in dict.fromkeys(road_of(roads, spot.link) for spot in first):
        own = [[spot for spot in click if spot.link in road.links] for click in (first, last)]
        if all(own):
            start, end = min(own[0], key=first.__getitem__), min(own[1], key=last.__getitem__)
            one = drive_between(roads, road, (_snapped(roads, start),), (_snapped(roads, end),))
            found += [(first[start] + last[end], one)] if one else []
    if found:
        return min(found, key=lambda pair: pair[0])[1]
    ends = [{_snapped(roads, min(click, key=click.__getitem__)): 0.0} for click in (first, last)]
    paths = [cheapest_path(roads, a, b, lambda link: 1) for a, b in (ends, ends[::-1])]
    path = min(filter(None, paths), key=roads.length, default=None)
    if not path:
        raise NoSuchPlaceError("No road leads from one of those places to the other.")
    back = [
        p._replace(link=t, start=1 - p.start, end=1 - p.end)
        for p in path
        for t in roads.twins(p.link)
    ]
    return Candidate(merged([*path, *back]), roads.length(path))


def _snapped(roads: RoadMap, spot: Spot) -> Spot:
    is_near_end = min(spot.at, 1 - spot.at) * roads.miles[spot.link] < _SNAP_MILES
    return spot._replace(at=float(round(spot.at))) if is_near_end else spot
