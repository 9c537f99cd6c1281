"""The price of the plan on screen: its leading figures, the rest behind them, and its cautions."""

from collections.abc import Sequence
from typing import Any

from dash import Input, Output, dcc, html

from netsched_core.impacts.priced import PricedPlan
from netsched_core.reports.comparison import Figure, compare, spoken
from netsched_core.reports.figures.charts import spending_figure
from netsched_core.words import dollars
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.plans import SavedPlan

from ..shared import slow, widgets
from ..shared.addresses import study_url
from ..shared.callbacks import Callbacks, Data
from ..shared.cautions import caution_notes
from ..shared.plans import headline_of, may_edit
from ..shared.widgets import Node
from .draft import NEW_PLAN, plan_on_screen

callbacks = Callbacks()


@callbacks(
    Output("figures", "children"),
    Output("verdict", "children"),
    Output("all-figures", "children"),
    Output("cautions", "children"),
    Output("spending", "figure"),
    Input("draft", "data"),
    slow.again("figures"),
)
@slow.asks_again("figures")
def price_draft(draft: Data, _: str) -> tuple[Node, Node, Node, Node, Any]:
    opened = slow.open_study(draft["study"])
    saved = None if draft["plan"] == NEW_PLAN else opened.saved_plan(draft["plan"])
    study, priced = opened.study, opened.price(plan_on_screen(opened, draft))
    as_saved = opened.price(opened.plan(saved.id)) if saved else priced
    figures = compare(study, [as_saved, priced])
    moved = as_saved.plan != priced.plan
    return (
        html.Div([_tile(figure, priced) for figure in figures if figure.leads], className="tiles"),
        _verdict(opened, priced, saved, as_saved),
        _table(figures, moved),
        caution_notes(opened, [priced]),
        spending_figure(study, priced),
    )


def _tile(figure: Figure, plan: PricedPlan) -> Node:
    parts = [
        html.Span(figure.label),
        html.Strong(spoken(figure.values[1], figure.unit), id=f"figure-{figure.key}"),
    ]
    if verdict := figure.verdict(1):
        change = spoken(figure.differences[1], figure.unit, signed=True)
        parts.append(html.Small(change, className=verdict))
    elif figure.key == "user_cost" and plan.cutoff_trips:
        parts.append(html.Small(f"{dollars(plan.cutoff_cost)} is for trips cut off"))
    return html.Div(parts, className="tile", title=figure.help)


def _table(figures: Sequence[Figure], moved: bool) -> Node:
    rows = []
    for figure in figures:
        change = spoken(figure.differences[1], figure.unit, signed=True)
        cells = [
            html.Th([figure.label, html.Small(figure.help)], scope="row"),
            html.Td(spoken(figure.values[1], figure.unit)),
            html.Td(change, className=figure.verdict(1) or "same") if moved else None,
        ]
        rows.append(html.Tr(cells))
    return widgets.table(["Figure", "This plan", *["Since saved"] * moved], rows, "numbers")


def _verdict(
    opened: OpenStudy, plan: PricedPlan, saved: SavedPlan | None, as_saved: PricedPlan
) -> Node:
    """One line: the total, and how the plan does against itself as saved, or against the first."""
    if not opened.study.projects:
        add = dcc.Link("Add a project", href=study_url(opened.id, "inputs", "project"))
        return html.P(["This study has no projects yet. ", add if may_edit(opened) else None])
    if not any(plan.starts.values()):
        optimize = "Press Optimize, or click" if may_edit(opened) else "Click"
        return html.P(f"Nothing is scheduled yet. {optimize} in a row to start its project there.")
    total: list[Node] = [
        "Disruption: ",
        html.Strong(dollars(plan.disruption), id="figure-disruption"),
    ]
    first = opened.saved.plans[0] if opened.saved.plans else None
    if as_saved.plan != plan.plan:
        change = plan.disruption - as_saved.disruption
        words = f"{dollars(abs(change))} {'less' if change < 0 else 'more'} than"
        look = "better" if change < 0 else "worse"
        said = html.Strong(words, className=look) if abs(change) >= 0.5 else "the same as"
        return html.P([*total, " with your moves, ", said, " when it was saved."])
    if first is None or first is saved:
        return html.P([*total, ", what this plan costs road users and businesses."])
    sentence = headline_of(opened, saved, plan, opened.price(opened.plan(first.id)))
    link = None
    if saved:
        url = study_url(opened.id, "compare", plan=[first.id, saved.id])
        link = dcc.Link("See the comparison", href=url)
    return html.P([*total, ". ", html.Strong(sentence), " ", link])
