"""A map on which a project's links are picked. Its page supplies the store `place-source`."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import Input, Output, State, dcc, html, no_update, set_props

from netsched_core.analysis.routes.road_names import are_named, road_names, road_words
from netsched_core.reports.figures.geometry import drawing_of
from netsched_core.reports.figures.picker import picker_map
from netsched_core.study.cells import listed_ids
from netsched_core.study.model import Network
from netsched_core.words import count, listing
from netsched_core.workspace.editing import edits, link_picking
from netsched_core.workspace.store.database import ConflictError

from ..shared import access, widgets
from ..shared.callbacks import Callbacks, Data
from ..shared.widgets import QUIET, Node, send_button

_MODES = {"links": "Click links", "ends": "Click two ends"}
callbacks = Callbacks()


def layout(network: Network | None, picked: Data | None = None) -> list[Node]:
    """`picked` holds the project's `row`, its `links`, and the `end` that was clicked first."""
    switches = [
        dbc.Switch(id="both-ways", label="Both directions", value=True),
        widgets.basemap_switch("place-basemap", network),
    ]
    modes = [
        widgets.segments("place-mode", _MODES, "links"),
        send_button("Clear", "clear-picked", look=QUIET),
    ]
    return [
        dcc.Store(id="picked", data=picked),
        dcc.Store(id="clear-picked"),
        html.Div([html.Div(modes), html.Div(switches)], className="toolbar"),
        widgets.waiting(widgets.graph("place-map", height="100%", is_map=True), "Drawing…"),
        html.Div(id="place-links", role="status"),
    ]


def _network(source: Data) -> Network:
    if (network := access.open_study(source["study"]).inputs.network) is None:
        raise ConflictError("study")
    return network


@callbacks(Input("clear-picked", "data"), State("picked", "data"))
def clear(_: Data, picked: Data) -> None:
    set_props("picked", {"data": picked | {"links": [], "end": None}})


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
    network, links, end = _network(source), picked["links"], None
    if mode == "links":
        links = link_picking.toggled(
            links, link_picking.links_of_arcs(network, [index], both_ways=both_ways)
        )
    elif picked["end"] is None:
        end = index
    else:
        arcs = link_picking.route_between(
            network, drawing_of(network).lengths, picked["end"], index
        )
        found = link_picking.links_of_arcs(network, arcs, both_ways=both_ways)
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
    opened = access.open_study(source["study"])
    projects = edits.whole_table(opened.inputs.tables, "projects")
    if opened.inputs.network is None:
        return no_update, None
    row, links, end = (picked[k] for k in ("row", "links", "end")) if picked else (None, [], None)
    links, cells = links or [], dict(projects.cells["links"].items())
    saved = listed_ids(cells.pop(row, ""))
    ends = [end] if isinstance(end, int) and mode == "ends" else []
    figure = picker_map(
        opened.inputs.network,
        links,
        others=listed_ids(";".join(cells.values())),
        by_nodes=mode == "ends",
        ends=ends,
        basemap=basemap,
    )
    if ends:
        return figure, "Now click the other end."
    words = f"{count(len(links), 'link')}: {listing(links, most=20)}." if links else "No links yet."
    known = opened.inputs.network.arcs_of_link
    roads = road_names(opened.inputs.network, (known[link][0] for link in links if link in known))
    words += f" On {road_words(roads)}." if are_named(roads) else ""
    unsaved = html.Span("Not saved yet", className="tag tag-warning") if links != saved else None
    return figure, [words, " ", unsaved]
