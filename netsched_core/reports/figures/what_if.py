"""Charts of what other weights, budgets and demand would change."""

from collections.abc import Sequence

from netsched_core.analysis.what_if.budgets import BudgetSweep
from netsched_core.analysis.what_if.frontier import Frontier, Point
from netsched_core.analysis.what_if.overruns import Overruns
from netsched_core.analysis.what_if.robustness import Robustness
from netsched_core.analysis.what_if.sensitivity import Sensitivity
from netsched_core.reports import palette
from netsched_core.reports.figures.style import (
    Figure,
    Trace,
    dollar_axis,
    figure,
    hover,
    named_axis,
    plain,
    value_axis,
)
from netsched_core.words import dollars

_HEIGHT = 300


def frontier_figure(frontier: Frontier) -> Figure:
    """A click's `customdata` is the point's place on the frontier."""

    def points(name: str, own: Sequence[Point]) -> Trace:
        texts = [
            hover(
                point.plan.name,
                f"Road user cost: {dollars(point.user_cost)}",
                f"Revenue loss: {dollars(point.revenue_loss)}",
            )
            for point in own
        ]
        return (
            {"type": "scatter", "name": name, "hovertext": texts, "hoverinfo": "text"}
            | {"x": [point.user_cost for point in own], "y": [point.revenue_loss for point in own]}
            | {"cliponaxis": False, "textposition": "top center"}
        )

    places = list(range(len(frontier.points)))
    own = _nearby(frontier)
    names = [plain(p.plan.name, 20) + ("" if p.feasible else " (not feasible)") for p in own]
    traces = [
        points("Your plans", own)
        | {"mode": "markers+text", "text": names, "textposition": "bottom center"}
        | {"marker": {"color": palette.BASE, "size": 9, "symbol": "diamond"}},
        points("Not beaten on both", frontier.points)
        | {"mode": "lines+markers+text", "text": [str(place + 1) for place in places]}
        | {"marker": {"color": palette.plan_color(0), "size": 11}, "customdata": places}
        | {"line": {"color": palette.GRID, "width": 1.5}},
    ]
    free = {"rangemode": "normal"}
    return figure(
        traces,
        height=_HEIGHT + 40,
        xaxis=dollar_axis("Road user cost") | free,
        yaxis=dollar_axis("Revenue loss") | free,
    )


def _nearby(frontier: Frontier) -> list[Point]:
    """The planner's own plans, less those so far off that they would shrink the rest to a dot."""
    first, last = frontier.points[0], frontier.points[-1]
    reach = 2 * (last.user_cost - first.user_cost + first.revenue_loss - last.revenue_loss)
    return [
        point
        for point in frontier.own
        if first is last
        or abs(point.user_cost - first.user_cost) + abs(point.revenue_loss - last.revenue_loss)
        <= reach
    ]


def budget_figure(sweep: BudgetSweep) -> Figure:
    levels = sweep.levels
    costs = [level.best.disruption if level.best else 0.0 for level in levels]
    bars = {
        "type": "bar",
        "x": list(range(len(levels))),
        "y": costs,
        "text": [dollars(v.best.disruption) if v.best else "No feasible<br>plan" for v in levels],
        "textposition": "outside",
        "cliponaxis": False,
        "hoverinfo": "skip",
        "marker": {
            "color": [palette.BASE if v.percent_change else palette.plan_color(0) for v in levels]
        },
    }
    labels = [f"{v.percent_change:+}%" if v.percent_change else "Today's" for v in levels]
    return figure(
        [bars],
        height=_HEIGHT,
        showlegend=False,
        bargap=0.4,
        margin={"l": 8, "r": 12, "t": 24, "b": 8},
        xaxis=named_axis(labels, title={"text": "Budget", "font": {"size": 12}}),
        yaxis=dollar_axis("Least disruption found"),
    )


