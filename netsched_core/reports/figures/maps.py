"""Maps of one hour's traffic, with its work zones, closures and businesses."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from netsched_core.arrays import Flags, Floats
from netsched_core.impacts.hours import Solved
from netsched_core.impacts.priced import PricedPlan
from netsched_core.impacts.pricing import pricer_of
from netsched_core.reports import palette
from netsched_core.reports.figures.bars import LOOKS, zone_words
from netsched_core.reports.figures.canvas import Canvas, arc_title, legend_group
from netsched_core.reports.figures.style import Figure, hover, plain
from netsched_core.schedule.layout import Start
from netsched_core.study.model import Project, Study, WorkZone
from netsched_core.words import dollars

Measure = Literal["change", "flow", "load"]
MEASURES: dict[Measure, str] = {
    "change": "Change in traffic",
    "flow": "Traffic",
    "load": "Volume / capacity",
}
_LOAD_EDGES = (0.5, 0.75, 0.9, 1.0)
_WIDTHS = (1.4, 2.0, 2.7, 3.4, 4.2)
_LARGEST_LOSS = 0.2
"""The share of its revenue at which a business gets the largest circle."""


class Moment(NamedTuple):
    step: int
    time: int
    """The time of day."""


def zones_at(schedule: Sequence[Start], moment: Moment) -> list[tuple[Project, WorkZone]]:
    zones = ((s.project, s.spell_at(moment.step).effect.at(moment.time).zone) for s in schedule)
    return [(project, zone) for project, zone in zones if zone]


def traffic_map(
    study: Study,
    schedule: Sequence[Start],
    moment: Moment,
    measure: Measure = "change",
    *,
    basemap: bool = False,
    height: int | None = 560,
) -> Figure:
    """Classes and circle sizes are the same at all moments, so stepping through them is fair."""
    canvas, now = Canvas(study.network, basemap=basemap), pricer_of(study).at(schedule, *moment)
    zones, is_open = zones_at(schedule, moment), now.capacity > 0
    shown = is_open & ~study.network.is_connector
    for kind, color in palette.PROJECT_TYPE.items():
        arcs = [arc for project, _ in zones if project.kind == kind for arc in project.arcs]
        canvas.lines(arcs, "", color, 13, opacity=0.28)
    if measure == "change":
        change = now.flow - now.base_flow
        _draw_changes(canvas, study, change, shown, "Against no construction")
    elif measure == "flow":
        edges = [_flow_class(study) * multiple for multiple in range(1, 5)]
        _draw_classes(canvas, now.flow, edges, shown, "Traffic, veh/h", ",g")
    else:
        _draw_classes(canvas, _load(now), _LOAD_EDGES, shown, "Volume / capacity", "g")
    labels: dict[int, list[str]] = {}
    for project, _ in zones:
        for arc in project.arcs:
            labels.setdefault(arc, []).append(project.label)
    if closed := [arc for arc in labels if not is_open[arc]]:
        group = legend_group("Work zones")
        canvas.lines(closed, "Closed", palette.CLOSED, 3.5, dotted=True, **group)
    canvas.hover_arcs(_traffic_texts(study, now, labels))
    _draw_zone_markers(canvas, study, zones)
    _draw_businesses(canvas, study, now, moment)
    return canvas.figure(height=height)


def difference_map(
    study: Study, plan: PricedPlan, against: PricedPlan, moment: Moment, *, height: int | None = 480
) -> Figure:
    """Where `plan` puts more or less traffic than `against` does."""
    canvas = Canvas(study.network)
    own, other = (pricer_of(study).at(each.schedule, *moment).flow for each in (plan, against))
    title = f"{plain(plan.name, 18)} against {plain(against.name, 18)}"
    _draw_changes(canvas, study, own - other, ~study.network.is_connector, title)
    canvas.hover_arcs(
        [
            hover(
                *arc_title(study.network, arc),
                f"{plan.name}: {one:,.0f} veh/h",
                f"{against.name}: {two:,.0f} veh/h",
            )
            for arc, (one, two) in enumerate(zip(own.tolist(), other.tolist(), strict=True))
        ]
    )
    return canvas.figure(height=height)


def most_different_step(study: Study, plan: PricedPlan, against: PricedPlan) -> int:
    """The first step at which two plans' costs differ most."""
    difference = np.zeros(study.timeline.steps)
    for sign, each in ((1, plan), (-1, against)):
        for priced in each.stretches:
            begin, end = priced.stretch.begin, priced.stretch.end
            difference[begin:end] += sign * priced.disruption / (end - begin)
    return int(np.abs(difference).round(2).argmax())


def _flow_class(study: Study) -> float:
    """About a fifth of what a busy road carries at the study's busiest, in veh/h."""
    traffic = pricer_of(study).traffic
    busiest = max(
        (own[study.busiest_time] for own in traffic.situations),
        key=lambda situation: situation.demand_factor * situation.conditions.trips.sum(),
    )
    return _round_number(float(np.quantile(traffic.base(busiest).equilibrium.flow, 0.98)) / 5)


def _round_number(value: float) -> float:
    """The nearest of 1, 2, 5, 10, 20..."""
    value = max(value, 1.0)
    decade = 10.0 ** math.floor(math.log10(value))
    return min((m * decade for m in (1, 2, 5, 10)), key=lambda n: abs(math.log(n / value)))


def _load(hour: Solved) -> Floats:
    capacity = hour.capacity
    load: Floats = np.divide(hour.flow, capacity, np.zeros(len(capacity)), where=capacity > 0)
    return load


