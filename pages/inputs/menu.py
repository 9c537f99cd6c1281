"""The menu of the Inputs page, with each table's size and errors."""

from collections import Counter
from collections.abc import Iterable

from dash import dcc, html

from netsched_core.formats.notation.labels import table_label
from netsched_core.study.schema import SCHEMA
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.sharing import Role

from ..shared import access
from ..shared.addresses import study_url
from ..shared.widgets import Node, attributes
from . import undo

_GROUPS = {
    "Program": ("projects", "closure_options", "rules", "blackouts", "crews", "plans"),
    "Calendar and traffic": ("periods", "times", "links", "demand", "businesses"),
}
_FOR_EDITORS = {"place": "Place projects", "calendar": "Calendar builder"}


def menu(opened: OpenStudy, current: str) -> Node:
    errors = Counter(p.table for p in opened.problems if p.severity == "error")
    warnings = sum(p.severity == "warning" for p in opened.problems)

    def entry(part: str, label: str, faults: int = 0, otherwise: Node = None) -> Node:
        badge = html.Span(f"{faults:,} to fix", className="tag tag-error") if faults else otherwise
        url, look = study_url(opened.id, "inputs", part), "current" if part == current else ""
        return dcc.Link([label, badge], href=url, className=look)

    def size(name: str) -> Node:
        return html.Small(f"{len(opened.tables[name].cells) if name in opened.tables else 0:,}")

    warned = html.Span(f"{warnings:,}", className="tag tag-warning") if warnings else None

    def tables(names: Iterable[str]) -> list[Node]:
        return [entry(name, table_label(name), errors[name], size(name)) for name in names]

    grouped = [part for title, own in _GROUPS.items() for part in (html.H2(title), *tables(own))]
    rest = [n for n in SCHEMA if n != "settings" and not any(n in own for own in _GROUPS.values())]
    is_open = current in rest or any(errors[name] for name in rest)
    may_edit = access.role_in(opened.id) >= Role.EDITOR
    return html.Nav(
        [
            undo.buttons(opened),
            entry("checks", "Checks", errors.total(), warned),
            entry("settings", "Settings", errors["settings"]),
            *(entry(part, label) for part, label in _FOR_EDITORS.items() if may_edit),
            *grouped,
            html.Details([html.Summary("More tables"), *tables(rest)], open=is_open),
        ],
        className="menu",
        **attributes(aria_label="Inputs"),
    )
