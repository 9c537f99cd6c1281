"""Mileposts, which are true miles, and reference posts, which are not."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from netsched_core.building.locating.junctions import End
from netsched_core.building.locating.lookup import NoSuchPlaceError, Road, readings
from netsched_core.building.locating.names import (
    SIGNED_SYSTEMS,
    Likeness,
    names_in,
    route_of,
)
from netsched_core.building.locating.paths import sites_of, spots_away
from netsched_core.building.locating.roadmap import Piece, RoadMap, Spot
from netsched_core.building.locating.wording import Milepost, Post, parse_limit
from netsched_core.study.tables import texts

_SLACK_MILES = 0.05
"""How far past a route's last milepost a limit may be written and still mean its end."""
_POST_TO_ROAD_MILES = 0.1
_MOST_DRIFT_MILES = 0.25
_TIES = ["post", "offset", "milepost", "longitude", "latitude"]


def milepost_ends(roads: RoadMap, road: Road, limit: Milepost) -> list[End]:
    links = _measured(roads, road)
    if not links:
        if _posted(roads, road):
            doubt = f"{road.name} has reference posts only, which are not true mileposts."
            ends = post_ends(roads, road, Post(int(limit.miles), limit.miles % 1), None)
            return [replace(end, doubt=doubt) for end in ends]
        raise NoSuchPlaceError(f"The road layer has no mileposts for {road.name}.")
    spots = _at_milepost(roads, links, limit.miles)
    if not spots:
        low, high = roads.mileposts[links].min(), roads.mileposts[links].max()
        raise NoSuchPlaceError(
            f"Milepost {limit.miles:g} of {road.name} is not on the map, which has "
            f"{'parts of ' if low < limit.miles < high else ''}mileposts {low:g} to {high:g}."
        )
    return [End(site) for site in sites_of(roads, spots)]


def between_mileposts(roads: RoadMap, road: Road, first: float, last: float) -> list[Piece]:
    """Every piece of the road in that range, joined up or not."""
    pieces = []
    for link in _measured(roads, road):
        begin, end = roads.mileposts[link].tolist()
        low, high = sorted(min(max((mp - begin) / (end - begin), 0), 1) for mp in (first, last))
        pieces += [Piece(link, low, high)] if high > low else []
    return pieces


def _measured(roads: RoadMap, road: Road) -> list[int]:
    """A link that two routes share has the mileposts of the first only."""
    links = [link for link in sorted(road.own) if np.ptp(roads.mileposts[link]) > 0]
    return [link for link in links if _is_measured_on(roads, link, road)]


def _is_measured_on(roads: RoadMap, link: int, road: Road) -> bool:
    first, *others = map(route_of, names_in(roads.route[link]) or [""])
    wanted = route_of(re.sub(r" ?[(/].*", "", road.name))
    if not (first and wanted):
        return True
    if all(not route or route.number != wanted.number for route in (first, *others)):
        # A street called Hwy 91 may be the old road, with another route's mileposts.
        return "/" in road.name
    if first.system not in SIGNED_SYSTEMS:
        return True
    return wanted.system not in (*SIGNED_SYSTEMS, "") or wanted.number == first.number


def _at_milepost(roads: RoadMap, links: list[int], miles: float) -> list[Spot]:
    begin, end = roads.mileposts[links].T
    shares = (miles - begin) / (end - begin)
    outside = np.abs((shares - shares.clip(0, 1)) * (end - begin))
    chosen = np.flatnonzero(outside <= min(outside.min() + 1e-9, _SLACK_MILES))
    return [Spot(links[k], float(shares[k].clip(0, 1))) for k in chosen]


def post_ends(roads: RoadMap, road: Road, limit: Post, posts: pd.DataFrame | None) -> list[End]:
    """Measures the offset from where the post stands, by whichever the agency's files give."""
    ends = [] if posts is None or posts.empty else _from_listed_posts(roads, road, limit, posts)
    posted = _posted(roads, road)
    if ends := ends or _from_link_posts(roads, road, limit, posted):
        return ends
    written = f"{limit.post}{limit.offset:+.3f}".rstrip("0").rstrip(".")
    if posted or not _measured(roads, road):
        raise NoSuchPlaceError(f"Reference post {written} of {road.name} is not on the map.")
    doubt = (
        f"The road layer has no reference posts for {road.name}. Milepost "
        f"{limit.post + limit.offset:g} is shown, which may be miles from post {written}."
    )
    ends = milepost_ends(roads, road, Milepost(limit.post + limit.offset))
    return ends if limit.is_marker else [replace(end, doubt=doubt) for end in ends]


def _posted(roads: RoadMap, road: Road) -> dict[int, tuple[Post, Post]]:
    begins, ends = texts(roads.table, "begin_post"), texts(roads.table, "end_post")
    posted = {}
    for link in sorted(road.own):
        begin, end = (parse_limit(text[link], like=Post(0, 0)) for text in (begins, ends))
        if isinstance(begin, Post) and isinstance(end, Post) and begin != end:
            posted[link] = (begin, end)
    return {link: ends for link, ends in posted.items() if _is_measured_on(roads, link, road)}


