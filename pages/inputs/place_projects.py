"""Placing projects: choose one from the list, then click its links or its two ends on the map."""

from textwrap import shorten
from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, dcc, html, no_update, set_props

from netsched_core.errors import NetschedError
from netsched_core.study.cells import listed_ids
from netsched_core.study.model import Network
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Table
from netsched_core.words import count
from netsched_core.workspace.editing import edits, entries, link_picking
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.database import ConflictError

from ..shared import access, widgets
from ..shared.addresses import Address, study_url
from ..shared.callbacks import Callbacks, Data, notify, redraw
from ..shared.widgets import PRIMARY, QUIET, Node, card, field, hint, select, send_button
from . import picker
from .fields import control, heading_of, typed_values
from .menu import menu

_ANY = " "
_MOST_LISTED = 150
_MOST_FILTERS = 3
callbacks = Callbacks()


def layout(opened: OpenStudy, _: Address) -> Node:
    access.edit_study(opened.id)
    projects, network = edits.whole_table(opened.tables, "projects"), opened.inputs.network
    if not len(projects.cells):
        url = study_url(opened.id, "inputs", "projects")
        add = dcc.Link("Add projects", href=url, className=PRIMARY)
        return widgets.empty_state("No projects yet", "List them first, then place them here.", add)
    filters = [
        field(
            heading, select({_ANY: "Any", **{v: v for v in values}}, _ANY, id={"filter": heading})
        )
        for heading, values in list(link_picking.filter_values(projects).items())[:_MOST_FILTERS]
    ]
    remove = send_button(
        "Remove the others…",
        "place-command",
        "remove",
        look=QUIET,
        accept="Remove",
        ask="Remove every project that the filters hide?",
        detail="They leave this study, with their rules and their starts in plans.",
    )
    chooser = [
        dbc.Input(id="place-search", type="search", placeholder="Find a project…", debounce=300),
        html.Div(filters, className="filters"),
        widgets.segments("place-state", {"all": "All", "no": "Not placed", "yes": "Placed"}, "all"),
        html.Div([hint("", id="place-count"), remove], className="toolbar"),
        html.Div(dbc.RadioItems(id="place-project"), id="place-list"),
    ]
    source = {"study": opened.id, "revision": opened.saved.revision}
    return card(
        "Place projects",
        dcc.Store(id="place-source", data=source),
        dcc.Store(id="place-command"),
        html.Div([html.Div(chooser), html.Div(_map_side(opened, network))], className="placing"),
        look="fills",
    )


def _map_side(opened: OpenStudy, network: Network | None) -> Node:
    if network is None:
        add = html.Button("Add from a file", className=PRIMARY, **widgets.upload_target(opened.id))
        text = "Placing needs a links table without errors. Meanwhile you can trim the list."
        # The list's callbacks name the map's controls, so those are there, unseen.
        unseen = html.Div(_map_controls(None), hidden=True)
        return [widgets.empty_state("No roads to place them on", text, add), unseen]
    return _map_controls(network)


def _map_controls(network: Network | None) -> Node:
    return [
        *picker.layout(network),
        dcc.Store(id="save-picked"),
        html.Div(
            [html.Div(id="place-work"), send_button("Save project", "save-picked", look=PRIMARY)],
            className="toolbar",
        ),
    ]


def _opened(source: Data) -> tuple[OpenStudy, Table]:
    opened = access.open_study(source["study"])
    return opened, edits.whole_table(opened.tables, "projects")


def _label(project: str, name: str, links: str) -> str:
    state = "" if links else " (not placed yet)"
    return f"{project}{state} {shorten(name, 56, placeholder='…')}"


def _shown(
    projects: Table, search: str | None, state: str, ids: list[Data], values: list[str]
) -> list[int]:
    wanted = {id["filter"]: value for id, value in zip(ids, values, strict=True) if value != _ANY}
    rows = link_picking.matching_rows(projects, wanted, search or "")
    links = projects.cells["links"]
    return [row for row in rows if state == "all" or bool(links[row]) == (state == "yes")]


