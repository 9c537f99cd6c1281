"""Estimated demand in pictures: modeled against counted traffic, and the range of a saving."""

from itertools import pairwise
from typing import Any

import numpy as np

from netsched_core.analysis.what_if.certainty import Certainty
from netsched_core.building.demand.flows import base_traffic
from netsched_core.building.demand.report import Fit
from netsched_core.reports import palette
from netsched_core.reports.figures.canvas import Canvas, arc_title, legend_group
from netsched_core.reports.figures.style import (
    Figure,
    Trace,
    dollar_axis,
    figure,
    hover,
    named_axis,
    value_axis,
)
from netsched_core.study.tables import Tables
from netsched_core.words import dollars

_DAILY_EDGES = (1000, 5000, 10_000, 20_000)
_WIDTHS = (1.2, 2.0, 3.2, 4.6, 6.2)
_CLOSE_SHARE = 0.25


def fit_scatter(fit: Fit, *, height: int | None = 420) -> Figure:
    """A point on the diagonal is a count that the model reproduces."""
    rows = fit.rows
    top = 1.05 * float(np.nanmax(rows[["counted", "modeled", "held_out"]].to_numpy(), initial=1))
    diagonal = {"type": "scatter", "x": [0, top], "y": [0, top], "mode": "lines"}
    traces: list[Trace] = [
        diagonal | {"line": {"color": palette.GRID}, "showlegend": False, "hoverinfo": "skip"}
    ]
    for column, name, error, look in (
        ("modeled", "Fitted", fit.rmse_percent, {"color": palette.plan_color(0), "opacity": 0.5}),
        (
            "held_out",
            "Hidden from the fit",
            fit.held_out_rmse_percent,
            {"color": palette.MORE_FLOW, "symbol": "circle-open"},
        ),
    ):
        if error is not None:
            own = rows[rows[column].notna()]
            traces.append(
                {"type": "scatter", "mode": "markers", "name": f"{name}: off by {error:.0f}%"}
                | {"x": own["counted"].to_numpy(), "y": own[column].to_numpy()}
                | {"marker": look | {"size": 6}, "hoverinfo": "text", "cliponaxis": False}
                | {"hovertext": [_count_text(row) for row in own.to_dict("records")]}
            )
    return figure(
        traces,
        height=height,
        xaxis=value_axis(f"Counted, {fit.unit}", range=[0, top], tickformat=",.0f"),
        yaxis=value_axis(f"Modeled, {fit.unit}", range=[0, top], tickformat=",.0f"),
    )


def fit_map(
    tables: Tables, fit: Fit | None, *, basemap: bool = False, height: int | None = 560
) -> Figure:
    """Each road's daily traffic without construction, and each count by how the model misses it."""
    roads, one_way = base_traffic(tables)
    network, canvas = roads.network, Canvas(roads.network, basemap=basemap)
    daily = one_way + np.where(roads.opposite >= 0, one_way[roads.opposite], 0.0)
    marks = [f"{edge:,}" for edge in _DAILY_EDGES]
    names = [f"Under {marks[0]}", *(f"{a} to {b}" for a, b in pairwise(marks)), f"Over {marks[-1]}"]
    classes, group = np.digitize(daily, _DAILY_EDGES), legend_group("Vehicles a day")
    connectors = np.flatnonzero(roads.is_connector)
    if len(connectors):
        look = {"dotted": True, "visible": "legendonly", **group}
        canvas.lines(connectors, "Zone connectors", palette.BASE, 1.0, **look)
    for index, (name, color, width) in enumerate(zip(names, palette.LOAD, _WIDTHS, strict=True)):
        arcs = np.flatnonzero(~roads.is_connector & (classes == index))
        canvas.lines(arcs, name, color, width, **group)
    ways = np.where(roads.opposite >= 0, "both ways", "one way")
    canvas.hover_arcs(
        [
            hover(*arc_title(network, arc), f"{daily[arc]:,.0f} vehicles a day, {ways[arc]}")
            for arc in range(len(daily))
        ]
    )
    if fit:
        _draw_counts(canvas, fit, [network.arcs_of_link[link][0] for link in fit.rows["link"]])
    drawn = canvas.figure(height=height)
    drawn.layout.legend.update(xanchor="right", bgcolor="rgba(255, 255, 255, 0.85)")
    return drawn


def _draw_counts(canvas: Canvas, fit: Fit, arcs: list[int]) -> None:
    rows, points = fit.rows, canvas.drawing.middles[arcs]
    if canvas.drawing.geographic:
        given = rows[["longitude", "latitude"]].to_numpy()
        points = np.where(np.isnan(given), points, given)
    miss = (rows["modeled"] - rows["counted"]).to_numpy()
    # A few hundred vehicles on a quiet street are no miss worth a planner's look.
    allowed = _CLOSE_SHARE * np.maximum(rows["counted"].to_numpy(), rows["counted"].mean() / 2)
    texts = np.array([_count_text(row) for row in rows.to_dict("records")], dtype=object)
    for chosen, name, color, symbol, size in (
        (np.abs(miss) <= allowed, "Model is close", palette.PAPER, "circle", 5),
        (miss < -allowed, "Model is too low", palette.LESS_FLOW, "triangle-down", 9),
        (miss > allowed, "Model is too high", palette.MORE_FLOW, "triangle-up", 9),
    ):
        color = palette.BASE if canvas.basemap and color == palette.PAPER else color
        outline = {"color": palette.MUTED, "width": 0.7}
        marker = {"color": color, "symbol": symbol, "size": size, "line": outline}
        label = f"{name} ({chosen.sum():,})"
        canvas.markers(points[chosen], label, list(texts[chosen]), marker, **legend_group("Counts"))


def _count_text(row: dict[Any, Any]) -> str:
    year = "" if np.isnan(row["year"]) else f" in {row['year']:.0f}"
    hidden = (
        "" if np.isnan(row["held_out"]) else f"When hidden from the fit: {row['held_out']:,.0f}"
    )
    return hover(
        row["road"] or f"Link {row['link']}",
        f"Counted{year}: {row['counted']:,.0f}",
        f"Modeled: {row['modeled']:,.0f}",
        hidden,
    )


def table_names(found: Certainty) -> list[str]:
    return ["The study's own", *(f"Draw {number}" for number in range(1, len(found.trials)))]


def saving_figure(found: Certainty) -> Figure:
    names, savings = table_names(found), [trial.saving for trial in found.trials]
    colors = [palette.BETTER if saving >= 0 else palette.WORSE for saving in savings]
    bars = (
        {"type": "bar", "orientation": "h", "x": savings, "y": list(range(len(names)))}
        | {"marker": {"color": colors, "opacity": [1.0] + [0.6] * (len(names) - 1)}}
        | {"text": [dollars(saving) for saving in savings], "textposition": "outside"}
        | {"cliponaxis": False, "hoverinfo": "skip"}
    )
    return figure(
        [bars],
        height=80 + 26 * len(names),
        showlegend=False,
        margin={"l": 8, "r": 48, "t": 8, "b": 8},
        xaxis=dollar_axis("Saving"),
        yaxis=named_axis(names, range=[len(names) - 0.5, -0.5]),
    )
