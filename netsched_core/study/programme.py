"""Builds the projects, the rules between them and the planner's own plans."""

from dataclasses import replace
from typing import Any

import pandas as pd

from netsched_core.study.calendar import Calendar
from netsched_core.study.cells import quoted
from netsched_core.study.link_names import LinkNames
from netsched_core.study.model import Plan, Project, Rule
from netsched_core.study.network import BuiltNetwork
from netsched_core.study.problems import Findings
from netsched_core.study.references import KnownIds, rows_of, without_repeats
from netsched_core.words import count, listing


def build_projects(
    frame: pd.DataFrame, built: BuiltNetwork, calendar: Calendar, findings: Findings
) -> tuple[Project, ...]:
    frame = without_repeats(frame, "projects", ["project"], "Give each its own id.", findings)
    arcs_of_link = built.network.arcs_of_link
    known_links = KnownIds("link", "links", arcs_of_link, findings)
    names = LinkNames(built.network)
    projects = []
    for number, row in rows_of(frame):
        links = _links(row["links"] or (), number, names, known_links, findings)
        for link in sorted(built.ambiguous.intersection(links)):
            cause = f"Several links run {link}, and none has an id."
            remedy = "Give them ids in the links table, and list those."
            findings.error("projects", number, "links", cause, remedy)
        grows = (row["capacity_after"] or 0) > (row["capacity_before"] or 0)
        projects.append(
            Project(
                id=row["project"],
                name=row["name"] or "",
                type=row["type"] or ("expansion" if grows else "rehabilitation"),
                links=tuple(links),
                arcs=tuple(arc for link in links for arc in arcs_of_link[link]),
                duration=row["duration"],
                capacity_before=row["capacity_before"],
                capacity_during=_per_period(row, "projects", "capacity_during", number, findings),
                capacity_after=row["capacity_after"],
                cost=_cost(row, "projects", number, findings),
                earliest_start=calendar.window_edge(
                    row["earliest_start"], number, "earliest_start"
                ),
                latest_finish=calendar.window_edge(row["latest_finish"], number, "latest_finish"),
                off_season=row["off_season"],
                required=row["required"],
            )
        )
    return tuple(projects)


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


def _per_period(
    row: dict[str, Any], table: str, column: str, number: int, findings: Findings
) -> tuple[float, ...]:
    values: tuple[float, ...] = row[column] or ()
    duration: int | None = row["duration"]
    if duration and len(values) == 1:
        return values * duration
    if duration and values and len(values) != duration:
        cause = f"There are {len(values)} values for {count(duration, 'period')} of work."
        findings.error(table, number, column, cause, "Give one value, or one for each period.")
    return values


def _cost(row: dict[str, Any], table: str, number: int, findings: Findings) -> tuple[float, ...]:
    amounts = _per_period(row, table, "cost", number, findings)
    is_total = len(row["cost"] or ()) == 1
    return tuple(amount / len(amounts) for amount in amounts) if is_total else amounts


def with_closure_options(
    frame: pd.DataFrame, projects: tuple[Project, ...], findings: Findings
) -> tuple[Project, ...]:
    table, by_id = "closure_options", {project.id: project for project in projects}
    known = KnownIds("project", "projects", by_id, findings)
    frame = without_repeats(frame, table, ["option", "project"], "Rename one of them.", findings)
    for number, row in rows_of(frame):
        if known.check(row["project"], table, number, "project"):
            project = by_id[row["project"]]
            alternative = replace(
                project,
                option=row["option"],
                alternatives=(),
                duration=row["duration"],
                capacity_during=_per_period(row, table, "capacity_during", number, findings),
                cost=_cost(
                    row | {"cost": row["cost"] or (sum(project.cost),)}, table, number, findings
                ),
            )
            by_id[project.id] = replace(project, alternatives=(*project.alternatives, alternative))
    return tuple(by_id.values())


def build_rules(
    frame: pd.DataFrame, projects: tuple[Project, ...], findings: Findings
) -> tuple[Rule, ...]:
    index = {project.id: position for position, project in enumerate(projects)}
    known = KnownIds("project", "projects", index, findings)
    rules = []
    for number, row in rows_of(frame):
        found = [known.check(row[side], "rules", number, side) for side in ("project", "other")]
        if all(found) and row["project"] == row["other"]:
            cause = f"The rule ties {quoted(row['project'])} to itself."
            findings.error("rules", number, "other", cause, "Name two different projects.")
        elif all(found):
            rules.append(Rule(row["rule"], index[row["project"]], index[row["other"]]))
    return tuple(dict.fromkeys(rules))


def build_plans(
    frame: pd.DataFrame, projects: tuple[Project, ...], calendar: Calendar, findings: Findings
) -> tuple[Plan, ...]:
    ids = dict.fromkeys(project.id for project in projects)
    known = KnownIds("project", "projects", ids, findings)
    remedy = "A project starts once in a plan, so delete one of the rows."
    frame = without_repeats(frame, "plans", ["project", "plan"], remedy, findings)
    offered = {project.id: [way.option for way in project.alternatives] for project in projects}
    plans: dict[str, tuple[dict[str, str | None], dict[str, str]]] = {}
    for number, row in rows_of(frame):
        if row["plan"] not in plans:
            plans[row["plan"]] = (dict(ids), {})
        (starts, options), project, option = plans[row["plan"]], row["project"], row["option"]
        period = calendar.find(row["start"], "plans", number, "start")
        if not known.check(project, "plans", number, "project") or period is None:
            continue
        starts[project] = calendar.periods[period].name
        if option in offered[project]:
            options[project] = option
        elif option is not None:
            cause = f"Project {project} has no closure option {quoted(option)}."
            remedy = (
                f"{listing(['Leave it blank', *map(quoted, offered[project])], joiner='or write')}."
            )
            findings.error("plans", number, "option", cause, remedy)
    return tuple(Plan(name, *parts) for name, parts in plans.items())
