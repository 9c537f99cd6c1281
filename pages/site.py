"""Puts the dashboard together: the frame, the list of pages, and which address shows which."""

import logging
import mimetypes
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from dash import Dash, Input, Output, State, dcc, html, set_props

from netsched_core.errors import NetschedError
from netsched_core.reports import palette
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.database import ConflictError, NotFoundError, StoreError
from netsched_core.workspace.store.sharing import Role
from netsched_core.workspace.workspace import Workspace

from . import account, compare, export, sharing, studies, traffic
from .analyses import page as analyses
from .analyses import results, runs
from .build import entry as build
from .inputs import checks
from .inputs import page as inputs
from .moves import curve
from .moves import page as moves
from .review import page as review
from .schedule import chart, flags, pricing, project, run, slip
from .schedule import page as schedule
from .server import downloads, edits, guard, health, imports, logs
from .server.settings import SignInSettings
from .shared import access, cautions
from .shared.addresses import Address, study_url
from .shared.callbacks import Callbacks, notify, redraw
from .shared.widgets import PRIMARY, QUIET, Node, attributes, empty_state, progress_bar, send_button


class Page(NamedTuple):
    label: str
    layout: Callable[[OpenStudy, Address], Node]


# A study's pages, by the word in their address, in the order of the navigation bar.
PAGES = {
    "build": Page("Build", build.layout),
    "inputs": Page("Inputs", inputs.layout),
    "schedule": Page("Schedule", schedule.layout),
    "moves": Page("Best moves", moves.layout),
    "map": Page("Map", traffic.layout),
    "compare": Page("Compare", compare.layout),
    "analyses": Page("Analyses", analyses.layout),
    "export": Page("Export", export.layout),
    "share": Page("Share", sharing.layout),
}
_OF_ONE_PLAN = ("schedule", "moves", "map")
_WITH_CALLBACKS = (
    *(studies, review, *inputs.WITH_CALLBACKS, traffic, compare, cautions),
    *(schedule, chart, flags, pricing, project, run, slip, moves, curve),
    *(analyses, results, runs, sharing, account, build),
)
# Those of any page, and those that may follow each other faster than their page is drawn again.
_LASTING_COMMANDS = ("rename-study", "copy-study", "count-surplus", "go-on", "correction")
_UNEXPECTED = "Something went wrong in netsched. Your saved work is safe; its log has the details."
# Python asks the Windows registry, where other programs leave types that browsers refuse to run.
_ASSET_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}

callbacks = Callbacks()
callbacks.in_browser("showNotice", Input("notice", "data"))


def build_site(workspace: Workspace, assets: Path, sign_in: SignInSettings | None) -> Dash:
    for suffix, media_type in _ASSET_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app = Dash(
        __name__,
        title="netsched",
        update_title="",
        assets_folder=str(assets),
        assets_path_ignore=["vendor"],
        external_stylesheets=["/assets/vendor/bootstrap.min.css"],
        pages_folder="",
        use_pages=False,
        suppress_callback_exceptions=True,
        on_error=_report,
        enable_mcp=False,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="/assets/icon.svg"><style>{_colors()}</style>'
    )
    access.attach(app.server, workspace, needs_sign_in=sign_in is not None)
    logs.log_requests(app.server)
    guard.protect(app.server, sign_in)
    if sign_in:
        from .server.sign_in import SignIn  # loads Authlib

        SignIn(app.server, workspace, sign_in)
    for routes in (downloads.routes, edits.routes, health.routes, imports.routes):
        app.server.register_blueprint(routes)
    app.layout = _frame()
    for recorded in (callbacks, *(module.callbacks for module in _WITH_CALLBACKS)):
        recorded.attach(app)
    return app


def _colors() -> str:
    """The palette as CSS variables, so that pages and charts cannot drift apart."""
    named = {n: v for n, v in vars(palette).items() if n.isupper() and isinstance(v, str)}
    variables = "".join(f"--{n.lower().replace('_', '-')}:{v};" for n, v in named.items())
    return f":root{{{variables}}}"


def _frame() -> Node:
    return html.Div(
        [
            dcc.Location(id="url", refresh="callback-nav"),
            dcc.Store(id="redraw"),
            dcc.Store(id="notice"),
            *(dcc.Store(id=store) for store in _LASTING_COMMANDS),
            dcc.Store(id="last-plan", storage_type="session"),
            dcc.Interval(id="warm-up-clock", interval=1000),
            html.Header(
                [dcc.Link("netsched", href="/", className="brand"), html.Div(id="navigation")],
                className="top-bar",
            ),
            html.Div(id="warm-up", role="status"),
            html.Main(id="page"),
        ]
    )


