"""The way around each work zone, and the detours that run into another.

Each usual route through the zone gives way to the quickest one that avoids it, at the speeds of
a busy hour without construction. That needs no new equilibrium, so it is quick on any study.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from operator import eq
from typing import NamedTuple

import numpy as np

from netsched_core.analysis.days import Run, during, joined_runs
from netsched_core.analysis.routes.open_roads import OpenRoads
from netsched_core.analysis.routes.road_names import are_named, label_of, road_names, road_words
from netsched_core.analysis.routes.usual_routes import usual_base, usual_routes
from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.arrays import Floats, Longs
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.layout import Spell, Start
from netsched_core.schedule.starts import starts_of
from netsched_core.study.model import Plan, Study

_MOST_ROUTES = 100
"""Of more, an even sample by flow is followed."""
_LEAST_SHARE_COLLIDING = 0.2
_PROJECTS_REMEMBERED = 1000
_SECONDS_AN_ARC = 1.2e-7


class Rerouted(NamedTuple):
    """Vehicles that usually pass the zone by one route."""

    flow: float
    zone_arcs: frozenset[int]
    arcs: tuple[int, ...]
    """From where they leave their route to where they rejoin it."""
    added_minutes: float
    added_miles: float


@dataclass(frozen=True)
class Detour:
    """The way around that most of the zone's traffic shares. Flows are for a busy hour."""

    arcs: tuple[int, ...]
    """In the order driven. Empty where there is no way around."""
    roads: tuple[str, ...]
    added_miles: float | None
    """None where the links have no lengths."""
    added_minutes: float
    vehicles_per_hour: float
    """All that usually pass the zone."""
    cutoff_per_hour: float
    """Those of them that have no other way."""

    @property
    def added_words(self) -> str:
        added = ((self.added_miles or 0.0, "mi"), (self.added_minutes, "min"))
        parts = [f"{amount:.1f} {unit}" for amount, unit in added if amount >= 0.05]
        return " and ".join(parts) or "next to nothing"

    @property
    def words(self) -> str:
        """`by Elm Street and SR 46, which adds 2.1 mi and 4.0 min`."""
        if not self.arcs:
            return "no way around"
        return f"by {road_words(self.roads)}, which adds {self.added_words}"


@dataclass(frozen=True)
class Collision:
    """One project's road is closed, and its traffic detours through the other's work zone."""

    project: str
    other: str
    roads: tuple[str, ...]
    """The other's, that the detour uses."""
    runs: tuple[Run, ...]
    vehicles_per_hour: float
    blocked: bool
    """The other closes those roads too."""
    words: str


@dataclass(frozen=True)
class Closure:
    project: str
    runs: tuple[Run, ...]
    detour: Detour


@dataclass(frozen=True)
class Detours:
    plan: str
    closures: tuple[Closure, ...]
    """Those with the most minutes of detour first."""
    collisions: tuple[Collision, ...]


def detours(study: Study, plan: Plan, watch: Watch = UNWATCHED) -> Detours:
    schedule, closures = starts_of(study, plan), []
    for index, start in enumerate(schedule):
        watch.step("Tracing detours", index / len(schedule))
        runs = joined_runs(spell[:2] for spell in start.spells if spell.effect.work_zone == 0)
        if runs and (detour := main_detour(study, index)):
            closures.append(Closure(start.project.id, runs, detour))
    closures.sort(key=lambda own: -own.detour.vehicles_per_hour * own.detour.added_minutes)
    return Detours(plan.name, tuple(closures), colliding_detours(study, schedule))


def seconds_to_trace(study: Study) -> float:
    """About how long the detours of all the closures that a plan could have would take."""
    closing = sum(any(0 in way.capacity_during for way in p.ways) for p in study.projects)
    return closing * _MOST_ROUTES * len(study.network.link) * _SECONDS_AN_ARC


@lru_cache(_PROJECTS_REMEMBERED)
def _traced(study: Study, project: int) -> tuple[tuple[Rerouted, ...], float]:
    """The vehicles that have a way around, and the flow of those that have none."""
    base, zone = usual_base(pricer_of(study).traffic), study.projects[project].arcs
    routes, time = usual_routes(base), base.equilibrium.time
    users, is_open = routes.using(zone), np.isfinite(time)
    is_open[list(zone)] = False
    sample, flows = _sample(users, routes.flow)
    ways = OpenRoads(study.network, study.pairs, time, is_open).routes(routes.pair[sample])
    clock = time - base.miles * study.settings.minutes_a_mile
    found, cut_off = [], 0.0
    for route, flow, way in zip(sample.tolist(), flows.tolist(), ways, strict=True):
        if not way:
            cut_off += flow
            continue
        old, new = _where_they_differ(routes.arcs(route), way)
        minutes, miles = (float(own[new].sum() - own[old].sum()) for own in (clock, base.miles))
        found.append(Rerouted(flow, frozenset(old).intersection(zone), tuple(new), minutes, miles))
    return tuple(found), cut_off


