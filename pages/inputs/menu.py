"""The menu of the Inputs page, with each table's size and errors."""

from collections import Counter

from dash import dcc, html

from netsched_core.study.schema import SCHEMA
from netsched_core.workspace.opened import OpenStudy

from ..shared.addresses import study_url
from ..shared.widgets import Node, attributes

_TABLES = (
    "projects",
    "closure_options",
    "periods",
    "rules",
    "plans",
    "links",
    "nodes",
    "demand",
    "businesses",
)


def title_of(table: str) -> str:
    return table.replace("_", " ").capitalize()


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
    tables = dict.fromkeys([*_TABLES, *(name for name in SCHEMA if name != "settings")])
    return html.Nav(
        [
            entry("checks", "Checks", errors.total(), warned),
            html.H2("Tables"),
            *(entry(name, title_of(name), errors[name], size(name)) for name in tables),
            html.H2("Set up"),
            entry("place", "Place projects"),
            entry("calendar", "Calendar builder"),
            entry("settings", "Settings", errors["settings"]),
        ],
        className="menu",
        **attributes(aria_label="Inputs"),
    )
