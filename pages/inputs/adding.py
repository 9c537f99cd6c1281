"""The form that adds a blackout, a closure option, a crew, a time of day or a rule."""

from typing import Any, NamedTuple

from dash import ALL, Input, State, dcc, html

from netsched_core.workspace.editing import entries
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.database import NotFoundError

from ..shared import access
from ..shared.addresses import Address, back_to
from ..shared.callbacks import Callbacks, Data, go_to
from ..shared.widgets import PLAIN, PRIMARY, Node, card, hint, send_button
from .fields import cell_fields, typed_values


class Form(NamedTuple):
    title: str
    columns: str
    ready: tuple[tuple[str, str, str], ...] = ()
    """Each ready choice, with its button and what it does."""


FORMS = {
    "blackouts": Form(
        "Add a blackout",
        "blackout start end projects pause",
        (
            (
                "holidays",
                "Holiday weekends",
                "Work pauses and lanes reopen for Memorial Day, July 4, Labor Day and "
                "Thanksgiving: on the projects chosen above, or on all that can reopen.",
            ),
            (
                "school",
                "The school year",
                "Keeps the chosen projects' work zones out of August 10 to May 25. Change the "
                "dates to your district's afterward.",
            ),
        ),
    ),
    "closure_options": Form(
        "Add a closure option",
        "project option days closure lanes_closed closed_at cost",
        (
            (
                "night",
                "Nights only",
                "The chosen project by night, taking 30% longer and costing 25% more. Those are "
                "our guesses: change them afterward.",
            ),
            ("day", "Daytime only", "The chosen project, with its road open at night."),
        ),
    ),
    "crews": Form("Add a crew", "crew max_active"),
    "times": Form(
        "Add a time of day",
        "time hours_a_day demand_factor",
        (("times", "Peak, day and night", "Replaces the table with an urban weekday's three."),),
    ),
    "rules": Form("Add a rule", "project rule other buffer_days"),
}
callbacks = Callbacks()


def layout(opened: OpenStudy, address: Address) -> Node:
    table = address.value("table") or next(iter(FORMS))
    if table not in FORMS:
        raise NotFoundError("There is no form for that table.")
    access.edit_study(opened.id)
    form, plan = FORMS[table], address.value("plan")
    source = {"study": opened.id, "revision": opened.saved.revision, "plan": plan}
    buttons = [
        send_button("Add", "add-row", look=PRIMARY),
        dcc.Link("Cancel", href=back_to(opened.id, plan, table), className=PLAIN),
    ]
    ready = [
        html.Div([send_button(label, "add-row", choice), hint(words)], className="ready-choice")
        for choice, label, words in form.ready
    ]
    return [
        card(
            form.title,
            dcc.Store(id="form-source", data=source | {"table": table}),
            dcc.Store(id="add-row"),
            cell_fields(opened.inputs.tables, table, form.columns.split(), {}, helped=True),
            html.Div(buttons, className="tools"),
        ),
        card("Or take a ready choice", *ready) if ready else None,
    ]


@callbacks(
    Input("add-row", "data"),
    State("form-source", "data"),
    State({"cell": ALL}, "id"),
    State({"cell": ALL}, "value"),
)
def add_row(sent: Data, source: Data, ids: list[Data], typed: list[Any]) -> None:
    opened, values = access.edit_study(source["study"]), typed_values(ids, typed)
    tables, table = opened.inputs.tables, source["table"]
    if table not in FORMS:
        raise NotFoundError("There is no form for that table.")
    if sent["value"]:
        chosen = (values.get("projects") or values.get("project", "")).split("; ")
        changed = entries.ready_choice(tables, opened.study, sent["value"], chosen)
    else:
        changed = entries.new_row(tables, table, values)
    opened.save(source["revision"], changed)
    go_to(back_to(opened.id, source["plan"], table))
