"""The Schedule page's layout, and saving its plan."""

from dash import Input, Output, State, dcc, html

from netsched_core.errors import NetschedError
from netsched_core.schedule.sampling import random_plan
from netsched_core.workspace.database import ConflictError
from netsched_core.workspace.opened import OpenStudy

from ..analyses import clashes
from ..shared import access, widgets
from ..shared.addresses import Address, study_url
from ..shared.callbacks import Callbacks, Data, go_to, notify, redraw
from ..shared.plans import default_plan, out_of_date_note, plan_options
from ..shared.widgets import PLAIN, QUIET, Node, attributes, card, hint, send_button, waiting
from . import run
from .draft import NEW_PLAN, plan_on_screen, saved_state

_LEGEND = {
    "expansion": "Expansion",
    "rehabilitation": "Rehabilitation",
    "paused-closed": "Paused, zone stays",
    "paused-open": "Paused, road open",
    "off": "Off-season",
}
callbacks = Callbacks()


def layout(opened: OpenStudy, address: Address) -> Node:
    plan = address.item or default_plan(opened) or NEW_PLAN
    saved = [] if plan == NEW_PLAN else [opened.saved_plan(plan)]
    stores = ("draft", "gantt-data", "selected-project", "start-costs", "plan-command")
    legend = [
        html.Span([html.Span(className=f"swatch {look}"), label]) for look, label in _LEGEND.items()
    ]
    gantt = card(
        None,
        html.Div(
            [
                hint("Click a cell to start the project there."),
                html.Div(legend, className="legend"),
            ],
            className="panel-head",
        ),
        html.Div(id="gantt"),
    )
    spending = card(
        "Spending against budget",
        widgets.graph("spending", height="240px"),
        tools=widgets.picture_button("spending"),
    )
    side = [run.panel(opened, plan), html.Div(id="standing"), waiting(html.Div(id="project-panel"))]
    return [
        dcc.Store(id="saved-plan", data=saved_state(opened, plan)),
        *(dcc.Store(id=store) for store in (*stores, "restore-plan")),
        _toolbar(opened, plan),
        out_of_date_note(opened, saved),
        html.Div(
            [
                html.Div([waiting(html.Div(id="figures"), "Pricing the plan…"), gantt, spending]),
                html.Aside([*side, clashes.panel()]),
            ],
            className="with-side",
        ),
        _deleted_plans(opened),
    ]


def _deleted_plans(opened: OpenStudy) -> Node:
    items = [
        html.Li([name, send_button("Restore", "restore-plan", plan, look=QUIET)])
        for plan, name in opened.plan_store.deleted().items()
    ]
    summary = html.Summary(f"Deleted plans ({len(items)})")
    return html.Details([summary, html.Ul(items)]) if items else None


def _toolbar(opened: OpenStudy, plan: str) -> Node:
    is_saved = plan != NEW_PLAN
    name = opened.saved_plan(plan).name if is_saved else ""
    options = plan_options(opened) | {NEW_PLAN: "New empty plan"}

    def command(label: str, action: str, look: str = QUIET, **asking: str) -> Node:
        return send_button(label, "plan-command", action, look=look, **asking)

    left = [
        widgets.field("Plan", widgets.select(options, plan, id="schedule-plan")),
        *(
            html.Button(label, className=PLAIN, title=keys, **attributes(data_draft=label.lower()))
            for label, keys in (("Undo", "Ctrl+Z"), ("Redo", "Ctrl+Y"))
        ),
        command("Save", "save", PLAIN) if is_saved else None,
        command(
            "Save as…",
            "save as",
            PLAIN,
            ask="Name the new plan",
            accept="Save",
            text=f"{name} edited".strip(),
        ),
        html.Span(
            [
                "Not saved yet",
                html.Button("Discard", className=QUIET, **attributes(data_draft="discard")),
            ],
            className="unsaved",
        ),
    ]
    right = [command("Add a random plan", "random")]
    if is_saved:
        right += [
            command("Rename", "rename", ask="Rename the plan", text=name),
            command(
                "Delete",
                "delete",
                ask=f"Delete the plan {name}?",
                detail="You can restore it from Deleted plans, at the foot of this page.",
            ),
        ]
    return html.Div([html.Div(left), html.Div(right)], className="toolbar")


callbacks.in_browser("openPlan", Output("draft", "data"), Input("saved-plan", "data"))


@callbacks(Input("schedule-plan", "value"), State("saved-plan", "data"))
def switch_plan(plan: str, saved: Data) -> None:
    go_to(study_url(saved["study"], "schedule", plan))


@callbacks(Input("restore-plan", "data"), State("saved-plan", "data"))
def restore_plan(sent: Data, saved: Data) -> None:
    access.edit_study(saved["study"]).plan_store.restore(sent["value"])
    go_to(study_url(saved["study"], "schedule", sent["value"]))


@callbacks(Input("plan-command", "data"), State("draft", "data"))
def carry_out(command: Data, draft: Data) -> None:
    opened, action = access.edit_study(draft["study"]), command["value"]
    plans = opened.plan_store
    if action == "save":
        try:
            plan = plan_on_screen(opened, draft)
            plans.overwrite(draft["plan"], draft["revision"], plan, draft["locked"])
        except ConflictError as fault:
            raise NetschedError(f"{fault} Use Save as to keep yours, or Discard.") from None
        notify(f"Saved {plan.name}.")
        redraw()
    elif action == "save as":
        plan = plan_on_screen(opened, draft, command["text"])
        copy = plans.add(plan, locked=draft["locked"])
        go_to(study_url(opened.id, "schedule", copy))
    elif action == "random":
        drawn = random_plan(opened.study, seed=len(opened.saved.plans))
        go_to(study_url(opened.id, "schedule", plans.add(drawn)))
    elif action == "rename":
        plans.rename(draft["plan"], command["text"])
        redraw()
    elif action == "delete":
        plans.delete(draft["plan"])
        others = [saved.id for saved in opened.saved.plans if saved.id != draft["plan"]]
        go_to(study_url(opened.id, "schedule", others[-1] if others else NEW_PLAN))
