"""From tables to a Study, with every problem gathered on the way."""

from dataclasses import replace
from typing import Any

import pandas as pd

from netsched_core.study.calendar import Calendar, default_calendar
from netsched_core.study.cells import CellError, parse_cell, parse_table
from netsched_core.study.demand import build_businesses, build_demand
from netsched_core.study.limits import MOST_ROWS, too_many_rows
from netsched_core.study.model import Conditions, Settings, Study
from netsched_core.study.network import build_network
from netsched_core.study.plausibility import check_plausibility
from netsched_core.study.problems import Findings, StudyError
from netsched_core.study.programme import (
    build_plans,
    build_projects,
    build_rules,
    with_closure_options,
)
from netsched_core.study.references import rows_of, without_repeats
from netsched_core.study.routes import check_routes
from netsched_core.study.schema import SCHEMA, SETTINGS, Kind
from netsched_core.study.tables import Tables


def build_study(tables: Tables) -> Study:
    """Check the tables and build their study, or raise StudyError with all their problems."""
    findings = Findings(tables)
    study = inspect_tables(tables, findings)
    if study is None:
        raise StudyError(findings.problems)
    return study


def inspect_tables(tables: Tables, findings: Findings) -> Study | None:
    """The study, or None if `findings` ends up with an error. It may hold a reader's already."""
    for name, table in tables.items():
        for text in table.assumptions:
            findings.assume(name, None, text)
        if len(table.cells) > MOST_ROWS[name]:
            findings.error(name, None, None, *too_many_rows(name, len(table.cells)))
            return None
    frames = {name: parse_table(tables.get(name), SCHEMA[name], findings) for name in SCHEMA}
    if frames["periods"].empty:
        assumed = default_calendar(frames["plans"], findings)
        frames["periods"] = parse_table(assumed, SCHEMA["periods"], findings)
    calendar = Calendar(frames["periods"], findings)
    built = build_network(frames["links"], frames["nodes"], calendar, findings)
    pairs, trips = build_demand(frames["demand"], built.network, calendar, findings)
    businesses, spending = build_businesses(
        frames["businesses"], built.network, pairs, calendar, findings
    )
    projects = build_projects(frames["projects"], built, calendar, findings)
    projects = with_closure_options(frames["closure_options"], projects, findings)

    general = Conditions(built.roads[None], trips[None], spending[None])
    conditions = tuple(
        Conditions(
            built.roads.get(period, general.roads),
            trips.get(period, general.trips),
            spending.get(period, general.spending),
        )
        if period in built.roads or period in trips or period in spending
        else general
        for period in range(len(calendar.periods))
    )
    study = Study(
        network=built.network,
        pairs=pairs,
        general=general,
        conditions=conditions,
        businesses=businesses,
        periods=calendar.periods,
        projects=projects,
        rules=build_rules(frames["rules"], projects, findings),
        plans=build_plans(frames["plans"], projects, calendar, findings),
        settings=_settings(frames["settings"], findings),
        tables=dict(tables),
    )
    if not findings.has_errors("links", "nodes", "demand", "periods", "projects"):
        check_routes(study, findings)
    if not findings.has_errors():
        check_plausibility(study, findings)
    order = {name: position for position, name in enumerate(SCHEMA)}
    findings.problems.sort(key=lambda p: (p.severity, order.get(p.table or "", -1), p.row or 0))
    if findings.has_errors():
        return None
    return replace(
        study, assumptions=tuple(findings.assumptions), warnings=tuple(findings.problems)
    )


def _settings(frame: pd.DataFrame, findings: Findings) -> Settings:
    frame = without_repeats(frame, "settings", ["setting"], "Delete one of the rows.", findings)
    given = {row["setting"]: (number, row["value"]) for number, row in rows_of(frame)}
    values: dict[str, Any] = {}
    for setting in SETTINGS:
        number, text = given.get(setting.name, (None, None))
        # A switch that is off changes nothing, so it is no assumption.
        if text is None and setting.kind != Kind.YES_NO:
            stated = f"{setting.default} {setting.unit}".strip()
            findings.assume("settings", setting.name, f"settings: {setting.name} is {stated}.")
        try:
            values[setting.name] = parse_cell(text or setting.default, setting)
        except CellError as fault:
            findings.error("settings", number, "value", fault.cause, fault.remedy)
            values[setting.name] = parse_cell(setting.default, setting)
    return Settings(**values)
