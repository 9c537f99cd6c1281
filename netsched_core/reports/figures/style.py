"""The look that every figure shares, and the planner's text made safe for it."""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from netsched_core.reports import palette
from netsched_core.study.model import Period

FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'
Figure = Any
"""A `plotly.graph_objects.Figure`; plotly carries no types."""
Trace = dict[str, Any]


def plain(text: str, longest: int = 200) -> str:
    """Plotly reads labels as HTML. This keeps `<b>x</b>` as it was typed."""
    return html.escape(text if len(text) <= longest else f"{text[: longest - 1]}…", quote=False)


def hover(title: str, *lines: str) -> str:
    return "<br>".join([f"<b>{plain(title)}</b>", *(plain(line) for line in lines if line)])


def figure(traces: Sequence[Trace], *, height: int | None, **layout: Any) -> Figure:
    """Plain dictionaries, unchecked, because plotly's checks cost more than the drawing."""
    shared = {
        "template": {},
        "height": height,
        "font": {"family": FONT, "size": 12, "color": palette.INK},
        "paper_bgcolor": palette.PAPER,
        "plot_bgcolor": palette.PAPER,
        "margin": {"l": 8, "r": 12, "t": 8, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "showlegend": True,
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": palette.PAPER,
            "bordercolor": palette.GRID,
            "align": "left",
            "font": {"family": FONT, "color": palette.INK},
        },
    }
    return go.Figure({"data": list(traces), "layout": shared | layout}, _validate=False)


def value_axis(title: str, **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "font": {"size": 12, "color": palette.MUTED}, "standoff": 8},
        "gridcolor": palette.OFF_SEASON,
        "zerolinecolor": palette.MUTED,
        "automargin": True,
        "fixedrange": True,
        **more,
    }


def dollar_axis(title: str) -> dict[str, Any]:
    return value_axis(title, tickprefix="$", exponentformat="B", rangemode="tozero")


def named_axis(labels: Sequence[str], **more: Any) -> dict[str, Any]:
    """Labels at 0, 1, 2... A category axis would take `007` for a number, and merge repeats."""
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": list(labels),
        "range": [-0.5, len(labels) - 0.5],
        "showgrid": False,
        "zeroline": False,
        "automargin": True,
        "fixedrange": True,
        **more,
    }


def period_axis(periods: Sequence[Period]) -> dict[str, Any]:
    step = -(-len(periods) // 12)
    labels, last_year = [], ""
    for period in periods[::step]:
        year, label = period.year, period.short_name
        labels.append(plain(label, 14) + (f"<br>{year}" if year != last_year else ""))
        last_year = year
    ticks = list(range(0, len(periods), step))
    span = [-0.5, len(periods) - 0.5]
    return named_axis(labels, tickvals=ticks, range=span, tickangle=0, tickfont={"size": 11})


def off_season_bands(periods: Sequence[Period], axis: str = "x") -> list[dict[str, Any]]:
    band = {"type": "rect", "xref": axis, "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    look = {"fillcolor": palette.OFF_SEASON, "opacity": 0.6, "line": {"width": 0}}
    return [
        {**band, **look, "x0": index - 0.5, "x1": index + 0.5}
        for index, period in enumerate(periods)
        if not period.working
    ]
