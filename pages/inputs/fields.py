"""A form's control for a column of the study. Its id is `{"cell": column}`."""

from collections.abc import Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html

from netsched_core.formats.notation.labels import label_of
from netsched_core.study.schema import SCHEMA, Column, Kind
from netsched_core.study.tables import Tables
from netsched_core.study.timeline import is_night
from netsched_core.workspace.editing.edits import whole_table
from netsched_core.workspace.editing.typed import as_shown

from ..shared.callbacks import Data
from ..shared.widgets import Node, field, select

BLANK = " "
"""An option's value may not be empty."""
_SAID_BY_THE_LABEL = ("factor", "0 to 1", "days", "$")
_CLOSURES = {
    "none": "None",
    "shoulder": "Shoulder closed",
    "lane": "Lane closed",
    "flagged": "Flagged, one lane for both ways",
    "crossover": "Crossover",
    "full": "Full closure",
}


def heading_of(column: Column) -> str:
    unit = f" ({column.unit})" if column.unit and column.unit not in _SAID_BY_THE_LABEL else ""
    return label_of(column.name) + unit


def control(column: Column, value: str, id: Any, **more: Any) -> Node:
    """Gray text in a box is the default that a blank one takes, and nothing else."""
    choices = ("yes", "no") if column.kind == Kind.YES_NO else column.choices
    if not choices:
        shown = as_shown(value, column)
        kind = "date" if column.kind == Kind.DATE and not value else "text"
        return dbc.Input(id=id, value=shown, placeholder=column.default, type=kind, **more)
    words = _CLOSURES if column.name == "closure" else {}
    options = {choice: words.get(choice, choice.capitalize()) for choice in choices}
    blank = f"{column.default.capitalize()} (default)" if column.default else "—"
    return _select({BLANK: blank, **options}, value, id, **more)


def cell_fields(
    tables: Tables, table: str, names: Sequence[str], values: Mapping[str, str], *, helped: bool
) -> Node:
    """With `helped`, each has its help under it, and not as a tip."""
    fields = []
    for column in map(SCHEMA[table].column, names):
        own = _cell_control(tables, table, column, values.get(column.name, ""))
        made = field(heading_of(column), own, column.help if helped else None)
        made.title = None if helped else column.help
        fields.append(made)
    return html.Div(fields, className="form-grid")


def typed_values(ids: Sequence[Data], values: Sequence[Any]) -> dict[str, str]:
    texts = ("; ".join(value) if isinstance(value, list) else value or "" for value in values)
    return {id["cell"]: str(text).strip() for id, text in zip(ids, texts, strict=True)}


def _cell_control(tables: Tables, table: str, column: Column, value: str) -> Node:
    id = {"cell": column.name}
    if column.name in ("project", "other", "projects") and table != "projects":
        rows = whole_table(tables, "projects").cells[["project", "name"]].to_numpy()
        options: Any = [{"value": own, "label": f"{own} {name}"} for own, name in rows if own]
        several = column.name == "projects"
        words = "All projects" if several else "Choose…"
        return dcc.Dropdown(options, id=id, multi=several, placeholder=words)
    if column.name == "closed_at":
        return _select({BLANK: "All day", **_parts_of_the_day(tables)}, value, id)
    if column.name == "crew" and table == "projects":
        crews = filter(None, whole_table(tables, "crews").cells["crew"])
        return _select({BLANK: "Any", **{crew: crew for crew in crews}}, value, id)
    return (
        control(column, value, id, readonly=True)
        if column.name == "project" and value
        else control(column, value, id)
    )


def _parts_of_the_day(tables: Tables) -> dict[str, str]:
    times = [time for time in whole_table(tables, "times").cells["time"] if time]
    nights = list(filter(is_night, times))
    days = [time for time in times if time not in nights]
    options = {time: f"Only at: {time}" for time in times}
    if nights and days:
        return {"; ".join(nights): "Nights only", "; ".join(days): "Daytime only"} | {
            time: words for time, words in options.items() if [time] not in (nights, days)
        }
    return options


def _select(options: dict[str, str], value: str, id: Any, **more: Any) -> Node:
    """A value that is none of the options is kept, so that saving the form loses nothing."""
    return select(
        options | ({} if value in ("", *options) else {value: value}), value or BLANK, id=id, **more
    )
