"""What a plan's closures do to getting anywhere at all, on empty roads."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from netsched_core.analysis.days import Run, joined_runs
from netsched_core.analysis.routes.open_roads import OpenRoads
from netsched_core.analysis.routes.road_names import road_names
from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.arrays import Flags, Floats
from netsched_core.schedule.connections import closed_by
from netsched_core.schedule.effects import Works, road_state
from netsched_core.schedule.starts import starts_of, stretches_of
from netsched_core.study.model import Conditions, Pairs, Plan, Study
from netsched_core.study.routes import has_route

_MOST_LISTED = 10
_GRAPHS_REMEMBERED = 12
_SAME_MINUTES = 1e-6


@dataclass(frozen=True)
class Closure:
    project: str
    roads: tuple[str, ...]
    arcs: tuple[int, ...]


@dataclass(frozen=True)
class Journey:
    origin: str
    destination: str
    trips_per_hour: float
    usual_minutes: float
    minutes: float | None
    """None where it is cut off."""


@dataclass(frozen=True)
class OnlyWay:
    """A road that some trips cannot avoid now, and could without construction."""

    road: str
    arcs: tuple[int, ...]
    trips_per_hour: float


@dataclass(frozen=True)
class PeriodConnectivity:
    period: str
    closures: tuple[Closure, ...]
    places_cut_off: tuple[str, ...]
    """Ends of cut-off trips that have lost their way to or from the main network."""
    cutoff_per_hour: float
    jointly_cutoff_per_hour: float
    """The part of it that no single project's closure cuts off."""
    cut_off: tuple[Journey, ...]
    """The ten with most trips."""
    detours: tuple[Journey, ...]
    """The ten that gain most minutes."""
    efficiency: float
    """The mean over trips of usual time ÷ time now. The base has 1, and a cut-off trip 0."""
    only_ways: tuple[OnlyWay, ...]
    unbuilt: tuple[int, ...]
    """Arcs that are open neither now nor in the base, such as a road to come."""
    runs: tuple[Run, ...] = ()
    """The steps that this describes. Empty for the whole period."""
    times: tuple[str, ...] = ()
    """Likewise, the times of day."""


@dataclass(frozen=True)
class CutOff:
    """Trips that some closures leave without a route, for as long as those last."""

    projects: tuple[str, ...]
    runs: tuple[Run, ...]
    times: tuple[str, ...]
    """Empty for all day."""
    places: tuple[str, ...]
    trips_per_hour: float
    """At the most."""
    jointly: bool
    """Some of them would keep a route under any one of the closures."""


@dataclass(frozen=True)
class Connectivity:
    plan: str
    periods: tuple[PeriodConnectivity, ...]
    """Each at its worst moment."""
    cut_offs: tuple[CutOff, ...] = ()
    """Every one, on any day and at any time. The largest first."""


@dataclass
class _Moment:
    """The steps and times of day, in one period, at which the same roads are closed."""

    works: Works
    runs: list[Run] = field(default_factory=list)
    times: set[int] = field(default_factory=set)


def connectivity(study: Study, plan: Plan, watch: Watch = UNWATCHED) -> Connectivity:
    @lru_cache(_GRAPHS_REMEMBERED)
    def open_roads(conditions: Conditions, packed: bytes) -> OpenRoads:
        is_open = np.frombuffer(packed, dtype=bool) & (conditions.roads.capacity > 0)
        return OpenRoads(study.network, study.pairs, conditions.roads.free_flow_minutes, is_open)

    moments: list[dict[bytes, _Moment]] = [{} for _ in study.periods]
    for stretch in stretches_of(study, starts_of(study, plan)):
        for time in range(len(study.times)):
            is_open = road_state(study, study.general.roads, stretch.at(time)).factors > 0
            own = moments[stretch.period].setdefault(is_open.tobytes(), _Moment(stretch.at(time)))
            own.runs.append(stretch[:2])
            own.times.add(time)
    built = (road_state(study, study.general.roads, {}).factors > 0).tobytes()
    periods, cut_offs = [], []
    for index, conditions in enumerate(study.conditions):
        watch.step(f"Tracing routes in {study.periods[index].name}", index / len(study.periods))
        base, found = open_roads(conditions, built), {}
        for packed, moment in moments[index].items():
            now = open_roads(conditions, packed)
            found[packed] = report = _period(study, moment, index, base, now)
            if report.cutoff_per_hour:
                cut_offs.append(_cut_off(study, report, base, now))
        worst = max(found, key=lambda key: _harm(found[key]))
        moment, report = moments[index][worst], found[worst]
        if report.closures:
            trips = _trips(study, moment, index, base)
            ways = _only_ways(study, base, open_roads(conditions, worst), trips)
            report = replace(report, only_ways=ways)
        periods.append(report)
    return Connectivity(plan.name, tuple(periods), _merged(cut_offs))


def _harm(report: PeriodConnectivity) -> tuple[float, bool, float, int]:
    return report.cutoff_per_hour, bool(report.closures), -report.efficiency, len(report.closures)


def _time_names(study: Study, moment: _Moment) -> tuple[str, ...]:
    is_all_day = len(moment.times) == len(study.times)
    return () if is_all_day else tuple(study.times[time].name for time in sorted(moment.times))


