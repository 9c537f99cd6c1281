"""Moves a study to another calendar, keeping every duration, budget, window and plan."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from netsched_core.arrays import Texts
from netsched_core.errors import NetschedError
from netsched_core.study.calendar import HOURS_A_DAY, Calendar, default_calendar
from netsched_core.study.cells import parse_date, parse_table
from netsched_core.study.problems import Findings, StudyError
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import FIRST_DATA_ROW, Table, Tables, texts
from netsched_core.study.timeline import Period
from netsched_core.words import day_words, exact_dollars

_BY_PERIOD = ("links", "demand", "businesses")


def with_budgets(periods: Table, budgets: Iterable[tuple[date, float]]) -> Table:
    """The dated periods, with each budget arriving in the one that holds its day.

    Money from before the calendar is there at its start. An infinite budget is unlimited.
    """
    ends = [date.fromisoformat(end) for end in periods.cells["end"]]
    amounts = [0.0] * len(ends)
    for day, amount in budgets:
        if day <= ends[-1]:
            amounts[sum(end < day for end in ends)] += amount
        elif 0 < amount < math.inf:
            raise NetschedError(
                f"A budget of {exact_dollars(amount)} arrives on {day_words(day)}, after the new "
                "calendar ends. Add years, or give the budgets anew."
            )
    unlimited = amounts.index(math.inf) if math.inf in amounts else len(amounts)
    values = [f"{amount:.15g}" if k < unlimited else "" for k, amount in enumerate(amounts)]
    return _with_column(periods, "budget", values)


def with_calendar(tables: Tables, periods: Table) -> dict[str, Table]:
    """The tables that change when these dated periods replace the study's own.

    Durations become days, and periods that rows name become dates. Budgets, limits and levels of
    traffic carry over, unless `periods` gives its own.
    """
    new = _read(periods).periods
    old = _OldCalendar(tables, _first_day(new[0]))
    changed = {"periods": old.carried_into(periods, new)}
    for name in ("projects", "closure_options"):
        if name in tables:
            changed[name] = old.with_days(tables[name])
    for column in ("earliest_start", "latest_finish") if "projects" in tables else ():
        changed["projects"] = old.with_dates(changed["projects"], column)
    if "plans" in tables:
        changed["plans"] = old.with_dates(tables["plans"], "start")
        _refuse_starts_outside(changed["plans"], new)
    for name in _BY_PERIOD:
        if name in tables and any(texts(tables[name], "period")):
            changed[name] = old.with_new_periods(tables[name], new)
    return changed


class _OldCalendar:
    """Periods without dates are laid end to end, at the usual four hours a day."""

    def __init__(self, tables: Tables, first_day: date) -> None:
        self._tables, given = tables, tables.get("periods")
        is_given = given is not None and bool((given.cells != "").any(axis=None))
        findings = Findings({})
        plans = parse_table(tables.get("plans"), SCHEMA["plans"], findings)
        self._table = given if given and is_given else default_calendar(plans, findings)
        self._calendar = _read(self._table)
        self._periods: list[Period] = []
        for period in self._calendar.periods:
            if not self._calendar.is_dated:
                days = timedelta(max(round(period.hours / HOURS_A_DAY), 1))
                period = replace(period, start=first_day, end=first_day + days - timedelta(1))
                first_day += days
            self._periods.append(period)

    def carried_into(self, table: Table, new: Sequence[Period]) -> Table:
        if not any(texts(table, "budget")) and math.isfinite(self._periods[0].budget):
            table = with_budgets(table, ((_first_day(p), p.budget) for p in self._periods))
        sources = [self._periods[self._holding(period)] for period in new]
        carried = {
            "max_active": [f"{p.max_active:.0f}".replace("inf", "") for p in sources],
            "demand_factor": [f"{p.demand_factor:g}" for p in sources],
            "hours": [
                f"{p.hours * own.days / p.days:.10g}" for p, own in zip(sources, new, strict=True)
            ],
        }
        for column, values in carried.items():
            if any(texts(self._table, column)) and not any(texts(table, column)):
                table = _with_column(table, column, values)
        return table

    def with_days(self, table: Table) -> Table:
        """Each period of work counts for the days that it has in the first plan, if any."""
        rows = table.cells.reindex(
            columns=["project", "duration", "days", "capacity_during", "cost"], fill_value=""
        )
        durations, days = texts(table, "duration"), texts(table, "days")
        projects = self._tables.get("projects", table)
        policies = dict(zip(texts(projects, "project"), texts(projects, "off_season"), strict=True))
        starts = self._first_starts()
        for position, row in enumerate(rows.itertuples(index=False)):
            project, duration, given, capacity, cost = (str(cell).strip() for cell in row)
            if not given and (count := _whole(duration)):
                works_through = (
                    policies.get(project, "").lower().replace("_", " ") == "work through"
                )
                lengths = self._lengths(count, starts.get(project), works_through=works_through)
                by_phase = ";" in capacity + cost
                days[position] = "; ".join(map(str, lengths if by_phase else [sum(lengths)]))
                durations[position] = ""
        return _with_column(_with_column(table, "days", days), "duration", durations)

    def with_dates(self, table: Table, column: str) -> Table:
        def dated(text: str) -> str:
            index = self._calendar.locate(text.strip())
            if index is None or self._calendar.day(text.strip()):
                return text
            return str(
                getattr(self._periods[index], "end" if column == "latest_finish" else "start")
            )

        values = texts(table, column)
        return _with_column(table, column, [text and dated(text) for text in values])

    def with_new_periods(self, table: Table, new: Sequence[Period]) -> Table:
        """A row for one old period becomes a row for each new period that it holds."""
        names: dict[int | None, list[str]] = {}
        for period in new:
            old = self._periods[index := self._holding(period)]
            if _first_day(old) <= _middle(period) <= (old.end or date.max):
                names.setdefault(index, []).append(period.name)
        lists = {
            text: names.get(self._calendar.locate(text.strip())) if text.strip() else None
            for text in set(texts(table, "period"))
        }
        # A row that no new period can take keeps its old name, and the checks report it.
        periods = [lists[text] or [text] for text in texts(table, "period")]
        cells = table.cells.assign(period=pd.Series(periods, table.cells.index))
        cells = cells.explode("period").astype(object)
        return replace(table, cells=cells.set_axis(pd.RangeIndex(len(cells)) + FIRST_DATA_ROW))

    def _holding(self, period: Period) -> int:
        """The old period that holds the middle of a new one, or else the nearest."""
        return max(sum(_first_day(old) <= _middle(period) for old in self._periods) - 1, 0)

    def _first_starts(self) -> dict[str, int | None]:
        plans = self._tables.get("plans") or Table(pd.DataFrame())
        rows = list(zip(texts(plans, "project"), texts(plans, "start"), strict=True))
        return {
            project.strip(): self._calendar.locate(start.strip()) for project, start in rows[::-1]
        }

    def _lengths(self, count: int, first: int | None, *, works_through: bool) -> list[int]:
        working = [p for p in self._periods if p.working or works_through] or self._periods
        usual = round(sum(period.days for period in working) / len(working))
        later = [] if first is None else self._periods[first:]
        lengths = [p.days for p in later if p in working or p is later[0]]
        return [*lengths, *[usual] * count][:count]


def _read(periods: Table) -> Calendar:
    findings = Findings({"periods": periods})
    calendar = Calendar(parse_table(periods, SCHEMA["periods"], findings), findings)
    if findings.has_errors():
        raise StudyError(findings.problems)
    return calendar


def _refuse_starts_outside(plans: Table, new: Sequence[Period]) -> None:
    columns = (texts(plans, column) for column in ("plan", "project", "start"))
    for plan, project, start in zip(*columns, strict=True):
        day = parse_date(start)
        if day and not _first_day(new[0]) <= day <= (new[-1].end or date.max):
            raise NetschedError(
                f'The plan "{plan}" starts {project} on {day_words(day)}, outside the new '
                "calendar. Change its first year, or add years."
            )


def _first_day(period: Period) -> date:
    assert period.start is not None
    return period.start


def _middle(period: Period) -> date:
    return _first_day(period) + timedelta(period.days // 2)


def _whole(text: str) -> int:
    try:
        return int(float(text)) if float(text).is_integer() and 0 < float(text) <= 1000 else 0
    except ValueError:
        return 0


def _with_column(table: Table, name: str, values: Sequence[str] | Texts) -> Table:
    if name not in table.cells and not any(values):
        return table
    column = pd.Series(values, table.cells.index, object)
    return replace(table, cells=table.cells.assign(**{name: column}))
