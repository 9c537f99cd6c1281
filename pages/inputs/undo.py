"""Undo and Redo, for every change to the inputs."""

from collections.abc import Sequence

from dash import Input, dcc, html

from netsched_core.formats.notation.labels import table_label
from netsched_core.words import listing
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.sharing import Role

from ..shared import access
from ..shared.callbacks import Callbacks, Data, notify, redraw
from ..shared.widgets import Node, send_button

callbacks = Callbacks()


def stores() -> Node:
    """Outside the menu, which is drawn again after each edit."""
    return html.Div([dcc.Store(id="undo-input"), dcc.Store(id="redo-input")])


def buttons(opened: OpenStudy) -> Node:
    if access.role_in(opened.id) < Role.EDITOR:
        return None
    steps = opened.history.steps()
    made = [
        send_button(
            label,
            f"{label.lower()}-input",
            opened.id,
            disabled=not tables,
            title=f"{label} {_words(tables)} (Ctrl+{key})" if tables else None,
        )
        for label, key, tables in (("Undo", "Z", steps.undo), ("Redo", "Y", steps.redo))
    ]
    return html.Div(made, className="tools undo")


def _words(tables: Sequence[str]) -> str:
    return f"the change to {listing(table_label(table).lower() for table in tables)}"


@callbacks(Input("undo-input", "data"))
def undo(sent: Data) -> None:
    notify(f"Undid {_words(access.edit_study(sent['value']).history.step(redo=False))}.")
    redraw()


@callbacks(Input("redo-input", "data"))
def redo(sent: Data) -> None:
    notify(f"Redid {_words(access.edit_study(sent['value']).history.step(redo=True))}.")
    redraw()
