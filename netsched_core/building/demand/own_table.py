"""A trip table that the planner has, as the start of a fit."""

from dataclasses import replace

import numpy as np

from netsched_core.arrays import Floats
from netsched_core.building.demand import tuning
from netsched_core.building.demand.day import Day
from netsched_core.building.demand.gravity import table_seed
from netsched_core.building.demand.loading import Loader
from netsched_core.building.demand.roads import RoadNetwork, find_stretches
from netsched_core.errors import NetschedError
from netsched_core.study.tables import Table, Tables, numbers, texts


class OwnTable:
    """The fit sees the general rows that put trips on the roads. A pair's rows for single periods
    are scaled with them, and all other rows stay as they are."""

    def __init__(self, tables: Tables, roads: RoadNetwork, day: Day) -> None:
        self._table = table = tables["demand"]
        index, nodes = roads.network.node_index, len(roads.network.nodes)
        origin, destination = (
            np.array([index.get(node, -1) for node in texts(table, column)], dtype=np.int64)
            for column in ("origin", "destination")
        )
        self._trips = numbers(table, "trips")
        on_roads = (np.minimum(origin, destination) >= 0) & (origin != destination)
        self._key = np.where(on_roads & (self._trips > 0), origin * nodes + destination, -1)
        general = (self._key >= 0) & (texts(table, "period") == "")
        pairs, pair = np.unique(self._key[general], return_inverse=True)
        hourly = np.bincount(pair, self._trips[general]).astype(float)
        first, second = (ends.astype(np.int32) for ends in np.divmod(pairs, nodes))
        minutes = np.zeros(0)
        if len(pairs):
            loader = Loader(roads, find_stretches(roads), first, second, day)
            minutes = loader.least_times(roads.terms.free_flow_minutes)
        routed = np.isfinite(minutes)
        if not routed.any():
            raise NetschedError(
                "The trip table cannot be fitted to the counts: it has no trips between nodes of "
                "the network that hold for all periods. Correct it, or leave it out."
            )
        self._pairs, self._hourly = pairs[routed], hourly[routed]
        self.seed = table_seed(
            first[routed],
            second[routed],
            self._hourly * day.factor,
            minutes[routed],
            trust=tuning.OWN_TABLE_TRUST,
        )
        self.nodes: list[int] = np.union1d(first, second).tolist()

    def adjusted(self, hourly: Floats) -> Table:
        """The table with these trips by pair."""
        fitted = np.isin(self._key, self._pairs)
        factor = (hourly / self._hourly)[np.searchsorted(self._pairs, self._key[fitted])]
        cells = self._table.cells.copy()
        cells["trips_before_fit"] = cells["trips"]
        cells.loc[fitted, "trips"] = [f"{t:.5g}" for t in self._trips[fitted] * factor]
        return replace(self._table, cells=cells)

    def summary(self, hourly: Floats) -> str:
        before = self._hourly.sum()
        moved = np.abs(hourly - self._hourly).sum() / before
        return (
            f"The fit changed your trip table's total by {hourly.sum() / before - 1:+.0%}, and a "
            f"typical pair by {moved:.0%}. The column trips_before_fit of demand has yours."
        )
