"""One sheet of an import: what it and each of its columns were taken for."""

from collections.abc import Mapping
from dataclasses import astuple

import dash_bootstrap_components as dbc
from dash import html

from netsched_core.formats.notation.labels import in_words, label_of, table_label
from netsched_core.formats.questions.account import ColumnAccount, Imported, SheetAccount
from netsched_core.formats.questions.corrections import IGNORE, Correction, Corrections
from netsched_core.study.schema import SCHEMA
from netsched_core.words import count, listing

from ..shared import widgets
from ..shared.widgets import PLAIN, QUIET, Node, card, hint, select
from .controls import Controls
from .questions import question_row, unasked_problems

_MOST_COLUMNS = 250
_MOST_NOTES = 6
_MOST_CORRECTIONS = 60
_BASES = {
    "similar name": "guessed from its name",
    "content": "guessed from its cells",
    "correction": "your choice",
}


def sheets_card(
    controls: Controls,
    imported: Imported,
    corrections: Corrections,
    *,
    more_tables: Mapping[str, str] | None = None,
) -> Node:
    """A line for each sheet. It is unfolded where a remedy or a correction points into it."""
    sheets = sorted(imported.account.sheets, key=lambda sheet: not sheet.table)
    pointed_at = {
        (problem.file, problem.sheet)
        for problem in unasked_problems(imported)
        if "--column" in problem.remedy or "--table" in problem.remedy
    }
    folds = []
    for sheet in sheets:
        headings = sheet.key.rpartition("#")[2]
        made = [c for c in corrections.items if c.sheet.rpartition("#")[2] == headings]
        is_open = len(sheets) == 1 or (sheet.file, sheet.sheet) in pointed_at
        is_open |= any(correction.kind != "answer" for correction in made)
        parts = [html.Summary(_summary(sheet)), *_details(controls, sheet, made, more_tables or {})]
        folds.append(html.Details(parts, open=is_open, className="review-sheet", key=sheet.label))
    return card("Sheets and columns", *folds) if folds else None


def _summary(sheet: SheetAccount) -> list[Node]:
    if not sheet.table:
        return [html.Strong(sheet.label), html.Span("Not used")]
    unread = sum(not column.column for column in sheet.columns)
    facts = f"{table_label(sheet.table)}: {count(sheet.rows, 'row')}"
    kept = f", {count(unread, 'column')} kept but not read" if unread else ""
    return [html.Strong(sheet.label), html.Span(facts + kept)]


def _details(
    controls: Controls, sheet: SheetAccount, made: list[Correction], more: Mapping[str, str]
) -> list[Node]:
    tables = {IGNORE: "(not used)", **{name: table_label(name) for name in SCHEMA}, **more}
    taken = controls.choice(
        "Taken for", ("table", sheet.key, ""), tables, sheet.table or IGNORE, shown=True
    )
    notes = [hint(text) for text in sheet.notes[:_MOST_NOTES]]
    if hidden := len(sheet.notes) - len(notes):
        notes.append(hint(f"And {count(hidden, 'more note')}."))
    settled = [
        html.Summary("Units, layout, filling blanks and keeping only some rows"),
        *(
            question_row(controls, sheet, q)
            for q in sheet.questions
            if q.status == "read" and q.key != "matches"
        ),
        *(_forms(controls, sheet) if sheet.table else ()),
    ]
    undos = (_undo(controls, correction) for correction in made[-_MOST_CORRECTIONS:])
    tools = html.Div([taken, *undos], className="tools")
    return [tools, _columns(controls, sheet), *notes, html.Details(settled)]


def _columns(controls: Controls, sheet: SheetAccount) -> Node:
    """A row for each column, so that a wide sheet makes the page longer and not wider."""
    columns = sorted(sheet.columns, key=lambda column: not column.column)[:_MOST_COLUMNS]
    rows = [
        html.Tr(
            [
                html.Th(column.heading, scope="row", title=column.heading),
                *(html.Td(text, title=text) for text in [*column.samples, "", "", ""][:3]),
                *_meaning(controls, sheet, column),
            ],
            className="" if column.column else "unread",
        )
        for column in columns
    ]
    headings = ["Your column", "First rows", "", "", "Read as", ""]
    return html.Div(widgets.table(headings, rows), className="review-columns") if rows else None


def _meaning(controls: Controls, sheet: SheetAccount, column: ColumnAccount) -> list[Node]:
    if not sheet.table:
        return [html.Td("(not read)"), html.Td()]
    names = dict.fromkeys(filter(None, [*sheet.column_options, column.column]))
    options = {IGNORE: "(not read)", **{name: label_of(name) for name in names}}
    start = ("column", sheet.key, column.heading)
    facts = ", ".join(filter(None, [column.unit, _BASES.get(column.basis, "")]))
    control = controls.choice(f"{column.heading} is", start, options, column.column or IGNORE)
    return [html.Td(control), html.Td(html.Small(facts), title=facts)]


def _forms(controls: Controls, sheet: SheetAccount) -> list[Node]:
    def form(
        kind: str, before: str, options: Mapping[str, str], between: str, example: str
    ) -> Node:
        parts = [
            html.Label([before, select(options, next(iter(options), None))]),
            html.Label([between, dbc.Input(placeholder=example, required=True)]),
            html.Button("Apply", className=PLAIN),
        ]
        return html.Form(parts, className="review-form", **controls.sends(kind, sheet.key))

    names = {name: label_of(name) for name in sheet.column_options}
    headings = {column.heading: column.heading for column in sheet.columns}
    return [
        form("fill", "Fill blank cells of", names, "with", "a value"),
        form("keep", "Keep only rows where", headings, "is", "Allen; Wells"),
    ]


def _undo(controls: Controls, correction: Correction) -> Node:
    """A correction in force, remembered or new, with a way to take it back."""
    subject, value = correction.subject, correction.value
    words = {
        "table": f"The sheet is {'not used' if value == IGNORE else table_label(value)}",
        "column": f"{subject}: {'not read' if value == IGNORE else in_words(value)}",
        "answer": f"{label_of(subject)}: {value}",
        "fill": f"Blank {in_words(subject)} is {value}",
        "keep": f"Only {subject} {listing(value.split(';'), joiner='or')}",
    }[correction.kind]
    undo = controls.button("Undo", ["undo", *astuple(correction)], QUIET)
    return html.Span([words, undo])
