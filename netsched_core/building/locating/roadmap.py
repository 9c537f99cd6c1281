"""The network as a map to search: by name, by position, and from link to link."""

import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from netsched_core.arrays import Floats
from netsched_core.building.locating.names import (
    SIGNED_SYSTEMS,
    Likeness,
    Route,
    Street,
    names_in,
    route_of,
    street_of,
)
from netsched_core.formats.notation.wkt import shapes_of
from netsched_core.study.cells import is_no, is_yes
from netsched_core.study.distances import MILES_A_DEGREE, is_lon_lat
from netsched_core.study.tables import Table, Tables, numbers, texts

_UNKNOWN_MILES = 1.0
_CLOSE_SPELLING = 0.82


class Spot(NamedTuple):
    """A place on a link, as a share of the way from its `from` node."""

    link: int
    at: float


class Piece(NamedTuple):
    """The part of a link between two such shares."""

    link: int
    start: float
    end: float


def link_ids(links: Table) -> list[str]:
    """Each row's id, with from-to for a blank one, as the study will name it."""
    seen: Counter[tuple[str, str]] = Counter()
    ids = []
    columns = (texts(links, name) for name in ("link", "from", "to", "period"))
    for link, tail, head, period in zip(*columns, strict=True):
        name = link or f"{tail}-{head}"
        seen[name, period] += not link
        ids.append(name if seen[name, period] < 2 else f"{name} ({seen[name, period]})")
    return ids


class RoadMap:
    """The links that a project may lie on, by position in these lists. No connector is here."""

    def __init__(self, tables: Tables) -> None:
        source, nodes = tables["links"], tables.get("nodes")
        rows = _real_roads(source, nodes)
        self.table = links = Table(source.cells.iloc[rows])
        every_id = link_ids(source)
        self.ids = [every_id[row] for row in rows]
        self.index = {link: position for position, link in enumerate(self.ids)}
        self.tail, self.head, self.name, self.route, self.road_class, self.county = (
            list[str](texts(links, column))
            for column in ("from", "to", "name", "route", "road_class", "county")
        )
        self.two_way = [is_yes(text) for text in texts(links, "two_way")]
        self.mileposts = np.column_stack(
            [numbers(links, "begin_milepost"), numbers(links, "end_milepost")]
        )
        self.lon_lat = _shapes(links, nodes)
        points = shapely.get_coordinates(self.lon_lat)
        self.has_map = bool(len(points))
        latitude = float(np.median(points[:, 1])) if self.has_map else 0.0
        self.scale = MILES_A_DEGREE * np.array([np.cos(np.radians(latitude)), 1])
        self.shapes = self.in_miles(self.lon_lat)
        miles = numbers(links, "length_miles")
        for other in (shapely.length(self.shapes), np.ptp(self.mileposts, axis=1), _UNKNOWN_MILES):
            miles = np.where(miles > 0, miles, other)
        self.miles: list[float] = miles.tolist()
        self.links_at: dict[str, list[int]] = defaultdict(list)
        for link, ends in enumerate(zip(self.tail, self.head, strict=True)):
            for node in set(ends):
                self.links_at[node].append(link)

    def in_miles(self, shapes: Any) -> Any:
        """Shapes in longitude and latitude, on a flat map whose unit is about a mile."""
        return shapely.transform(shapes, lambda points: points * self.scale)

    def label(self, link: int) -> str:
        routes = " / ".join(names_in(self.route[link]))
        name = self.name[link]
        return f"{name} ({routes})" if name and routes and name != routes else name or routes

    def signed_route(self, link: int) -> str:
        """The route that drivers know it by, and not an inventory's code."""
        routes = ((name, route_of(name)) for name in names_in(self.route[link]))
        signed = (name for name, route in routes if route and route.system in SIGNED_SYSTEMS)
        return next(signed, "" if self.name[link] else self.route[link].split(";")[-1].strip())

    def twins(self, link: int) -> list[int]:
        """The rows that carry the other direction between the same two nodes."""
        back = (self.head[link], self.tail[link])
        return [
            other
            for other in self.links_at[self.head[link]]
            if (self.tail[other], self.head[other]) == back
            and not (self.two_way[link] or self.two_way[other] or other == link)
        ]

    def is_one_way(self, link: int) -> bool:
        return not self.two_way[link] and not self.twins(link)

    def node_at(self, spot: Spot) -> str | None:
        return (self.head if spot.at else self.tail)[spot.link] if spot.at in (0, 1) else None

    def position(self, spot: Spot) -> Floats:
        """On the flat map; NaN without one."""
        shape = self.shapes[spot.link]
        if shape is None:
            return np.full(2, np.nan)
        return np.array(shape.interpolate(spot.at, normalized=True).coords[0])

    def heading(self, spot: Spot) -> Floats:
        """The link's direction there, of length 1."""
        reach = 0.02 / self.miles[spot.link]
        ends = (max(spot.at - reach, 0), min(spot.at + reach, 1))
        behind, ahead = (self.position(Spot(spot.link, at)) for at in ends)
        return (ahead - behind) / max(float(np.hypot(*(ahead - behind))), 1e-12)

    def line(self, piece: Piece) -> Any:
        """A piece in longitude and latitude, or None without a map."""
        if self.shapes[piece.link] is None or piece.start == piece.end:
            return None
        part = substring(self.shapes[piece.link], piece.start, piece.end, normalized=True)
        return shapely.transform(part, lambda points: points / self.scale)

    def length(self, pieces: Iterable[Piece]) -> float:
        return sum(self.miles[link] * abs(end - start) for link, start, end in pieces)

    def near(self, point: Floats, miles: float) -> list[tuple[float, Spot]]:
        """The nearest spot of each link within reach, with its distance, nearest first."""
        place = shapely.Point(point)
        links = self.tree.query(place, predicate="dwithin", distance=miles)
        shares = shapely.line_locate_point(self.shapes[links], place, normalized=True)
        spots = map(Spot, links.tolist(), shares.tolist())
        return sorted(zip(shapely.distance(self.shapes[links], place).tolist(), spots, strict=True))

    @cached_property
    def tree(self) -> Any:
        return shapely.STRtree(self.shapes)

    @cached_property
    def marks(self) -> list[str]:
        """A name for each link that outlasts a renumbering of the network."""
        seen: Counter[int] = Counter()
        marks = []
        for link, shape in enumerate(self.lon_lat):
            place = f"{self.tail[link]}|{self.head[link]}".encode() if shape is None else shape.wkb
            code = zlib.crc32(self.name[link].encode() + place)
            seen[code] += 1
            marks.append(f"{code:08x}.{seen[code]}")
        return marks

    def named(self, text: str) -> dict[int, Likeness]:
        """The links whose name or route resembles this one name."""
        routes, streets = self._names
        found: dict[int, Likeness] = {}

        def add(links: Iterable[int], likeness: Likeness | None) -> None:
            for link in links if likeness is not None else ():
                found[link] = min(found.get(link, Likeness.MISSPELLED), likeness or Likeness.SAME)

        route, street = route_of(text), street_of(text)
        if route:
            for other, links in routes.get(route.number, {}).items():
                add(links, route.likeness(other))
        if street:
            for known, links in streets.get(street.base, {}).items():
                add(links, street.likeness(known))
        if street and not route and not found:
            for base in get_close_matches(street.base, streets, 3, _CLOSE_SPELLING):
                if re.sub(r"\D", "", base) == re.sub(r"\D", "", street.base):
                    for links in streets[base].values():
                        add(links, Likeness.MISSPELLED)
        return found

    @cached_property
    def _names(
        self,
    ) -> tuple[Mapping[int, Mapping[Route, list[int]]], Mapping[str, Mapping[Street, list[int]]]]:
        routes: dict[int, dict[Route, list[int]]] = defaultdict(lambda: defaultdict(list))
        streets: dict[str, dict[Street, list[int]]] = defaultdict(lambda: defaultdict(list))
        others = texts(self.table, "other_names")
        for link, name in enumerate(self.name):
            written = f"{name};{self.route[link]};{others[link]}"
            for text in {name, *names_in(written)}:
                route, street = route_of(text), street_of(text)
                if route:
                    routes[route.number][route].append(link)
                elif street:
                    streets[street.base][street].append(link)
        return routes, streets


