"""A checked study. Nothing here changes once built."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal

from netsched_core.arrays import Flags, Floats, Ints
from netsched_core.errors import NetschedError
from netsched_core.study.problems import Assumption, Problem
from netsched_core.study.tables import Tables
from netsched_core.words import listing

ProjectType = Literal["expansion", "rehabilitation"]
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


@dataclass(frozen=True)
class Period:
    """One column of the Gantt chart. An unlimited `budget` or `max_active` is infinite."""

    name: str
    start: date | None
    end: date | None
    working: bool
    budget: float
    max_active: float
    demand_factor: float
    hours: float


@dataclass(frozen=True)
class Project:
    """`capacity_during` and `cost` hold one entry for each period of work."""

    id: str
    name: str
    type: ProjectType
    links: tuple[str, ...]
    arcs: tuple[int, ...]
    duration: int
    capacity_before: float
    capacity_during: tuple[float, ...]
    capacity_after: float
    cost: tuple[float, ...]
    earliest_start: int
    latest_finish: int
    """Like `earliest_start`, a period's index. It lies outside the calendar if the date does."""
    off_season: OffSeason
    required: bool
    option: str = ""
    """Which closure option this is; "" is the project's own row."""
    alternatives: tuple["Project", ...] = ()
    """The same project under each of its other closure options."""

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


@dataclass(frozen=True)
class Plan:
    """A schedule: `starts` maps a project's id to a period's name, or to None to leave it out."""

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
    keep_connected: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Everything needed to price and optimise plans. Get one from `read_study`."""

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
    assumptions: tuple[Assumption, ...] = ()
    warnings: tuple[Problem, ...] = ()
    tables: Tables = field(default_factory=dict)
    """The text that it was built from."""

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
