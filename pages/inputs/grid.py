"""A table in an editable grid. Rows load as they scroll into view, so size is no obstacle.

assets/edits.js sends each edit to server/edits.py.
"""

from typing import Any

import dash_ag_grid as dag
import dash_bootstrap_components as dbc
from dash import Input, Output, State, dcc, html

from netsched_core.formats.notation.labels import table_label
from netsched_core.reports import palette
from netsched_core.study.schema import NUMERIC_KINDS, SCHEMA, Column, Kind
from netsched_core.study.tables import Table
from netsched_core.workspace.editing.edits import rows_in_view, whole_table
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.sharing import Role

from ..shared import access, widgets
from ..shared.addresses import Address, study_url
from ..shared.callbacks import Callbacks, Data
from ..shared.widgets import PLAIN, PRIMARY, Node, attributes, card, hint
from .adding import FORMS
from .checks import linked_problems
from .fields import heading_of
from .menu import menu

_MOST_MARKED = 5000
_THEME = (
    "themeQuartz.withParams({fontFamily: 'inherit', fontSize: 13, spacing: 5, columnBorder: true, "
    f"accentColor: '{palette.EXPANSION}', wrapperBorderRadius: 6}})"
)
callbacks = Callbacks()


def layout(opened: OpenStudy, address: Address, name: str) -> Node:
    table = whole_table(opened.tables, name)
    may_edit = access.role_in(opened.id) >= Role.EDITOR
    columns = [str(column) for column in table.cells]
    source = {"study": opened.id, "table": name, "revision": opened.saved.revision}
    source |= {"columns": columns, "row": address.value("row"), "column": address.value("column")}
    tools = [
        dbc.Input(id="grid-search", type="search", placeholder="Find…", debounce=300),
        *_form_buttons(opened, name),
        html.Button("Add row", className=PLAIN, **attributes(data_grid="add")),
        html.Button("Delete checked rows", className=PLAIN, **attributes(data_grid="delete")),
        html.Button(
            "Replace from a file", className=PLAIN, **widgets.upload_target(opened.id, name)
        ),
    ]
    row_numbers = {"field": "row", "headerName": "Row", "width": 72, "pinned": "left"}
    row_numbers |= {"editable": False, "sortable": False, "cellClass": "row-number"}
    grid = dag.AgGrid(
        id="grid",
        rowModelType="infinite",
        columnDefs=[row_numbers, *(_column(name, table, k) for k in range(len(columns)))],
        defaultColDef={
            "editable": may_edit,
            "suppressMovable": True,
            "wrapHeaderText": True,
            "cellDataType": False,
            "cellClassRules": {
                f"cell-{severity}": f"faultIn(params).severity == '{severity}'"
                for severity in ("error", "warning", "unsaved")
            },
            "tooltipValueGetter": {"function": "faultIn(params).text"},
        },
        dashGridOptions={
            "theme": {"function": _THEME},
            "infiniteInitialRowCount": max(len(table.cells), 1),
            "maxConcurrentDatasourceRequests": 1,
            "blockLoadDebounceMillis": 30,
            "rowSelection": {"mode": "multiRow", "headerCheckbox": False},
            "selectionColumnDef": {"pinned": "left", "width": 36},
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            "suppressMultiSort": True,
            "headerHeight": 44,
            "tooltipShowDelay": 300,
        },
        eventListeners={"cellValueChanged": ["cellEdited(params)"]},
        style={"height": "100%"},
    )
    advice = "Type in a cell, or paste from Excel. Changes are saved at once. * is required."
    return card(
        table_label(name),
        dcc.Store(id="grid-source", data=source),
        dcc.Store(id="grid-saved"),
        dcc.Store(id="grid-faults"),
        hint(f"{SCHEMA[name].help} {advice}" if may_edit else SCHEMA[name].help),
        html.Div(grid, className="grid-frame"),
        html.Div(id="grid-problems"),
        tools=tools if may_edit else tools[:1],
        look="fills",
    )


