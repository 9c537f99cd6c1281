"""What the import needs from the planner: its questions, then its errors and warnings."""

import re
from collections.abc import Sequence
from dataclasses import replace

from dash import html

from netsched_core.formats.notation.labels import in_words
from netsched_core.formats.questions.account import Imported, Question, SheetAccount
from netsched_core.formats.questions.corrections import PLACEMENT
from netsched_core.formats.questions.folding import folded
from netsched_core.study.problems import Problem
from netsched_core.study.schema import SCHEMA
from netsched_core.words import count

from ..shared import widgets
from ..shared.widgets import Node, card, hint
from .controls import Controls

_MOST_QUESTIONS = 60
_STATUS = {
    "open": ("Needed", "tag tag-error"),
    "assumed": ("Assumed", "tag tag-warning"),
    "proposed": ("Proposed", "tag tag-warning"),
    "answered": ("Yours", "tag"),
    "read": ("Read", "tag"),
}
_COMMAND_LINE = re.compile(r',? or (?:with|use) --\w+(?: "[^"]*")?(?: \([^)]*\))?,?')
_FILL = re.compile(r'--fill "[^"]*:(\w+)=([^"]*)"')
_COLUMNS = sorted({c.name for table in SCHEMA.values() for c in table.columns if "_" in c.name})
_COLUMN_NAME = re.compile(rf'"[^"]*"|\b({"|".join(_COLUMNS)})\b')


def questions_card(controls: Controls, imported: Imported) -> Node:
    """Those that stop the import come first, and those already answered last."""
    asked = [
        (sheet, question)
        for sheet in imported.account.sheets
        for question in sheet.questions
        if question.status != "read" or question.key == "matches"
    ]
    order = list(_STATUS)
    asked.sort(key=lambda item: (item[1].key.startswith(PLACEMENT), order.index(item[1].status)))
    rows = [
        question_row(controls, sheet, question, sheet.name)
        for sheet, question in asked[:_MOST_QUESTIONS]
    ]
    if more := len(asked) - len(rows):
        rows.append(hint(f"{count(more, 'more question')} will follow as you answer these."))
    return card("Questions", *rows, look="review-questions") if rows else None


def question_row(
    controls: Controls, sheet: SheetAccount, question: Question, place: str = ""
) -> Node:
    start, (status, look) = ("answer", sheet.key, question.key), _STATUS[question.status]
    is_settled = question.status in ("read", "answered")
    if question.options:
        options = {option: option for option in question.options}
        parts = [controls.choice(question.text, start, options, question.answer)]
        if question.answer and not is_settled:
            parts.append(controls.button("Confirm", [*start, question.answer]))
        control = html.Div(parts, className="tools")
    else:
        control = controls.text_box(
            question.text, start, question.answer, "Change" if is_settled else "Confirm"
        )
    text = html.Span([html.Strong(f"{place}: ") if place else None, question.text])
    return html.Div([html.Span(status, className=look), text, control], className="review-question")


def unasked_problems(imported: Imported) -> list[Problem]:
    """The problems that no question already stands for."""
    asked = tuple(
        q.text for s in imported.account.sheets for q in s.questions if q.status != "read"
    )
    return folded(p for p in imported.problems if not p.cause.startswith(asked))


def problems_card(controls: Controls, imported: Imported) -> Node:
    if not (problems := unasked_problems(imported)):
        return None
    fills = []
    for problem in problems:
        sheets = (
            s for s in imported.account.sheets if (s.file, s.sheet) == (problem.file, problem.sheet)
        )
        if (fill := _FILL.search(problem.remedy)) and (sheet := next(sheets, None)):
            text = f"What is the {in_words(fill[1])} where it is blank?"
            box = controls.text_box(text, ("fill", sheet.key, fill[1]), fill[2], "Fill in")
            parts = [html.Span("Missing", className="tag tag-warning"), html.Span(text), box]
            fills.append(html.Div(parts, className="review-question"))
    has_errors = any(problem.severity == "error" for problem in problems)
    return card(
        "Faults in the files" if has_errors else "Worth a look",
        problem_list(problems),
        *fills,
        hint("What no control on this page changes, correct in your file and send it again."),
    )


def problem_list(problems: Sequence[Problem]) -> Node:
    """In a planner's words, and without the advice for the command line."""

    def plain(text: str) -> str:
        return _COLUMN_NAME.sub(lambda name: in_words(name[1]) if name[1] else name[0], text)

    def remedy(text: str) -> str:
        where = "below" if "--fill" in text else "under Sheets and columns"
        text = re.sub("(?i)in the review step", where, _COMMAND_LINE.sub("", text))
        return plain(text[:1].upper() + text[1:])

    shown = [replace(p, cause=plain(p.cause), remedy=remedy(p.remedy)) for p in problems]
    return widgets.problem_list(shown, (html.Strong(_place(problem)) for problem in problems))


def _place(problem: Problem) -> str:
    column = problem.heading or (problem.column and in_words(problem.column))
    parts = [problem.sheet or problem.file, f"row {problem.row}" if problem.row else "", column]
    return f"{place}:" if (place := ", ".join(filter(None, parts))) else ""
