"""The end of the review: a map and a few totals, in which a misread shows."""

from dataclasses import replace

import numpy as np
from dash import html

from netsched_core.formats.read import still_needed
from netsched_core.reports import palette
from netsched_core.reports.figures.canvas import Canvas, arc_title
from netsched_core.reports.figures.style import Figure, hover
from netsched_core.study.model import Network
from netsched_core.study.tables import Tables
from netsched_core.words import count, day_words, dollars
from netsched_core.workspace.editing.glance import Glance, Routed, glance_at

from ..shared import widgets
from ..shared.widgets import Node
from .questions import problem_list

_LOADS = ((0.5, "Under half full"), (1.0, "Half full to full"), (np.inf, "Over capacity"))
_COLORS = (palette.LOAD[0], palette.LOAD[2], palette.MORE_FLOW)
_MOST_CHECKS = 8


def at_a_glance(tables: Tables) -> list[Node]:
    glance = glance_at(tables)
    parts: list[Node] = [
        html.Div([_total(*total) for total in _totals(glance)], className="review-totals")
    ]
    if glance.network:
        figure = _map(glance.network, glance.routed)
        parts.append(widgets.graph("glance-map", figure, height="380px", is_map=True, wheel=False))
    checks = still_needed(tables)
    needs = [problem for problem in checks if problem.severity == "error"][:_MOST_CHECKS]
    doubts = [problem for problem in checks if problem.severity == "warning"][:_MOST_CHECKS]
    if doubts:
        parts += [html.H3("Legal, but unusual"), problem_list(doubts)]
    if needs:
        # They stop nothing here, so they are not shown as errors.
        later = [replace(problem, severity="warning") for problem in needs]
        parts += [html.H3("Still to add or correct afterward, under Inputs"), problem_list(later)]
    return parts


def _total(name: str, value: str, detail: str) -> Node:
    return html.Div([html.Span(name), html.Strong(value), html.Small(detail, title=detail)])


def _totals(glance: Glance) -> list[tuple[str, str, str]]:
    network, routed = glance.network, glance.routed
    roads = ("not known", "")
    if network:
        miles = f"{glance.road_miles:,.0f} mi" if glance.road_miles else "no lengths"
        roads = (miles, count(len(network.arcs_of_link), "link"))
    trips = ("not known", "") if glance.trips is None else (f"{glance.trips:,.0f} an hour", "")
    busiest = ("not known", "")
    if network and routed:
        lost = f"; {routed.unrouted_share:.0%} have no route" * (routed.unrouted_share >= 0.005)
        trips = (trips[0], f"{routed.trip_minutes:,.0f} minutes on average{lost}")
        arc = routed.busiest
        detail = f"{routed.load[arc]:.0%} full: {arc_title(network, arc)[0]}"
        busiest = (f"{routed.flow[arc]:,.0f} an hour", detail)
    program = (
        dollars(glance.cost) if glance.cost else "no costs",
        count(glance.projects, "project"),
    )
    budget = "no limit" if glance.budget is None else dollars(glance.budget)
    dates = " to ".join(map(day_words, glance.dates or ()))
    return [
        ("Roads", *roads),
        ("Trips", *trips),
        ("Busiest link, one way", *busiest),
        ("Program cost", *program),
        ("Budget", budget, dates),
    ]


def _map(network: Network, routed: Routed | None) -> Figure:
    canvas, arcs = Canvas(network), range(len(network.link))
    texts = [arc_title(network, arc) for arc in arcs]
    if routed is None:
        canvas.lines(arcs, "Roads", palette.BASE, 2)
        canvas.hover_arcs([hover(*text) for text in texts])
        return canvas.figure(height=None)
    classes = np.searchsorted([most for most, _ in _LOADS], routed.load)
    for index, ((_, name), color) in enumerate(zip(_LOADS, _COLORS, strict=True)):
        canvas.lines(np.flatnonzero(classes == index).tolist(), name, color, 2 + index)
    canvas.lines([routed.busiest], "Busiest link", palette.INK, 7)
    facts = (f"{routed.flow[arc]:,.0f} an hour, {routed.load[arc]:.0%} full" for arc in arcs)
    canvas.hover_arcs([hover(*text, fact) for text, fact in zip(texts, facts, strict=True)])
    return canvas.figure(height=None)
