"""Builds the projects, each with its closure options."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from netsched_core.study.calendar import Calendar
from netsched_core.study.limits import MOST_DAYS
from netsched_core.study.link_names import LinkNames
from netsched_core.study.model import Project
from netsched_core.study.network import BuiltNetwork, Row
from netsched_core.study.problems import Findings
from netsched_core.study.references import KnownIds, rows_of, without_repeats
from netsched_core.study.tables import Tables
from netsched_core.study.work_zones import ZoneMaker
from netsched_core.words import count, listing

COLUMNS_NAMING_PROJECTS = {
    "closure_options": ["project"],
    "link_closures": ["project"],
    "rules": ["project", "other"],
    "plans": ["project"],
}
"""By table. Such a row goes when its project does."""


def without_unplaced(tables: Tables, findings: Findings) -> tuple[Tables, tuple[str, ...]]:
    """The tables less every row about a project that waits to be placed, and those projects."""
    cells = tables["projects"].cells if "projects" in tables else pd.DataFrame()
    if not {"project", "unplaced"} <= set(cells):
        return tables, ()
    filled = cells.reindex(columns=["project", "unplaced", "links"], fill_value="").map(str.strip)
    waits = (filled["project"] != "") & (filled["unplaced"] != "") & (filled["links"] == "")
    # An id that is used twice, or a study with nothing placed, is left to fail in the usual way.
    waits &= ~filled["project"].duplicated(keep=False)
    if not waits.any() or not (filled["links"] != "").any():
        return tables, ()
    for number, row in rows_of(filled[waits]):
        cause = f"Project {row['project']} is not placed, so it is in no plan: {row['unplaced']}"
        remedy = "List its links, or pick them on the map."
        findings.warn("projects", number, "links", f"{cause.rstrip('.')}.", remedy)
    unplaced, placed = tuple(filled["project"][waits]), dict(tables)
    for name in {"projects", *COLUMNS_NAMING_PROJECTS}.intersection(tables):
        own, sides = tables[name].cells, COLUMNS_NAMING_PROJECTS.get(name, ["project"])
        ids = own.reindex(columns=sides, fill_value="").map(str.strip)
        placed[name] = replace(tables[name], cells=own[~ids.isin(unplaced).any(axis=1)])
    return placed, unplaced


def build_projects(
    frames: Mapping[str, pd.DataFrame],
    built: BuiltNetwork,
    zones: ZoneMaker,
    calendar: Calendar,
    findings: Findings,
) -> tuple[Project, ...]:
    remedy = "Give each its own id."
    frame = without_repeats(frames["projects"], "projects", ["project"], remedy, findings)
    arcs_of_link = built.network.arcs_of_link
    known_links = KnownIds("link", "links", arcs_of_link, findings)
    names, work = LinkNames(built.network), _WorkReader(zones, calendar, findings)
    projects: dict[str, Project] = {}
    for number, row in rows_of(frame):
        links = _links(row["links"] or (), number, names, known_links, findings)
        for link in sorted(built.ambiguous.intersection(links)):
            cause = f"Several links run {link}, and none has an id."
            remedy = "Give them ids in the links table, and list those."
            findings.error("projects", number, "links", cause, remedy)
        arcs = tuple(arc for link in links for arc in arcs_of_link[link])
        projects[row["project"]] = Project(
            id=row["project"],
            name=row["name"] or "",
            type=_type(row),
            links=tuple(links),
            arcs=arcs,
            capacity_before=row["capacity_before"],
            capacity_after=row["capacity_after"],
            earliest_start=calendar.window_edge(row["earliest_start"], number, "earliest_start"),
            latest_finish=calendar.window_edge(row["latest_finish"], number, "latest_finish"),
            earliest_day=calendar.day(row["earliest_start"]),
            latest_day=calendar.day(row["latest_finish"]),
            off_season=row["off_season"],
            required=row["required"],
            crew=row["crew"] or "",
            **work.read("projects", number, row, arcs),
        )
    _add_options(frames["closure_options"], projects, work, findings)
    return tuple(projects.values())


def build_fixed_zones(
    frame: pd.DataFrame,
    projects: tuple[Project, ...],
    built: BuiltNetwork,
    zones: ZoneMaker,
    calendar: Calendar,
    findings: Findings,
) -> tuple[Project, ...]:
    """Each as a project with one start, cut to the calendar."""
    table, arcs_of_link = "fixed_zones", built.network.arcs_of_link
    frame = without_repeats(frame, table, ["zone"], "Give each its own id.", findings)
    if len(frame) and not calendar.is_dated:
        cause = "Fixed work zones go by dates, and some periods have none."
        findings.error(table, None, None, cause, "Give every period its start and end.")
    known, ids = KnownIds("link", "links", arcs_of_link, findings), {p.id for p in projects}
    work, fixed = _WorkReader(zones, calendar, findings), []
    for number, row in rows_of(frame):
        links = [link for link in row["links"] or () if known.check(link, table, number, "links")]
        start, end = row["start"], row["end"]
        if row["zone"] in ids:
            cause = f"A project is also called {row['zone']}."
            findings.error(table, number, "zone", cause, "Rename the zone, or delete its row.")
        elif start and end and end < start:
            cause = f"The zone ends on {end}, before it starts on {start}."
            findings.error(table, number, "end", cause, "Correct one of the dates.")
        elif links and start and end and (days := calendar.days_between(start, end)):
            arcs = tuple(arc for link in links for arc in arcs_of_link[link])
            cells = {"project": row["zone"], "days": (days,), "duration": None, "cost": None}
            fixed.append(
                Project(
                    id=row["zone"],
                    name=row["name"] or "",
                    type="Fixed work zone",
                    links=tuple(links),
                    arcs=arcs,
                    capacity_before=1.0,
                    capacity_after=1.0,
                    earliest_start=0,
                    latest_finish=len(calendar.periods) - 1,
                    earliest_day=start,
                    latest_day=None,
                    off_season="work through",
                    required=True,
                    fixed=True,
                    **work.read(table, number, row | cells, arcs),
                )
            )
    if ignored := len(frame) - len(fixed):
        zone_words = count(ignored, "work zone")
        findings.assume(table, None, f"{table}: {zone_words} off the network or calendar left out.")
    return tuple(fixed)


def _type(row: Row) -> str:
    given: str = row["type"] or ""
    if given.lower() in ("expansion", "rehabilitation"):
        return given.lower()
    grows = (row["capacity_after"] or 0) > (row["capacity_before"] or 0)
    return given or ("expansion" if grows else "rehabilitation")


def _links(
    given: tuple[str, ...], number: int, names: LinkNames, known: KnownIds, findings: Findings
) -> list[str]:
    links = []
    for name in given:
        steps = names.steps(name)
        if not steps:
            known.check(name, "projects", number, "links")
        for parallel in (step for step in steps if len(step) > 1):
            cause = f"Several links run {name}: {listing(parallel)}."
            findings.error("projects", number, "links", cause, "List the ids of those it works on.")
        found = [step[0] for step in steps]
        if found and found != [name]:
            findings.assume("projects", "links", f"projects: {name} is link {listing(found)}.")
        links += found
    return list(dict.fromkeys(links))


def _add_options(
    frame: pd.DataFrame, projects: dict[str, Project], work: "_WorkReader", findings: Findings
) -> None:
    table, known = "closure_options", KnownIds("project", "projects", projects, findings)
    frame = without_repeats(frame, table, ["option", "project"], "Rename one of them.", findings)
    for number, row in rows_of(frame):
        if known.check(row["project"], table, number, "project"):
            project = projects[row["project"]]
            usual_cost = sum(project.cost)
            own = work.read(
                table, number, {**row, "cost": row["cost"] or (usual_cost,)}, project.arcs
            )
            premium = round(sum(own["cost"]) - usual_cost, 2)
            way = replace(project, option=row["option"], premium=premium, alternatives=(), **own)
            projects[project.id] = replace(project, alternatives=(*project.alternatives, way))


class _WorkReader:
    """Reads the columns that a project's row and its closure options have in common."""

    def __init__(self, zones: ZoneMaker, calendar: Calendar, findings: Findings) -> None:
        self._zones, self._calendar, self._findings = zones, calendar, findings
        self._calendar_is_checked = False

    def read(self, table: str, number: int, row: Row, arcs: tuple[int, ...]) -> dict[str, Any]:
        days = self._days(table, number, row)
        lengths = days or (1,) * (row["duration"] or 0)
        phases = count(len(lengths), "phase" if days else "period")

        def by_phase(column: str) -> tuple[Any, ...]:
            values = row[column] or (None,)
            if lengths and len(values) not in (1, len(lengths)):
                cause = f"There are {len(values)} values for {phases} of work."
                remedy = f"Give one value, or one for each {'phase' if days else 'period'}."
                self._findings.error(table, number, column, cause, remedy)
            return tuple(values * len(lengths))[: len(lengths)]

        cost = tuple(amount or 0.0 for amount in by_phase("cost"))
        if len(row["cost"] or ()) == 1:
            cost = tuple(cost[0] * length / sum(lengths) for length in lengths)
        zones, closure = self._zones.make(table, number, row, arcs, by_phase("capacity_during"))
        return {"days": days, "zones": zones, "cost": cost, "closure": closure}

    def _days(self, table: str, number: int, row: Row) -> tuple[int, ...]:
        findings, days = self._findings, row["days"] or ()
        if days and row["duration"]:
            cause = "The row has both days and a duration in periods."
            findings.error(table, number, "duration", cause, "Clear one of them.")
        elif not days and not row["duration"] and not findings.has_error_in(table, number):
            remedy = "Fill in its days, or its duration in whole periods."
            findings.error(table, number, "duration", "The work has no length.", remedy)
        elif not all(float(length).is_integer() for length in days):
            findings.error(table, number, "days", "Days must be whole numbers.", "Round them.")
        if days and not self._calendar_is_checked:
            self._calendar_is_checked = True
            total = sum(period.days for period in self._calendar.periods)
            if not self._calendar.is_dated:
                cause = "A project with days needs dated periods, and some have no dates."
                findings.error(table, number, "days", cause, "Give every period its start and end.")
            elif total > MOST_DAYS:
                cause = f"The calendar has {total:,} days; the limit is {MOST_DAYS:,}."
                findings.error("periods", None, "end", cause, "Correct its dates, or shorten it.")
        return tuple(int(length) for length in days)
