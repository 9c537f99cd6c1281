"""The chart of what the best few moves save."""

from netsched_core.analysis.moves.few_moves import MoveCurve, MovePoint
from netsched_core.reports import palette
from netsched_core.reports.figures.style import (
    Figure,
    Trace,
    dollar_axis,
    figure,
    hover,
    value_axis,
)
from netsched_core.words import count, dollars


def moves_figure(curve: MoveCurve, chosen: MovePoint) -> Figure:
    """The saving against the number of moves. A click's `customdata` is that number."""
    points = [(0, 0.0)] * curve.start_feasible + [(len(p.moves), p.saving) for p in curve.points]
    moves, savings = map(list, zip(*points, strict=True))
    # The plan that moves everything would squeeze the few that matter into a corner.
    last_place = (moves[-2] if len(moves) > 1 else moves[-1]) + 2
    places = [min(number, last_place) for number in moves]
    joined = len(moves) - (places[-1] < moves[-1])
    color = palette.plan_color(0)
    line: Trace = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    is_chosen = [number == len(chosen.moves) for number in moves]
    marker = {
        "size": [15 if own else 9 for own in is_chosen],
        "color": [palette.plan_color(1) if own else color for own in is_chosen],
        "opacity": 1,
    }
    texts = [hover(count(number, "move"), f"Saves {dollars(saved)}") for number, saved in points]
    traces: list[Trace] = [
        line | {"x": places[:joined], "y": savings[:joined], "line": {"color": color}},
        line
        | {"x": places[joined - 1 :], "y": savings[joined - 1 :]}
        | {"line": {"color": color, "dash": "dot"}},
        {"type": "scatter", "mode": "markers", "x": places, "y": savings, "marker": marker}
        | {"customdata": moves, "hovertext": texts, "hoverinfo": "text"},
    ]
    ticks = {"tickvals": places, "ticktext": list(map(str, moves)), "zeroline": False}
    return figure(
        traces,
        height=300,
        showlegend=False,
        xaxis=value_axis("Projects moved", showgrid=False, **ticks),
        yaxis=dollar_axis("Saving"),
    )
