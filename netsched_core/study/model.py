"""A checked study. Nothing here changes once built."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from netsched_core.arrays import Flags, Floats, Ints
from netsched_core.errors import NetschedError
from netsched_core.study.problems import Assumption, Problem
from netsched_core.study.tables import Tables
from netsched_core.study.timeline import Period as Period
from netsched_core.study.timeline import Timeline, TimeOfDay
from netsched_core.words import count, listing

ProjectKind = Literal["expansion", "rehabilitation"]
OffSeason = Literal["reopen", "keep closed", "work through", "avoid"]


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and arcs. An arc is one direction of a link, so a two-way link has two."""

    # By node.
    nodes: tuple[str, ...]
    through: Flags
    longitude: Floats
    latitude: Floats
    # By arc. Unknown numbers are NaN and unknown text is "".
    link: tuple[str, ...]
    tail: Ints
    head: Ints
    backward: Flags
    """The arc runs against its row's from and to, and so against its geometry."""
    name: tuple[str, ...]
    geometry: tuple[str, ...]
    length_miles: Floats
    lanes: Floats
    road_class: tuple[str, ...]
    route: tuple[str, ...]

    @cached_property
    def known_miles(self) -> Floats:
        """By arc: its length, or 0 where that is unknown."""
        return np.nan_to_num(self.length_miles)

    @cached_property
    def is_connector(self) -> Flags:
        """By arc: whether its class says that it only ties a zone to the roads."""
        return np.array(["connector" in own.casefold() for own in self.road_class], dtype=bool)

    @cached_property
    def is_at_centroid(self) -> Flags:
        """By arc: whether routes may only start or end on it."""
        return ~(self.through[self.tail] & self.through[self.head])

    @cached_property
    def node_index(self) -> Mapping[str, int]:
        return {node: index for index, node in enumerate(self.nodes)}

    @cached_property
    def arcs_of_link(self) -> Mapping[str, tuple[int, ...]]:
        arcs: dict[str, tuple[int, ...]] = {}
        for arc, link in enumerate(self.link):
            arcs[link] = (*arcs.get(link, ()), arc)
        return arcs


@dataclass(frozen=True, eq=False)
class Roads:
    """The terms of each arc's travel time, before any project's factors."""

    free_flow_minutes: Floats
    capacity: Floats
    alpha: Floats
    beta: Floats


class RoadState(NamedTuple):
    """By arc: what the projects do to the roads at one moment."""

    factors: Floats
    """On capacity."""
    added_minutes: Floats


@dataclass(frozen=True, eq=False)
class Pairs:
    """Every origin and destination with trips in some period, sorted, as node indices."""

    origin: Ints
    destination: Ints


@dataclass(frozen=True, eq=False)
class Conditions:
    """The inputs that may differ by period. Periods with no rows of their own share one."""

    roads: Roads
    trips: Floats
    """By pair, before the period's demand factor."""
    spending: Any
    """A sparse matrix, business by pair: the dollars that one trip brings."""


@dataclass(frozen=True)
class Business:
    name: str
    node: int
    category: str


@dataclass(frozen=True, eq=False)
class WorkZone:
    """What one phase of a project does to its roads. The arrays follow the project's arcs.

    A project's alike phases share one object, so zones compare by identity.
    """

    capacity: Floats
    """The factor on capacity: 0 on every arc, or on none."""
    drive_minutes: Floats
    """The arc's length at the zone's speed; 0 where no speed is set."""
    wait_minutes: Floats
    times: frozenset[int] | None = None
    """The times of day at which it stands. None is all of them."""

    @cached_property
    def tightest(self) -> float:
        return float(self.capacity.min(initial=np.inf))

    @property
    def slows(self) -> bool:
        return bool(self.drive_minutes.any() or self.wait_minutes.any())

    def stands_at(self, time: int) -> bool:
        return self.times is None or time in self.times

    def added_minutes(self, free_flow_minutes: Floats) -> Floats:
        """What each arc takes longer, whatever its flow."""
        return np.maximum(self.drive_minutes - free_flow_minutes, 0) + self.wait_minutes


@dataclass(frozen=True)
class Project:
    """Its work is a run of phases: each lasts its `days` or, without those, one period."""

    id: str
    name: str
    type: str
    links: tuple[str, ...]
    arcs: tuple[int, ...]
    days: tuple[int, ...]
    zones: tuple[WorkZone, ...]
    """By phase, like `cost`."""
    cost: tuple[float, ...]
    closure: str
    """The planner's word for its work zone, or "" where only numbers were given."""
    capacity_before: float
    capacity_after: float
    earliest_start: int
    latest_finish: int
    """Like `earliest_start`, a period's index. It lies outside the calendar if the date does."""
    earliest_day: date | None
    latest_day: date | None
    """Where the window was given by dates. They bind only work that goes by days."""
    off_season: OffSeason
    required: bool
    crew: str = ""
    fixed: bool = False
    """Someone else's work zone: it starts on `earliest_day` in every plan, outside all limits."""
    option: str = ""
    """Which closure option this is; "" is the project's own row."""
    premium: float = 0.0
    """What this option costs above the project's own row."""
    alternatives: tuple["Project", ...] = ()
    """The same project under each of its other closure options."""

    @property
    def duration(self) -> int:
        """In days if it has them, else in periods."""
        return sum(self.days) or len(self.zones)

    @property
    def length_words(self) -> str:
        return count(self.duration, "day" if self.days else "period")

    @property
    def capacity_during(self) -> tuple[float, ...]:
        """By phase: the factor on its tightest link."""
        return tuple(zone.tightest for zone in self.zones)

    @property
    def tightest_zone(self) -> WorkZone:
        return min(self.zones, key=lambda zone: zone.tightest)

    @property
    def kind(self) -> ProjectKind:
        """Sets its color on charts, whatever the planner calls the work."""
        if self.type in ("expansion", "rehabilitation"):
            return "expansion" if self.type == "expansion" else "rehabilitation"
        return "expansion" if self.capacity_after > self.capacity_before else "rehabilitation"

    @property
    def ways(self) -> tuple["Project", ...]:
        """The project as its own row has it, then its alternatives."""
        return (self, *self.alternatives)

    @property
    def label(self) -> str:
        """The id and, if there is one, the name."""
        return f"{self.id} ({self.name})" if self.name else self.id


