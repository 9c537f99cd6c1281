"""The Optimise panel: starting a run, following it and stopping it."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, dcc, html, no_update, set_props

from netsched_core.errors import NetschedError
from netsched_core.impacts.moves import started_before
from netsched_core.search.methods import DEFAULT_TIME_LIMIT, METHODS
from netsched_core.words import dollars, duration
from netsched_core.workspace.jobs import Job
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.tasks import OPTIMISE

from ..shared import access, widgets
from ..shared.addresses import study_url
from ..shared.callbacks import Callbacks, Data, go_to
from ..shared.widgets import PRIMARY, Node, card, field, hint, note, select, send_button
from .draft import plan_on_screen

_TIME_LIMITS = {"10": "10 s", "60": "1 min", "300": "5 min", "1800": "30 min"}
_FROM_THE_START = " "
callbacks = Callbacks()


def panel(opened: OpenStudy, plan: str) -> Node:
    job = opened.latest_job(OPTIMISE)
    active = bool(job and job.active)
    periods = {period.name: period.name for period in opened.study.periods[1:]}
    methods = [{"value": m, "label": [m, html.Small(help)]} for m, help in METHODS.items()]
    limit = f"{DEFAULT_TIME_LIMIT:.0f}"
    advanced = [
        html.Summary("Replanning and advanced options"),
        field(
            "Replan from",
            select({_FROM_THE_START: "The start", **periods}, _FROM_THE_START, id="replan-from"),
            "Projects that start earlier stay where they are.",
        ),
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
    form = [
        html.Div(
            [
                send_button("Optimise", "start-run", look=PRIMARY),
                field("for up to", select(_TIME_LIMITS, limit, id="time-limit")),
            ],
            className="run-line",
        ),
        hint("Projects that you lock stay put. The result is saved as a new plan."),
        html.Details(advanced),
    ]
    return card(
        None,
        dcc.Store(id="start-run"),
        dcc.Store(id="stop-run"),
        dcc.Interval(id="run-clock", interval=800, disabled=not active),
        html.Div(None if job and job.id == plan else _status(opened, job), id="run-status"),
        html.Div(
            send_button("Stop and keep the best", "stop-run"), id="run-stop", hidden=not active
        ),
        html.Div(form, id="run-form", hidden=active),
        look="run",
    )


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
    progress = job.progress
    stage = progress.get(
        "stage", "Starting" if job.state == "running" else "Waiting for other runs"
    )
    best = progress.get("best")
    clock = f"{progress.get('seconds', 0):.0f} s of up to {duration(job.options['time_limit'])}"
    return [
        html.H2("Stopping" if job.stop_asked else "Optimising"),
        widgets.progress_bar(progress.get("share") or None),
        hint(f"{stage}. {clock}."),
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
)
def start_run(_: Data, draft: Data, limit: str, method: str, seed: int | None, replan: str) -> None:
    if not isinstance(seed, int) or limit not in _TIME_LIMITS:
        raise NetschedError("Give the seed as a whole number, 0 or more.")
    opened = access.edit_study(draft["study"])
    plan = plan_on_screen(opened, draft)
    not_before = replan if replan in opened.study.period_index else None
    locked = {*draft["locked"], *(started_before(opened.study, plan, replan) if not_before else ())}
    options = {
        "method": method,
        "time_limit": float(limit),
        "seed": seed,
        "locked": {project: start for project, start in plan.starts.items() if project in locked},
        "not_before": not_before,
        "starts": dict(plan.starts),
        "closure_options": dict(plan.options),
    }
    opened.start_job(OPTIMISE, options)
    set_props("run-status", {"children": _status(opened, opened.latest_job(OPTIMISE))})
    _show_running(True)


@callbacks(Input("stop-run", "data"), State("saved-plan", "data"))
def stop_run(_: Data, saved: Data) -> None:
    access.edit_study(saved["study"]).stop_jobs(OPTIMISE)


@callbacks(
    Output("run-status", "children"), Input("run-clock", "n_intervals"), State("saved-plan", "data")
)
def follow_run(_: int, saved: Data) -> Any:
    opened = access.open_study(saved["study"])
    job = opened.latest_job(OPTIMISE)
    if job and not job.active:
        _show_running(False)
        if job.result is not None and job.state in ("done", "stopped"):
            go_to(study_url(opened.id, "schedule", job.id))
            return no_update
    return _status(opened, job)
