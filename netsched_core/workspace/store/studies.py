"""Saved studies: their names, revisions and input tables."""

import json
import sqlite3
import time
import zlib
from collections.abc import Container, Mapping
from dataclasses import dataclass

import pandas as pd

from netsched_core.study.calendar import default_calendar
from netsched_core.study.cells import parse_table
from netsched_core.study.problems import Findings
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import FIRST_DATA_ROW, Table, Tables
from netsched_core.workspace.store.database import ConflictError, Database, NotFoundError, new_id
from netsched_core.workspace.store.history import recording
from netsched_core.workspace.store.names import checked_name, unused_name
from netsched_core.workspace.store.plans import SavedPlan, read_plans, write_plans_table

NO_STUDY = "There is no study at this address."


@dataclass(frozen=True)
class SavedStudy:
    id: str
    name: str
    revision: int
    """Rises with every change that another editor's save could undo."""
    inputs_revision: int
    """Rises when a table other than the plans changes."""
    changed: float
    deleted: bool
    row_counts: Mapping[str, int]
    plans: tuple[SavedPlan, ...]


class StudyStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self, among: Container[str] | None = None) -> list[SavedStudy]:
        """The latest changed first, deleted ones included."""
        with self._database.reading() as connection:
            rows = connection.execute("SELECT * FROM studies ORDER BY changed DESC").fetchall()
            return [_saved(connection, row) for row in rows if among is None or row["id"] in among]

    def get(self, study: str) -> SavedStudy:
        with self._database.reading() as connection:
            row = connection.execute("SELECT * FROM studies WHERE id = ?", (study,)).fetchone()
            if row is None:
                raise NotFoundError(NO_STUDY)
            return _saved(connection, row)

    def inputs(self, study: str) -> dict[str, Table]:
        """Every table but the plans."""
        with self._database.reading() as connection:
            rows = connection.execute("SELECT * FROM study_tables WHERE study = ?", (study,))
            return {row["name"]: _unpacked(row["content"]) for row in rows}

    def create(self, name: str, tables: Tables, owner: str | None = None) -> str:
        """Save tables, complete or not, as a new study."""
        study, packed = new_id(), _packed_inputs(_with_calendar(tables))
        with self._database.writing() as connection:
            _insert(connection, study, name, owner)
            _write(connection, study, packed, tables.get("plans"))
        return study

    def save(self, study: str, revision: int, changed: Tables) -> None:
        """Replace some tables, unless the study has changed since `revision`."""
        packed = _packed_inputs(_with_calendar(changed) if "periods" in changed else changed)
        with self._database.writing() as connection:
            done = connection.execute(
                "UPDATE studies SET revision = revision + 1, changed = ?, "
                "inputs_revision = inputs_revision + ? WHERE id = ? AND revision = ?",
                (time.time(), bool(packed), study, revision),
            )
            if not done.rowcount:
                raise ConflictError("study")
            with recording(connection, study, changed):
                _write(connection, study, packed, changed.get("plans"))

    def duplicate(self, original: SavedStudy, owner: str | None = None) -> str:
        study, copy = original.id, new_id()
        with self._database.writing() as connection:
            _insert(connection, copy, f"{original.name[:110]} (copy)", owner)
            connection.execute(
                "INSERT INTO study_tables "
                "SELECT ?, name, row_count, content FROM study_tables WHERE study = ?",
                (copy, study),
            )
            connection.executemany(
                "INSERT INTO plans (id, study, name, starts, locked, origin) "
                "SELECT ?, ?, name, starts, locked, origin FROM plans WHERE id = ?",
                [(new_id(), copy, plan.id) for plan in read_plans(connection, study)],
            )
        return copy

    def rename(self, study: str, name: str) -> None:
        with self._database.writing() as connection:
            connection.execute(
                "UPDATE studies SET name = ? WHERE id = ?", (checked_name(name), study)
            )

    def set_deleted(self, study: str, deleted: bool) -> None:
        """A deleted study is only hidden, so it can be restored."""
        with self._database.writing() as connection:
            connection.execute(
                "UPDATE studies SET deleted = ? WHERE id = ?",
                (time.time() if deleted else None, study),
            )


def _saved(connection: sqlite3.Connection, row: sqlite3.Row) -> SavedStudy:
    counts = connection.execute(
        "SELECT name, row_count FROM study_tables WHERE study = ?", (row["id"],)
    )
    return SavedStudy(
        id=row["id"],
        name=row["name"],
        revision=row["revision"],
        inputs_revision=row["inputs_revision"],
        changed=row["changed"],
        deleted=row["deleted"] is not None,
        row_counts=dict(counts.fetchall()),
        plans=read_plans(connection, row["id"]),
    )


def _insert(connection: sqlite3.Connection, study: str, name: str, owner: str | None) -> None:
    own = "SELECT name FROM studies WHERE deleted IS NULL AND owner IS ?"
    taken = {row[0] for row in connection.execute(own, (owner,))}
    connection.execute(
        "INSERT INTO studies (id, name, owner, changed) VALUES (?, ?, ?, ?)",
        (study, unused_name(checked_name(name), taken), owner, time.time()),
    )


def _write(
    connection: sqlite3.Connection,
    study: str,
    packed: list[tuple[str, int, bytes]],
    plans: Table | None,
) -> None:
    connection.executemany(
        "INSERT OR REPLACE INTO study_tables VALUES (?, ?, ?, ?)",
        [(study, *table) for table in packed],
    )
    if plans is not None:
        write_plans_table(connection, study, plans, with_inputs=bool(packed))


def _with_calendar(tables: Tables) -> Tables:
    """Write the default calendar down, or it would shift under the saved plans each new year."""
    if "periods" in tables and len(tables["periods"].cells):
        return tables
    plans = parse_table(tables.get("plans"), SCHEMA["plans"], Findings(tables))
    findings = Findings(tables)
    cells = default_calendar(plans, findings).cells
    assumed = tuple(assumption.text for assumption in findings.assumptions)
    return {**tables, "periods": Table(cells, assumptions=assumed)}


def _packed_inputs(tables: Tables) -> list[tuple[str, int, bytes]]:
    return [(name, len(t.cells), _packed(t)) for name, t in tables.items() if name != "plans"]


def _packed(table: Table) -> bytes:
    columns = {str(name): table.cells[name].tolist() for name in table.cells}
    content = {"columns": columns, "assumptions": table.assumptions}
    return zlib.compress(json.dumps(content).encode(), 1)


def _unpacked(packed: bytes) -> Table:
    content = json.loads(zlib.decompress(packed))
    cells = pd.DataFrame(content["columns"], dtype=object)
    cells.index = pd.RangeIndex(FIRST_DATA_ROW, FIRST_DATA_ROW + len(cells))
    return Table(cells, assumptions=tuple(content["assumptions"]))
