"""The study format. The reader, the checks, the template, the grids and the docs all read this."""

from dataclasses import dataclass
from enum import StrEnum

LARGEST_DOLLARS = 1e13
LARGEST_FACTOR = 100.0


class Kind(StrEnum):
    """What a column's cells hold."""

    TEXT = "text"
    ID = "id"
    IDS = "ids"
    NUMBER = "number"
    NUMBERS = "numbers"
    WHOLE = "whole number"
    YES_NO = "yes or no"
    CHOICE = "choice"
    DATE = "date"
    PERIOD = "period or date"


NUMERIC_KINDS = (Kind.NUMBER, Kind.NUMBERS, Kind.WHOLE)


@dataclass(frozen=True)
class Column:
    """A column of a table, or one setting."""

    name: str
    kind: Kind
    help: str
    unit: str = ""
    required: bool = False
    default: str = ""
    """The cell that stands in for a blank one."""
    blank_means: str = ""
    """What is assumed of a blank cell, where no fixed value says it."""
    low: float = 0.0
    high: float = 1e9
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class TableSchema:
    """A table and its columns, in the order a template shows them."""

    name: str
    help: str
    columns: tuple[Column, ...]
    required: bool = False

    def column(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]


def _factor(name: str, help: str) -> Column:
    return Column(name, Kind.NUMBER, help, unit="factor", default="1", high=LARGEST_FACTOR)


_ONLY_IN_PERIOD = Column(
    "period", Kind.PERIOD, "Fill in to replace the general row in that period only."
)

_LINKS = (
    Column("link", Kind.ID, "The id that projects refer to.", blank_means="named from-to"),
    Column("from", Kind.ID, "The node where the link starts.", required=True),
    Column("to", Kind.ID, "The node where the link ends.", required=True),
    Column(
        "free_flow_minutes",
        Kind.NUMBER,
        "Travel time on an empty road. Or give length and speed.",
        unit="min",
        high=1e5,
    ),
    Column("capacity", Kind.NUMBER, "All lanes of one direction. 0 is closed.", "veh/h", True),
    Column("alpha", Kind.NUMBER, "Share of time added at capacity.", default="0.15", high=1e6),
    Column("beta", Kind.NUMBER, "How steeply time rises with flow.", default="4", high=20),
    Column("length_miles", Kind.NUMBER, "The link's length.", unit="mi", high=1e5),
    Column("speed_mph", Kind.NUMBER, "Speed on an empty road.", unit="mph", high=1e4),
    Column("name", Kind.TEXT, "The road's name."),
    Column("two_way", Kind.YES_NO, "The row stands for both directions.", default="no"),
    Column("geometry", Kind.TEXT, "The road's shape as a WKT line, in longitude and latitude."),
    _ONLY_IN_PERIOD,
)

_NODES = (
    Column("node", Kind.ID, "The node's id.", required=True),
    Column("through", Kind.YES_NO, "No marks a centroid: routes only end there.", default="yes"),
    Column("longitude", Kind.NUMBER, "For the map; west is negative.", "degrees", low=-1e9),
    Column("latitude", Kind.NUMBER, "For the map.", "degrees", low=-1e9),
)

_DEMAND = (
    Column("origin", Kind.ID, "The node where the trips start.", required=True),
    Column("destination", Kind.ID, "The node where the trips end.", required=True),
    Column("trips", Kind.NUMBER, "Without construction. Repeated pairs add up.", "veh/h", True),
    _ONLY_IN_PERIOD,
)

_BUSINESSES = (
    Column("business", Kind.ID, "The business's name.", required=True),
    Column("node", Kind.ID, "The node where its customers' trips end.", required=True),
    Column(
        "customer_share",
        Kind.NUMBER,
        "The share of trips ending there that are its customers.",
        unit="0 to 1",
        default="0.5",
        high=1,
    ),
    Column("spend", Kind.NUMBER, "What a customer spends on a visit.", "$", default="100"),
    Column("category", Kind.TEXT, "The kind of business."),
    Column("origin", Kind.ID, "Fill in to replace the general row for trips from that node."),
    _ONLY_IN_PERIOD,
)

_PERIODS = (
    Column("period", Kind.ID, "The period's name. List periods in order.", required=True),
    Column("start", Kind.DATE, "Its first day."),
    Column("end", Kind.DATE, "Its last day."),
    Column("working", Kind.YES_NO, "No marks the off-season.", default="yes"),
    Column(
        "budget",
        Kind.NUMBER,
        "New money in this period. What is left carries over.",
        unit="$",
        blank_means="unlimited",
        high=LARGEST_DOLLARS,
    ),
    Column("max_active", Kind.WHOLE, "The most projects at work.", blank_means="unlimited"),
    _factor("demand_factor", "Scales all trips in this period."),
    Column(
        "hours",
        Kind.NUMBER,
        "Hours of such traffic in the whole period.",
        unit="h",
        blank_means="4 for each day of the period",
        high=1e6,
    ),
)

