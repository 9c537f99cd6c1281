"""Makes a network that can be driven from an OpenStreetMap extract, a layer or a table."""

from netsched_core.building.roads.gaps import Gap, Island
from netsched_core.building.roads.network import BuiltRoads, RoadCorrections, make_roads
from netsched_core.building.roads.source import RoadSource
from netsched_core.building.roads.thinning import thin
from netsched_core.building.roads.widening import widen_for_counts

__all__ = [
    "BuiltRoads",
    "Gap",
    "Island",
    "RoadCorrections",
    "RoadSource",
    "make_roads",
    "thin",
    "widen_for_counts",
]
