"""Conflicts, colliding detours and long queues in the plan on screen: marked, and listed."""

from collections.abc import Sequence

from dash import Input, Output, dcc, html

from netsched_core.analysis.flags import Flag
from netsched_core.words import count
from netsched_core.workspace.opened import choices_of
from netsched_core.workspace.running.analyses import gantt_flags

from ..shared import slow
from ..shared.addresses import study_url
from ..shared.callbacks import Callbacks, Data
from ..shared.widgets import Node, attributes, card, hint
from .draft import plan_on_screen

_MOST_LISTED = 20
_ANALYSES_READ = ("conflicts", "detours", "closure-hours")
callbacks = Callbacks()


def panel() -> Node:
    return html.Div([dcc.Store(id="gantt-flags"), slow.part("flags", "Checking…")])


@callbacks(
    Output("gantt-flags", "data"),
    Output("flags", "children"),
    Input("draft", "data"),
    slow.again("flags"),
)
@slow.asks_again("flags")
def find_flags(draft: Data, _: str) -> tuple[list[Data], Node]:
    opened = slow.open_study(draft["study"])
    plan, jobs = plan_on_screen(opened, draft), map(opened.latest_job, _ANALYSES_READ)
    question = ("flags", choices_of(plan), *((job.id, job.state) for job in jobs if job))
    flags = opened.answer(question, lambda _: gantt_flags(opened, plan))

    def listed(kinds: Sequence[str], noun: str, topic: str) -> Node:
        own = [flag for flag in flags if flag.kind in kinds]
        url = study_url(opened.id, "analyses", topic, plan=draft["plan"])
        return _card(own, noun, kinds[0], url) if own else None

    return [flag._asdict() for flag in flags], [
        listed(("conflict", "detour"), "conflict", "conflicts"),
        listed(("queue",), "long queue", "closures"),
    ]


def _card(flags: Sequence[Flag], noun: str, mark: str, url: str) -> Node:
    # A conflict flags both of its projects, in the same words.
    first = {flag.words: flag.project for flag in reversed(flags)}
    said = list(dict.fromkeys(flag.words for flag in flags))
    items = [
        html.Li(html.Button(words, **attributes(data_draft="select", data_project=first[words])))
        for words in said[:_MOST_LISTED]
    ]
    return card(
        [html.Span(className=f"swatch mark {mark}"), count(len(said), noun)],
        html.Ul(items, className="findings-list"),
        hint(f"The worst {_MOST_LISTED} are listed.") if len(said) > _MOST_LISTED else None,
        tools=dcc.Link("See all", href=url),
    )
