"""The Inputs page's layout: a menu, and the part that the address names."""

from dash import html

from netsched_core.study.schema import SCHEMA
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.database import NotFoundError

from ..shared.addresses import Address
from ..shared.widgets import Node
from . import adding, checks, forms, grid, picker, place_projects, project, undo
from .menu import menu

_FORMS = {
    "checks": checks.layout,
    "add": adding.layout,
    "project": project.layout,
    "place": place_projects.layout,
    "calendar": forms.calendar_layout,
    "settings": forms.settings_layout,
}
WITH_CALLBACKS = (adding, forms, grid, picker, place_projects, project, undo)


def layout(opened: OpenStudy, address: Address) -> Node:
    part = address.item or ("projects" if opened.inputs.study else "checks")
    if part in _FORMS:
        content = _FORMS[part](opened, address)
    elif part in SCHEMA:
        content = grid.layout(opened, address, part)
    else:
        raise NotFoundError("A study has no such table.")
    current = {"project": "projects", "add": address.value("table")}.get(part, part)
    side = html.Div([html.Div(menu(opened, current), id="inputs-menu"), undo.stores()])
    return html.Div([side, html.Div(content)], className="with-menu")