def _from_link_posts(
    roads: RoadMap, road: Road, limit: Post, posted: dict[int, tuple[Post, Post]]
) -> list[End]:
    wanted, spots, doubt = Post(limit.post, limit.offset), [], ""
    for link, (begin, end) in posted.items():
        low, high = sorted((begin, end))
        if not low <= wanted <= high:
            continue
        length = roads.miles[link]
        if low.post == high.post:
            share = (wanted.offset - low.offset) / (high.offset - low.offset)
        elif wanted.post == low.post:
            share = (wanted.offset - low.offset) / length
        elif wanted.post == high.post:
            share = 1 - (high.offset - wanted.offset) / length
        else:
            spacing = (length + low.offset - high.offset) / (high.post - low.post)
            posts = high.post - low.post
            doubt = doubt or _spacing_doubt(limit, posts, spacing * posts)
            share = ((wanted.post - low.post) * spacing + wanted.offset - low.offset) / length
        if abs(share - 0.5) > 0.5 + _SLACK_MILES / length:
            doubt = f"The offset {limit.offset:g} runs past the next post of {road.name}."
        share = min(max(share, 0), 1)
        spots.append(Spot(link, share if begin == low else 1 - share))
    return [End(site, doubt) for site in sites_of(roads, spots)]


def _from_listed_posts(roads: RoadMap, road: Road, limit: Post, posts: pd.DataFrame) -> list[End]:
    """From a table of route, post, offset, and the milepost or position that goes with them."""
    carried = {route_of(name) for link in road.own for name in names_in(roads.route[link])}
    numbers = {route.number for route in carried if route}
    ends = []
    for name in map(str, posts["route"].unique()):
        route = route_of(next(iter(names_in(name)), ""))
        if route and route.number not in numbers:
            continue
        matches = next(filter(None, readings(roads, name)), {})
        if links := road.own & {link for link, fit in matches.items() if fit <= Likeness.FITS}:
            rows = posts[posts["route"].astype(str) == name].reindex(columns=_TIES)
            ties = rows.apply(pd.to_numeric, errors="coerce").fillna({"offset": 0})
            ends += _from_ties(roads, Road(road.name, links, links), limit, ties)
    return ends


def _from_ties(roads: RoadMap, road: Road, limit: Post, ties: pd.DataFrame) -> list[End]:
    own, measured, doubt = ties[ties["post"] == limit.post], _measured(roads, road), ""
    if len(own):
        tie = own.iloc[int((own["offset"] - limit.offset).abs().argmin())]
        miles = tie["milepost"] + limit.offset - tie["offset"]
        if not (measured and np.isfinite(miles)):
            is_drawn = roads.has_map and np.isfinite(tie["longitude"] + tie["latitude"])
            near = ties[(ties["post"] - limit.post).abs() <= 2]
            return _walked(roads, road, tie, limit.offset - tie["offset"], near) if is_drawn else []
    else:
        stands = (ties["milepost"] - ties["offset"]).groupby(ties["post"]).median().dropna()
        before, after = stands[stands.index < limit.post], stands[stands.index > limit.post]
        if not measured or before.empty or after.empty:
            return []
        miles = np.interp(limit.post, stands.index, stands) + limit.offset
        doubt = _spacing_doubt(
            limit, after.index[0] - before.index[-1], after.iloc[0] - before.iloc[-1]
        )
    return [End(site, doubt) for site in sites_of(roads, _at_milepost(roads, measured, miles))]


def _spacing_doubt(limit: Post, posts: float, miles: float) -> str:
    """An unlisted post is put evenly between its neighbors, if they are about a mile apart."""
    if abs(abs(miles) - posts) <= _MOST_DRIFT_MILES:
        return ""
    return f"Post {limit.post} is not in the files, and the posts near it are unevenly spaced."


def _walked(
    roads: RoadMap, road: Road, tie: pd.Series, past: float, ties: pd.DataFrame
) -> list[End]:
    """From a post's point, toward the next post or away from the one before."""
    point = np.array([tie["longitude"], tie["latitude"]]) * roads.scale
    near = [spot for _, spot in roads.near(point, _POST_TO_ROAD_MILES) if spot.link in road.links]
    if not near or not past:
        return [End((spot,)) for spot in near[:1]]
    sites = sites_of(roads, spots_away(roads, (near[0],), abs(past), road.links))
    others = ties[ties["post"] != tie["post"]].dropna(subset=["longitude", "latitude"])
    if others.empty:
        doubt = f"Post {tie['post']:g} has no neighbor to show which way the posts rise."
        return [End(site, doubt) for site in sites]
    other = others.iloc[int((others["post"] * past).argmax())]
    way = np.array([other["longitude"], other["latitude"]]) * roads.scale - point
    way *= np.sign((other["post"] - tie["post"]) * past)
    return [End(site) for site in sites if (roads.position(site[0]) - point) @ way > 0]