_PROJECTS = (
    Column("project", Kind.ID, "The project's id, such as its DES number.", required=True),
    Column("name", Kind.TEXT, "What people call it."),
    Column(
        "type",
        Kind.CHOICE,
        "Sets its colour on charts.",
        blank_means="expansion where capacity grows, else rehabilitation",
        choices=("expansion", "rehabilitation"),
    ),
    Column("links", Kind.IDS, "The links it works on, such as 12; 13.", required=True),
    Column("duration", Kind.WHOLE, "Periods of work.", "periods", True, low=1, high=1000),
    _factor("capacity_before", "Capacity until work ends. 0 is a new road."),
    Column(
        "capacity_during",
        Kind.NUMBERS,
        "Capacity left in the work zone; 0 is closed. One, or one a period: 0.5; 0.",
        unit="factor",
        required=True,
        high=LARGEST_FACTOR,
    ),
    _factor("capacity_after", "Capacity once finished. 1.5 adds half."),
    Column(
        "cost",
        Kind.NUMBERS,
        "A total, spread evenly, or one amount a period.",
        unit="$",
        default="0",
        high=LARGEST_DOLLARS,
    ),
    Column("earliest_start", Kind.PERIOD, "The first period it may start in."),
    Column("latest_finish", Kind.PERIOD, "The last period it may be worked on."),
    Column(
        "off_season",
        Kind.CHOICE,
        "What it does on meeting a non-working period.",
        default="reopen",
        choices=("reopen", "keep closed", "work through", "avoid"),
    ),
    Column("required", Kind.YES_NO, "No lets a plan leave it out.", default="yes"),
)

_CLOSURE_OPTIONS = (
    Column("project", Kind.ID, "The project that may be done this way instead.", required=True),
    Column("option", Kind.ID, "A name for this way, such as Full closure.", required=True),
    *(column for column in _PROJECTS if column.name in ("duration", "capacity_during")),
    Column(
        "cost",
        Kind.NUMBERS,
        "A total, spread evenly, or one amount a period.",
        unit="$",
        blank_means="the project's own total",
        high=LARGEST_DOLLARS,
    ),
)

_RULES = (
    Column(
        "rule",
        Kind.CHOICE,
        "How the project is tied to the other.",
        required=True,
        choices=("before", "apart", "together"),
    ),
    Column("project", Kind.ID, "The first project.", required=True),
    Column("other", Kind.ID, "The second project.", required=True),
)

_PLANS = (
    Column("plan", Kind.ID, "The plan's name.", required=True),
    Column("project", Kind.ID, "The project.", required=True),
    Column("start", Kind.PERIOD, "Its first period of work. Blank leaves it out."),
    Column("option", Kind.ID, "One of its closure options. Blank is the project's own row."),
)

SETTINGS = (
    Column(
        "value_of_time", Kind.NUMBER, "What an hour on the road costs.", "$/veh-h", default="15"
    ),
    Column("user_weight", Kind.NUMBER, "The weight of a road user's dollar.", default="1"),
    Column("business_weight", Kind.NUMBER, "The weight of a dollar of revenue.", default="1"),
    Column(
        "elasticity",
        Kind.NUMBER,
        "Percent of trips given up when a trip takes 1% longer. An assumption, not a measurement.",
        default="0.5",
        high=10,
    ),
    Column(
        "user_cost",
        Kind.CHOICE,
        "Which hours count. Surplus also counts the trips that people give up.",
        default="travel time",
        choices=("travel time", "surplus"),
    ),
    Column(
        "cutoff_hours",
        Kind.NUMBER,
        "The delay charged to a trip that has no route left.",
        unit="h",
        default="2",
        high=1e4,
    ),
    Column(
        "keep_connected",
        Kind.YES_NO,
        "Forbid closures that together cut off trips which none of them cuts off alone.",
        default="no",
    ),
)

_SETTING_ROWS = (
    Column("setting", Kind.CHOICE, "Its name.", "", True, choices=tuple(s.name for s in SETTINGS)),
    Column("value", Kind.TEXT, "Its value."),
)

SCHEMA = {
    table.name: table
    for table in (
        TableSchema("links", "The road network, a row a link.", _LINKS, required=True),
        TableSchema("nodes", "Where junctions and zones are.", _NODES),
        TableSchema("demand", "Trips between nodes.", _DEMAND, required=True),
        TableSchema("businesses", "Who loses revenue when trips are given up.", _BUSINESSES),
        TableSchema("periods", "The calendar and its budgets.", _PERIODS),
        TableSchema("projects", "The work to be scheduled.", _PROJECTS, required=True),
        TableSchema("closure_options", "Other ways to do a project.", _CLOSURE_OPTIONS),
        TableSchema("rules", "Ties between projects.", _RULES),
        TableSchema("plans", "Your own schedules, a row for each project of each.", _PLANS),
        TableSchema("settings", "How costs are counted.", _SETTING_ROWS),
    )
}
