"""Step 3: the estimated traffic against the counts."""

from collections.abc import Sequence

import dash_bootstrap_components as dbc
import numpy as np
import shapely
from dash import html

from netsched_core.building.demand import Fit, fit_of
from netsched_core.building.locating import RoadMap
from netsched_core.reports.figures.count_fit import fit_map, fit_scatter
from netsched_core.words import count
from netsched_core.workspace.guided import choices
from netsched_core.workspace.guided.building import Build

from ..shared import widgets
from ..shared.addresses import Address
from ..shared.widgets import PLAIN, Node, field, hint, select
from . import parts
from .maps import Picture
from .parts import StepPage, View, action_button, action_form, section, submit, written

_NUDGES = {" ": "As suits the network", "yes": "Yes", "no": "No"}


def view(build: Build, _: Address) -> View:
    stage, picture, tables = build.traffic, parts.picture_of(build), build.tables_after("traffic")
    fit = build.cached("traffic", "fit", lambda: fit_of(tables))
    summary = fit.summary if fit else ()
    add = html.Button(
        "Add counts or Census points",
        className=PLAIN,
        **widgets.upload_target(build.store.study, "build"),
    )
    side = [
        *parts.sentences(summary),
        parts.problems(stage.problems),
        section("Counted against modeled", _scatter(fit), is_open=True) if fit else None,
        section("The worst misses", *_misses(build, fit, picture)) if fit else None,
        section("Estimate it again", _form(build), add, is_open=not fit),
        section("What was done", *parts.sentences(n for n in stage.notes if n not in summary)),
        parts.assumed(stage.tables, build.tables_after("projects")),
    ]
    flows = build.cached("traffic", "flows", lambda: fit_map(tables, fit).to_dict()["data"])
    if picture.is_sketch:
        # The zones change a sketch's shape, so the names must follow this network's.
        picture = build.cached("traffic", "picture", lambda: Picture(RoadMap(tables), tables))
    return View(side, picture, flows, draws_roads=True)


def _scatter(fit: Fit) -> Node:
    return widgets.graph("count-scatter", fit_scatter(fit), height="280px")


def _misses(build: Build, fit: Fit, picture: Picture) -> list[Node]:
    rows = []
    for row, miss in fit.worst_misses.iterrows():
        road, place = miss["road"] or f"Link {miss['link']}", (miss["longitude"], miss["latitude"])
        is_drawn = not (picture.is_sketch or np.isnan(place).any())
        show = parts.zoom_button("Show", picture.box([shapely.Point(place)])) if is_drawn else None
        tools = html.Td([show, action_button("Set aside", "aside", str(row))], className="actions")
        figures = (html.Td(f"{miss[name]:,.0f}") for name in ("counted", "modeled"))
        rows.append(html.Tr([html.Th(road), *figures, tools]))
    aside = len(build.corrections("counts").links)
    return [
        hint(f"In {fit.unit}. Set a count aside only if it is wrong, or on the wrong road."),
        widgets.table(("Road", "Counted", "Modeled", ""), rows),
        parts.line(f"{count(aside, 'count')} set aside.", action_button("Use again", "all counts"))
        if aside
        else None,
    ]


def _form(build: Build) -> Node:
    counts, demand = build.corrections("counts"), build.corrections("demand")
    nudges = {None: " ", True: "yes", False: "no"}[demand.nudge_times]

    def typed(label: str, value: object, blank: str) -> Node:
        return field(label, dbc.Input(value=written(value or None), placeholder=blank))

    fields = [
        typed("Use counts from the year", counts.earliest_year, "Any"),
        field("Tune times to counts", select(_NUDGES, nudges)),
        typed("Most zones", demand.zones, "By its size"),
        typed("Most pairs of zones", demand.pairs, "By its size"),
    ]
    words = hint("Fewer zones and pairs make every run quicker.")
    return action_form(
        [html.Div(fields, className="pairs"), parts.line(words, submit("Use these"))], "estimate"
    )


def _set(build: Build, typed: Sequence[str]) -> None:
    year, nudges, zones, pairs = typed
    choices.correct(
        build,
        counts={"earliest_year": choices.amount(year, "The year", whole=True) or 0},
        demand={
            "nudge_times": {"yes": True, "no": False}.get(nudges),
            "zones": choices.amount(zones, "The number of zones", whole=True),
            "pairs": choices.amount(pairs, "The number of pairs", whole=True),
        },
    )


def _set_aside(build: Build, _: str, row: str) -> None:
    choices.correct(build, counts={"links": {**build.corrections("counts").links, str(row): ""}})


PAGE = StepPage(
    "Traffic",
    view,
    {
        "estimate": _set,
        "aside": _set_aside,
        "all counts": lambda build, _: choices.correct(build, counts={"links": {}}),
    },
)
