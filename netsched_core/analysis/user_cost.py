"""What a road user cost worksheet starts from: one work zone on one weekday, at fixed demand."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netsched_core.analysis.days import days_in
from netsched_core.analysis.queues.clock import clock_of
from netsched_core.analysis.queues.sites import Links
from netsched_core.analysis.routes.detours import Rerouted, rerouted
from netsched_core.analysis.routes.directions import heading, sides
from netsched_core.analysis.routes.road_names import own_name
from netsched_core.analysis.routes.usual_routes import usual_base, usual_routes
from netsched_core.arrays import Flags, Floats
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.effects import Effect
from netsched_core.schedule.layout import Start
from netsched_core.study.model import Study, WorkZone

LATER_TRIP_MINUTES = 20.0
"""What it costs to leave a queue that has no way around. Our choice, unchecked."""


@dataclass(frozen=True, eq=False)
class Direction:
    """One way through the zone. Arrays are by hour."""

    name: str
    vehicles: Floats
    """That usually enter the zone anywhere, and have a route while it stands."""
    detouring: Floats
    """The share of them that goes around."""
    miles: float
    usual_minutes: float
    zone_minutes: float
    """Driving its whole length, on an empty road."""
    wait_minutes: float
    share_of_length: float
    """That the average vehicle drives."""
    share_at_tightest: float
    """Of the vehicles: those that pass its tightest link, which the rest describe."""
    lanes: float
    usual_capacity: float
    zone_capacity: float
    drop: float
    has_detour: bool
    detour_minutes: float
    detour_miles: float
    cutoff_a_day: float
    """Vehicles that a closure leaves without a route."""


@dataclass(frozen=True, eq=False)
class Phase:
    days: float
    period: str
    """The one whose traffic is used: that in which the phase has most days."""
    zone: WorkZone
    stands: Flags
    """By hour."""
    directions: tuple[Direction, ...]


def phases_of(study: Study, start: Start) -> tuple[Phase, ...]:
    """One for each distinct work zone of a project that is scheduled on an existing road."""
    days: dict[WorkZone, dict[int, float]] = {}
    for begin, end, _, effect in start.spells if start.project.capacity_before else ():
        for period, first, last in study.timeline.by_period(begin, end):
            if effect.zone:
                own = days.setdefault(effect.zone, {})
                own[period] = own.get(period, 0.0) + days_in(study.timeline, first, last)
    return tuple(
        _phase(study, start, zone, max(own, key=own.__getitem__), sum(own.values()))
        for zone, own in days.items()
    )


def _phase(study: Study, start: Start, zone: WorkZone, period: int, days: float) -> Phase:
    groups = sides(study.network, start.project.arcs)
    directions = (_direction(Links(study, start.project, arcs, period), zone) for arcs in groups)
    return Phase(
        days,
        study.periods[period].name,
        zone,
        clock_of(study).stands(zone),
        tuple(directions),
    )


def _direction(links: Links, zone: WorkZone) -> Direction:
    study, arcs, pricer = links.study, list(links.arcs), pricer_of(links.study)
    index, site = study.project_index[links.project.id], links.under(zone)
    usual, stands = site.usual_traffic["weekday"], clock_of(study).stands(zone)
    daily, capacity = usual.sum(axis=1), site.zone_capacity[:, 0]
    tightest = int(np.argmax(daily / np.maximum(capacity, 1.0)))

    # The usual routes tell how many vehicles enter the zone for each that passes that link.
    base = usual_base(pricer.traffic)
    routes = usual_routes(base)
    entering = float(routes.flow[routes.using(links.arcs)].sum())
    at_tightest = float(base.equilibrium.flow[arcs[tightest]] / entering) if entering else 1.0
    vehicles = usual[tightest] / (at_tightest or 1.0)
    around = [own for own in rerouted(study, index) if not own.zone_arcs.isdisjoint(arcs)]
    has_way = min(sum(own.flow for own in around) / entering, 1.0) if entering else 1.0

    cut_off, detouring = 0.0, stands.astype(np.float64)
    if zone.tightest == 0:
        cut_off, vehicles = float(vehicles @ stands) * (1 - has_way), vehicles * has_way
    else:
        effect = Effect(links.project.capacity_before, zone)
        situations = enumerate(pricer.traffic.situations[links.period])
        hours = [pricer.hour(own, {index: effect.at(time)}) for time, own in situations]
        kept = links.loaded(site, hours).traffic["weekday"][tightest]
        share = 1 - np.divide(kept, usual[tightest], out=np.ones(24), where=usual[tightest] > 0)
        detouring *= share.clip(0, has_way).round(2)
    leaving = float(vehicles @ detouring) / (float(vehicles @ stands) or 1.0)
    minutes, miles = _mean_detour(around, max(leaving / (has_way or 1), 1 - zone.tightest))

    places = [links.project.arcs.index(arc) for arc in arcs]
    free = study.conditions[links.period].roads.free_flow_minutes[arcs]
    driving, waits = np.maximum(zone.drive_minutes[places], free), zone.wait_minutes[places]
    added = driving - free + waits
    driven = float(daily @ added) / (float(vehicles.sum() * added.sum()) or 1.0)
    return Direction(
        name=", ".join(
            filter(None, (own_name(study.network, arcs[0]), heading(study.network, arcs)))
        ),
        vehicles=vehicles.round(),
        detouring=detouring,
        miles=float(study.network.known_miles[arcs].sum()),
        usual_minutes=float(free.sum()),
        zone_minutes=float(driving.sum()),
        wait_minutes=float(waits.sum()),
        share_of_length=min(driven, 1.0) if added.any() else 1.0,
        share_at_tightest=min(at_tightest, 1.0),
        lanes=float(site.lanes[tightest, 0]),
        usual_capacity=float(site.usual_capacity[tightest, 0]),
        zone_capacity=float(capacity[tightest]),
        drop=float(site.drop[tightest, 0]),
        has_detour=bool(around),
        detour_minutes=minutes,
        detour_miles=miles,
        cutoff_a_day=cut_off,
    )


def _mean_detour(around: Sequence[Rerouted], share: float) -> tuple[float, float]:
    """The added minutes and miles of that share of the vehicles which has the least to lose."""
    if not around:
        return LATER_TRIP_MINUTES, 0.0
    ordered = sorted(around, key=lambda own: own.added_minutes)
    flows = np.array([own.flow for own in ordered])
    taken = (max(share, 0.01) * flows.sum() - (np.cumsum(flows) - flows)).clip(0, flows)
    added = np.array([(own.added_minutes, own.added_miles) for own in ordered])
    minutes, miles = np.maximum(taken @ added / taken.sum(), 0.0).tolist()
    return minutes, miles
