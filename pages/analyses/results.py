"""Each analysis with what a planner can do from it: pick, make a rule, or open a plan."""

import json
from collections.abc import Sequence
from typing import Any

from dash import ALL, Input, State, ctx, dcc, html, set_props

from netsched_core.analysis.conflicts import Conflicts
from netsched_core.analysis.kinds import Analysis
from netsched_core.analysis.project_cost import ProjectCosts
from netsched_core.analysis.queues.closure_hours import ClosureHours, ProjectHours
from netsched_core.analysis.what_if.budgets import BudgetSweep
from netsched_core.analysis.what_if.frontier import Frontier
from netsched_core.analysis.what_if.overruns import Overruns
from netsched_core.analysis.what_if.robustness import Robustness
from netsched_core.analysis.what_if.searches import same_schedule
from netsched_core.errors import NetschedError
from netsched_core.reports.exhibits import exhibit_of
from netsched_core.study.model import Plan
from netsched_core.words import count
from netsched_core.workspace.editing import remedies
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.analyses import analysis_of
from netsched_core.workspace.running.analysis_kinds import ANALYSIS_KINDS

from ..shared import access
from ..shared.addresses import study_url
from ..shared.callbacks import Callbacks, Data, go_to, notify, redraw
from ..shared.plans import may_edit
from ..shared.widgets import QUIET, Node, download_link, hint, send_button
from . import runs
from .exhibits import MOST_ROWS, exhibit_panels

STORES = ("remedy", "open-found")
_RULE_BUTTONS = {"apart": "Keep apart", "together": "Start together"}
_USUAL_BUFFER_DAYS = 14
callbacks = Callbacks()


def panels(
    opened: OpenStudy,
    kind: str,
    analysis: Analysis,
    plan_ids: Sequence[str],
    on_show: Sequence[str],
) -> Node:
    """`plan_ids` are those that it is about, and `on_show` the one chosen on the page."""
    extras, edits = dict[str, Any](), may_edit(opened)
    if isinstance(analysis, ProjectCosts):
        url = study_url(opened.id, "downloads", "user-cost-worksheets.xlsx", plan=plan_ids[0])
        extras["footer"] = download_link("Download the road user cost worksheets", url)
    elif isinstance(analysis, ClosureHours):
        extras = {"is_wide": True, "footer": _policy_tools(opened) if analysis.projects else None}
    elif isinstance(analysis, Frontier) and edits:
        extras["advice"] = hint("Click a numbered point to open it as a plan.")
    if ANALYSIS_KINDS[kind].seeded:
        extras["footer"] = runs.controls(opened, kind, again=True)
    actions = _actions(opened, kind, analysis, plan_ids) if edits else []
    exhibit = exhibit_of(opened.study, analysis, [opened.plan(plan) for plan in on_show])
    return exhibit_panels(kind, exhibit, actions=actions, **extras)


def _actions(
    opened: OpenStudy, kind: str, analysis: Analysis, plan_ids: Sequence[str]
) -> list[list[Node]]:
    """For the exhibit's first listings: a button for each row."""
    if isinstance(analysis, Conflicts):
        return [
            [_rule_button(opened, rule, pair.project, pair.other) for pair in pairs[:MOST_ROWS]]
            for rule, pairs in (("apart", analysis.harmful), ("together", analysis.helpful))
        ]
    if isinstance(analysis, ClosureHours):
        plan = opened.plan(plan_ids[0])
        return [[_option_button(opened, plan, p) for p in analysis.projects if p.is_significant]]
    opening = [
        send_button("Open as a plan", "open-found", f"{kind} {n}", look=QUIET) if plan else None
        for n, plan in enumerate(_found_plans(analysis))
    ]
    if isinstance(analysis, Overruns) and opened.study.timeline.has_dates:
        days, handovers = analysis.buffer_days or _USUAL_BUFFER_DAYS, analysis.plans[-1].handovers
        return [
            opening,
            [
                _rule_button(opened, "apart", own.project, own.other, days)
                if own.days_between < days
                else None
                for own in handovers
            ],
            [
                _rule_button(opened, "apart", own.project, own.other, days)
                for own in analysis.shifts
            ],
        ]
    return [opening]


def _remedy(label: str, *command: object) -> Node:
    return send_button(label, "remedy", json.dumps(command), look=QUIET)


def _rule_button(opened: OpenStudy, kind: str, project: str, other: str, days: int = 0) -> Node:
    study = opened.study
    members = {study.project_index[project], study.project_index[other]}
    for rule in study.rules:
        is_enough = rule.buffer_days >= days or rule.kind == "together"
        if {rule.project, rule.other} == members and is_enough:
            return dcc.Link(f"Rule: {rule.kind}", href=study_url(opened.id, "inputs", "rules"))
    label = f"Keep {count(days, 'day')} apart" if days else _RULE_BUTTONS[kind]
    return _remedy(label, "rule", kind, project, other, days)


