"""A planner's changes to a table. Each returns a new table; rows go by their numbers."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from netsched_core.errors import NetschedError
from netsched_core.study.cells import CellError, listed_ids, parse_cell
from netsched_core.study.projects import COLUMNS_NAMING_PROJECTS
from netsched_core.study.schema import SCHEMA, SETTINGS
from netsched_core.study.tables import FIRST_DATA_ROW, Table, Tables
from netsched_core.workspace.editing.typed import as_cell

Cell = tuple[int, str, str]
"""Row number, column and text."""


def whole_table(tables: Tables, name: str) -> Table:
    """The table with every column of the schema and then the planner's own, even if absent."""
    table = tables.get(name) or Table(pd.DataFrame())
    columns = dict.fromkeys([*(column.name for column in SCHEMA[name].columns), *table.cells])
    cells = table.cells.reindex(columns=list(columns), fill_value="").astype(object)
    return replace(table, cells=cells)


def next_row(table: Table) -> int:
    return FIRST_DATA_ROW + len(table.cells)


def with_cells(table: Table, changes: Iterable[Cell]) -> Table:
    """Set cells. A row past the end adds rows up to it."""
    changes = list(changes)
    last = max([next_row(table) - 1, *(row for row, _, _ in changes)])
    if last >= next_row(table) + max(len(changes), 1):
        raise NetschedError("That row is no longer in the table.")
    cells = table.cells.reindex(range(FIRST_DATA_ROW, last + 1), fill_value="").astype(object)
    for row, column, text in changes:
        if column not in cells or row < FIRST_DATA_ROW:
            raise NetschedError("That cell is no longer in the table.")
        cells.at[row, column] = text.strip()
    return replace(table, cells=cells)


def with_block(
    table: Table, name: str, view: Sequence[int], row: int, column: str, block: Sequence[list[str]]
) -> Table:
    """Type or paste cells, down the rows in `view` and on past the end, as Excel would."""
    columns = [str(heading) for heading in table.cells]
    if column not in columns:
        raise NetschedError("That column is no longer in the table.")
    rows = [*view[view.index(row) :]] if row in view else [row]
    rows += range(next_row(table), next_row(table) + len(block))
    known = {c.name: c for c in SCHEMA[name].columns}
    return with_cells(
        table,
        (
            (number, heading, as_cell(text, known[heading]) if heading in known else text)
            for number, texts in zip(rows, block, strict=False)
            for heading, text in zip(columns[columns.index(column) :], texts, strict=False)
        ),
    )


def with_rows(table: Table, rows: Iterable[Mapping[str, str]]) -> Table:
    """With these rows after its own."""
    numbered = enumerate(rows, next_row(table))
    return with_cells(table, [(n, *cell) for n, row in numbered for cell in row.items()])


def row_of(table: Table, **wanted: str) -> int | None:
    """The first row with these cells."""
    cells = table.cells[list(wanted)].map(str.strip)
    rows = cells.index[(cells == list(wanted.values())).all(axis=1)]
    return int(rows[0]) if len(rows) else None


def cells_of(table: Table, **wanted: str) -> dict[str, str]:
    """By column, of a row that is known to be there."""
    row = table.cells.loc[row_of(table, **wanted) or 0]
    return {str(column): str(text) for column, text in row.items()}


def with_new_row(table: Table) -> Table:
    return with_cells(table, [(next_row(table), str(table.cells.columns[0]), "")])


def without_rows(table: Table, rows: Collection[int]) -> Table:
    cells = table.cells[~table.cells.index.isin(rows)]
    return replace(table, cells=cells.set_axis(range(FIRST_DATA_ROW, FIRST_DATA_ROW + len(cells))))


def rows_in_view(table: Table, search: str, sort: str | None, descending: bool) -> list[int]:
    """The numbers of the rows that hold the text, sorted as numbers where they are numbers."""
    cells = table.cells
    if words := search.strip():
        found = pd.Series(False, cells.index)
        for column in cells.columns.drop("geometry", errors="ignore"):
            found |= cells[column].str.contains(words, case=False, regex=False).astype(bool)
        cells = cells[found]
    if sort is not None and sort in cells:
        keys = pd.DataFrame(
            {"number": pd.to_numeric(cells[sort], errors="coerce"), "text": cells[sort].str.lower()}
        )
        cells = keys.sort_values(["number", "text"], ascending=not descending, kind="stable")
    return cells.index.tolist()


def setting_values(tables: Tables) -> dict[str, str]:
    """Each setting's text; "" where the default applies."""
    values = dict.fromkeys((setting.name for setting in SETTINGS), "")
    for name, value in whole_table(tables, "settings").cells[["setting", "value"]].to_numpy():
        try:
            values[parse_cell(name, SCHEMA["settings"].column("setting"))] = value
        except CellError:
            continue
    return values


def settings_table(values: Mapping[str, str], was: Table | None = None) -> Table:
    """From a form. A blank value takes the default, and a bad one is refused.

    What `was` says of a setting's source stays while the setting does.
    """
    typed = {s.name: as_cell(values.get(s.name, ""), s) for s in SETTINGS}
    given = {name: text for name, text in typed.items() if text}
    for setting in SETTINGS:
        try:
            parse_cell(given.get(setting.name, setting.default), setting)
        except CellError as fault:
            label = setting.name.replace("_", " ").capitalize()
            raise NetschedError(f"{label}: {fault.cause} {fault.remedy}") from None
    rows = ({"setting": name, "value": text} for name, text in given.items())
    before = setting_values({"settings": was}) if was else typed
    edited = [name for name in typed if typed[name] != before[name]]
    said = (text for text in (was.assumptions if was else ()) if not any(n in text for n in edited))
    return replace(Table.from_rows(rows, ("setting", "value")), assumptions=tuple(said))


def without_projects(tables: Tables, rows: Collection[int]) -> dict[str, Table]:
    """The tables that change when projects go, along with every row that names them."""
    projects = whole_table(tables, "projects")
    changed = {"projects": without_rows(projects, rows)}
    gone = set(projects.cells["project"]) - set(changed["projects"].cells["project"])
    for name, columns in COLUMNS_NAMING_PROJECTS.items():
        table = whole_table(tables, name)
        naming = table.cells.index[table.cells[columns].isin(gone).any(axis=1)].tolist()
        if naming:
            changed[name] = without_rows(table, naming)
    blackouts = whole_table(tables, "blackouts")
    named = dict(
        zip(blackouts.cells.index, map(listed_ids, blackouts.cells["projects"]), strict=True)
    )
    kept = {
        row: [id for id in ids if id not in gone] for row, ids in named.items() if gone & {*ids}
    }
    if kept:
        blackouts = with_cells(
            blackouts, [(row, "projects", "; ".join(ids)) for row, ids in kept.items()]
        )
        # A blackout left with no projects would bind them all.
        changed["blackouts"] = without_rows(
            blackouts, [row for row, ids in kept.items() if not ids]
        )
    return changed