@callbacks(
    Output("place-project", "options"),
    Output("place-project", "value"),
    Output("place-count", "children"),
    Input("place-source", "data"),
    Input("place-search", "value"),
    Input("place-state", "value"),
    State({"filter": ALL}, "id"),
    Input({"filter": ALL}, "value"),
    State("place-project", "value"),
    on_load=True,
)
def list_projects(
    source: Data,
    search: str | None,
    state: str,
    ids: list[Data],
    values: list[str],
    row: int | None,
) -> tuple[list[Data], Any, str]:
    _, projects = _opened(source)
    rows = _shown(projects, search, state, ids, values)
    listed = projects.cells.loc[rows[:_MOST_LISTED], ["project", "name", "links"]]
    options = [
        {"value": number, "label": _label(id, name, links)}
        for number, (id, name, links) in zip(rows, listed.to_numpy(), strict=False)
    ]
    words = f"{len(rows):,} of {len(projects.cells):,}"
    if len(rows) > _MOST_LISTED:
        options.append({"value": 0, "label": "Filter to see the rest.", "disabled": True})
    return options, no_update if row in rows else next(iter(rows), None), words


@callbacks(
    Output("picked", "data"),
    Output("place-work", "children"),
    Input("place-project", "value"),
    State("picked", "data"),
    State({"cell": ALL}, "id"),
    State({"cell": ALL}, "value"),
    State("place-source", "data"),
    on_load=True,
)
def start_picking(
    row: int | None, picked: Data | None, ids: list[Data], typed: list[Any], source: Data
) -> tuple[Data, Node]:
    """What was picked for the last project is saved first, so that no click is lost."""
    if picked and picked["row"]:
        _save(source, picked, typed_values(ids, typed), only_if_changed=True)
    opened, projects = _opened(source)
    if row is None or row not in projects.cells.index:
        return {"row": None, "links": [], "end": None}, None
    cells = projects.cells.loc[row]
    is_dated = not (edits.whole_table(opened.tables, "periods").cells["start"] == "").any()
    names = ["days" if is_dated and not cells["duration"] else "duration"]
    names.append("capacity_during" if cells["capacity_during"] else "closure")
    columns = map(SCHEMA["projects"].column, names)
    fields = [
        field(heading_of(c), control(c, str(cells[c.name]), {"cell": c.name})) for c in columns
    ]
    return {"row": row, "links": listed_ids(str(cells["links"])), "end": None}, fields


@callbacks(
    Input("save-picked", "data"),
    State("picked", "data"),
    State({"cell": ALL}, "id"),
    State({"cell": ALL}, "value"),
    State("place-source", "data"),
)
def save_picked(_: Data, picked: Data, ids: list[Data], typed: list[Any], source: Data) -> None:
    if picked["row"] is None:
        raise NetschedError("Choose a project in the list first.")
    _save(source, picked, typed_values(ids, typed), only_if_changed=False)


def _save(source: Data, picked: Data, typed: dict[str, str], *, only_if_changed: bool) -> None:
    opened, row = access.edit_study(source["study"]), picked["row"]
    if opened.saved.revision != source["revision"]:
        raise ConflictError("study")
    was = edits.whole_table(opened.tables, "projects")
    if picked["links"] != listed_ids(str(was.cells.at[row, "links"])):
        typed = typed | {"links": "; ".join(picked["links"])}
    projects = entries.with_row(was, "projects", typed, row)
    if not projects.cells.equals(was.cells):
        opened.save(source["revision"], {"projects": projects})
        set_props("place-source", {"data": source | {"revision": source["revision"] + 1}})
    elif only_if_changed:
        return
    opened, name = access.open_study(opened.id), projects.cells.at[row, "project"]
    set_props("inputs-menu", {"children": menu(opened, "place")})
    if faults := entries.errors_in(opened.problems, "projects", [row]):
        notify(f"{name!s} is kept, but is not ready. {faults}", "error")
    else:
        notify(f"Saved {name!s}.")


@callbacks(
    Input("place-command", "data"),
    State("place-source", "data"),
    State("place-search", "value"),
    State("place-state", "value"),
    State({"filter": ALL}, "id"),
    State({"filter": ALL}, "value"),
)
def remove_hidden(
    _: Data, source: Data, search: str | None, state: str, ids: list[Data], values: list[str]
) -> None:
    opened = access.edit_study(source["study"])
    projects = edits.whole_table(opened.tables, "projects")
    shown = _shown(projects, search, state, ids, values)
    hidden = set(projects.cells.index) - set(shown)
    if not shown or not hidden:
        raise NetschedError("First filter the list down to the projects that you want to keep.")
    opened.save(source["revision"], edits.without_projects(opened.tables, hidden))
    notify(f"Removed {count(len(hidden), 'project')}.")
    redraw()