def _draw_classes(
    canvas: Canvas, values: Floats, edges: Sequence[float], shown: Flags, title: str, spec: str
) -> None:
    marks = [format(edge, spec) for edge in edges]
    between = [f"{low} to {high}" for low, high in pairwise(marks)]
    names = [f"Under {marks[0]}", *between, f"Over {marks[-1]}"]
    classes = np.digitize(values, edges)
    for index, (name, color, width) in enumerate(zip(names, palette.LOAD, _WIDTHS, strict=True)):
        arcs = np.flatnonzero(shown & (classes == index))
        canvas.lines(arcs, name, color, width, **legend_group(title))


def _draw_changes(canvas: Canvas, study: Study, change: Floats, shown: Flags, title: str) -> None:
    large = max(_round_number(_flow_class(study) / 2), 5)
    small, group = large / 5, legend_group(title)
    same = np.flatnonzero(shown & (np.abs(change) < small))
    canvas.lines(same, f"Within {small:,g} veh/h", palette.SAME_FLOW, 1.3, legendrank=3, **group)
    for low, high, width, rank in ((small, large, 2.2, 1), (large, math.inf, 4.4, 2)):
        span = f"{low:,g} to {high:,g}" if high < math.inf else f"Over {low:,g}"
        for sign, word, color in ((-1, "fewer", palette.LESS_FLOW), (1, "more", palette.MORE_FLOW)):
            arcs = np.flatnonzero(shown & (sign * change >= low) & (sign * change < high))
            name = f"{span} veh/h {word}"
            canvas.lines(arcs, name, color, width, legendrank=3 - sign * rank, **group)


def _traffic_texts(study: Study, now: Solved, zones: dict[int, list[str]]) -> list[str]:
    figures = zip(
        *(a.tolist() for a in (now.flow, now.base_flow, _load(now), now.minutes)), strict=True
    )
    return [
        hover(
            *arc_title(study.network, arc),
            f"{flow:,.0f} veh/h ({round(flow - base):+,} against no construction)",
            f"Volume / capacity {load:.2f}, {minutes:.1f} min" if minutes < math.inf else "Closed",
            *(f"Work zone: {label}" for label in zones.get(arc, ())),
        )
        for arc, (flow, base, load, minutes) in enumerate(figures)
    ]


def _draw_zone_markers(
    canvas: Canvas, study: Study, zones: Sequence[tuple[Project, WorkZone]]
) -> None:
    for kind, color in palette.PROJECT_TYPE.items():
        if own := [(project, zone) for project, zone in zones if project.kind == kind]:
            points = np.array([canvas.drawing.center_of(project.arcs) for project, _ in own])
            texts = [hover(p.label, zone_words(study, p, zone)) for p, zone in own]
            marker = {"color": color, "size": 12, "symbol": "diamond"}
            marker["line"] = {"color": palette.PAPER, "width": 1.5}
            canvas.markers(points, LOOKS[kind], texts, marker, **legend_group("Work zones"))


def _draw_businesses(canvas: Canvas, study: Study, now: Solved, moment: Moment) -> None:
    if not study.businesses:
        return
    traffic, losses = pricer_of(study).traffic, now.hourly.business_loss
    situation = traffic.situations[study.timeline.period_at(moment.step)][moment.time]
    usual = traffic.base(situation).revenue
    shares = np.divide(losses, usual, np.zeros(len(losses)), where=usual > 0)
    texts = [
        hover(
            business.name,
            f"{'Gains' if loss < 0 else 'Loses'} {dollars(abs(loss))} an hour ({abs(share):.1%})",
        )
        for business, loss, share in zip(study.businesses, losses, shares, strict=True)
    ]
    marker = {"color": palette.BUSINESS, "opacity": 0.75}
    marker["size"] = (6 + 24 * np.sqrt((shares / _LARGEST_LOSS).clip(0, 1))).tolist()
    marker["line"] = {"color": palette.PAPER, "width": 1}
    points = canvas.drawing.nodes[[business.node for business in study.businesses]]
    canvas.markers(
        points, "Sized by share of sales lost", texts, marker, **legend_group("Businesses")
    )


def project_map(study: Study, project: Project, detour: Sequence[int], *, height: int) -> Figure:
    """A small map of a project and its detour's arcs, among the roads around them."""
    canvas = Canvas(study.network)
    drawing, shown = canvas.drawing, [*project.arcs, *detour]
    low, high = drawing.window_around(shown)
    # Wider than the window, which the picture's own shape widens too.
    margin, network = high - low, study.network
    nodes = drawing.nodes
    inside = np.flatnonzero(((nodes >= low - margin) & (nodes <= high + margin)).all(axis=1))
    is_near = np.isin(network.tail, inside) | np.isin(network.head, inside)
    near = np.flatnonzero(is_near & ~network.is_connector)
    canvas.lines(near, "", palette.SAME_FLOW, 1.3)
    if detour:
        canvas.lines(detour, "Detour", palette.MORE_FLOW, 3.5)
    canvas.lines(project.arcs, "Work zone", palette.INK, 6)
    texts = [hover(*arc_title(network, arc)) for arc in shown]
    canvas.hover_points(drawing.middles[shown], texts, shown)
    picture = canvas.figure(height=height, window=(low, high))
    picture.layout["legend"] = {"orientation": "h", "x": 0, "y": 0, "yanchor": "top"}
    return picture
