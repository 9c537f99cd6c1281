"""What the steps of the guided path are made of."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from netsched_core.reports.figures.style import Trace
from netsched_core.study.problems import Problem
from netsched_core.study.tables import Tables
from netsched_core.workspace.guided.building import Build

from ..review.questions import problem_list
from ..shared.addresses import Address
from ..shared.widgets import PLAIN, QUIET, Node, attributes, send_button
from .maps import Picture

ACTION = "build-action"
Action = Callable[..., str | None]
"""Takes the build, what was typed or clicked, and the control's own values. May name a page."""


@dataclass(frozen=True)
class View:
    """A step as it is shown: its panel, and what it adds to the map."""

    side: Sequence[Node]
    picture: Picture | None = None
    layers: Sequence[Trace] = ()
    focus: Sequence[Any] = ()
    """Shapes to open on."""
    name: str = ""
    """The map keeps the planner's zoom until this changes."""
    draws_roads: bool = False
    """The layers show the main roads themselves, so the map's own are faint."""
    wide: Node = None
    """Shown across the page, in place of the panel and the map."""
    question: str | None = None
    """Asked before going on to the next step."""


@dataclass(frozen=True)
class StepPage:
    label: str
    view: Callable[[Build, Address], View]
    actions: Mapping[str, Action]


def picture_of(build: Build) -> Picture:
    return build.cached("roads", "picture", lambda: Picture(build.road_map, build.roads.tables))


def action_button(label: str, *action: object, look: str = QUIET, **more: Any) -> Node:
    return send_button(label, ACTION, json.dumps(action), look=look, **more)


def action_form(children: Sequence[Node], *action: object, look: str = "") -> Node:
    """On submit, sends the text of each of its boxes and lists, in order."""
    data = attributes(data_send=ACTION, data_value=json.dumps(action))
    return html.Form(list(children), className=look, **data)


def submit(label: str, look: str = PLAIN) -> Node:
    return html.Button(label, className=look, type="submit")


def box(label: str, value: object = None, placeholder: object = "") -> Node:
    """A text box whose label only a screen reader needs."""
    text = dbc.Input(value=written(value), placeholder=written(placeholder), autocomplete="off")
    return html.Label([html.Span(label, className="visually-hidden"), text], className="w-100")


def written(value: object) -> str:
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def pick_button(label: str, prompts: tuple[str, str], *action: object) -> Node:
    """Asks for two clicks on the map, and sends each as x, y and its reach."""
    data = attributes(data_pick=json.dumps(action), data_prompts=json.dumps(prompts))
    return html.Button(label, className=PLAIN, type="button", **data)


def zoom_button(label: str, around: Sequence[float] = (), look: str = QUIET) -> Node:
    """Without a box `around`, it shows the whole map."""
    data = attributes(data_zoom=json.dumps(around) if around else "")
    return html.Button(label, className=look, type="button", **data)


def line(*children: Node) -> Node:
    return html.Div(list(children), className="build-line")


def section(title: str, *children: Node, is_open: bool = False) -> Node:
    return html.Details([html.Summary(title), *children], open=is_open)


def sentences(texts: Iterable[str]) -> list[Node]:
    return [html.P(text) for text in texts]


def problems(found: Sequence[Problem]) -> Node:
    if not found:
        return None
    is_serious = any(problem.severity == "error" for problem in found)
    title = f"{'To correct' if is_serious else 'Worth a look'} ({len(found):,})"
    return section(title, problem_list(found), is_open=is_serious or len(found) < 3)


def assumed(tables: Tables, before: Tables | None = None, *, is_open: bool = False) -> Node:
    """What the step's tables assume that the earlier steps' did not."""
    earlier = {text for table in (before or {}).values() for text in table.assumptions}
    texts = dict.fromkeys(
        t for table in tables.values() for t in table.assumptions if t not in earlier
    )
    items = html.Ul([html.Li(_sentence(text, tables)) for text in texts], className="build-assumed")
    return section(f"What was assumed ({len(texts)})", items, is_open=is_open) if texts else None


def _sentence(text: str, tables: Tables) -> str:
    table, _, rest = text.partition(": ")
    return rest[:1].upper() + rest[1:] if table in tables and rest else text
