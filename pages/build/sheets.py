"""How a build's sheets and columns were read: the review of an import, sending to the build."""

from typing import Any

from dash import dcc, html

from netsched_core.words import count
from netsched_core.workspace.guided import choices
from netsched_core.workspace.guided.building import Build
from netsched_core.workspace.guided.stage import Stage

from ..review import questions, sheets
from ..review.controls import Controls, corrected
from ..shared.addresses import study_url
from ..shared.widgets import PLAIN, Node
from .parts import ACTION, line

_MORE_TABLES = {"roads": "Road lines or segments", "posts": "Reference posts"}
_CONTROLS = Controls(ACTION, "sheet")


def link(build: Build, stage: Stage) -> Node:
    asked = sum(
        question.status in ("open", "assumed")
        for sheet in stage.imported.account.sheets
        for question in sheet.questions
    )
    words = "Check how your files were read" + (f" ({count(asked, 'question')})" if asked else "")
    url = study_url(build.store.study, "build", "roads", show="sheets")
    return line(dcc.Link(words, href=url))


def review(build: Build, stage: Stage) -> Node:
    imported = stage.imported
    back = dcc.Link(
        "Back to the map", href=study_url(build.store.study, "build", "roads"), className=PLAIN
    )
    cards = [
        questions.questions_card(_CONTROLS, imported),
        questions.problems_card(_CONTROLS, imported),
        sheets.sheets_card(_CONTROLS, imported, build.reading, more_tables=_MORE_TABLES),
    ]
    return html.Div([line(html.H2("How your files were read"), back), *cards], className="review")


def correct(build: Build, typed: Any, start: list[str]) -> None:
    choices.set_reading(build, corrected(build.reading, start, typed))
