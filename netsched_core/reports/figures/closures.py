"""Maps of a project's detour, and of a period's closures."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netsched_core.analysis.project_cost import ProjectCost
from netsched_core.analysis.routes.connectivity import PeriodConnectivity
from netsched_core.analysis.routes.detours import Closure, Collision
from netsched_core.analysis.routes.road_names import label_of, own_name, place_name
from netsched_core.reports import palette
from netsched_core.reports.figures.canvas import Canvas, arc_title
from netsched_core.reports.figures.style import Figure, hover, plain
from netsched_core.study.model import Study

_HEIGHT = 400
_MOST_LABELS = 8


def diversion_map(study: Study, cost: ProjectCost) -> Figure:
    canvas = _roads(study, _unbuilt(study))
    project = study.projects[study.project_index[cost.project]]
    canvas.lines(project.arcs, "Work zone", palette.INK, 15, opacity=0.4)
    for sign, words, color in ((-1, "fewer", palette.LESS_FLOW), (1, "more", palette.MORE_FLOW)):
        sizes = {d.arc: sign * d.change for d in cost.diversions if sign * d.change > 0}
        if sizes:
            most = max(sizes.values())
            canvas.lines((arc for arc in sizes if sizes[arc] < most / 2), "", color, 2)
            large = (arc for arc in sizes if sizes[arc] >= most / 2)
            canvas.lines(large, f"Up to {most:,.0f} veh/h {words}", color, 4.4)
    _explain(canvas, study, {d.arc: f"{d.change:+,.0f} veh/h" for d in cost.diversions})
    return _zoomed(canvas, [*project.arcs, *(d.arc for d in cost.diversions)])


def main_detour_map(study: Study, closure: Closure, collisions: Sequence[Collision]) -> Figure:
    """With the work zones that its traffic runs through, and each road's name."""
    canvas, network, detour = _roads(study, _unbuilt(study)), study.network, closure.detour
    closed = study.projects[study.project_index[closure.project]].arcs
    notes = dict.fromkeys(detour.arcs, "Detour") | dict.fromkeys(closed, "Closed")
    met = {
        arc: f"Work zone: {label_of(study, collision.other)}"
        for collision in collisions
        if collision.project == closure.project
        for arc in study.projects[study.project_index[collision.other]].arcs
    }
    if met:
        canvas.lines(met, "Work zones on the way", palette.REHABILITATION, 15, opacity=0.45)
    if detour.arcs:
        canvas.lines(detour.arcs, f"Detour: adds {detour.added_words}", palette.EXPANSION, 4.4)
    canvas.lines(closed, "Closed", palette.CLOSED, 3.5, dotted=True)
    _explain(canvas, study, notes | met)
    drawn = _zoomed(canvas, [*notes, *met], legend={"orientation": "h", "x": 0, "xanchor": "left"})
    named: dict[str, list[int]] = {}
    for arc in notes | met:
        named.setdefault(own_name(network, arc), []).append(arc)
    look = {"showarrow": False, "bgcolor": "rgba(255,255,255,0.85)", "font": {"size": 11}}
    for name, arcs in list(named.items())[:_MOST_LABELS]:
        if name:
            x, y = canvas.drawing.middles[arcs[len(arcs) // 2]].tolist()
            drawn.add_annotation(text=plain(name, 28), x=x, y=y, yshift=12, **look)
    return drawn


def _unbuilt(study: Study) -> set[int]:
    return {
        arc for project in study.projects if not project.capacity_before for arc in project.arcs
    }


def _zoomed(canvas: Canvas, arcs: Sequence[int], **layout: Any) -> Figure:
    points = np.concatenate([canvas.drawing.lines[arc] for arc in arcs])
    margin = 0.2 * np.ptp(points, axis=0).max()
    low, high = (points.min(axis=0) - margin).tolist(), (points.max(axis=0) + margin).tolist()
    return canvas.figure(height=_HEIGHT).update_layout(
        xaxis_range=[low[0], high[0]], yaxis_range=[low[1], high[1]], uirevision=str(low), **layout
    )


def connectivity_map(study: Study, period: PeriodConnectivity) -> Figure:
    canvas = _roads(study, set(period.unbuilt))
    notes: dict[int, str] = {}
    for way in period.only_ways:
        notes |= dict.fromkeys(
            way.arcs, f"The only way for {way.trips_per_hour:,.0f} trips an hour"
        )
    if notes:
        canvas.lines(notes, "Now the only way", palette.MORE_FLOW, 4.4)
    closed = {
        arc: f"Closed by {label_of(study, c.project)}" for c in period.closures for arc in c.arcs
    }
    if closed:
        canvas.lines(closed, "Closed", palette.CLOSED, 3.5, dotted=True)
    _explain(canvas, study, notes | closed)
    if places := period.places_cut_off:
        points = canvas.drawing.nodes[[study.network.node_index[place] for place in places]]
        texts = [hover(place_name(study.network, node) or node, "Cut off") for node in places]
        marker = {"color": palette.VIOLATION, "size": 14, "symbol": "x"}
        canvas.markers(points, "Cut off", texts, marker)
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
