"""Maps of a project's detour, and of a period's closures."""

import numpy as np

from netsched_core.analysis.connectivity import PeriodConnectivity
from netsched_core.analysis.project_cost import ProjectCost
from netsched_core.reports import palette
from netsched_core.reports.figures.canvas import Canvas, arc_title
from netsched_core.reports.figures.style import Figure, hover, plain
from netsched_core.study.model import Study

_HEIGHT = 400


def detour_map(study: Study, cost: ProjectCost) -> Figure:
    canvas = _roads(study, {arc for p in study.projects if not p.capacity_before for arc in p.arcs})
    project = study.projects[study.project_index[cost.project]]
    canvas.lines(project.arcs, "Work zone", palette.INK, 15, opacity=0.4)
    for sign, words, colour in ((-1, "fewer", palette.LESS_FLOW), (1, "more", palette.MORE_FLOW)):
        sizes = {d.arc: sign * d.change for d in cost.diversions if sign * d.change > 0}
        if sizes:
            most = max(sizes.values())
            canvas.lines((arc for arc in sizes if sizes[arc] < most / 2), "", colour, 2)
            large = (arc for arc in sizes if sizes[arc] >= most / 2)
            canvas.lines(large, f"Up to {most:,.0f} veh/h {words}", colour, 4.4)
    _explain(canvas, study, {d.arc: f"{d.change:+,.0f} veh/h" for d in cost.diversions})
    return canvas.figure(height=_HEIGHT)


def connectivity_map(study: Study, period: PeriodConnectivity) -> Figure:
    canvas = _roads(study, set(period.unbuilt))
    notes: dict[int, str] = {}
    for way in period.only_ways:
        notes |= dict.fromkeys(
            way.arcs, f"The only way for {way.trips_per_hour:,.0f} trips an hour"
        )
    if notes:
        canvas.lines(notes, "Now the only way", palette.MORE_FLOW, 4.4)
    closed = {arc: f"Closed by {c.project}" for c in period.closures for arc in c.arcs}
    if closed:
        canvas.lines(
            closed, f"Closed in {plain(period.period, 24)}", palette.CLOSED, 3.5, dotted=True
        )
    _explain(canvas, study, notes | closed)
    if places := period.places_cut_off:
        points = canvas.drawing.nodes[[study.network.node_index[place] for place in places]]
        marker = {"color": palette.VIOLATION, "size": 14, "symbol": "x"}
        canvas.markers(points, "Cut off", [hover(place, "Cut off") for place in places], marker)
    return canvas.figure(height=_HEIGHT)


def _roads(study: Study, unbuilt: set[int]) -> Canvas:
    canvas = Canvas(study.network)
    built = (arc for arc in range(len(study.network.link)) if arc not in unbuilt)
    canvas.lines(built, "Other roads", palette.SAME_FLOW, 1.3)
    return canvas


def _explain(canvas: Canvas, study: Study, notes: dict[int, str]) -> None:
    if notes:
        texts = [hover(*arc_title(study.network, arc), note) for arc, note in notes.items()]
        canvas.hover_points(canvas.drawing.middles[np.array(list(notes))], texts, list(notes))