def _cut_off(study: Study, report: PeriodConnectivity, base: OpenRoads, now: OpenRoads) -> CutOff:
    """Names the closures that it takes: those that can reopen without helping are left out."""
    network, is_open = study.network, now.is_open
    cut = np.isinf(now.pair_minutes) & np.isfinite(base.pair_minutes)
    pairs = Pairs(study.pairs.origin[cut], study.pairs.destination[cut])
    culprits = []
    for closure in report.closures:
        reopened = is_open.copy()
        reopened[list(closure.arcs)] = True
        if has_route(network, pairs, reopened).any():
            culprits.append(closure.project)
        else:
            is_open = reopened
    return CutOff(
        tuple(culprits),
        report.runs,
        report.times,
        report.places_cut_off,
        report.cutoff_per_hour,
        bool(report.jointly_cutoff_per_hour),
    )


def _merged(cut_offs: Sequence[CutOff]) -> tuple[CutOff, ...]:
    """One that goes on into the next period, or while other roads close, is the same one."""
    alike: dict[tuple[object, ...], CutOff] = {}
    for own in cut_offs:
        first = alike.get(key := (own.projects, own.places, own.times), own)
        most = max(first.trips_per_hour, own.trips_per_hour)
        alike[key] = replace(own, runs=joined_runs(first.runs + own.runs), trips_per_hour=most)
    return tuple(sorted(alike.values(), key=lambda own: -own.trips_per_hour))


def _trips(study: Study, moment: _Moment, index: int, base: OpenRoads) -> Floats:
    """By pair, at the busiest of the moment's times of day."""
    factor = max(study.times[time].demand_factor for time in moment.times)
    travels = np.isfinite(base.pair_minutes) & (study.pairs.origin != study.pairs.destination)
    trips = study.conditions[index].trips * study.periods[index].demand_factor * factor
    return np.where(travels, trips, 0.0)


def _period(
    study: Study, moment: _Moment, index: int, base: OpenRoads, now: OpenRoads
) -> PeriodConnectivity:
    nodes, pairs, period = study.network.nodes, study.pairs, study.periods[index]
    usual, minutes = base.pair_minutes, now.pair_minutes
    trips = _trips(study, moment, index, base)
    cut, routed = (trips > 0) & np.isinf(minutes), (trips > 0) & np.isfinite(minutes)
    added = np.subtract(minutes, usual, out=np.zeros(len(trips)), where=routed)
    ease = np.divide(usual, minutes, out=routed.astype(float), where=routed & (minutes > 0))

    def journeys(size: Floats, least: float) -> tuple[Journey, ...]:
        return tuple(
            Journey(
                nodes[pairs.origin[k]],
                nodes[pairs.destination[k]],
                float(trips[k]),
                float(usual[k]),
                None if cut[k] else float(minutes[k]),
            )
            for k in np.lexsort((-trips, -size))[:_MOST_LISTED]
            if size[k] > least
        )

    closures = _closures(study, moment.works, base.is_open)
    no_way_out, no_way_in = now.stranded_ends()
    places = np.union1d(pairs.origin[cut & no_way_out], pairs.destination[cut & no_way_in])
    return PeriodConnectivity(
        period=period.name,
        closures=closures,
        places_cut_off=tuple(nodes[place] for place in places),
        cutoff_per_hour=float(trips[cut].sum()),
        jointly_cutoff_per_hour=float(trips[_only_jointly(study, closures, base, cut)].sum()),
        cut_off=journeys(trips * cut, 0.0),
        detours=journeys(added, _SAME_MINUTES),
        efficiency=float(trips @ ease / trips.sum()) if trips.any() else 1.0,
        only_ways=(),
        unbuilt=tuple(np.flatnonzero(~base.is_open & ~now.is_open).tolist()),
        runs=joined_runs(moment.runs),
        times=_time_names(study, moment),
    )


def _closures(study: Study, works: Works, usually_open: Flags) -> tuple[Closure, ...]:
    closures = []
    for index in sorted(closed_by(works.items())):
        project = study.projects[index]
        if arcs := tuple(arc for arc in project.arcs if usually_open[arc]):
            closures.append(Closure(project.id, road_names(study.network, arcs), arcs))
    return tuple(closures)


def _only_jointly(
    study: Study, closures: tuple[Closure, ...], base: OpenRoads, cut: Flags
) -> Flags:
    jointly = cut.copy()
    for closure in closures:
        if jointly.any():
            is_open = base.is_open.copy()
            is_open[list(closure.arcs)] = False
            pairs = Pairs(study.pairs.origin[jointly], study.pairs.destination[jointly])
            jointly[jointly] = has_route(study.network, pairs, is_open)
    return jointly


def _only_ways(study: Study, base: OpenRoads, now: OpenRoads, trips: Floats) -> tuple[OnlyWay, ...]:
    arcs: dict[str, list[int]] = defaultdict(list)
    users: dict[str, set[int]] = defaultdict(set)
    for arc, pairs in sorted(now.unavoidable.items()):
        if new := {pair for pair in pairs - base.unavoidable.get(arc, set()) if trips[pair] > 0}:
            (road,) = road_names(study.network, [arc])
            arcs[road].append(arc)
            users[road] |= new
    ways = (
        OnlyWay(road, tuple(arcs[road]), float(trips[list(users[road])].sum())) for road in arcs
    )
    return tuple(sorted(ways, key=lambda way: -way.trips_per_hour))
