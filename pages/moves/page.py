"""The page's layout, and starting and following its search."""

from typing import Any

from dash import Input, Output, State, dcc, html, no_update, set_props

from netsched_core.errors import NetschedError
from netsched_core.words import count, duration
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.tasks import FEW_MOVES
from netsched_core.workspace.store.jobs import Job

from ..schedule.draft import plan_on_screen, saved_state
from ..shared import access, searches, widgets
from ..shared.addresses import Address, study_url
from ..shared.callbacks import Callbacks, Data, go_to, redraw
from ..shared.plans import may_edit, plan_options
from ..shared.widgets import PRIMARY, Node, card, field, hint, note, select, send_button
from . import curve

_MOST_MOVES = ("3", "5", "10", "20")
_USUAL_MOVES = "10"
callbacks = Callbacks()
callbacks.in_browser(
    "unsavedMoves",
    Output("moves-draft", "data"),
    Output("moves-unsaved", "hidden"),
    Input("moves-source", "data"),
)


def layout(opened: OpenStudy, address: Address) -> Node:
    if not opened.saved.plans:
        return widgets.empty_state(
            "No plan to improve yet",
            "This page finds the few changes to a plan that matter most. Make a plan first.",
            dcc.Link("Go to Schedule", href=study_url(opened.id, "schedule"), className=PRIMARY),
        )
    job, known = opened.latest_job(FEW_MOVES), [saved.id for saved in opened.saved.plans]
    last = job.options["plan"] if job and job.options["plan"] in known else None
    saved = opened.saved_plan(address.item or last or known[0])
    is_running = bool(job and job.active)
    stores = ("moves-draft", "moves-command")
    return html.Div(
        [
            dcc.Store(id="moves-source", data={"study": opened.id, "plan": saved.id}),
            *(dcc.Store(id=store) for store in stores),
            dcc.Interval(id="moves-clock", interval=800, disabled=not is_running),
            _form(opened, saved.id, job.options if job else {}, is_running),
            html.Div(_progress(opened, job) if job and is_running else None, id="moves-status"),
            None if is_running else _outcome(opened, job if last == saved.id else None, address),
        ],
        className="moves",
    )


def _form(opened: OpenStudy, plan: str, last: Any, is_running: bool) -> Node:
    study, most = opened.study, {n: count(int(n), "project") for n in _MOST_MOVES}
    limits = [
        field(
            "Move at most", select(most, str(last.get("max_moves", _USUAL_MOVES)), id="max-moves")
        ),
        searches.shift_field("moves-shift", study, last.get("max_shift")),
        searches.replan_field("moves-from", study, last.get("not_before")),
        searches.time_field("moves-time", "Search for up to", last.get("time_limit")),
        send_button("Find the best moves", "moves-command", "start", look=PRIMARY),
    ]
    can_start = may_edit(opened) and not is_running
    unsaved = "A new search starts from this plan with your unsaved moves on the Schedule page."
    locks = len(opened.saved_plan(plan).locked)
    return card(
        None,
        html.Div(
            [
                field("Start from", select(plan_options(opened), plan, id="moves-plan")),
                html.Div(limits, hidden=not can_start),
            ],
            className="moves-form",
        ),
        hint(f"{count(locks, 'locked project')} will stay put.") if locks and can_start else None,
        hint(unsaved, id="moves-unsaved", hidden=True),
    )


def _progress(opened: OpenStudy, job: Job) -> Node:
    stop = send_button("Stop and keep the best", "moves-command", "stop")
    return card(
        "Stopping" if job.stop_asked else "Finding the best moves",
        *searches.progress_of(job),
        stop if may_edit(opened) else None,
    )


def _outcome(opened: OpenStudy, job: Job | None, address: Address) -> Node:
    if job is None:
        who = "" if may_edit(opened) else " Someone who can edit the study can run the search."
        return widgets.empty_state(
            "Which few projects are worth moving?",
            "Optimize may move most of a program. This search shows how much of that saving a "
            f"few moves give, and why. If the plan is not feasible, it repairs it first.{who}",
        )
    if job.inputs_hash != opened.inputs.hash:
        return note("Out of date: the inputs have changed since the last search.", "warning")
    if job.state == "failed":
        return note([html.P(line) for line in job.error.splitlines()], "error")
    if (found := curve.found_by(job)) is None:
        ended = "was interrupted" if job.state == "interrupted" else "was stopped"
        return note(f"The last search {ended} before it had a result.", "warning")
    parts = []
    if found.cut_short:
        seconds = _longer(job, found.suggested_time_limit)
        again = send_button(f"Search for {duration(seconds)}", "moves-command", "longer")
        words = " The search was still gaining, so there may be better moves."
        parts = [note([html.Strong("Cut short."), words, may_edit(opened) and again], "warning")]
    return html.Div([*parts, *curve.layout(opened, job, found, address.value("moves"))])


def _longer(job: Job, suggested: float | None) -> float:
    return suggested or float(job.options["time_limit"])


@callbacks(Input("moves-plan", "value"), State("moves-source", "data"))
def switch_plan(plan: str, source: Data) -> None:
    go_to(study_url(source["study"], "moves", plan))


@callbacks(
    Input("moves-command", "data"),
    State("moves-source", "data"),
    State("moves-draft", "data"),
    State("max-moves", "value"),
    State("moves-shift", "value"),
    State("moves-from", "value"),
    State("moves-time", "value"),
)
def command_search(
    command: Data, source: Data, unsaved: Data | None, most: str, shift: str, since: str, limit: str
) -> None:
    opened = access.edit_study(source["study"])
    job = opened.latest_job(FEW_MOVES)
    if command["value"] == "stop":
        return opened.stop_jobs(FEW_MOVES)
    if command["value"] == "longer" and job and (found := curve.found_by(job)):
        options = {**job.options, "time_limit": _longer(job, found.suggested_time_limit)}
    elif most in _MOST_MOVES:
        draft = unsaved or saved_state(opened, source["plan"])
        plan = plan_on_screen(opened, draft)
        options = {
            "plan": source["plan"],
            "name": plan.name + (" with unsaved moves" if unsaved else ""),
            "max_moves": int(most),
            "time_limit": searches.time_limit_of(limit),
            "seed": 0,
            **searches.starting_from(opened.study, plan, draft["locked"], since, shift),
        }
    else:
        raise NetschedError("Choose how many projects may move from the list.")
    opened.start_job(FEW_MOVES, options)
    return redraw()


@callbacks(
    Output("moves-status", "children"),
    Input("moves-clock", "n_intervals"),
    State("moves-source", "data"),
)
def follow_search(_: int, source: Data) -> Any:
    opened = access.open_study(source["study"])
    job = opened.latest_job(FEW_MOVES)
    if job and job.active:
        return _progress(opened, job)
    set_props("moves-clock", {"disabled": True})
    redraw()
    return no_update