def _real_roads(links: Table, nodes: Table | None) -> list[int]:
    listed = zip(texts(nodes, "node"), texts(nodes, "through"), strict=True)
    centroids = {node for node, through in listed if is_no(through)}
    columns = (texts(links, name) for name in ("from", "to", "road_class", "name", "period"))
    return [
        row
        for row, (tail, head, kind, name, period) in enumerate(zip(*columns, strict=True))
        if not (period or tail in centroids or head in centroids)
        and not re.search("connector|centroid", kind.lower())
        and "centroid" not in name.lower()
    ]


def positions_by_node(nodes: Table | None) -> dict[str, Floats]:
    points = np.column_stack([numbers(nodes, "longitude"), numbers(nodes, "latitude")])
    known = zip(texts(nodes, "node"), points, strict=True)
    return {n: xy for n, xy in known if not np.isnan(xy).any()} if is_lon_lat(points) else {}


def lon_lat_shapes(written: Iterable[str]) -> Any:
    """An array of shapes in longitude and latitude, with None for any other text."""
    shapes = shapely.force_2d(shapes_of(np.array(list(written), dtype=object)))
    with np.errstate(invalid="ignore"):
        is_sound = (np.abs(shapely.bounds(shapes)) <= (180, 90, 180, 90)).all(axis=1)
        return np.where(is_sound & shapely.is_valid(shapes), shapes, None)


def _shapes(links: Table, nodes: Table | None) -> Any:
    """Each link as one line, from its `from` node to its `to` node."""
    shapes, places = lon_lat_shapes(texts(links, "geometry")), positions_by_node(nodes)
    for link, (tail, head) in enumerate(zip(texts(links, "from"), texts(links, "to"), strict=True)):
        points = shapely.get_coordinates(shapes[link])
        if tail in places and head in places:
            ends = np.array([places[tail], places[head]])
            if len(points) < 2:
                points = ends
            elif np.abs(points[[-1, 0]] - ends).sum() < np.abs(points[[0, -1]] - ends).sum():
                points = points[::-1]
        has_length = len(points) > 1 and np.ptp(points, axis=0).any()
        shapes[link] = shapely.linestrings(points) if has_length else None
    return shapes
