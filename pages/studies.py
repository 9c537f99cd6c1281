"""The first page: saved studies, and the ways to start one."""

from datetime import datetime
from pathlib import Path

from dash import Input, dcc, html

from netsched_core.formats.read import import_files
from netsched_core.formats.sources import SourceFile
from netsched_core.study.defaults import with_new_study_defaults
from netsched_core.words import count
from netsched_core.workspace.store.sharing import Role
from netsched_core.workspace.store.studies import SavedStudy

from .build.entry import start_sample
from .shared import access, widgets
from .shared.addresses import study_url
from .shared.callbacks import Callbacks, Data, go_to, notify, redraw
from .shared.widgets import PRIMARY, QUIET, ROLE_WORDS, Node, card, hint, send_button

EXAMPLE = Path(__file__).resolve().parents[1] / "data" / "example_dated.xlsx"
callbacks = Callbacks()


def layout() -> Node:
    saved = access.list_studies()
    stores = ("new-study", "duplicate-study", "delete-study", "restore-study")
    return html.Div(
        [
            *(dcc.Store(id=store) for store in stores),
            html.H1("Schedule road work so that it disrupts least"),
            html.P(
                "netsched prices what a program's work zones cost road users and businesses, "
                "and finds the order of projects that costs least within your budgets.",
                className="lead",
            ),
            html.Div([_drop_zone(), _other_starts()], className="start"),
            _listing([(study, role) for study, role in saved if not study.deleted]),
            _deleted([study for study, _ in saved if study.deleted]),
        ],
        className="narrow",
    )


def _drop_zone() -> Node:
    return html.Button(
        [
            html.Strong("Drop your files here, or click to choose them"),
            html.Span(
                "Your roads, traffic counts and project list, all together; or a travel model's "
                "files; or one study workbook."
            ),
            html.Small(
                "Excel, CSV, zip, OpenStreetMap, shapefile, GeoPackage, GeoJSON, GMNS, TNTP or OMX"
            ),
        ],
        className="drop-zone",
        **widgets.upload_target(),
    )


def _other_starts() -> Node:
    return card(
        "No files yet?",
        send_button("Open example", "new-study", "example", look=PRIMARY),
        hint("A made-up city with three years of lane closures, flagging and night work."),
        send_button("Build one from sample files", "new-study", "sample"),
        hint("A made-up town's roads, counts and project list, step by step."),
        widgets.download_link("Download a blank template", "/downloads/template.xlsx"),
        send_button("Start an empty study", "new-study", "empty"),
        look="stack",
    )


def _listing(studies: list[tuple[SavedStudy, Role]]) -> Node:
    if not studies:
        text = "Studies that you open are saved on this computer, and will be listed here."
        if access.visitor():
            text = "Your studies will be listed here. Each is private until you share it."
        return card("Your studies", hint(text))
    headings = (
        "Study",
        "Holds",
        "Inputs changed",
        html.Span("Actions", className="visually-hidden"),
    )
    return card("Your studies", widgets.table(headings, (_row(*listed) for listed in studies)))


def _row(study: SavedStudy, role: Role) -> Node:
    sizes = [count(study.row_counts.get(f"{noun}s", 0), noun) for noun in ("project", "link")]
    changed = datetime.fromtimestamp(study.changed)
    actions = [
        send_button(
            "Rename", "rename-study", study.id, look=QUIET, ask="Rename the study", text=study.name
        )
        if role >= Role.EDITOR
        else None,
        send_button("Duplicate", "duplicate-study", study.id, look=QUIET),
        widgets.download_link("Download", study_url(study.id, "downloads", "study.xlsx"), QUIET),
        send_button(
            "Delete",
            "delete-study",
            study.id,
            look=QUIET,
            ask=f"Delete {study.name}?",
            detail="You can restore it from Deleted studies, at the foot of this page.",
        )
        if role == Role.OWNER
        else None,
    ]
    shared = None if role == Role.OWNER else html.Span(ROLE_WORDS[role], className="tag")
    return html.Tr(
        [
            html.Th([dcc.Link(study.name, href=study_url(study.id)), " ", shared], scope="row"),
            html.Td(", ".join([*sizes, count(len(study.plans), "plan")])),
            html.Td(f"{changed:%b} {changed.day}, {changed:%Y, %H:%M}"),
            html.Td(actions, className="actions"),
        ]
    )


def _deleted(studies: list[SavedStudy]) -> Node:
    if not studies:
        return None
    items = [
        html.Li([study.name, send_button("Restore", "restore-study", study.id, look=QUIET)])
        for study in studies
    ]
    return html.Details([html.Summary(f"Deleted studies ({len(studies)})"), html.Ul(items)])


@callbacks(Input("new-study", "data"))
def start_study(sent: Data) -> None:
    if sent["value"] == "example":
        tables = import_files([SourceFile(EXAMPLE.name, EXAMPLE.read_bytes())]).tables
        go_to(study_url(access.create_study("Example (made up)", tables)))
    elif sent["value"] == "sample":
        go_to(start_sample())
    else:
        go_to(study_url(access.create_study("New study", with_new_study_defaults({}))))


@callbacks(Input("rename-study", "data"))
def rename_study(sent: Data) -> None:
    access.edit_study(sent["value"]).rename(sent["text"])
    redraw()


@callbacks(Input("duplicate-study", "data"))
def duplicate_study(sent: Data) -> None:
    access.duplicate_study(sent["value"])
    redraw()


@callbacks(Input("copy-study", "data"))
def open_own_copy(sent: Data) -> None:
    go_to(study_url(access.duplicate_study(sent["value"])))


@callbacks(Input("delete-study", "data"))
def delete_study(sent: Data) -> None:
    notify(f"Deleted {access.delete_study(sent['value'])}.")
    redraw()


@callbacks(Input("restore-study", "data"))
def restore_study(sent: Data) -> None:
    access.restore_study(sent["value"])
    redraw()