def sensitivity_figure(found: Sensitivity) -> Figure:
    """A line for each plan at the study's own elasticity, with bars that span the others."""
    stated = [case for case in found.cases if case.elasticity == found.stated.elasticity]
    traces = []
    for position, plan in enumerate(found.plans):
        costs = [case.disruptions[position] for case in stated]
        spans = [
            [case.disruptions[position] for case in found.cases if case.demand == own.demand]
            for own in stated
        ]
        bars = {
            "array": [max(span) - cost for span, cost in zip(spans, costs, strict=True)],
            "arrayminus": [cost - min(span) for span, cost in zip(spans, costs, strict=True)],
        }
        texts = [
            hover(plan, dollars(cost), f"{dollars(min(span))} to {dollars(max(span))}")
            for span, cost in zip(spans, costs, strict=True)
        ]
        # Side by side, so that the bars do not hide each other.
        shift = 0.5 * (position - (len(found.plans) - 1) / 2)
        traces.append(
            {"type": "scatter", "mode": "lines+markers", "name": plain(plan, 40), "y": costs}
            | {"x": [100 * case.demand + shift for case in stated]}
            | {"line": {"color": palette.plan_color(position)}}
            | {"error_y": {"symmetric": False, "thickness": 1, "width": 3, **bars}}
            | {"hovertext": texts, "hoverinfo": "text"}
        )
    title, ticks = "Demand (bars span the elasticities)", [100 * case.demand for case in stated]
    return figure(
        traces,
        height=_HEIGHT + 40,
        xaxis=value_axis(
            title, tickvals=ticks, ticktext=[f"{t:.0f}%" for t in ticks], showgrid=False
        ),
        yaxis=dollar_axis("Disruption"),
    )


def overruns_figure(found: Overruns) -> Figure:
    """A row a plan: from its 10th to its 90th percentile, with the mean and the cost on time."""
    risks = found.with_buffered
    rows = list(range(len(risks)))
    spans = {
        "type": "bar",
        "orientation": "h",
        "name": "10th to 90th percentile",
        "y": rows,
        "base": [own.percentiles[10] for own in risks],
        "x": [own.ninetieth - own.percentiles[10] for own in risks],
        "width": 0.4,
        "marker": {"color": palette.LOAD[0]},
        "hovertext": [f"{dollars(r.percentiles[10])} to {dollars(r.ninetieth)}" for r in risks],
        "hoverinfo": "text",
    }
    points = [
        {"type": "scatter", "mode": "markers+text", "name": name, "x": costs, "y": rows}
        | {"text": list(map(dollars, costs)), "textposition": side, "hoverinfo": "text"}
        | {"marker": {"color": color, "size": 11, "symbol": symbol}, "cliponaxis": False}
        for name, costs, color, symbol, side in (
            ("On time", [r.planned for r in risks], palette.BASE, "diamond", "bottom center"),
            ("Expected", [r.expected for r in risks], palette.PLANS[0], "circle", "top center"),
        )
    ]
    costs = [cost for own in risks for cost in (own.planned, own.percentiles[10], own.ninetieth)]
    margin = 0.08 * (max(costs) - min(costs)) or 1.0
    labels = [plain(own.plan.name, 32) for own in risks]
    return figure(
        [spans, *points],
        height=110 + 64 * len(risks),
        xaxis=dollar_axis("Disruption") | {"range": [min(costs) - margin, max(costs) + margin]},
        yaxis=named_axis(labels, range=[len(risks) - 0.5, -0.5], ticklabelstandoff=6),
    )


def regret_figure(found: Robustness) -> Figure:
    contenders = [found.least_expected, found.least_worst, *found.own]
    shades = palette.LOAD[:: 2 if len(found.outlooks) <= 3 else 1]
    traces = [
        {"type": "bar", "name": f"{outlook.demand:.0%} demand", "marker": {"color": shades[index]}}
        | {"x": list(range(len(contenders))), "y": [c.regrets[index] for c in contenders]}
        | {"text": [dollars(c.regrets[index]) for c in contenders], "hoverinfo": "text"}
        | {"textposition": "outside", "cliponaxis": False}
        for index, outlook in enumerate(found.outlooks)
    ]
    return figure(
        traces,
        height=_HEIGHT,
        barmode="group",
        bargap=0.25,
        xaxis=named_axis([plain(contender.plan.name, 20) for contender in contenders]),
        yaxis=dollar_axis("Regret"),
    )
