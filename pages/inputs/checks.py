"""What a study still needs, what looks wrong in it, and what was assumed."""

from collections.abc import Sequence

from dash import dcc, html

from netsched_core.formats.notation.labels import in_words, table_label
from netsched_core.study.problems import Problem
from netsched_core.study.schema import SCHEMA
from netsched_core.words import count
from netsched_core.workspace.editing.missing_inputs import Need, needs_of
from netsched_core.workspace.opened import OpenStudy

from ..shared import widgets
from ..shared.addresses import Address, study_url
from ..shared.widgets import PLAIN, PRIMARY, Node, card, hint, note


def layout(opened: OpenStudy, _: Address) -> Node:
    needs, others = needs_of(opened.problems, opened.tables)
    if opened.inputs.study is None:
        summary = card("This study is saved, and still needs", _need_list(opened, needs))
    else:
        go = dcc.Link("Go to Schedule", href=study_url(opened.id, "schedule"))
        summary = note([html.Strong("This study is complete. "), go], "good")
    assumed = [
        html.Li(dcc.Link(a.text, href=study_url(opened.id, "inputs", a.table)))
        for a in opened.inputs.assumptions
    ]
    return [
        summary,
        card(count(len(others), "problem"), linked_problems(opened, others)) if others else None,
        card(
            "Assumed",
            hint("These stand in for what the study does not say. Click one to give your own."),
            html.Ul(assumed, className="assumed") if assumed else html.P("Nothing."),
        ),
    ]


def incomplete(opened: OpenStudy) -> Node:
    """Stands in for a page that needs a complete study."""
    needs, _ = needs_of(opened.problems, opened.tables)
    content = card("This study is saved, and still needs", _need_list(opened, needs))
    return html.Div(content, className="narrow")


def _need_list(opened: OpenStudy, needs: Sequence[Need]) -> Node:
    items = []
    for need in needs:
        if need.kind == "table":
            actions = [
                html.Button(
                    "Add from a file", className=PRIMARY, **widgets.upload_target(opened.id)
                ),
                dcc.Link(
                    "Type it in", href=study_url(opened.id, "inputs", need.table), className=PLAIN
                ),
            ]
        else:
            part, label = ("place", "Place them") if need.kind == "places" else (need.table, "Show")
            actions = [dcc.Link(label, href=study_url(opened.id, "inputs", part), className=PLAIN)]
        items.append(html.Li([html.Span(need.text), html.Div(actions, className="tools")]))
    return html.Ul(items, className="needs")


def linked_problems(opened: OpenStudy, problems: Sequence[Problem]) -> Node:
    return widgets.problem_list(problems, (_link(opened, problem) for problem in problems))


def _link(opened: OpenStudy, problem: Problem) -> Node:
    if problem.table is None or problem.table not in SCHEMA:
        return None
    row, column = str(problem.row or ""), problem.column or ""
    parts = (table_label(problem.table), f"row {row}" if row else "", column and in_words(column))
    url = study_url(opened.id, "inputs", problem.table, row=row, column=column)
    return dcc.Link(", ".join(filter(None, parts)) + ":", href=url)
