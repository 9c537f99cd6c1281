"""The few building blocks that give every page the same look."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html

from netsched_core.formats.sources import SUFFIXES
from netsched_core.reports.figures.geometry import drawing_of
from netsched_core.study.limits import MOST_UPLOAD_BYTES
from netsched_core.study.model import Network
from netsched_core.study.problems import Problem
from netsched_core.workspace.store.sharing import Role

Node = Any
"""A component, text, None, or a list of those."""
PRIMARY = "btn btn-primary"
PLAIN = "btn btn-plain"
QUIET = "btn btn-quiet"
ROLE_WORDS = {Role.VIEWER: "Can view", Role.EDITOR: "Can edit", Role.OWNER: "Owner"}
_MOST_PROBLEMS = 100
_OPENSTREETMAP = (".osm", ".pbf", ".bz2", ".gz")


def attributes(**values: object) -> dict[str, Any]:
    """`data_x=1` as `data-x="1"`. None leaves the attribute out."""
    return {name.replace("_", "-"): str(v) for name, v in values.items() if v is not None}


def send_button(
    label: Node,
    store: str,
    value: str = "",
    *,
    look: str = PLAIN,
    ask: str | None = None,
    detail: str | None = None,
    text: str | None = None,
    accept: str | None = None,
    **more: Any,
) -> Node:
    """A button that puts `{"value": value, "text": ...}` in a store.

    With `ask` it first asks for confirmation or, given `text` as well, for a line of text.
    `accept` labels the question's button, where `label` would not do.
    """
    data = attributes(
        data_send=store,
        data_value=value,
        data_ask=ask,
        data_detail=detail,
        data_text=text,
        data_accept=accept,
    )
    return html.Button(label, className=look, type="button", **data, **more)


def card(title: Node, *children: Node, tools: Node = None, look: str = "", **more: Any) -> Node:
    head = html.Div([html.H2(title), html.Div(tools, className="tools")], className="panel-head")
    return html.Section([head if title else None, *children], className=f"panel {look}", **more)


def hint(text: Node, **more: Any) -> Node:
    return html.P(text, className="hint", **more)


def note(content: Node, tone: str = "info") -> Node:
    """`tone` is info, warning, error or good."""
    role = "alert" if tone == "error" else "status"
    return html.Div(content, className=f"note note-{tone}", role=role)


def empty_state(title: str, text: Node, *actions: Node) -> Node:
    return html.Div(
        [html.H2(title) if title else None, html.P(text), html.Div(actions)], className="empty"
    )


def waiting(content: Node, words: str = "Working…", look: str = "") -> Node:
    """Dims its content and shows `words` while a callback that fills it takes a while."""
    return html.Div(content, className=f"waits {look}", **attributes(data_waiting=words))


def field(label: str, control: Node, help: Node = None) -> Node:
    parts = [html.Span(label, className="field-name"), control, html.Small(help) if help else None]
    return html.Label(parts, className="field")


def select(options: Mapping[str, str], value: str | None, **more: Any) -> Node:
    """`options` maps each value to its label."""
    choices = [{"value": key, "label": label} for key, label in options.items()]
    return dbc.Select(options=choices, value=value, **more)


def segments(id: str, options: Mapping[Any, str], value: object) -> Node:
    """Radio buttons that look like one bar."""
    return dbc.RadioItems(
        id=id,
        options=[{"value": key, "label": label} for key, label in options.items()],
        value=value,
        className="segments",
        inputClassName="btn-check",
        labelClassName="btn btn-plain",
    )


def dropdown(label: str, *children: Node) -> Node:
    """Opens over the page, and closes on a click elsewhere or on one of its buttons."""
    return html.Details([html.Summary(label), html.Div(children)], className="dropdown-panel")


def progress_bar(share: float | None) -> Node:
    """A share of None means that there is no telling how far along it is."""
    known: dict[str, Any] = {} if share is None else {"value": f"{share:.3f}"}
    return html.Progress(max=1, **known, **attributes(aria_label="Progress"))


def graph(
    id: str,
    figure: Any = None,
    *,
    height: str | None = None,
    is_map: bool = False,
    wheel: bool = True,
) -> Node:
    """`id` also names its saved picture. Without `wheel`, the wheel scrolls past a map."""
    config: Any = {
        "displaylogo": False,
        "displayModeBar": is_map,
        # Listed, because plotly's own set has a button that sends the figure to its cloud.
        "modeBarButtons": [["zoomIn2d", "zoomOut2d", "resetScale2d"]],
        "scrollZoom": is_map and wheel,
        "showTips": False,
    }
    blank = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
    size = height or f"{figure.layout.height}px"
    return dcc.Graph(
        id=id, figure=figure or blank, config=config, responsive=True, style={"height": size}
    )


def picture_button(graph_id: str) -> Node:
    return html.Button("Save picture", className=QUIET, **attributes(data_picture=graph_id))


def chart(title: str, id: str, figure: Any, *after: Node) -> Node:
    return card(title, graph(id, figure), *after, tools=picture_button(id))


def download_link(label: str, url: str, look: str = PLAIN) -> Node:
    return html.A(label, href=url, className=look, **attributes(data_download=""))


def upload_target(study: str | None = None, table: str | None = None) -> dict[str, Any]:
    """Attributes that make a button take files, by a click or a drop. See assets/files.js."""
    return attributes(
        data_upload="",
        data_study=study,
        data_table=table,
        data_accept=",".join(sorted({*SUFFIXES, *_OPENSTREETMAP})),
        data_most_bytes=MOST_UPLOAD_BYTES,
    )


def table(headings: Sequence[Node], rows: Iterable[Node], look: str = "") -> Node:
    head = html.Thead(html.Tr([html.Th(heading, scope="col") for heading in headings]))
    return html.Table([head, html.Tbody(list(rows))], className=f"listing {look}")


def problem_list(problems: Sequence[Problem], places: Iterable[Node]) -> Node:
    """`places` says, for each problem, where it is."""
    items = [
        html.Li(
            [
                html.Span(problem.severity.capitalize(), className=f"tag tag-{problem.severity}"),
                html.Span([place, " ", problem.cause, " ", html.Span(problem.remedy)]),
            ]
        )
        for problem, place in zip(problems[:_MOST_PROBLEMS], places, strict=False)
    ]
    if len(problems) > _MOST_PROBLEMS:
        items.append(html.Li(f"And {len(problems) - _MOST_PROBLEMS:,} more."))
    return html.Ul(items, className="problems")


def basemap_switch(id: str, network: Network | None) -> Node:
    """Off unless asked for: it is the one thing that calls another host."""
    usable = network is not None and drawing_of(network).geographic
    label = "Street map (online)"
    return dbc.Switch(id=id, label=label, value=False, disabled=not usable, className="needs-webgl")
