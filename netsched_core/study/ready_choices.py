"""Rows that planners often want: night or day work, the school year and holiday weekends."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

from netsched_core.errors import NetschedError
from netsched_core.study.model import Project, Study
from netsched_core.study.timeline import is_night

Row = dict[str, object]
_MONDAY, _THURSDAY, _FRIDAY, _SATURDAY = 0, 3, 4, 5
# Our choices, unchecked: a night shift does less and costs more.
NIGHT_DAYS_FACTOR, NIGHT_COST_FACTOR = 1.3, 1.25
SCHOOL_YEAR = ((8, 10), (5, 25))
"""The month and day of its first and last day. Districts differ, so these are to be edited."""


def closed_at(study: Study, *, at_night: bool) -> str:
    """The `closed_at` cell for nights only, or for daytime only."""
    names = [time.name for time in study.times if is_night(time.name) == at_night]
    if not 0 < len(names) < len(study.times):
        raise NetschedError('Add the times of day first, with one of them named "night".')
    return "; ".join(names)


def part_day_option(
    study: Study, own_row: Mapping[str, str], project: Project, *, at_night: bool
) -> Row:
    """A closure option like the project's own row, whose zone stands for part of each day."""
    kept = ("days", "duration", "closure", "lanes_closed", "capacity_during")
    row: Row = {name: own_row.get(name) for name in (*kept, "speed_during_mph", "wait_minutes")}
    row |= {"project": project.id, "closed_at": closed_at(study, at_night=at_night)}
    if not at_night:
        return row | {"option": "Daytime only"}
    days = "; ".join(str(round(NIGHT_DAYS_FACTOR * length)) for length in project.days)
    cost = round(NIGHT_COST_FACTOR * sum(project.cost))
    return row | {"option": "Nights only", "days": days, "cost": cost}


def school_years(study: Study, projects: Sequence[str]) -> list[Row]:
    """Blackouts that keep these projects' work zones to the summer."""
    first, last = _span(study)
    opens, closes = SCHOOL_YEAR
    spans = (
        (date(year, *opens), date(year + 1, *closes))
        for year in range(first.year - 1, last.year + 1)
    )
    return [
        _blackout(f"School year {start.year}-{end:%y}", start, end, projects)
        for start, end in spans
        if start <= last and first <= end
    ]


def holiday_weekends(study: Study, projects: Sequence[str] = ()) -> list[Row]:
    """Blackouts in which work pauses with the road open. By default, for all that can."""
    projects = projects or [project.id for project in study.projects if _can_lift(project)]
    if not projects:
        raise NetschedError(
            "No project can reopen for a weekend: that needs days, and a road that is not shut."
        )
    first, last = _span(study)
    return [
        _blackout(f"{name} {year}", start, end, projects) | {"pause": True}
        for year in range(first.year, last.year + 1)
        for name, start, end in _holidays(year)
        if start <= last and first <= end
    ]


def _can_lift(project: Project) -> bool:
    return project.off_season != "keep closed" and all(
        way.days and all(zone.tightest > 0 or zone.times for zone in way.zones)
        for way in project.ways
    )


def _holidays(year: int) -> Iterator[tuple[str, date, date]]:
    memorial, labor = _next(date(year, 5, 25), _MONDAY), _next(date(year, 9, 1), _MONDAY)
    thanksgiving, fourth = _next(date(year, 11, 22), _THURSDAY), date(year, 7, 4)
    # The Fourth takes the day before, and a weekend that it touches.
    before, after = {_MONDAY: (3, 0), _FRIDAY: (1, 2), _SATURDAY: (1, 1), 6: (2, 1)}.get(
        fourth.weekday(), (1, 0)
    )
    yield "Memorial Day", memorial - timedelta(3), memorial
    yield "Independence Day", fourth - timedelta(before), fourth + timedelta(after)
    yield "Labor Day", labor - timedelta(3), labor
    yield "Thanksgiving", thanksgiving - timedelta(1), thanksgiving + timedelta(3)


def _next(day: date, weekday: int) -> date:
    return day + timedelta((weekday - day.weekday()) % 7)


def _span(study: Study) -> tuple[date, date]:
    first, last = study.periods[0].start, study.periods[-1].end
    if first is None or last is None or not study.timeline.has_dates:
        raise NetschedError("Blackouts go by dates. Give every period its start and end first.")
    return first, last


def _blackout(name: str, start: date, end: date, projects: Sequence[str]) -> Row:
    return {"blackout": name, "start": start, "end": end, "projects": "; ".join(projects)}
