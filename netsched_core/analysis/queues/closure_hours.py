"""When may this lane close? For each multilane project, with no diversion and in the plan."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from netsched_core.analysis.queues.checks import (
    Check,
    Failure,
    checks_alone,
    checks_with_plan,
    failures,
    links_of,
)
from netsched_core.analysis.queues.clock import DAYS, IS_NIGHT, Day, clock_of
from netsched_core.analysis.queues.policy import Policy, policy_of
from netsched_core.analysis.queues.sites import Site
from netsched_core.analysis.routes.detours import detour_load
from netsched_core.analysis.routes.road_names import own_name
from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.arrays import Flags, Floats
from netsched_core.impacts.pricing import pricer_of
from netsched_core.schedule.effects import Effect
from netsched_core.schedule.layout import Start
from netsched_core.schedule.starts import starts_of
from netsched_core.study.closures import narrowed, road_of
from netsched_core.study.model import Plan, Study, WorkZone

_MOST_LANES_CLOSED = 3
_LEAST_SHARE_DETOURING = 0.1


@dataclass(frozen=True)
class ChartRow:
    """One number of lanes closed, on one kind of day. Tuples are by hour, from `DAY_BEGINS`."""

    lanes_closed: int
    day: str
    may_close: tuple[bool, ...]
    """The most hours, quietest first, in which the lanes can be closed within the policy."""
    miles: tuple[float, ...]
    """At the hour's end. Where they may close, if closed only then; else if closed all day."""
    vehicle_hours: tuple[float, ...]
    """Likewise."""
    all_day_miles: float
    all_day_vehicle_hours: float


@dataclass(frozen=True)
class Case:
    """A project's worst link and day, with one kind of traffic."""

    road: str
    step: int
    day: str
    miles: float
    """The longest queue under the closure as planned, like `vehicle_hours` and `breach`."""
    vehicle_hours: float
    breach: str
    chart: tuple[ChartRow, ...]


@dataclass(frozen=True)
class ProjectHours:
    project: str
    alone: Case
    with_plan: Case
    loaded_by: tuple[str, ...]
    """The projects then at work whose way around uses its worst link."""
    passing_times: tuple[str, ...]
    """If it fails: the most times of day at which its closure passes with both kinds of traffic."""

    @property
    def fails_only_together(self) -> bool:
        return bool(self.with_plan.breach) and not self.alone.breach

    @property
    def is_significant(self) -> bool:
        return bool(self.with_plan.breach or self.alone.breach)


@dataclass(frozen=True)
class ClosureHours:
    plan: str
    projects: tuple[ProjectHours, ...]
    """Those that fail in the plan first, then by the longest queue."""
    failures: tuple[Failure, ...]


def closure_hours(study: Study, plan: Plan, watch: Watch = UNWATCHED) -> ClosureHours:
    watch.step("Finding queues with no diversion", 0.0)
    schedule = starts_of(study, plan)
    alone = list(checks_alone(study, schedule))
    together = checks_with_plan(study, schedule, watch, (0.05, 0.7))

    def chart(project: int) -> ProjectHours:
        own = (
            [check for check in checks if check.project == project] for checks in (alone, together)
        )
        one, other = (max(checks, key=lambda check: check.queue.severity) for checks in own)
        return _project_hours(study, schedule, one, other)

    projects = sorted({check.project for check in alone})
    found = watch.map("Charting each closure", chart, projects, (0.7, 1.0))
    found.sort(key=lambda p: (not p.with_plan.breach, -p.with_plan.miles, -p.alone.miles))
    failed = failures(study, together, with_plan=True) + failures(study, alone, with_plan=False)
    return ClosureHours(plan.name, tuple(found), failed)


