"""Starting, following and stopping an analysis that runs as a job."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, State, dcc, html, set_props

from netsched_core.analysis.what_if.overruns import USUAL_RANGE, check_overruns
from netsched_core.analysis.what_if.robustness import USUAL_OUTLOOKS, Outlook, checked_outlooks
from netsched_core.errors import NetschedError
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.analysis_kinds import ANALYSIS_KINDS
from netsched_core.workspace.store.jobs import Job

from ..shared import access, widgets
from ..shared.callbacks import Callbacks, Data, redraw
from ..shared.plans import may_edit
from ..shared.widgets import PLAIN, PRIMARY, Node, card, field, hint, note, select, send_button

_TIME_LIMITS = {"20": "20 s", "60": "1 min", "300": "5 min", "1800": "30 min"}
_NO_LOCKS = "none"
callbacks = Callbacks()


def frame(opened: OpenStudy, plans: dict[str, Sequence[str]]) -> list[Node]:
    """What the page needs once. `plans` holds the ids that each of its analyses is about."""
    running = [kind for kind in plans if (job := opened.latest_job(kind)) and job.active]
    source = {"study": opened.id, "plans": plans, "running": running}
    return [
        dcc.Store(id="analysis-source", data=source),
        dcc.Store(id="start-analysis"),
        dcc.Store(id="stop-analysis"),
        dcc.Interval(id="analysis-clock", interval=700, disabled=not running),
    ]


def panel(opened: OpenStudy, kind: str, title: str, purpose: str) -> Node:
    """In place of an analysis that has no current result."""
    job = opened.latest_job(kind)
    if job and job.active:
        progress = html.Div(_progress(job), id=f"{kind}-progress")
        stopper = send_button("Stop", "stop-analysis", kind) if may_edit(opened) else None
        return card(title, progress, stopper, id=kind)
    return card(title, html.P(purpose), _last_run(opened, job), controls(opened, kind), id=kind)


def controls(opened: OpenStudy, kind: str, *, again: bool = False) -> Node:
    if not may_edit(opened):
        return None if again else hint("Someone who can edit this study must run this.")
    job, fields = opened.latest_job(kind), []
    last = job.options if job else {}

    def option(name: str) -> dict[str, str]:
        return {"analysis": kind, "option": name}

    if kind == "robustness":
        outlooks = [Outlook(**each) for each in last.get("outlooks", ())] or USUAL_OUTLOOKS
        for name, label in (("demand", "Demand, %"), ("weight", "Weights")):
            text = "; ".join(f"{100 * getattr(outlook, name):.4g}" for outlook in outlooks)
            fields.append(field(label, dbc.Input(id=option(name), value=text)))
    if ANALYSIS_KINDS[kind].searches:
        limit = f"{last.get('time_limit', 60):.0f}"
        fields.append(field("For up to", select(_TIME_LIMITS, limit, id=option("time"))))
    if kind == "overruns":
        for name, label, value in (
            ("least", "Overrun from, %", 100 * last.get("least", USUAL_RANGE[0])),
            ("most", "Overrun to, %", 100 * last.get("most", USUAL_RANGE[1])),
            ("buffer", "Buffer days", last.get("buffer_days", 0)),
        ):
            fields.append(
                field(label, dbc.Input(id=option(name), value=f"{value:.4g}", class_name="brief"))
            )
    locking = {plan.id: plan.name for plan in opened.saved.plans if plan.locked}
    if locking and ANALYSIS_KINDS[kind].searches:
        usual = (
            last.get("locks_of")
            if last.get("locks_of") in (*locking, _NO_LOCKS)
            else [*locking][-1]
        )
        choices = locking | {_NO_LOCKS: "No plan"}
        fields.append(field("Keep the locks of", select(choices, usual, id=option("locks"))))
    if ANALYSIS_KINDS[kind].seeded:
        seed = dbc.Input(id=option("seed"), value=str(last.get("seed", 0)), class_name="brief")
        fields.append(field("Seed", seed))
    label, look = ("Run again", PLAIN) if again else ("Run", PRIMARY)
    button = send_button(label, "start-analysis", kind, look=look)
    return html.Div([*fields, button], className="tools analysis-run")


def _last_run(opened: OpenStudy, job: Job | None) -> Node:
    if job is None:
        return None
    if job.state == "failed":
        causes = [html.P(line) for line in job.error.splitlines()]
        return note(causes, "error") if job.inputs_hash == opened.inputs.hash else None
    if job.result:
        return note("The last run was for other inputs or plans.", "warning")
    return note(f"The last run was {job.state} before it had a result.")


def _progress(job: Job) -> Node:
    waiting = "Starting" if job.state == "running" else "Waiting for other runs"
    stage = "Stopping" if job.stop_asked else job.progress.get("stage", waiting)
    words = f"{stage}. You can leave this page and come back."
    return [widgets.progress_bar(job.progress.get("share") or None), hint(words)]


def _outlooks(demands: str, weights: str) -> list[dict[str, Any]]:
    try:
        levels, shares = (
            [float(part) for part in re.split(r"[;,%\s]+", text) if part]
            for text in (demands, weights)
        )
        given = [Outlook(d / 100, w) for d, w in zip(levels, shares, strict=True)]
    except ValueError:
        raise NetschedError(
            "Give a weight for each demand level, such as 85; 100; 115 and 25; 50; 25."
        ) from None
    return [asdict(outlook) for outlook in checked_outlooks(given)]


def _whole(text: str, name: str) -> int:
    if not re.fullmatch("[0-9]{0,9}", text := text.strip()):
        raise NetschedError(f"Give the {name} as a whole number, 0 or more.")
    return int(text or 0)


def _overrun_options(opened: OpenStudy, typed: Data, given: Data) -> Data:
    try:
        least, most = (float(typed[end].replace("%", "")) / 100 for end in ("least", "most"))
    except ValueError:
        raise NetschedError("Give overruns as percentages, such as 0 and 30.") from None
    days = _whole(typed["buffer"], "buffer days")
    check_overruns(least, most, given["seed"], days)
    locked = list(opened.saved_plan(given["plans"][-1]).locked)
    return {"least": least, "most": most, "buffer_days": days, "locked": locked}


def _locks(opened: OpenStudy, plan_id: str) -> Data:
    if plan_id in ("", _NO_LOCKS):
        return {"locks_of": plan_id}
    plan, locked = opened.plan(plan_id), opened.saved_plan(plan_id).locked
    return {
        "locks_of": plan_id,
        "locked": {project: start for project, start in plan.starts.items() if project in locked},
        "locked_options": {
            project: own for project, own in plan.options.items() if project in locked
        },
    }


@callbacks(
    Input("start-analysis", "data"),
    State("analysis-source", "data"),
    State({"analysis": ALL, "option": ALL}, "id"),
    State({"analysis": ALL, "option": ALL}, "value"),
)
def start(command: Data, source: Data, ids: list[Data], values: list[str | None]) -> None:
    kind = command["value"]
    if kind not in ANALYSIS_KINDS:
        raise NetschedError("There is no such analysis.")
    typed = {
        i["option"]: v or "" for i, v in zip(ids, values, strict=True) if i["analysis"] == kind
    }
    opened = access.edit_study(source["study"])
    options: Data = {"plans": source["plans"][kind]}
    if ANALYSIS_KINDS[kind].seeded:
        options["seed"] = _whole(typed["seed"], "seed")
    if kind == "overruns":
        options |= _overrun_options(opened, typed, options)
    if ANALYSIS_KINDS[kind].searches:
        if typed["time"] not in _TIME_LIMITS:
            raise NetschedError("Choose how long to search for.")
        options["time_limit"] = float(typed["time"])
        options |= _locks(opened, typed.get("locks", ""))
    if kind == "robustness":
        options["outlooks"] = _outlooks(typed["demand"], typed["weight"])
    opened.start_job(kind, options)
    redraw()


@callbacks(Input("stop-analysis", "data"), State("analysis-source", "data"))
def stop(command: Data, source: Data) -> None:
    access.edit_study(source["study"]).stop_jobs(command["value"])


@callbacks(Input("analysis-clock", "n_intervals"), State("analysis-source", "data"))
def follow(_: int, source: Data) -> None:
    opened = access.open_study(source["study"])
    for kind in source["running"]:
        job = opened.latest_job(kind)
        if job is None or not job.active:
            set_props("analysis-clock", {"disabled": True})
            return redraw()
        set_props(f"{kind}-progress", {"children": _progress(job)})
    return None
