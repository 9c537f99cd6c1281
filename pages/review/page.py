"""The review page's layout, and applying the planner's corrections."""

import json

from dash import Input, Output, State, dcc, html

from netsched_core.errors import NetschedError
from netsched_core.formats.notation.labels import in_words
from netsched_core.formats.questions.account import Imported
from netsched_core.formats.questions.corrections import PLACEMENT
from netsched_core.reports.figures.picker import picker_map
from netsched_core.study.cells import listed_ids
from netsched_core.study.tables import Tables
from netsched_core.words import count, listing
from netsched_core.workspace.editing import import_merge
from netsched_core.workspace.inputs import Inputs
from netsched_core.workspace.store.uploads import Upload

from ..shared import access, widgets
from ..shared.addresses import study_url
from ..shared.callbacks import Callbacks, Data, go_to, notify, redraw
from ..shared.widgets import PRIMARY, Node, card, hint, note, send_button
from . import glance, questions, sheets
from .controls import Controls, corrected

callbacks = Callbacks()


def layout(upload_id: str) -> Node:
    upload = access.uploads().get(upload_id)
    imported = access.read_upload(upload)
    into = access.open_study(upload.study) if upload.study else None
    taken = import_merge.tables_taken(imported, upload.only_table)
    errors = import_merge.blocking_errors(imported, upload.only_table)
    source = {"upload": upload.id, "revision": into.saved.revision if into else None}
    held = listing(
        (f"{in_words(n)} ({count(len(t.cells), 'row')})" for n, t in taken.items()), most=16
    )
    if errors:
        state = note(f"{count(errors, 'thing')} below must be settled first.", "error")
    elif not taken:
        state = note(f"No sheet was taken for {upload.only_table}. Say which holds it.", "error")
    else:
        state = note(f"This replaces the {held} of {into.name}." if into else f"Found {held}.")
    accept = send_button(
        "Put into the study" if into else "Create the study",
        "finish-import",
        "accept",
        look=PRIMARY,
        disabled=bool(errors) or not taken,
    )
    controls = Controls()
    cancel = send_button("Cancel", "finish-import", "cancel")
    totals = widgets.waiting(html.Div(id="import-glance"), "Adding up…")
    return html.Div(
        [
            dcc.Store(id="import-source", data=source),
            dcc.Store(id="finish-import"),
            html.Div(
                [html.H1("Check how your files were read"), html.Div([cancel, accept])],
                className="toolbar review-head",
            ),
            hint("Change whatever is wrong. Your choices are remembered for files like these."),
            state,
            questions.questions_card(controls, imported),
            questions.problems_card(controls, imported),
            _proposal_map(imported, into.inputs.tables if into else {}),
            sheets.sheets_card(controls, imported, upload.corrections),
            card("Does this look like your district?", totals, hidden=not taken),
        ],
        className="review",
    )


def _proposal_map(imported: Imported, existing: Tables) -> Node:
    links: dict[bool, list[str]] = {True: [], False: []}
    for sheet in imported.account.sheets:
        for question in sheet.questions:
            if question.key.startswith(PLACEMENT):
                links[question.status == "proposed"] += listed_ids(question.answer)
    if not any(links.values()):
        return None
    network = Inputs.check({**existing, **imported.tables}).network
    if network is None:
        return None
    figure = picker_map(network, links[True], others=links[False], names=("Proposed", "Confirmed"))
    picture = widgets.graph("proposals", figure, height="300px", is_map=True, wheel=False)
    return card("Links that run along the projects' lines", picture)


@callbacks(Output("import-glance", "children"), Input("import-source", "data"), on_load=True)
def add_up(source: Data) -> list[Node]:
    """After the rest of the page, because it routes the trips."""
    upload = access.uploads().get(source["upload"])
    existing = access.open_study(upload.study).inputs.tables if upload.study else {}
    taken = import_merge.tables_taken(access.read_upload(upload), upload.only_table)
    return glance.at_a_glance({**existing, **taken})


@callbacks(Input("correction", "data"), State("import-source", "data"))
def correct(sent: Data, source: Data) -> None:
    upload = access.uploads().get(source["upload"])
    start = json.loads(sent["value"])
    access.uploads().correct(upload.id, corrected(upload.corrections, start, sent["text"]))
    redraw()


@callbacks(Input("finish-import", "data"), State("import-source", "data"))
def finish_import(sent: Data, source: Data) -> None:
    uploads = access.uploads()
    upload = uploads.get(source["upload"])
    if sent["value"] == "accept":
        url = _accept(upload, source["revision"])
        uploads.remember(upload.corrections)
    else:
        url = study_url(upload.study, "inputs", upload.only_table or "") if upload.study else "/"
    uploads.discard(upload.id)
    go_to(url)


def _accept(upload: Upload, revision: int) -> str:
    imported = access.read_upload(upload)
    taken = import_merge.tables_taken(imported, upload.only_table)
    if not taken or import_merge.blocking_errors(imported, upload.only_table):
        raise NetschedError("Settle what is marked in red first.")
    if upload.study is None:
        placed, notes = import_merge.with_zones_placed(taken, {})
        if notes:
            notify(" ".join(notes))
        return study_url(access.create_study(access.suggested_name(upload), placed))
    opened = access.edit_study(upload.study)
    tables = import_merge.keeping_other_feeds(taken, opened.tables)
    if upload.only_table != "plans":
        tables = import_merge.keeping_other_plans(tables, opened.tables)
    placed, notes = import_merge.with_zones_placed(tables, opened.tables)
    opened.save(revision, placed)
    notify(" ".join([f"Replaced {listing(map(in_words, taken), most=16)}.", *notes]))
    return study_url(opened.id, "inputs", upload.only_table or "checks")