def _form_buttons(opened: OpenStudy, name: str) -> list[Node]:
    if name == "projects":
        url = study_url(opened.id, "inputs", "project")
        change = html.Button(
            "Open in a form", className=PLAIN, **attributes(data_grid="form", data_url=url)
        )
        return [dcc.Link("Add a project", href=url, className=PRIMARY), change]
    url = study_url(opened.id, "inputs", "add", table=name)
    return [dcc.Link(FORMS[name].title, href=url, className=PRIMARY)] if name in FORMS else []


def _heading_width(title: str) -> int:
    """In pixels, on two lines."""
    return 7 * max(*map(len, title.split() or [""]), len(title) // 2 + 4) + 34


def _column(name: str, table: Table, position: int) -> dict[str, Any]:
    heading = str(table.cells.columns[position])
    own = Column(heading, Kind.TEXT, "Your own column. It is kept, and not used.")
    column = next((c for c in SCHEMA[name].columns if c.name == heading), own)
    blank = column.default or column.blank_means
    if_blank = f" Blank: {blank}." if blank else ""
    title = heading if column is own else heading_of(column)
    title += "\N{NO-BREAK SPACE}*" * column.required
    longest = max(map(len, table.cells[heading][:200]), default=0)
    definition: dict[str, Any] = {
        # By position, because the grid would read a dot in a heading as a path.
        "field": str(position),
        "headerName": title,
        "headerTooltip": f"{column.help}{if_blank} In files: {heading}.",
        "width": min(
            max(_heading_width(title), 7 * longest + (64 if column.unit == "$" else 30), 84), 280
        ),
        "pinned": "left" if position == 0 else None,
    }
    if column.unit == "$":
        definition["valueFormatter"] = {"function": "asDollars(params.value)"}
    if column.kind in NUMERIC_KINDS:
        definition["cellStyle"] = {"textAlign": "right"}
    if choices := ("yes", "no") if column.kind == Kind.YES_NO else column.choices:
        definition["cellEditor"] = "agSelectCellEditor"
        definition["cellEditorParams"] = {"values": [*choices, ""]}
    return definition


callbacks.in_browser("openGrid", Output("grid-saved", "data"), Input("grid-source", "data"))
callbacks.in_browser("searchGrid", Input("grid-search", "value"))
callbacks.in_browser("markFaults", Input("grid-faults", "data"))


@callbacks(
    Output("grid", "getRowsResponse"),
    Input("grid", "getRowsRequest"),
    State("grid-search", "value"),
    State("grid-source", "data"),
)
def send_rows(request: Data, search: str | None, source: Data) -> Data:
    table = whole_table(access.open_study(source["study"]).tables, source["table"])
    order = next(iter(request["sortModel"]), None)
    column = source["columns"][int(order["colId"])] if order else None
    rows = rows_in_view(table, search or "", column, bool(order and order["sort"] == "desc"))
    shown = table.cells.loc[rows[request["startRow"] : request["endRow"]]]
    records = [
        {"row": number, **{str(position): text for position, text in enumerate(texts)}}
        for number, texts in zip(shown.index.tolist(), shown.to_numpy(), strict=True)
    ]
    return {"rowData": records, "rowCount": len(rows)}


@callbacks(
    Output("grid-faults", "data"),
    Output("grid-problems", "children"),
    Output("inputs-menu", "children"),
    Input("grid-saved", "data"),
    State("grid-source", "data"),
    on_load=True,
)
def check_table(_: int | None, source: Data) -> tuple[Data, Node, Node]:
    opened, name = access.open_study(source["study"]), source["table"]
    problems = [problem for problem in opened.problems if problem.table == name]
    # Errors come first, so in reverse they overwrite a warning about the same cell.
    faults = {
        f"{p.row} {p.column or ''}": {"severity": p.severity, "text": f"{p.cause} {p.remedy}"}
        for p in reversed(problems[:_MOST_MARKED])
    }
    return faults, linked_problems(opened, problems) if problems else None, menu(opened, name)
