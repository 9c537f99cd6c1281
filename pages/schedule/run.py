"""The Optimize panel: starting a run, following it and stopping it."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, dcc, html, no_update, set_props

from netsched_core.errors import NetschedError
from netsched_core.search.methods import METHODS
from netsched_core.words import dollars, duration
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.tasks import OPTIMIZE
from netsched_core.workspace.store.jobs import Job
from netsched_core.workspace.store.plans import SavedPlan

from ..shared import access, searches
from ..shared.addresses import study_url
from ..shared.callbacks import Callbacks, Data, go_to, redraw
from ..shared.plans import STATUS_WORDS, may_edit, time_to_go_on
from ..shared.widgets import PRIMARY, Node, card, field, hint, note, send_button
from .draft import NEW_PLAN, plan_on_screen

callbacks = Callbacks()


def panel(opened: OpenStudy, plan: str) -> Node:
    job = opened.latest_job(OPTIMIZE)
    active = bool(job and job.active)
    methods = [{"value": m, "label": [m, html.Small(help)]} for m, help in METHODS.items()]
    advanced = [
        html.Summary("Limits and advanced options"),
        hint("Projects that you lock stay put. The result is saved as a new plan."),
        searches.replan_field("replan-from", opened.study),
        searches.shift_field("max-shift", opened.study),
        html.Fieldset(
            [
                html.Legend("Method", className="field-name"),
                dbc.RadioItems(id="method", options=methods, value="auto"),
            ]
        ),
        field(
            "Seed",
            dbc.Input(id="seed", type="number", min=0, step=1, value=0),
            "Another seed searches in another order.",
        ),
    ]
    start = [
        send_button("Optimize", "start-run", look=PRIMARY),
        searches.time_field("time-limit", "for up to"),
    ]
    url = study_url(opened.id, "moves", plan)
    few = dcc.Link("Or find the few moves that matter", href=url, className="link-line")
    form = [
        html.Div(start, className="run-line"),
        None if plan == NEW_PLAN else few,
        html.Details(advanced),
    ]
    stop = send_button("Stop and keep the best", "stop-run")
    if not may_edit(opened):
        stop, words = None, "You can try moves here, but not save them or optimize."
        form = [hint(words), send_button("Work on my own copy", "copy-study", opened.id)]
    return card(
        None,
        dcc.Store(id="start-run"),
        dcc.Store(id="stop-run"),
        dcc.Interval(id="run-clock", interval=800, disabled=not active),
        html.Div(None if job and job.id == plan else _status(opened, job), id="run-status"),
        html.Div(stop, id="run-stop", hidden=not active),
        html.Div(form, id="run-form", hidden=active),
        look="run",
    )


def origin_card(opened: OpenStudy, saved: SavedPlan) -> Node:
    """How far the optimizer's word on this plan goes."""
    if saved.origin is None or opened.is_out_of_date(saved):
        return None
    origin, (name, meaning) = saved.origin, STATUS_WORDS[saved.origin.status]
    if any(origin.options.get(limit) for limit in ("locked", "not_before", "max_shift")):
        name += ", within your locks and limits"
    record = (
        f"Method {origin.options['method']}, seed {origin.options['seed']}, "
        f"{duration(origin.seconds)}, {origin.equilibria:,} equilibria."
    )
    details = html.Details([html.Summary("Advanced details"), html.Small(record)])
    return html.Div(card(name, hint(meaning), details), className="as-saved")


def _status(opened: OpenStudy, job: Job | None) -> Node:
    if job is None:
        return None
    if job.active:
        return _progress(job)
    if job.state == "failed":
        causes = [html.P(line) for line in job.error.splitlines()]
        return note(causes, "error") if job.inputs_hash == opened.inputs.hash else None
    if job.state == "stopped" and job.result is None:
        return note("The run was stopped before it had a plan.")
    url = study_url(opened.id, "schedule", job.id)
    kept = [dcc.Link(plan.name, href=url) for plan in opened.saved.plans if plan.id == job.id]
    if job.state == "interrupted":
        words = " Its best plan was kept: " if kept else ""
        return note([f"The last run was interrupted.{words}", *kept], "warning")
    return note(["The last run found ", *kept, "."]) if kept else None


def _progress(job: Job) -> Node:
    best = job.progress.get("best")
    return [
        html.H2("Stopping" if job.stop_asked else "Optimizing"),
        *searches.progress_of(job),
        html.P(["Best so far: ", html.Strong("none yet" if best is None else dollars(best))]),
    ]


def _show_running(running: bool) -> None:
    set_props("run-clock", {"disabled": not running})
    set_props("run-form", {"hidden": running})
    set_props("run-stop", {"hidden": not running})


@callbacks(
    Input("start-run", "data"),
    State("draft", "data"),
    State("time-limit", "value"),
    State("method", "value"),
    State("seed", "value"),
    State("replan-from", "value"),
    State("max-shift", "value"),
)
def start_run(
    _: Data, draft: Data, limit: str, method: str, seed: int | None, replan: str, shift: str | None
) -> None:
    if not isinstance(seed, int):
        raise NetschedError("Give the seed as a whole number, 0 or more.")
    opened = access.edit_study(draft["study"])
    plan = plan_on_screen(opened, draft)
    options = {"method": method, "time_limit": searches.time_limit_of(limit), "seed": seed}
    options |= searches.starting_from(opened.study, plan, draft["locked"], replan, shift)
    opened.start_job(OPTIMIZE, options)
    set_props("run-status", {"children": _status(opened, opened.latest_job(OPTIMIZE))})
    _show_running(True)


@callbacks(Input("go-on", "data"))
def go_on(sent: Data) -> None:
    """Search on from the plan that a run left, under that run's own locks and limits."""
    study, _, plan = sent["value"].partition(" ")
    opened = access.edit_study(study)
    if (origin := opened.saved_plan(plan).origin) is None:
        raise NetschedError("This plan has been changed since its run. Press Optimize instead.")
    options = {**origin.options, "time_limit": time_to_go_on(origin), "go_on_from": plan}
    opened.start_job(OPTIMIZE, options)
    go_to(study_url(study, "schedule", plan))
    redraw()


@callbacks(Input("stop-run", "data"), State("saved-plan", "data"))
def stop_run(_: Data, saved: Data) -> None:
    access.edit_study(saved["study"]).stop_jobs(OPTIMIZE)


@callbacks(
    Output("run-status", "children"), Input("run-clock", "n_intervals"), State("saved-plan", "data")
)
def follow_run(_: int, saved: Data) -> Any:
    opened = access.open_study(saved["study"])
    job = opened.latest_job(OPTIMIZE)
    if job and not job.active:
        _show_running(False)
        if job.result is not None and job.state in ("done", "stopped"):
            go_to(study_url(opened.id, "schedule", job.id))
            return no_update
    return _status(opened, job)
