"""Saves a grid's edits. A callback would not do: Dash drops one when the next overtakes it."""

from flask import Blueprint, Response, jsonify, request

from netsched_core.errors import NetschedError
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Tables
from netsched_core.workspace.editing import edits
from netsched_core.workspace.store.database import ConflictError, NotFoundError

from ..shared import access
from ..shared.callbacks import Data

routes = Blueprint("edits", __name__)


@routes.post("/studies/<study>/tables/<name>")
def edit_table(study: str, name: str) -> Response:
    if name not in SCHEMA:
        raise NotFoundError("A study has no such table.")
    opened, edit = access.edit_study(study), request.get_json()
    try:
        if edit["revision"] != opened.saved.revision:
            raise ConflictError("study")
        changed = _edited(opened.tables, name, edit)
    except (KeyError, TypeError, AttributeError):
        raise NetschedError("That edit was not understood. Reload the page.") from None
    opened.save(edit["revision"], changed)
    cells = changed[name].cells
    # As it is stored, which may not be as it was typed.
    is_typed = edit["action"] == "type" and edit["row"] in cells.index
    text = cells.at[edit["row"], edit["column"]] if is_typed else None
    return jsonify(revision=edit["revision"] + 1, rows=len(cells), text=text)


def _edited(tables: Tables, name: str, edit: Data) -> Tables:
    table = edits.whole_table(tables, name)
    if edit["action"] == "add":
        return {name: edits.with_new_row(table)}
    if edit["action"] == "delete" and name == "projects":
        return edits.without_projects(tables, edit["rows"])
    if edit["action"] == "delete":
        return {name: edits.without_rows(table, edit["rows"])}
    view = [edit["row"]]
    if len(edit["block"]) > 1:
        view = edits.rows_in_view(table, edit["search"], edit["sort"], edit["descending"])
    return {name: edits.with_block(table, name, view, edit["row"], edit["column"], edit["block"])}
