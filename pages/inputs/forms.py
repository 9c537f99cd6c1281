"""The settings form and the calendar builder."""

from datetime import date
from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, dcc, html

from netsched_core.errors import NetschedError
from netsched_core.study.defaults import OFF_MONTHS
from netsched_core.study.schema import SETTINGS
from netsched_core.words import MONTHS
from netsched_core.workspace.editing.edits import setting_values, settings_table
from netsched_core.workspace.editing.entries import budget_days, new_calendar
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.sharing import Role

from ..shared import access
from ..shared.addresses import Address, study_url
from ..shared.callbacks import Callbacks, Data, go_to, notify, redraw
from ..shared.widgets import (
    PLAIN,
    PRIMARY,
    Node,
    card,
    field,
    hint,
    select,
    send_button,
    upload_target,
)
from .checks import linked_problems
from .fields import control, heading_of, typed_values

# A setting that no group names goes in the last.
_GROUPS = {
    "What disruption costs": "value_of_time cost_per_mile cutoff_hours user_cost user_weight "
    "business_weight",
    "How people respond": "elasticity fixed_share demand_source",
    "Scheduling": "start_every premium_weight charge_at_start keep_connected",
    "Work zones and trucks": "",
}
_YEARS = {"fiscal": "Fiscal, from July 1", "calendar": "Calendar"}
_LENGTHS = {"1": "1 month", "2": "2 months", "3": "3 months", "4": "4 months", "6": "6 months"}
_LENGTHS |= {"12": "1 year"}
_MOST_YEARS = 30
callbacks = Callbacks()


def _source(opened: OpenStudy) -> Node:
    return dcc.Store(id="form-source", data={"study": opened.id, "revision": opened.saved.revision})


def settings_layout(opened: OpenStudy, _: Address) -> Node:
    values = setting_values(opened.tables)
    problems = [problem for problem in opened.problems if problem.table == "settings"]
    may_edit = access.role_in(opened.id) >= Role.EDITOR
    fields = {
        s.name: field(
            heading_of(s),
            control(s, values[s.name], {"cell": s.name}, disabled=not may_edit),
            s.help,
        )
        for s in SETTINGS
    }
    groups = []
    for title, names in _GROUPS.items():
        own = [fields.pop(name) for name in names.split() or list(fields)]
        groups += [html.H3(title, className="settings-group"), html.Div(own, className="form-grid")]
    tools = [
        html.Button("Replace from a file", className=PLAIN, **upload_target(opened.id, "settings")),
        send_button("Save settings", "save-settings", look=PRIMARY),
    ]
    return card(
        "Settings",
        _source(opened),
        dcc.Store(id="save-settings"),
        hint("A blank box takes the default shown in gray."),
        linked_problems(opened, problems) if problems else None,
        *groups,
        tools=tools if may_edit else None,
    )


@callbacks(
    Input("save-settings", "data"),
    State("form-source", "data"),
    State({"cell": ALL}, "id"),
    State({"cell": ALL}, "value"),
)
def save_settings(_: Data, source: Data, ids: list[Data], typed: list[Any]) -> None:
    opened = access.edit_study(source["study"])
    settings = settings_table(typed_values(ids, typed), opened.inputs.tables.get("settings"))
    opened.save(source["revision"], {"settings": settings})
    notify("Settings saved.")
    redraw()


def calendar_layout(opened: OpenStudy, _: Address) -> Node:
    access.edit_study(opened.id)
    periods = opened.inputs.study.periods if opened.inputs.study else ()
    years = sorted({period.start.year for period in periods if period.start})
    first = years[0] if years else date.today().year + 1
    months = [{"value": number, "label": name} for number, name in enumerate(MONTHS, 1)]
    span = dbc.Input(
        id="years", type="number", value=len(years) or 3, min=1, max=_MOST_YEARS, step=1
    )
    return card(
        "Calendar builder",
        _source(opened),
        dcc.Store(id="build-calendar"),
        hint("Every project keeps its length, and every budget, window and plan its dates."),
        html.Div(
            [
                field("First year", dbc.Input(id="first-year", type="number", value=first, step=1)),
                field("Years", span),
                field("Period length", select(_LENGTHS, "1", id="period-length")),
                field("Budget years", select(_YEARS, "fiscal", id="budget-years")),
            ],
            className="form-grid",
        ),
        html.Fieldset(
            [
                html.Legend("Non-working months", className="field-name"),
                dbc.Checklist(id="off-months", options=months, value=list(OFF_MONTHS), inline=True),
                hint("A period is off-season when all of its months are checked."),
            ]
        ),
        html.Div(id="budgets", className="form-grid"),
        hint("Leave these blank to keep today's budgets. Money that is left carries over."),
        send_button("Build the calendar", "build-calendar", look=PRIMARY),
    )


@callbacks(
    Output("budgets", "children"),
    Input("first-year", "value"),
    Input("years", "value"),
    Input("budget-years", "value"),
    State({"budget": ALL}, "value"),
    on_load=True,
)
def show_budgets(first: int | None, years: int | None, kind: str, typed: list[str | None]) -> Node:
    amounts = dict(enumerate(typed))
    first = first if first and 1900 < first < 2200 else date.today().year + 1
    names = budget_days(first, min(years or 1, _MOST_YEARS), fiscal=kind == "fiscal")
    return [
        field(f"Budget for {name}", dbc.Input(id={"budget": year}, value=amounts.get(year)))
        for year, name in enumerate(names)
    ]


@callbacks(
    Input("build-calendar", "data"),
    State("form-source", "data"),
    State("first-year", "value"),
    State("years", "value"),
    State("period-length", "value"),
    State("off-months", "value"),
    State("budget-years", "value"),
    State({"budget": ALL}, "value"),
)
def build_calendar(
    _: Data,
    source: Data,
    first: int | None,
    years: int | None,
    months: str,
    off_months: list[int],
    kind: str,
    budgets: list[str | None],
) -> None:
    if first is None or years is None:
        raise NetschedError(f"Give the first year, and from 1 to {_MOST_YEARS} years.")
    opened, amounts = access.edit_study(source["study"]), [text or "" for text in budgets]
    changed = new_calendar(
        opened.tables, first, years, int(months), off_months, amounts, fiscal=kind == "fiscal"
    )
    opened.save(source["revision"], changed)
    go_to(study_url(source["study"], "inputs", "periods"))