def rerouted(study: Study, project: int) -> tuple[Rerouted, ...]:
    return _traced(study, project)[0]


def _sample(routes: Longs, flow: Floats) -> tuple[Longs, Floats]:
    if len(routes) <= _MOST_ROUTES:
        return routes, flow[routes]
    running = np.cumsum(flow[routes])
    each = running[-1] / _MOST_ROUTES
    hits = np.searchsorted(running, (np.arange(_MOST_ROUTES) + 0.5) * each)
    chosen, times = np.unique(hits, return_counts=True)
    return routes[chosen], times * each


def _where_they_differ(old: list[int], new: list[int]) -> tuple[list[int], list[int]]:
    for _ in ("start", "end"):
        shared = sum(1 for _ in takewhile(bool, map(eq, old, new)))
        old, new = old[shared:][::-1], new[shared:][::-1]
    return old, new


def detour_load(study: Study, project: int) -> dict[int, float]:
    """By arc: the vehicles an hour that detour over it."""
    load: dict[int, float] = defaultdict(float)
    for vehicles in rerouted(study, project):
        for arc in vehicles.arcs:
            load[arc] += vehicles.flow
    return load


def main_detour(study: Study, project: int) -> Detour | None:
    """None where nobody drives the project's roads, as on one not yet built."""
    (found, cut_off), network = _traced(study, project), study.network
    if not found:
        return Detour((), (), None, 0.0, cut_off, cut_off) if cut_off else None
    load = detour_load(study, project)
    main = max(found, key=lambda own: (sum(load[a] for a in own.arcs) / len(own.arcs), own.flow))
    is_measured = np.isfinite(network.length_miles[[*main.arcs, *main.zone_arcs]]).all()
    return Detour(
        arcs=main.arcs,
        roads=road_names(network, main.arcs),
        added_miles=main.added_miles if is_measured else None,
        added_minutes=main.added_minutes,
        vehicles_per_hour=sum(own.flow for own in found) + cut_off,
        cutoff_per_hour=cut_off,
    )


def colliding_detours(study: Study, schedule: Sequence[Start]) -> tuple[Collision, ...]:
    """Where at least a fifth of a closed road's traffic meets another zone. The largest first."""
    found = []
    for index, start in enumerate(schedule):
        closures = [spell for spell in start.spells if spell.effect.work_zone == 0]
        others = [other for other in schedule if closures and other is not start]
        meeting = [(other, runs) for other in others if (runs := [*_meets(start, closures, other)])]
        detouring = rerouted(study, index) if meeting else ()
        load = detour_load(study, index) if detouring else {}
        for other, runs in meeting:
            if arcs := [arc for arc in other.project.arcs if arc in load]:
                flow = sum(own.flow for own in detouring if not set(arcs).isdisjoint(own.arcs))
                if flow >= _LEAST_SHARE_COLLIDING * sum(own.flow for own in detouring):
                    found.append(_collision(study, start, other, arcs, flow, runs))
    return tuple(sorted(found, key=lambda collision: -collision.vehicles_per_hour))


def _meets(
    start: Start, closures: Sequence[Spell], other: Start
) -> Iterator[tuple[int, int, bool]]:
    """While the one's road is closed and the other's zone stands; and whether that closes too."""
    for begin, end in start.coinciding(other):
        if any(spell.begin <= begin < spell.end for spell in closures):
            yield begin, end, other.spell_at(begin).effect.work_zone == 0


def _collision(
    study: Study,
    start: Start,
    other: Start,
    arcs: Sequence[int],
    flow: float,
    meetings: Sequence[tuple[int, int, bool]],
) -> Collision:
    one, two = start.project.id, other.project.id
    roads, runs = road_names(study.network, arcs), joined_runs(own[:2] for own in meetings)
    closed, blocked = road_names(study.network, start.project.arcs), [m for m in meetings if m[2]]
    words = (
        f"While {label_of(study, one)} closes "
        f"{road_words(closed, 2) if are_named(closed) else 'its road'}, its detour runs through "
        f"the work zone of {label_of(study, two)}"
        f"{f' on {road_words(roads, 2)}' if are_named(roads) else ''}, "
        f"{during(study.timeline, runs)}."
    )
    if blocked:
        words += f" That road is closed too{'' if len(blocked) == len(meetings) else ' at times'}."
    return Collision(one, two, roads, runs, flow, bool(blocked), words)
