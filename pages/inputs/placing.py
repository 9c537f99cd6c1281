"""Placing projects: choose one from the list, then click its links or its two ends on the map."""

from textwrap import shorten
from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, Output, State, ctx, dcc, html, no_update, set_props

from netsched_core.errors import NetschedError
from netsched_core.reports.figures.geometry import drawing_of
from netsched_core.reports.figures.picker import picker_map
from netsched_core.study.model import Network
from netsched_core.study.tables import Table
from netsched_core.words import count, listing
from netsched_core.workspace import edits, placing
from netsched_core.workspace.database import ConflictError
from netsched_core.workspace.opened import OpenStudy

from ..shared import access, widgets
from ..shared.addresses import Address, study_url
from ..shared.callbacks import Callbacks, Data, notify, redraw
from ..shared.widgets import PRIMARY, QUIET, Node, card, field, hint, select, send_button
from .menu import menu

_ANY = " "
_MOST_LISTED = 150
_MOST_FILTERS = 3
_MODES = {"links": "Click links", "ends": "Click two ends"}
callbacks = Callbacks()


def layout(opened: OpenStudy, _: Address) -> Node:
    projects, network = edits.whole_table(opened.tables, "projects"), opened.inputs.network
    if not len(projects.cells):
        url = study_url(opened.id, "inputs", "projects")
        add = dcc.Link("Add projects", href=url, className=PRIMARY)
        return widgets.empty_state("No projects yet", "List them first, then place them here.", add)
    filters = [
        field(
            heading, select({_ANY: "Any", **{v: v for v in values}}, _ANY, id={"filter": heading})
        )
        for heading, values in list(placing.filter_values(projects).items())[:_MOST_FILTERS]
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
        dcc.Store(id="picked"),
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
    switches = [
        dbc.Switch(id="both-ways", label="Both directions", value=True),
        widgets.basemap_switch("place-basemap", network),
    ]
    details = [
        field("Periods of work", dbc.Input(id="place-duration")),
        field("Capacity left (0 is closed)", dbc.Input(id="place-capacity", placeholder="0.5")),
    ]
    buttons = [
        send_button("Clear", "clear-picked"),
        send_button("Save project", "save-picked", look=PRIMARY),
    ]
    return [
        dcc.Store(id="clear-picked"),
        dcc.Store(id="save-picked"),
        html.Div(
            [widgets.segments("place-mode", _MODES, "links"), html.Div(switches)],
            className="toolbar",
        ),
        widgets.waiting(widgets.graph("place-map", height="100%", is_map=True), "Drawing…"),
        html.Div(id="place-links", role="status"),
        html.Div([html.Div(details), html.Div(buttons)], className="toolbar"),
    ]


def _opened(source: Data) -> tuple[OpenStudy, Table]:
    opened = access.open_study(source["study"])
    return opened, edits.whole_table(opened.tables, "projects")


def _network(opened: OpenStudy) -> Network:
    if opened.inputs.network is None:
        raise ConflictError("study")
    return opened.inputs.network


def _label(project: str, name: str, links: str) -> str:
    state = "" if links else " (not placed yet)"
    return f"{project}{state} {shorten(name, 56, placeholder='…')}"


def _shown(
    projects: Table, search: str | None, state: str, ids: list[Data], values: list[str]
) -> list[int]:
    wanted = {id["filter"]: value for id, value in zip(ids, values, strict=True) if value != _ANY}
    rows = placing.matching_rows(projects, wanted, search or "")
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
    Output("place-duration", "value"),
    Output("place-capacity", "value"),
    Input("place-project", "value"),
    Input("clear-picked", "data"),
    State("place-source", "data"),
    on_load=True,
)
def start_picking(row: int | None, _: Data | None, source: Data) -> tuple[Data, Any, Any]:
    projects = _opened(source)[1]
    if row is None or row not in projects.cells.index:
        return {"row": None, "links": [], "end": None}, "", ""
    if ctx.triggered_id == "clear-picked":
        return {"row": row, "links": [], "end": None}, no_update, no_update
    cells = projects.cells.loc[row]
    picked = {"row": row, "links": placing.split_links(str(cells["links"])), "end": None}
    return picked, cells["duration"], cells["capacity_during"]


@callbacks(
    Input("place-map", "clickData"),
    State("picked", "data"),
    State("place-mode", "value"),
    State("both-ways", "value"),
    State("place-source", "data"),
)
def pick(click: Data | None, picked: Data, mode: str, both_ways: bool, source: Data) -> None:
    index = click["points"][0].get("customdata") if click else None
    if index is None or picked["row"] is None:
        return
    # Cleared, or a second click on the same spot would not count as a change.
    set_props("place-map", {"clickData": None})
    network, links, end = _network(_opened(source)[0]), picked["links"], None
    if mode == "links":
        links = placing.toggled(links, placing.links_of_arcs(network, [index], both_ways=both_ways))
    elif picked["end"] is None:
        end = index
    else:
        arcs = placing.route_between(network, drawing_of(network).lengths, picked["end"], index)
        found = placing.links_of_arcs(network, arcs, both_ways=both_ways)
        links = list(dict.fromkeys([*links, *found]))
    set_props("picked", {"data": picked | {"links": links, "end": end}})


@callbacks(
    Output("place-map", "figure"),
    Output("place-links", "children"),
    Input("picked", "data"),
    Input("place-mode", "value"),
    Input("place-basemap", "value"),
    Input("place-source", "data"),
    on_load=True,
)
def draw_picked(picked: Data | None, mode: str, basemap: bool, source: Data) -> tuple[Any, Node]:
    opened, projects = _opened(source)
    if opened.inputs.network is None:
        return no_update, None
    row, links, end = (picked[k] for k in ("row", "links", "end")) if picked else (None, [], None)
    links, cells = links or [], dict(projects.cells["links"].items())
    saved = placing.split_links(cells.pop(row, ""))
    ends = [end] if isinstance(end, int) and mode == "ends" else []
    figure = picker_map(
        opened.inputs.network,
        links,
        others=placing.split_links(";".join(cells.values())),
        by_nodes=mode == "ends",
        ends=ends,
        basemap=basemap,
    )
    if ends:
        return figure, "Now click the other end."
    words = f"{count(len(links), 'link')}: {listing(links, most=20)}." if links else "No links yet."
    unsaved = html.Span("Not saved yet", className="tag tag-warning") if links != saved else None
    return figure, [words, " ", unsaved]


@callbacks(
    Input("save-picked", "data"),
    State("picked", "data"),
    State("place-duration", "value"),
    State("place-capacity", "value"),
    State("place-source", "data"),
)
def save_picked(_: Data, picked: Data, duration: str, capacity: str, source: Data) -> None:
    if picked["row"] is None:
        raise NetschedError("Choose a project in the list first.")
    opened = access.edit_study(source["study"])
    if opened.saved.revision != source["revision"]:
        raise ConflictError("study")
    texts = {"links": "; ".join(picked["links"]), "duration": duration, "capacity_during": capacity}
    changes = [(picked["row"], column, text or "") for column, text in texts.items()]
    projects = edits.with_cells(edits.whole_table(opened.tables, "projects"), changes)
    opened.save(source["revision"], {"projects": projects})
    set_props("place-source", {"data": source | {"revision": source["revision"] + 1}})
    set_props("inputs-menu", {"children": menu(access.open_study(opened.id), "place")})
    notify(f"Saved {projects.cells.at[picked['row'], 'project']!s}.")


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
