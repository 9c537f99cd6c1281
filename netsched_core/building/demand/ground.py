"""Roads on a flat map in meters, for finding what lies beside what."""

import numpy as np
import shapely

from netsched_core.arrays import Floats, Longs
from netsched_core.building.demand.roads import RoadNetwork
from netsched_core.study.distances import METERS_A_DEGREE

_WIDEST_MEDIAN_METERS = {"freeway": 200.0}
_USUAL_MEDIAN_METERS = 60.0
_OPPOSED = -0.7
"""The cosine between two headings that run against each other."""


class Ground:
    """Some arcs of a network, each of which has a shape."""

    def __init__(self, roads: RoadNetwork, arcs: Longs) -> None:
        self._roads, self._arcs = roads, arcs
        self._middle = shapely.get_coordinates(roads.lines[arcs]).mean(axis=0)
        self._lines = np.full(len(roads.row), None, dtype=object)
        self._lines[arcs] = shapely.transform(roads.lines[arcs], self.flat)
        self._tree = shapely.STRtree(self._lines[arcs])

    def flat(self, degrees: Floats) -> Floats:
        """Rows of longitude and latitude as meters east and north."""
        east, north = (degrees - self._middle).T * METERS_A_DEGREE
        return np.column_stack([east * np.cos(np.radians(degrees[:, 1])), north])

    def line(self, arc: int) -> shapely.LineString:
        return self._lines[arc]

    def near(self, point: shapely.Point, meters: float) -> tuple[Longs, Floats]:
        """The arcs within that distance, nearest first, and how far each is."""
        arcs = self._arcs[self._tree.query(point, "dwithin", distance=meters)]
        distance = shapely.distance(self._lines[arcs], point)
        order = np.lexsort((arcs, distance.round(2)))
        return arcs[order], distance[order]

    def heading(self, arc: int, point: shapely.Point) -> Floats:
        """The direction of travel where the arc passes the point, as a unit vector."""
        line = self._lines[arc]
        at = shapely.line_locate_point(line, point)
        ends = shapely.line_interpolate_point(line, [max(at - 10, 0), at + 10])
        step = np.diff(shapely.get_coordinates(ends), axis=0)[0]
        unit: Floats = step / (np.hypot(*step) or 1.0)
        return unit

    def across(self, arc: int, point: shapely.Point) -> int:
        """The other carriageway of a divided road, opposite the point; -1 if there is none."""
        roads, heading = self._roads, self.heading(arc, point)
        road_class = roads.road_class[arc]
        if road_class == "ramp":
            return -1
        reach = _WIDEST_MEDIAN_METERS.get(road_class, _USUAL_MEDIAN_METERS)
        for other in self.near(point, reach)[0].tolist():
            is_alike = roads.opposite[other] < 0 and roads.road_class[other] == road_class
            if is_alike and heading @ self.heading(other, point) < _OPPOSED:
                return int(other)
        return -1
