"""The changes to a study's inputs that an analysis offers with one click."""

from collections.abc import Sequence

from netsched_core.analysis.queues.policy import POLICIES
from netsched_core.errors import NetschedError
from netsched_core.schedule.limits import rule_words
from netsched_core.study.model import Project, Rule
from netsched_core.study.ready_choices import NIGHT_COST_FACTOR, NIGHT_DAYS_FACTOR
from netsched_core.study.tables import Table
from netsched_core.words import listing
from netsched_core.workspace.editing.edits import (
    cells_of,
    next_row,
    whole_table,
    with_cells,
    with_rows,
)
from netsched_core.workspace.opened import OpenStudy

_HOURS_LOST_AT_NIGHT = 15
_GONE = "That project is no longer in the study."
_WORK_ZONE = ("closure", "lanes_closed", "capacity_during", "speed_during_mph", "wait_minutes")


def add_rule(opened: OpenStudy, kind: str, project: str, other: str, buffer_days: int = 0) -> str:
    """An `apart` or `together` rule for a pair that has none; or a buffer on the one it has."""
    study, rules = opened.study, whole_table(opened.tables, "rules")
    known = study.project_index
    if kind not in ("apart", "together") or project == other or not {project, other} <= set(known):
        raise NetschedError("That pair of projects is no longer in the study.")
    if buffer_days and not study.timeline.has_dates:
        raise NetschedError("A buffer goes by dates. Give every period its start and end first.")
    cells = rules.cells
    own = cells[cells["project"].isin([project, other]) & cells["other"].isin([project, other])]
    if len(own) and (not buffer_days or (own["rule"] == "together").any()):
        raise NetschedError(f"Projects {project} and {other} already have a rule. See Inputs.")
    row = {"buffer_days": str(buffer_days)} if buffer_days else {}
    row |= {} if len(own) else {"rule": kind, "project": project, "other": other}
    number = int(own.index[0]) if len(own) else next_row(rules)
    changed = with_cells(rules, [(number, column, text) for column, text in row.items()])
    opened.save(opened.saved.revision, {"rules": changed})
    rule = Rule(
        "apart" if kind == "apart" else "together", known[project], known[other], buffer_days
    )
    return f"{rule_words(study, rule)}. Optimize again to plan with that rule."


def has_option_at(opened: OpenStudy, project: str, times: Sequence[str]) -> bool:
    study = opened.study
    wanted = frozenset(n for n, time in enumerate(study.times) if time.name in times)
    ways = study.projects[study.project_index[project]].ways
    return any(all(zone.times == wanted for zone in way.zones) for way in ways)


def add_option(opened: OpenStudy, project: str, option: str, times: Sequence[str]) -> str:
    """The project under a closure option, or its own row, with the zone only at these times.

    The work takes longer and costs more, as night work does, in proportion to the hours lost.
    """
    study = opened.study
    ways = (
        study.projects[study.project_index[project]].ways if project in study.project_index else ()
    )
    way = next((own for own in ways if own.option == option and not own.fixed), None)
    hours = {time.name: time.hours_a_day or 0.0 for time in study.times}
    if way is None or not times or not set(times) < set(hours):
        raise NetschedError(_GONE)
    name = f"{listing(times).capitalize()} only"
    if has_option_at(opened, project, times) or any(own.option == name for own in ways):
        raise NetschedError(f"{way.label} already has such a closure option. See Inputs.")
    standing = (time for n, time in enumerate(hours) if way.tightest_zone.stands_at(n))
    lost = sum(hours[time] for time in standing if time not in times) / _HOURS_LOST_AT_NIGHT
    row = _row_of(opened, way)
    cells = {column: row.get(column, "") for column in ("duration", *_WORK_ZONE)} | {
        "project": project,
        "option": name,
        "closed_at": "; ".join(times),
        "days": "; ".join(str(round(n * (1 + lost * (NIGHT_DAYS_FACTOR - 1)))) for n in way.days),
        "cost": str(round(sum(way.cost) * (1 + lost * (NIGHT_COST_FACTOR - 1)))),
    }
    cells["duration"] = "" if way.days else str(way.duration)
    changed = {"closure_options": with_rows(whole_table(opened.tables, "closure_options"), [cells])}
    links = whole_table(opened.tables, "link_closures")
    own = links.cells[(links.cells["project"] == project) & (links.cells["option"] == option)]
    if len(own):
        copies = [{str(k): v for k, v in each.items()} for each in own.to_dict("records")]
        changed["link_closures"] = with_rows(links, [each | {"option": name} for each in copies])
    opened.save(opened.saved.revision, changed)
    return (
        f'{way.label} now has the closure option "{name}". Its days and cost are our guess, '
        "unchecked: correct them on the Inputs page, then optimize again."
    )


def use_policy(opened: OpenStudy, name: str) -> str:
    """Writes it into the study, where it can be edited."""
    if name not in POLICIES:
        raise NetschedError("There is no such queue policy.")
    rows = (
        {column: "" if value is None else f"{value:g}" for column, value in tier._asdict().items()}
        for tier in POLICIES[name]
    )
    opened.save(opened.saved.revision, {"queue_policy": Table.from_rows(rows)})
    return "The queue policy is now a table of this study. You can edit it on the Inputs page."


def _row_of(opened: OpenStudy, way: Project) -> dict[str, str]:
    if way.option:
        options = whole_table(opened.tables, "closure_options")
        return cells_of(options, project=way.id, option=way.option)
    return cells_of(whole_table(opened.tables, "projects"), project=way.id)
