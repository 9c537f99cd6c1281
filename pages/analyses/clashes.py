"""On the Schedule page: where the plan on screen overlaps a pair that is worse together."""

from dash import Input, Output, dcc, html

from netsched_core.analysis.conflicts import Conflicts, clashes_of
from netsched_core.schedule.starts import starts_of
from netsched_core.words import count, dollars, listing
from netsched_core.workspace.analyses import analysis_of

from ..schedule.draft import plan_on_screen
from ..shared import access
from ..shared.addresses import study_url
from ..shared.callbacks import Callbacks, Data
from ..shared.widgets import Node, card, hint

_MOST_LISTED = 4
_MOST_MARKED = 10
callbacks = Callbacks()
callbacks.in_browser("markClashes", Input("clash-cells", "data"))


def panel() -> Node:
    return html.Div([dcc.Store(id="clash-cells"), html.Div(id="clashes")])


@callbacks(Output("clash-cells", "data"), Output("clashes", "children"), Input("draft", "data"))
def find_clashes(draft: Data) -> tuple[list[tuple[str, str]], Node]:
    opened = access.open_study(draft["study"])
    study, conflicts = opened.study, analysis_of(opened, "conflicts")
    url = study_url(opened.id, "analyses", "conflicts", plan=draft["plan"])
    if not isinstance(conflicts, Conflicts):
        return [], hint([dcc.Link("Find conflicts", href=url), " to mark them on this chart."])
    clashes = clashes_of(conflicts, starts_of(study, plan_on_screen(opened, draft)))
    if not clashes:
        return [], None
    cells = [
        (project, study.periods[period].name)
        for pair, periods in clashes[:_MOST_MARKED]
        for project in (pair.project, pair.other)
        for period in periods
    ]
    items = [
        html.Li(
            html.Span(
                [
                    f"{pair.project} with {pair.other}: +{dollars(pair.extra_per_hour)} an hour",
                    html.Small(listing((study.periods[t].name for t in periods), most=3)),
                ]
            )
        )
        for pair, periods in clashes[:_MOST_LISTED]
    ]
    marked = f"The worst {_MOST_MARKED} are" if len(clashes) > _MOST_MARKED else "They are"
    return cells, card(
        count(len(clashes), "conflict"),
        hint([f"Pairs that overlap here and cost more together. {marked} marked ", _mark()]),
        html.Ul(items, className="zones"),
        tools=dcc.Link("See all", href=url),
    )


def _mark() -> Node:
    return html.Span("▲", className="clash-mark")
