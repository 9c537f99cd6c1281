"""Charts that explain a plan: its moves, its conflicts and its businesses' losses."""

import math
from collections.abc import Sequence

from netsched_core.analysis.businesses import BusinessImpacts
from netsched_core.analysis.conflicts import Conflicts
from netsched_core.analysis.moves.reasons import Reasons
from netsched_core.reports import palette
from netsched_core.reports.figures.style import (
    Figure,
    Trace,
    dollar_axis,
    figure,
    hover,
    named_axis,
    period_axis,
    plain,
)
from netsched_core.study.model import Study
from netsched_core.words import dollars

_MOST_BARS = 18
_MOST_ROWS = 20
_ROW_HEIGHT = 17


def _label(study: Study, project_id: str, longest: int = 38) -> str:
    project = study.projects[study.project_index[project_id]]
    return plain(f"{project.id}  {project.name}".strip(), longest)


def reasons_figure(study: Study, reasons: Reasons) -> Figure:
    moves, traces = reasons.moves[:_MOST_BARS], []
    for name, color, blocked in (
        ("Could go back", palette.plan_color(0), False),
        ("A budget or rule prevents it", palette.BASE, True),
    ):
        if rows := [row for row, move in enumerate(moves) if bool(move.obstacles) == blocked]:
            changes = [moves[row].change for row in rows]
            traces.append(
                {"type": "bar", "orientation": "h", "name": name, "marker": {"color": color}}
                | {"y": rows, "x": changes, "width": 0.7}
                | {"hovertext": list(map(dollars, changes)), "hoverinfo": "text"}
            )
    title = "Cost of putting it back"
    if len(reasons.moves) > len(moves):
        title += f"; the {len(moves)} dearest of {len(reasons.moves):,}"
    labels = [_label(study, move.project) for move in moves]
    return figure(
        traces,
        height=max(220, 90 + _ROW_HEIGHT * len(moves)),
        barmode="overlay",
        xaxis=dollar_axis(title),
        yaxis=named_axis(labels, range=[len(moves) - 0.5, -0.5], ticklabelstandoff=6),
    )


def conflict_heat_map(study: Study, conflicts: Conflicts) -> Figure:
    """Of a long list, the projects in the strongest pairs. They are numbered along the top."""
    strongest = sorted(conflicts.pairs, key=lambda pair: -abs(pair.extra_per_hour))
    ranked = dict.fromkeys(project for p in strongest for project in (p.project, p.other))
    shown = sorted(list(ranked)[:_MOST_ROWS], key=study.project_index.__getitem__)
    extra = {frozenset((p.project, p.other)): p.extra_per_hour for p in conflicts.pairs}
    cells = [[extra.get(frozenset((one, other))) for other in shown] for one in shown]
    labels = [study.projects[study.project_index[project]].label for project in shown]
    texts = [
        [
            "" if cell is None else hover(f"{dollars(cell)} an hour extra", one, f"with {other}")
            for other, cell in zip(labels, row, strict=True)
        ]
        for one, row in zip(labels, cells, strict=True)
    ]
    rows = [f"{_label(study, p, 34)}  <b>{n}</b>" for n, p in enumerate(shown, start=1)]
    numbers = [str(number) for number in range(1, len(shown) + 1)]
    title = f"The {len(shown)} of {len(study.projects):,} projects in the strongest pairs"
    caption = {"text": title if len(shown) < len(study.projects) else "", "font": {"size": 12}}
    return figure(
        [_heat(cells, texts, "Extra cost an hour")],
        height=max(260, 60 + _ROW_HEIGHT * len(shown)),
        xaxis=named_axis(numbers, side="top", tickangle=0, tickfont={"size": 10}, title=caption),
        yaxis=named_axis(rows, range=[len(shown) - 0.5, -0.5], tickfont={"size": 11}),
    )


def business_heat_map(study: Study, impacts: BusinessImpacts) -> Figure:
    shown = impacts.businesses[:_MOST_ROWS]
    texts = [
        [
            hover(business.name, period.name, f"{_verb(loss)} {dollars(abs(loss))}")
            for period, loss in zip(study.periods, business.losses, strict=True)
        ]
        for business in shown
    ]
    labels = [plain(business.name, 30) for business in shown]
    total = len(impacts.businesses)
    title = f"The {len(shown)} of {total:,} businesses that lose most" if total > len(shown) else ""
    return figure(
        [_heat([business.losses for business in shown], texts, "Revenue loss")],
        height=max(260, 70 + 24 * len(shown)),
        xaxis=period_axis(study.periods) | {"title": {"text": title, "font": {"size": 12}}},
        yaxis=named_axis(labels, range=[len(shown) - 0.5, -0.5], ticklabelstandoff=6),
    )


def _verb(loss: float) -> str:
    return "Gains" if loss <= -0.5 else "Loses"


def _heat(cells: Sequence[Sequence[float | None]], texts: list[list[str]], title: str) -> Trace:
    """Shaded by the square root, so that one huge cell does not blank out the rest."""
    most = max((abs(cell) for row in cells for cell in row if cell is not None), default=0) or 1.0
    most = max(most, 1.0)
    shades = [
        [None if c is None else math.copysign(math.sqrt(abs(c) / most), c) for c in row]
        for row in cells
    ]
    ticks = [-1, -0.5, 0, 0.5, 1]
    key = {
        "title": {"text": title, "font": {"size": 11}, "side": "right"},
        "tickvals": ticks,
        "ticktext": [dollars(most * tick * abs(tick)) for tick in ticks],
        "thickness": 10,
        "outlinewidth": 0,
    }
    colors = [[0, palette.EXPANSION], [0.5, "#F4F5F7"], [1, palette.MORE_FLOW]]
    return (
        {"type": "heatmap", "z": shades, "zmin": -1, "zmax": 1, "xgap": 1, "ygap": 1}
        | {"colorscale": colors, "colorbar": key}
        | {"hovertext": texts, "hoverinfo": "text", "hoverongaps": False}
    )
