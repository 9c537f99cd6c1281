"""A work zone's links on one day: their traffic and capacity by hour, and the queue that forms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netsched_core.analysis.queues.clock import DAYS, Day, clock_of
from netsched_core.analysis.queues.input_output import cars_a_vehicle, hourly_queue, queue_miles
from netsched_core.analysis.queues.policy import Policy, breach
from netsched_core.arrays import Flags, Floats
from netsched_core.impacts.hours import Solved
from netsched_core.impacts.pricing import pricer_of
from netsched_core.study.closures import road_of
from netsched_core.study.model import Project, Study, WorkZone

_HCM_CLOSURES = ("lane", "shoulder", "crossover")


class DayQueue(NamedTuple):
    """At the worst link, beyond any queue that stands without work. Arrays are by hour."""

    arc: int
    miles: Floats
    """At the hour's end."""
    vehicle_hours: Floats
    breach: str
    load: float
    """The highest ratio of traffic to the zone's capacity."""

    @property
    def severity(self) -> tuple[bool, float, float]:
        return bool(self.breach), round(float(self.miles.max()), 6), self.load


@dataclass(frozen=True, eq=False)
class Site:
    """Arrays are arc by hour. Traffic is in vehicles, and capacity in cars."""

    arcs: Sequence[int]
    lanes: Floats
    """A column, like `drop`."""
    drop: Floats
    """The share of the zone's capacity that is lost once a queue forms."""
    cars_a_vehicle: float
    usual_traffic: dict[Day, Floats]
    usual_capacity: Floats
    traffic: dict[Day, Floats]
    zone_capacity: Floats
    open_capacity: Floats
    """In the hours when the zone is lifted."""

    def queue(self, day: Day, stands: Flags, policy: Policy) -> DayQueue:
        demand = self.traffic[day] * self.cars_a_vehicle
        capacity = np.where(stands, self.zone_capacity, self.open_capacity)
        load = np.divide(demand, capacity, out=np.zeros(demand.shape), where=capacity > 0) * stands
        if load.max() <= 1:
            arc = self.arcs[int(load.max(axis=1).argmax())]
            return DayQueue(arc, np.zeros(24), np.zeros(24), "", float(load.max()))
        queue = hourly_queue(demand, capacity, capacity * (1 - self.drop * stands))
        usual = hourly_queue(self.usual_traffic[day] * self.cars_a_vehicle, self.usual_capacity)
        miles = queue_miles(np.maximum(queue.end - usual.end, 0), self.lanes)
        moments = queue_miles(np.maximum(queue.by_moment - usual.by_moment, 0), self.lanes)
        delay = np.maximum(queue.car_hours - usual.car_hours, 0) / self.cars_a_vehicle
        queues = (
            DayQueue(arc, own, delay[n], breach(policy, moments[n], own.max()), load[n].max())
            for n, (arc, own) in enumerate(zip(self.arcs, miles, strict=True))
        )
        return max(queues, key=lambda found: found.severity)

    def holds(self, stands: Flags, policy: Policy) -> bool:
        return not any(self.queue(day, stands, policy).breach for day in DAYS)


@dataclass(frozen=True, eq=False)
class Links:
    """Some of a project's arcs, in one period."""

    study: Study
    project: Project
    arcs: tuple[int, ...]
    period: int

    @cached_property
    def base_flows(self) -> Floats:
        """Arc by time of day."""
        traffic = pricer_of(self.study).traffic
        bases = (traffic.base(situation) for situation in traffic.situations[self.period])
        return np.array([base.equilibrium.flow[list(self.arcs)] for base in bases]).T

    @cached_property
    def _open(self) -> Site:
        study, arcs, clock = self.study, list(self.arcs), clock_of(self.study)
        own = study.conditions[self.period].roads
        roads = [road_of(study.network, own, arc) for arc in arcs]
        usual = {day: clock.usual(arcs, self.period, self.base_flows, day) for day in DAYS}
        built = own.capacity[arcs] * pricer_of(study).traffic.base_factors[arcs]
        capacity = np.tile(built[:, None], 24)
        return Site(
            arcs=arcs,
            lanes=np.array([[max(road.lanes, 1.0)] for road in roads]),
            drop=np.array([[road.is_freeway * study.settings.capacity_drop] for road in roads]),
            cars_a_vehicle=cars_a_vehicle(study.settings.truck_share),
            usual_traffic=usual,
            usual_capacity=capacity,
            traffic=usual,
            zone_capacity=capacity,
            open_capacity=capacity,
        )

    def narrowed_to(self, factors: Floats) -> Site:
        """Under the HCM's factors on capacity, arc by hour, with no diversion."""
        return replace(self._open, zone_capacity=self._open.usual_capacity * factors)

    def under(self, zone: WorkZone) -> Site:
        """With no diversion. A capacity that the planner gave holds in a queue too."""
        places = [self.project.arcs.index(arc) for arc in self.arcs]
        site = self.narrowed_to(zone.capacity[places, None])
        return replace(site, drop=site.drop * (self.project.closure in _HCM_CLOSURES))

    def loaded(self, site: Site, hours: Sequence[Solved]) -> Site:
        """The site with the traffic of these equilibria, one for each time of day."""
        arcs, clock = list(self.arcs), clock_of(self.study)
        now = np.array([hour.flow[arcs] for hour in hours]).T
        traffic = {day: clock.changed(arcs, self.period, self.base_flows, now, day) for day in DAYS}
        return replace(site, traffic=traffic)
