"""Puts businesses given by coordinates, and projects given by lines, onto the network."""

from typing import Any

import numpy as np
import shapely

from netsched_core.formats.cells.draft import OWN, Draft, Drafts
from netsched_core.formats.notation.numbers import as_numbers
from netsched_core.formats.notation.wkt import shapes_of
from netsched_core.formats.questions.corrections import PLACEMENT
from netsched_core.study.cells import quoted
from netsched_core.study.distances import MILES_A_DEGREE, in_space, is_lon_lat
from netsched_core.words import count, listing

SNAP_COLUMN = "miles to its node"
_FAR_MILES = 1.0
_NEAR_FEET = 150
_LEAST_COVERED = 0.6


def snap_businesses(draft: Draft, drafts: Drafts) -> None:
    """Give each business without a node the nearest node where trips end."""
    points = np.column_stack([draft.numbers("longitude"), draft.numbers("latitude")])
    loose = ~draft.given("node") & ~np.isnan(points).any(axis=1)
    if not loose.any():
        return
    from scipy.spatial import KDTree

    has_trips = as_numbers(drafts.texts("demand", "trips")) > 0
    ends = set(drafts.texts("demand", "destination")[has_trips])
    places = {node: place for node, place in drafts.places().items() if node in ends}
    if not places or not is_lon_lat(points[loose]):
        draft.put("node", draft.texts("node"))
        draft.review.warn(
            "The businesses have coordinates, but cannot be put on the network yet.",
            "That needs demand, and longitudes and latitudes for both nodes and businesses. "
            "Import this file with those, or again after them.",
        )
        return
    miles, nearest = KDTree(in_space(np.array(list(places.values())))).query(
        in_space(points[loose])
    )
    nodes, distances = draft.texts("node"), draft.texts(OWN + SNAP_COLUMN)
    nodes[loose] = np.array(list(places), dtype=object)[nearest]
    distances[loose] = [f"{distance:.2f}" for distance in miles]
    draft.put("node", nodes)
    draft.put(OWN + SNAP_COLUMN, distances)
    draft.review.assume(
        f"{count(int(loose.sum()), 'business', 'businesses')} went to the nearest node where "
        f"trips end, at most {miles.max():.2f} mi away."
    )
    names = draft.texts("business")
    for row, distance in zip(np.flatnonzero(loose).tolist(), miles, strict=True):
        text = f"{quoted(names[row])} is {distance:,.2f} mi from node {nodes[row]}."
        draft.review.notes.append(text)
        if distance > _FAR_MILES:
            remedy = "No destination is nearer. Check its coordinates, or give its node."
            draft.review.warn(text, remedy, draft.cells.index[row], "node")


def match_lines(draft: Draft, drafts: Drafts) -> None:
    """Propose the links that each unplaced project's line runs along. Nothing is taken unasked."""
    loose = np.flatnonzero(~draft.given("links") & draft.given("geometry")).tolist()
    if not loose or "links" not in drafts:
        return
    proposals = _links_along(shapes_of(draft.texts("geometry")[loose]), drafts)
    review, ids, links = draft.review, draft.texts("project"), draft.texts("links")
    options = ("accept", "confirm each")
    question = "Take the links proposed for every project that has a line?"
    accepts = (
        any(proposals) and review.ask("matches", question, options, best=options[1]) == "accept"
    )
    waiting = []
    for row, proposed in zip(loose, proposals, strict=True):
        key = PLACEMENT + ids[row]
        text = f"Which links does {quoted(ids[row])} work on? " + (
            "These run along its line." if proposed else "None runs along its line."
        )
        links[row] = review.propose(key, text, "; ".join(proposed), accepted=accepts)
        if proposed and not links[row]:
            waiting.append(ids[row])
    draft.put("links", links)
    if accepts:
        review.assume(f"Projects work on the links within {_NEAR_FEET} feet of their lines.")
    if waiting:
        review.warn(
            f"Links were proposed from the lines of {listing(waiting)}, but are not confirmed.",
            f'Confirm them in the review step, or with --answer "{review.name}:matches=accept".',
        )


def _links_along(lines: Any, drafts: Drafts) -> list[list[str]]:
    roads, places = shapes_of(drafts.texts("links", "geometry")), drafts.places()
    ends = zip(drafts.texts("links", "from"), drafts.texts("links", "to"), strict=True)
    for row, (tail, head) in enumerate(ends):
        if roads[row] is None and tail in places and head in places:
            roads[row] = shapely.LineString([places[tail], places[head]])
    points = shapely.get_coordinates(np.concatenate([roads, lines]))
    if not len(points) or not np.isfinite(points).all() or not is_lon_lat(points):
        return [[] for _ in lines]
    feet = 5280 * MILES_A_DEGREE * np.array([np.cos(np.radians(np.median(points[:, 1]))), 1])
    roads, lines = (shapely.transform(shapes, lambda xy: xy * feet) for shapes in (roads, lines))
    ids, tree = drafts.link_ids(), shapely.STRtree(roads)
    proposals = []
    for line in lines:
        found: list[int] = []
        if line is not None and shapely.get_dimensions(line) == 1:
            corridor = shapely.buffer(line, _NEAR_FEET, cap_style="flat")
            near = np.sort(tree.query(corridor, predicate="intersects"))
            found = [row for row in near.tolist() if _runs_along(roads[row], line, corridor)]
        proposals.append(list(dict.fromkeys(ids[row] for row in found)))
    return proposals


def _runs_along(road: Any, line: Any, corridor: Any) -> bool:
    """Whether the two share most of the shorter one. A cross street shares none of the line."""
    inside = shapely.points(shapely.get_coordinates(shapely.intersection(road, corridor)))
    if not len(inside):
        return False
    shared = min(
        np.ptp(shapely.line_locate_point(line, inside)), road.intersection(corridor).length
    )
    return bool(shared > 0 and shared >= _LEAST_COVERED * min(road.length, line.length))
