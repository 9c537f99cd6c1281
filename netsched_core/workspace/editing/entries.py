"""What a form enters: a row, a project with its links, a ready choice or a calendar.

Each function returns the tables that change, or refuses in the form's own words.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

from netsched_core.errors import NetschedError
from netsched_core.formats.notation.labels import label_of
from netsched_core.study import ready_choices
from netsched_core.study.calendar import calendar_table
from netsched_core.study.cells import CellError, listed_ids, parse_cell
from netsched_core.study.defaults import times_table
from netsched_core.study.limits import MOST_ROWS
from netsched_core.study.model import Study
from netsched_core.study.problems import Problem
from netsched_core.study.recalendar import with_budgets, with_calendar
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Table, Tables
from netsched_core.workspace.editing.edits import (
    cells_of,
    next_row,
    row_of,
    whole_table,
    with_cells,
    without_rows,
)
from netsched_core.workspace.editing.typed import as_cell
from netsched_core.workspace.inputs import Inputs

Values = Mapping[str, str]
"""Typed text, by column."""
LINK_COLUMNS = ("closure", "capacity_during", "speed_during_mph", "wait_minutes")
_JULY = 7


def with_row(table: Table, name: str, values: Values, row: int | None = None) -> Table:
    """Set these cells of a row, or of a new one."""
    row, column = row or next_row(table), SCHEMA[name].column
    return with_cells(table, [(row, c, as_cell(text, column(c))) for c, text in values.items()])


def errors_in(problems: Sequence[Problem], table: str, rows: Collection[int | None]) -> str:
    errors = (p for p in problems if p.severity == "error" and p.table == table and p.row in rows)
    return " ".join(f"{label_of(p.column or table)}: {p.cause} {p.remedy}" for p in errors)


def new_row(tables: Tables, name: str, values: Values) -> dict[str, Table]:
    if not any(text.strip() for text in values.values()):
        raise NetschedError("Fill in the form first.")
    table = whole_table(tables, name)
    changed = {name: with_row(table, name, values)}
    return _unless_faulty(tables, changed, {name: [next_row(table), None]})


def entered_project(
    tables: Tables, values: Values, by_link: Mapping[str, Values], *, is_new: bool
) -> dict[str, Table]:
    """`by_link` holds what differs on some of its links. The form's links replace all others."""
    projects, project = whole_table(tables, "projects"), values["project"].strip()
    row = next_row(projects) if is_new else row_of(projects, project=project)
    if row is None:
        raise NetschedError(f"Project {project} is no longer in the study.")
    links = listed_ids(values["links"])
    changed = {"projects": with_row(projects, "projects", values, row)}
    before = closures = whole_table(tables, "link_closures")
    for link, own in by_link.items():
        at = row_of(closures, project=project, option="", link=link)
        if at or any(text.strip() for text in own.values()):
            key = {"project": project, "link": link}
            closures = with_row(closures, "link_closures", {**key, **own}, at)
    cells = closures.cells[closures.cells["project"].str.strip() == project]
    is_empty = (cells[[*LINK_COLUMNS, "lanes_closed"]] == "").all(axis=1)
    closures = without_rows(closures, list(cells.index[is_empty | ~cells["link"].isin(links)]))
    if not closures.cells.equals(before.cells):
        changed["link_closures"] = closures
    own_rows = list(closures.cells.index[closures.cells["project"] == project])
    return _unless_faulty(tables, changed, {"projects": [row], "link_closures": own_rows})


def with_start(inputs: Inputs, plans: Table, plan: str, project: str, start: str) -> Table:
    """The plans table, with a project's start in one plan. `inputs` already holds the project."""
    row = row_of(plans, plan=plan, project=project) or next_row(plans)
    plans = with_row(plans, "plans", {"plan": plan, "project": project, "start": start}, row)
    if faults := errors_in(inputs.read_plans(plans)[1], "plans", [row]):
        raise NetschedError(faults)
    return plans


def ready_choice(tables: Tables, study: Study, choice: str, ids: Sequence[str]) -> dict[str, Table]:
    """`choice` is `times`, `school`, `holidays`, `night` or `day`, for the chosen projects."""
    if choice == "times":
        return _unless_faulty(tables, {"times": times_table()}, {"times": [None]})
    projects = [project for project in study.projects if project.id in ids and not project.fixed]
    if choice != "holidays" and not projects:
        raise NetschedError("Choose the project in the form first.")
    name, ids = "blackouts", [project.id for project in projects]
    if choice == "holidays":
        rows = ready_choices.holiday_weekends(study, ids)
    elif choice == "school":
        rows = ready_choices.school_years(study, ids)
    else:
        name, own = "closure_options", whole_table(tables, "projects")
        given = cells_of(own, project=ids[0])
        rows = [
            ready_choices.part_day_option(study, given, projects[0], at_night=choice == "night")
        ]
    table = whole_table(tables, name)
    first = next_row(table)
    for _, row in Table.from_rows(rows).cells.iterrows():
        table = with_row(table, name, {str(column): text for column, text in row.items()})
    return _unless_faulty(tables, {name: table}, {name: range(first, next_row(table))})


def budget_days(first_year: int, years: int, *, fiscal: bool) -> dict[str, date]:
    """When each year's money arrives, by its name. A fiscal year is named for its last half."""
    if not fiscal:
        return {str(year): date(year, 1, 1) for year in range(first_year, first_year + years)}
    later = range(first_year + 1, first_year + years + 1)
    rest = {f"the rest of fiscal {first_year}": date(first_year, 1, 1)}
    return rest | {f"fiscal {year}": date(year - 1, _JULY, 1) for year in later}


def new_calendar(
    tables: Tables,
    first_year: int,
    years: int,
    months: int,
    off_months: Collection[int],
    budgets: Sequence[str],
    *,
    fiscal: bool,
) -> dict[str, Table]:
    """With no budget typed, the study's own carry over."""
    if not 1900 < first_year < 2200:
        raise NetschedError("Give the first year in full, such as 2027.")
    if not 0 < years * 12 // months <= MOST_ROWS["periods"]:
        raise NetschedError(f"A calendar needs from 1 to {MOST_ROWS['periods']} periods.")
    periods = calendar_table(first_year, years=years, months=months, off_months=off_months)
    if not (periods.cells["working"] == "yes").any():
        raise NetschedError("Leave at least one month for work.")
    column, days = SCHEMA["periods"].column("budget"), budget_days(first_year, years, fiscal=fiscal)
    try:
        amounts = [parse_cell(as_cell(text, column), column) for text in budgets if text.strip()]
    except CellError as fault:
        raise NetschedError(f"Budget: {fault.cause} {fault.remedy}") from None
    if amounts and len(amounts) != len(days):
        raise NetschedError("Give every year a budget, 0 if it has no new money; or give none.")
    if amounts:
        periods = with_budgets(periods, zip(days.values(), amounts, strict=True))
    return with_calendar(tables, periods)


def _unless_faulty(
    tables: Tables, changed: dict[str, Table], rows: Mapping[str, Collection[int | None]]
) -> dict[str, Table]:
    inputs = {name: table for name, table in {**tables, **changed}.items() if name != "plans"}
    problems = Inputs.check(inputs).problems
    if faults := " ".join(filter(None, (errors_in(problems, *item) for item in rows.items()))):
        raise NetschedError(faults)
    return changed
