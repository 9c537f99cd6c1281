"""What a Gantt chart shows, whoever draws it: each project's bars, and the calendar's headings."""

from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

from netsched_core.schedule.layout import Activity, Start
from netsched_core.study.model import Project, Study, WorkZone
from netsched_core.study.timeline import Timeline, is_night
from netsched_core.words import MONTHS, day_words, listing

LOOKS = {
    "expansion": "Adds capacity",
    "rehabilitation": "Other work",
    "paused-closed": "Paused, zone stays",
    "paused-open": "Paused, road open",
}
"""A bar's looks, each with what a legend calls it."""
CLOSED, NIGHT = "Full closure", "Night work"
_PAUSES = {Activity.PAUSED_CLOSED: "paused-closed", Activity.PAUSED_OPEN: "paused-open"}
_CLOSURES = {
    "none": "No lane closed",
    "shoulder": "Shoulder closed",
    "lane": "Lane closure",
    "flagged": "Flagged",
    "crossover": "Crossover",
}


class Bar(NamedTuple):
    """A run of steps."""

    begin: int
    end: int
    look: str
    closed: bool
    night: bool
    words: str


class Heading(NamedTuple):
    begin: int
    end: int
    label: str


def bars_of(study: Study, start: Start) -> list[Bar]:
    bars = []
    for begin, end, activity, effect in start.spells:
        if activity == Activity.WORKING or activity in _PAUSES:
            zone, look = effect.zone, _PAUSES.get(activity, start.project.kind)
            said = [LOOKS[look]] if activity in _PAUSES else []
            said += [zone_words(study, start.project, zone)] if zone else []
            times = [study.times[time].name for time in (zone and zone.times) or ()]
            closed = bool(zone and not zone.tightest)
            night = bool(times) and all(map(is_night, times))
            bars.append(Bar(begin, end, look, closed, night, ". ".join(said)))
    return bars


def zone_words(study: Study, project: Project, zone: WorkZone) -> str:
    """`Flagged, 35% of capacity left, day only`."""
    parts = [CLOSED]
    if zone.tightest:
        parts = [_CLOSURES.get(project.closure, ""), f"{zone.tightest:.0%} of capacity left"]
    if zone.times is not None and len(zone.times) < len(study.times):
        parts.append(f"{listing(study.times[time].name for time in sorted(zone.times))} only")
    return ", ".join(filter(None, parts))


def type_words(project: Project) -> str:
    """The planner's own words for the work stay as they were typed."""
    return project.type.capitalize() if project.type == project.kind else project.type


def span_words(timeline: Timeline, begin: int, end: int) -> str:
    """`May 3 to Jun 2, 2027`, or the same in periods. It stops at the calendar's end."""
    first, last = timeline.name(begin), timeline.name(min(end, timeline.steps) - 1)
    if first == last:
        return first
    if timeline.by_day and first[-4:] == last[-4:]:
        first = first.rpartition(",")[0]
    return f"{first} to {last}"


def headings(timeline: Timeline) -> dict[str, list[Heading]]:
    """The rows of a calendar: `years` and `periods`; and where steps are days, finer ones."""
    edges = timeline.edges
    named = [(period.year, period.short_name) for period in timeline.periods]
    rows = {
        "periods": [Heading(edges[t], edges[t + 1], label) for t, (_, label) in enumerate(named)]
    }
    if not timeline.by_day:
        return rows | {"years": list(_runs([year for year, _ in named]))}
    days = [day for step in range(timeline.steps) if (day := timeline.first_day(step))]

    def by(label: Callable[[date], str]) -> list[Heading]:
        return list(_runs([label(day) for day in days]))

    months = by(lambda day: f"{MONTHS[day.month - 1]} {day.year}")
    weeks = by(lambda day: day_words(day - timedelta(day.weekday())))
    return rows | {
        "years": by(lambda day: str(day.year)),
        "dated months": months,
        "months": [month._replace(label=month.label.split()[0]) for month in months],
        "weeks": [week._replace(label=str(days[week.begin].day)) for week in weeks],
    }


def off_seasons(timeline: Timeline) -> list[tuple[int, int]]:
    """The runs of steps in non-working periods."""
    labels = ["" if timeline.periods[period].working else "off" for period in timeline.period_of]
    return [(begin, end) for begin, end, label in _runs(labels) if label]


def _runs(labels: list[str]) -> Iterator[Heading]:
    begin = 0
    for label, run in groupby(labels):
        end = begin + len(list(run))
        yield Heading(begin, end, label)
        begin = end