@dataclass(frozen=True)
class Rule:
    """A tie between two projects, given by their indices."""

    kind: Literal["before", "apart", "together"]
    project: int
    other: int
    buffer_days: int = 0
    """The fewest days between the last of one and the first of the other."""


@dataclass(frozen=True)
class Blackout:
    """Days on which some projects' work zones may not stand."""

    name: str
    start: date
    end: date
    projects: frozenset[str] | None
    """None is all of them."""
    pause: bool
    """A project with days may lift its zone for these, and go on afterward."""

    def binds(self, project: Project) -> bool:
        return not project.fixed and (self.projects is None or project.id in self.projects)


@dataclass(frozen=True)
class Plan:
    """A schedule: `starts` maps a project's id to its start, or to None to leave it out.

    A start is a period's name, or a date like `2027-05-03`.
    """

    name: str
    starts: Mapping[str, str | None]
    options: Mapping[str, str] = field(default_factory=dict)
    """The closure option of each project that does not use its own row."""


@dataclass(frozen=True)
class Settings:
    value_of_time: float
    user_weight: float
    business_weight: float
    elasticity: float
    user_cost: Literal["travel time", "surplus"]
    cutoff_hours: float
    keep_connected: bool
    start_every: Literal["period", "month", "week"]
    fixed_share: float
    cost_per_mile: float
    premium_weight: float
    charge_at_start: bool
    demand_source: str
    barrier: Literal["drums", "concrete"]
    area_type: Literal["urban", "rural"]
    clearance_feet: float
    capacity_drop: float
    flagged_miles: float
    truck_share: float
    truck_value_of_time: float
    car_operating_cost: float
    truck_operating_cost: float

    @property
    def minutes_a_mile(self) -> float:
        """The time that drivers would give to save a mile's cost."""
        return self.cost_per_mile and 60 * self.cost_per_mile / self.value_of_time


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Everything needed to price and optimize plans. Get one from `read_study`."""

    network: Network
    pairs: Pairs
    general: Conditions
    """From the rows that name no period."""
    conditions: tuple[Conditions, ...]
    """By period."""
    businesses: tuple[Business, ...]
    periods: tuple[Period, ...]
    projects: tuple[Project, ...]
    rules: tuple[Rule, ...]
    plans: tuple[Plan, ...]
    settings: Settings
    times: tuple[TimeOfDay, ...]
    """Never empty: a study without any has one, with no name."""
    blackouts: tuple[Blackout, ...]
    crews: Mapping[str, int]
    """By name: the most projects that it works on at once."""
    unplaced: tuple[str, ...]
    """The projects that have no links yet, and are in no plan."""
    assumptions: tuple[Assumption, ...] = ()
    warnings: tuple[Problem, ...] = ()
    tables: Tables = field(default_factory=dict)
    """The text that it was built from."""

    @cached_property
    def timeline(self) -> Timeline:
        by_day = any(way.days for project in self.projects for way in project.ways)
        return Timeline(self.periods, self.times, by_day=by_day)

    @property
    def busiest_time(self) -> int:
        return max(range(len(self.times)), key=lambda time: self.times[time].demand_factor)

    @cached_property
    def project_index(self) -> Mapping[str, int]:
        return {project.id: index for index, project in enumerate(self.projects)}

    @cached_property
    def period_index(self) -> Mapping[str, int]:
        return {period.name: index for index, period in enumerate(self.periods)}

    @property
    def has_costs(self) -> bool:
        """Whether any project costs anything, under any of its closure options."""
        return any(any(way.cost) for project in self.projects for way in project.ways)

    def plan(self, name: str) -> Plan:
        """The study's own plan of that name."""
        for plan in self.plans:
            if plan.name == name:
                return plan
        names = listing(f'"{plan.name}"' for plan in self.plans) or "none"
        raise NetschedError(f'The study has no plan named "{name}". It has {names}.')

    def __repr__(self) -> str:
        return (
            f"<Study: {len(self.network.nodes)} nodes, {len(self.network.link)} directed links, "
            f"{len(self.projects)} projects, {len(self.periods)} periods>"
        )
