"""One whole estimate from one set of counts. The held-out test runs it again on fewer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from netsched_core.arrays import Flags, Floats
from netsched_core.building.demand import tuning
from netsched_core.building.demand.corridors import continuations
from netsched_core.building.demand.day import USUAL_DAY_FACTOR, Day
from netsched_core.building.demand.expected import Expected, expected_flows
from netsched_core.building.demand.fitting import Fitted, Fitter
from netsched_core.building.demand.gravity import Seed, gravity_seed
from netsched_core.building.demand.likeness import RoadLikeness
from netsched_core.building.demand.newton import Targets, count_targets, one_hot
from netsched_core.building.demand.nudges import Nudges
from netsched_core.building.demand.roads import RoadNetwork, Stretches
from netsched_core.building.demand.stations import Counts, class_average
from netsched_core.building.demand.zones import Zone
from netsched_core.building.roads import widen_for_counts
from netsched_core.study.tables import Table, numbers

_FEWEST_TO_COMPARE = 3
"""Counted stations that a class needs before its other roads are expected to be like them."""


@dataclass(frozen=True, eq=False)
class Estimate:
    seed: Seed
    fitted: Fitted
    links: Table
    """With any lanes that the traffic shows a road to have, and before any nudge."""


@dataclass(frozen=True, eq=False)
class Estimator:
    """Trips and flows are in the counts' unit. Threads may share one."""

    links: Table
    roads: RoadNetwork
    stretches: Stretches
    day: Day
    start: Seed | Sequence[Zone]
    """The planner's trip table, or the zones for a gravity model."""
    most_pairs: int
    trusts_times: bool
    seed: int

    @cached_property
    def _along(self) -> sparse.csr_array:
        return continuations(self.roads, self.stretches)

    @cached_property
    def _by_capacity(self) -> Floats:
        """By arc: the flow to expect where no count tells of roads like it."""
        hours = 1.0 if self.day.is_one_hour else USUAL_DAY_FACTOR
        return self.roads.terms.capacity * tuning.USUAL_LOAD * hours

    def _is_known(self, counts: Counts) -> Flags:
        """By arc: whether enough roads of its class are counted."""
        one_a_station = counts.arc[np.unique(counts.station, return_index=True)[1]]
        classes, stations = np.unique(self.roads.road_class[one_a_station], return_counts=True)
        return np.isin(self.roads.road_class, classes[stations >= _FEWEST_TO_COMPARE])

    def first_guess(self, counts: Counts) -> Seed:
        if isinstance(self.start, Seed):
            return self.start
        usual = np.where(
            self._is_known(counts), class_average(self.roads, counts), self._by_capacity
        )
        random = np.random.default_rng(self.seed)
        return gravity_seed(
            self.roads, self.stretches, self.start, self.day, usual, self.most_pairs, random
        )

    def estimate(self, counts: Counts, after_round: Callable[[], None]) -> Estimate:
        """A broad fit shows what to expect of each road, and a close one then aims at that too."""
        roads, stretches, random = self.roads, self.stretches, np.random.default_rng(self.seed)
        seed, targets = self.first_guess(counts), count_targets(counts, stretches)
        nudges = None if self.trusts_times else Nudges(roads, stretches, self._along)
        fitter = Fitter(roads, stretches, self.day, seed, nudges, random)
        one_way = targets.sides.T @ (counts.vehicles / counts.directions)
        one_way /= np.maximum(targets.sides.sum(axis=0), 1)
        links, fitter.loader.capacity = self._widened(one_way)
        loose = replace(targets, error=targets.error * tuning.BROAD_ERROR)
        fitter.fit_on_fixed_routes(loose)
        for _ in range(tuning.BROAD_ROUNDS):
            fitter.fit_once(loose, damping=0.5, fine=False, times=True)
            after_round()

        if nudges:
            fitter.find_routes()
            loaded, usual = replace(seed, trips=fitter.trips), class_average(roads, counts)
            likeness = RoadLikeness(roads, stretches, self._along, loaded, fitter.choice, usual)
            expected = expected_flows(stretches, likeness, counts, random)
            weak = self._weak_counts(counts, targets, expected)
            links, fitter.loader.capacity = self._widened(one_way + weak.vehicles @ weak.sides)
            targets = targets.plus(weak)
        for number, damping in enumerate(np.linspace(*tuning.DAMPING, tuning.ROUNDS)):
            if nudges and number == tuning.ROUNDS // 2:
                fitter.find_routes()
            times = number < tuning.ROUNDS - tuning.LAST_ROUNDS
            fitter.fit_once(targets, damping, fine=True, times=times)
            after_round()
        return Estimate(seed, fitter.result(), links)

    def _weak_counts(self, counts: Counts, counted: Targets, expected: Expected) -> Targets:
        roads, arc = self.roads, self.stretches.first_arc
        is_known, stretch = self._is_known(counts)[arc], self.stretches.of_side
        flow = np.where(is_known, expected.flow[stretch], self._by_capacity[arc])
        error = np.where(is_known, tuning.EXPECTED_ERROR * expected.error[stretch], flow)
        # A city counts its own streets, which say little of the freeway. It is busy all the same.
        wanted = (is_known | (roads.road_class[arc] == "freeway")) & ~roads.is_connector[arc]
        side = np.flatnonzero(wanted & roads.is_open[arc] & (counted.sides.sum(axis=0) == 0))
        return Targets(one_hot(side, len(arc)), flow[side], error[side], np.zeros(len(side), bool))

    def _widened(self, flow: Floats) -> tuple[Table, Floats]:
        """The links and their capacities, with the lanes that this traffic by side calls for.

        Only lanes that were assumed change. This is done here, and not with the roads, so that
        a held-out count does not show in its road's lanes.
        """
        roads = self.roads
        daily = flow[self.stretches.side] * (USUAL_DAY_FACTOR if self.day.is_one_hour else 1.0)
        by_link = (
            (link, daily[list(arcs)].sum()) for link, arcs in roads.network.arcs_of_link.items()
        )
        links = widen_for_counts(self.links, {link: total for link, total in by_link if total > 0})
        before, after = (numbers(table, "capacity")[roads.row] for table in (self.links, links))
        growth = np.divide(after, before, out=np.ones(len(after)), where=before > 0)
        return links, roads.terms.capacity * growth