def _report(fault: Exception) -> None:
    if not isinstance(fault, NetschedError):
        logging.getLogger("netsched").error("A callback failed", exc_info=fault)
        notify(_UNEXPECTED, "error")
    elif isinstance(fault, ConflictError):
        notify(f"{fault} The page now shows the latest version.", "error")
        redraw()
    else:
        if isinstance(fault, StoreError):
            logging.getLogger("netsched").error("%s", fault)
        notify(str(fault), "error")


@callbacks(
    Output("warm-up", "children"),
    Output("warm-up-clock", "disabled"),
    Input("warm-up-clock", "n_intervals"),
)
def show_warm_up(ticks: int) -> tuple[Node, bool]:
    if access.model_is_ready():
        return None, True
    words = "Preparing the traffic model. This takes about 20 seconds, once after an install."
    return [words, progress_bar(None)] if ticks > 1 else None, False


@callbacks(
    Output("navigation", "children"),
    Output("page", "children"),
    Input("url", "pathname"),
    Input("url", "search"),
    Input("redraw", "data"),
    State("last-plan", "data"),
    on_load=True,
)
def show_page(
    path: str | None, search: str | None, nonce: str | None, last_plan: str | None
) -> tuple[Node, Node]:
    address, navigation = Address.parse(path or "/", search or ""), _navigation(None, "", None)
    back = dcc.Link("Go to your studies", href="/", className=PRIMARY)
    try:
        if not address.section:
            content = studies.layout()
        elif address.section == "account":
            content = account.layout()
        elif address.section == "imports":
            content = review.layout(address.id)
        elif address.section == "studies" and address.page in ("", *PAGES):
            opened = access.open_study(address.id)
            complete = opened.inputs.study is not None
            page = address.page or _first_page(opened)
            plans = [saved.id for saved in opened.saved.plans]
            if page in _OF_ONE_PLAN and address.item in plans:
                last_plan = address.item
                set_props("last-plan", {"data": last_plan})
            navigation = _navigation(opened, page, last_plan if last_plan in plans else None)
            if complete or page in ("build", "inputs", "export", "share"):
                content = PAGES[page].layout(opened, address)
            else:
                content = checks.incomplete(opened)
        else:
            raise NotFoundError("There is no page at this address.")
    except NetschedError as fault:
        content = empty_state("This page cannot be shown", str(fault), back)
    except Exception:
        logging.getLogger("netsched").exception("The page %r failed", path)
        content = empty_state("This page cannot be shown", _UNEXPECTED, back)
    # A new key, so that nothing of the last page's state carries over.
    return navigation, html.Div(content, key=f"{path}{search}{nonce}")


def _first_page(opened: OpenStudy) -> str:
    if opened.inputs.study:
        return "schedule"
    return "build" if build.is_unfinished(opened) else "inputs"


def _navigation(opened: OpenStudy | None, current: str, plan: str | None) -> Node:
    links: list[Node] = [dcc.Link("Studies", href="/", className="" if opened else "current")]
    if opened:
        asking = {"ask": "Rename the study", "text": opened.name, "accept": "Rename"}
        name = send_button(
            opened.name, "rename-study", opened.id, look="", title="Rename", **asking
        )
        may_edit = access.role_in(opened.id) >= Role.EDITOR
        view_only = html.Span("View only", className="tag tag-warning")
        links += [html.H1(name)] if may_edit else [html.H1(opened.name), view_only]
        links += [
            dcc.Link(
                page.label,
                href=study_url(opened.id, word, plan if plan and word in _OF_ONE_PLAN else ""),
                className="current" if word == current else "",
            )
            for word, page in PAGES.items()
            if (word != "share" or access.visitor())
            and (word != "build" or opened.build_store.exists)
        ]
    if person := access.visitor():
        own = [
            dcc.Link(person.name or person.label, href="/account", title=person.label),
            html.Button("Sign out", className=QUIET, type="submit"),
        ]
        links.append(html.Form(own, action="/sign-out", method="post", className="account"))
    return html.Nav(links, **attributes(aria_label="Pages"))