class _WorstDay:
    """The day of one check, on which other closures of the same links can be tried."""

    def __init__(self, study: Study, schedule: Sequence[Start], check: Check, *, in_plan: bool):
        self._study, self._schedule, self._check, self._in_plan = study, schedule, check, in_plan
        self._start = schedule[check.project]
        period = study.timeline.period_at(check.begin)
        self._links = links_of(study, self._start.project, period)
        zone = self._start.spell_at(check.begin).effect.zone
        assert zone is not None
        self.zone = zone

    def case(self, policy: Policy) -> Case:
        queue = self._check.queue
        return Case(
            road=own_name(self._study.network, queue.arc),
            step=self._check.begin,
            day=self._check.day,
            miles=float(queue.miles.max()),
            vehicle_hours=float(queue.vehicle_hours.sum()),
            breach=queue.breach,
            chart=tuple(self._chart(policy)),
        )

    def holds_at(self, times: frozenset[int], policy: Policy) -> bool:
        zone = replace(self.zone, times=times)
        site = self._with_traffic(self._links.under(zone), zone)
        return site.holds(clock_of(self._study).stands(zone), policy)

    def _chart(self, policy: Policy) -> Iterator[ChartRow]:
        study, project = self._study, self._start.project
        roads = [road_of(study.network, study.general.roads, arc) for arc in self._links.arcs]
        most = min(math.floor(max(road.lanes for road in roads)) - 1, _MOST_LANES_CLOSED)
        for closed in range(1, most + 1):
            # A narrower link of the project keeps one lane.
            by_day, at_night = (
                np.array(
                    [
                        narrowed(
                            r, max(r.lanes - closed, 1), study.settings, at_night=dark
                        ).capacity
                        for r in roads
                    ]
                )
                for dark in (False, True)
            )
            site = self._links.narrowed_to(np.where(IS_NIGHT, at_night[:, None], by_day[:, None]))
            capacity = self.zone.capacity.copy()
            capacity[[project.arcs.index(arc) for arc in self._links.arcs]] = by_day
            site = self._with_traffic(site, replace(self.zone, capacity=capacity, times=None))
            yield from (_row(site, closed, day, policy) for day in DAYS)

    def _with_traffic(self, site: Site, zone: WorkZone) -> Site:
        if not self._in_plan:
            return site
        if zone.times == self.zone.times and np.array_equal(zone.capacity, self.zone.capacity):
            zone = self.zone
        effects = [start.spell_at(self._check.begin).effect for start in self._schedule]
        effects[self._check.project] = Effect(self._start.project.capacity_before, zone)
        pricer, links = pricer_of(self._study), self._links
        hours = [
            pricer.hour(situation, {p: effect.at(time) for p, effect in enumerate(effects)})
            for time, situation in enumerate(pricer.traffic.situations[links.period])
        ]
        return links.loaded(site, hours)


def _row(site: Site, lanes_closed: int, day: Day, policy: Policy) -> ChartRow:
    may_close: Flags = np.ones(24, dtype=bool)
    allowed = all_day = site.queue(day, may_close, policy)
    load = (site.traffic[day] / np.maximum(site.zone_capacity, 1.0)).max(axis=0)
    for hour in np.argsort(-load, kind="stable"):
        if not allowed.breach:
            break
        may_close[hour] = False
        allowed = site.queue(day, may_close, policy)

    def by_hour(own: Floats, other: Floats, digits: int) -> tuple[float, ...]:
        return tuple(np.where(may_close, own, other).round(digits).tolist())

    return ChartRow(
        lanes_closed,
        day,
        tuple(may_close.tolist()),
        by_hour(allowed.miles, all_day.miles, 2),
        by_hour(allowed.vehicle_hours, all_day.vehicle_hours, 1),
        float(all_day.miles.max()),
        float(all_day.vehicle_hours.sum()),
    )


def _project_hours(
    study: Study, schedule: Sequence[Start], alone: Check, together: Check
) -> ProjectHours:
    policy = policy_of(study)
    days = (
        _WorstDay(study, schedule, alone, in_plan=False),
        _WorstDay(study, schedule, together, in_plan=True),
    )
    passing: list[int] = []
    if alone.queue.breach or together.queue.breach:
        standing = (time for time in range(len(study.times)) if days[1].zone.stands_at(time))
        passing = sorted(standing, key=lambda time: -study.times[time].demand_factor)[1:]
        while passing and not all(day.holds_at(frozenset(passing), policy) for day in days):
            passing.pop(0)
    return ProjectHours(
        project=schedule[alone.project].project.id,
        alone=days[0].case(policy),
        with_plan=days[1].case(policy),
        loaded_by=_loaded_by(study, schedule, together) if together.queue.breach else (),
        passing_times=tuple(study.times[time].name for time in sorted(passing)),
    )


def _loaded_by(study: Study, schedule: Sequence[Start], check: Check) -> tuple[str, ...]:
    """A closed road's traffic counts in full, and a narrowed one's by the capacity lost."""
    loads = {}
    for index, start in enumerate(schedule):
        if index != check.project and (zone := start.spell_at(check.begin).effect.zone):
            load = detour_load(study, index)
            if (own := load.get(check.queue.arc, 0.0)) > _LEAST_SHARE_DETOURING * max(
                load.values(), default=0.0
            ):
                loads[start.project.id] = own * (1 - zone.tightest)
    return tuple(sorted(loads, key=lambda project: -loads[project]))