def _option_button(opened: OpenStudy, plan: Plan, hours: ProjectHours) -> Node:
    study, project, times = opened.study, hours.project, hours.passing_times
    if len(study.times) == 1:
        return dcc.Link("Add times of day", href=study_url(opened.id, "inputs", "times"))
    if not times or study.projects[study.project_index[project]].fixed:
        return None
    if remedies.has_option_at(opened, project, times):
        return dcc.Link("Has that option", href=study_url(opened.id, "inputs", "closure_options"))
    return _remedy("Add as an option", "option", project, plan.options.get(project, ""), times)


def _policy_tools(opened: OpenStudy) -> Node:
    def link(label: str, table: str) -> Node:
        return dcc.Link(label, href=study_url(opened.id, "inputs", table), className=QUIET)

    labels = {"Indiana": "Start from Indiana's (unchecked)", "Ohio": "Start from Ohio's"}
    ready = [_remedy(label, "policy", name) for name, label in labels.items()]
    has_own = opened.saved.row_counts.get("queue_policy") or not may_edit(opened)
    policy = (
        [link("Edit the queue policy", "queue_policy")]
        if has_own
        else [hint("To edit the policy:"), *ready]
    )
    return html.Div(
        [*policy, link("Use your own hourly counts", "hourly_counts")],
        className="tools analysis-run",
    )


def _found_plans(analysis: Analysis | None) -> list[Plan | None]:
    """By row of its table."""
    if isinstance(analysis, Frontier):
        return [point.plan for point in analysis.points]
    if isinstance(analysis, BudgetSweep):
        return [level.best.plan if level.best else None for level in analysis.levels]
    if isinstance(analysis, Overruns) and analysis.buffered:
        return [*[None] * len(analysis.plans), analysis.buffered.plan]
    if isinstance(analysis, Robustness):
        own = [None] * len(analysis.own)
        return [analysis.least_expected.plan, analysis.least_worst.plan, *own]
    return []


def _shown(source: Data, kind: str) -> tuple[OpenStudy, Any]:
    opened = access.open_study(source["study"])
    analysis = analysis_of(opened, kind, source["plans"][kind])
    if analysis is None:
        raise NetschedError("The study has changed since this page was drawn. Reload it.")
    return opened, analysis


@callbacks(Input({"view": ALL}, "value"), State("analysis-source", "data"))
def draw_view(_: list[str], source: Data) -> None:
    access.open_study(source["study"])
    if isinstance(chooser := ctx.triggered_id, dict) and chooser["view"] in source["plans"]:
        opened, analysis = _shown(source, kind := chooser["view"])
        views = exhibit_of(opened.study, analysis).views
        figure = views[min(int(ctx.triggered[0]["value"]), len(views) - 1)].draw()
        set_props(
            f"{kind}-picture", {"figure": figure, "style": {"height": f"{figure.layout.height}px"}}
        )


@callbacks(Input("remedy", "data"), State("analysis-source", "data"))
def apply_remedy(command: Data, source: Data) -> None:
    opened = access.edit_study(source["study"])
    match json.loads(command["value"]):
        case ["rule", str(kind), str(project), str(other), int(days)] if days >= 0:
            notify(remedies.add_rule(opened, kind, project, other, days))
        case ["option", str(project), str(option), list(times)]:
            notify(remedies.add_option(opened, project, option, [*map(str, times)]))
        case ["policy", str(name)]:
            notify(remedies.use_policy(opened, name))
    redraw()


@callbacks(Input("open-found", "data"), State("analysis-source", "data"))
def open_row(command: Data, source: Data) -> None:
    kind, place = command["value"].split()
    _open(source, kind, int(place))


@callbacks(Input("frontier-picture", "clickData"), State("analysis-source", "data"))
def open_point(click: Data, source: Data) -> None:
    if (place := click["points"][0].get("customdata")) is not None:
        _open(source, "frontier", place)


def _open(source: Data, kind: str, place: int) -> None:
    """Saves the plan, unless the study already has that schedule."""
    plan = dict(enumerate(_found_plans(_shown(source, kind)[1]))).get(place)
    if plan is None:
        raise NetschedError("That plan is not in the latest run. Reload the page.")
    opened = access.edit_study(source["study"])
    twins = [saved for saved in opened.saved.plans if same_schedule(opened.plan(saved.id), plan)]
    if twins and twins[0].name != plan.name:
        notify(f"{plan.name} is the same schedule as {twins[0].name}.")
    go_to(study_url(opened.id, "schedule", twins[0].id if twins else opened.plan_store.add(plan)))
