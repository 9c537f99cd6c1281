"""The last step: a calendar and a new study's defaults, for whatever the files leave out."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pandas as pd

from netsched_core.building.step import Step, stacked
from netsched_core.errors import NetschedError
from netsched_core.formats.tables.calendars import MOST_YEARS
from netsched_core.study.calendar import periods_table
from netsched_core.study.cells import parse_date
from netsched_core.study.defaults import (
    OFF_MONTHS,
    YEARS,
    monthly_calendar,
    with_new_study_defaults,
)
from netsched_core.study.recalendar import with_budgets, with_calendar
from netsched_core.study.schema import LARGEST_DOLLARS
from netsched_core.study.tables import Table, Tables
from netsched_core.words import count

_MONTHS_A_PERIOD = (1, 2, 3, 4, 6, 12)


@dataclass(frozen=True)
class CalendarCorrections:
    """What is None stays as the files have it, or else as a new study does."""

    first_year: int | None = None
    years: int | None = None
    months_a_period: int | None = None
    off_months: tuple[int, ...] | None = None
    """The months without work, from 1 to 12."""
    yearly_budget: float | None = None
    """In dollars, arriving as the calendar starts and every twelve months after."""

    def __post_init__(self) -> None:
        if not 1990 <= _or(self.first_year, 2000) <= 2100:
            raise NetschedError("The first year must be from 1990 to 2100.")
        if not 1 <= _or(self.years, 1) <= MOST_YEARS:
            raise NetschedError(f"The calendar must have from 1 to {MOST_YEARS} years.")
        if _or(self.months_a_period, 1) not in _MONTHS_A_PERIOD:
            raise NetschedError("A period must have 1, 2, 3, 4, 6 or 12 months.")
        if not {*(self.off_months or ())} < {*range(1, 13)}:
            raise NetschedError("The off-season must be months from 1 to 12, and not all.")
        if self.yearly_budget is not None and not 0 < self.yearly_budget <= LARGEST_DOLLARS:
            raise NetschedError("The yearly budget must be above $0.")


def _or(value: int | None, otherwise: int) -> int:
    return otherwise if value is None else value


def with_defaults(tables: Tables, first_year: int | None = None) -> dict[str, Table]:
    """A new study's defaults, except a cost of miles that would reroute a calibrated model."""
    settings, links = tables.get("settings") or Table(pd.DataFrame()), tables["links"].cells
    is_stated = (settings.cells.get("setting", pd.Series()) == "cost_per_mile").any()
    if not is_stated and "alpha" in links and (links["alpha"] != "").all():
        free = Table.from_rows([{"setting": "cost_per_mile", "value": 0}])
        note = "settings: cost_per_mile is 0, since the links have a travel model's delay curves."
        tables = {**tables, "settings": stacked([settings, replace(free, assumptions=(note,))])}
    filled = with_new_study_defaults(tables, first_year or _first_plans_year(tables))
    # Without a calendar of its own, a list's periods are the format's, of four months each.
    in_periods = "projects" in tables and any(tables["projects"].cells.get("duration", ()))
    if in_periods and filled["periods"] is not tables.get("periods"):
        filled |= with_calendar(tables, filled["periods"])
    return filled


def finish_study(tables: Tables, corrections: CalendarCorrections | None = None) -> Step:
    """Raises NetschedError for a calendar that the files' plans or budgets do not fit."""
    corrections = corrections or CalendarCorrections()
    current = with_defaults(tables, corrections.first_year)
    if replace(corrections, yearly_budget=None) != CalendarCorrections():
        current |= with_calendar(current, _calendar(current["periods"], corrections))
    if corrections.yearly_budget is not None:
        current["periods"] = _with_yearly_budget(current["periods"], corrections.yearly_budget)
    names = list(current["periods"].cells.get("period", ["", ""]))
    note = f"The calendar has {count(len(names), 'period')}, from {names[0]} to {names[-1]}."
    changed = {name: table for name, table in current.items() if table is not tables.get(name)}
    return Step(tables=changed, notes=(note,))


def _first_plans_year(tables: Tables) -> int | None:
    starts = tables["plans"].cells.get("start", ()) if "plans" in tables else ()
    years = (re.match(r"(19|20|21)[0-9]{2}\b", start) for start in starts)
    return min((int(year[0]) for year in years if year), default=None)


def _days(periods: Table, column: str) -> list[date]:
    """None at all unless every period has one."""
    days = [parse_date(text) for text in periods.cells.get(column, pd.Series([""]))]
    return [day for day in days if day] if all(days) else []


def _calendar(old: Table, corrections: CalendarCorrections) -> Table:
    starts, ends = _days(old, "start"), _days(old, "end")
    first = starts[0].replace(day=1) if starts else date(date.today().year + 1, 1, 1)
    if corrections.first_year not in (None, first.year):
        first = date(_or(corrections.first_year, first.year), 1, 1)
    years = YEARS
    if ends and ends[-1] > first:
        years = (12 * (ends[-1].year - first.year) + ends[-1].month - first.month) // 12 + 1
    years, months = _or(corrections.years, years), _or(corrections.months_a_period, 1)
    off = OFF_MONTHS if corrections.off_months is None else corrections.off_months
    if months == 1:
        return monthly_calendar(first, first.replace(first.year + years) - timedelta(1), off)
    return periods_table(first, 12 * years // months, months, off)


def _with_yearly_budget(periods: Table, dollars: float) -> Table:
    starts, ends = _days(periods, "start"), _days(periods, "end")
    if not (starts and ends):
        raise NetschedError("A yearly budget needs dated periods. Choose a first year too.")
    first = starts[0].replace(day=1)
    days = (first.replace(year) for year in range(first.year, ends[-1].year + 1))
    return with_budgets(periods, [(day, dollars) for day in days if day <= ends[-1]])
