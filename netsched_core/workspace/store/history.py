"""Undo and redo for a study's inputs, kept in the store.

A change holds the other version of whatever it touched. Undoing it, or redoing it, swaps the two.
"""

import json
import sqlite3
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from netsched_core.errors import NetschedError
from netsched_core.workspace.store.database import Database
from netsched_core.workspace.store.names import unused_name

MOST_CHANGES = 100
MOST_BYTES = 64 * 2**20
"""For one study. The latest change is kept whatever its size."""


class Steps(NamedTuple):
    """The tables that the next undo, and the next redo, would change."""

    undo: tuple[str, ...]
    redo: tuple[str, ...]


@contextmanager
def recording(
    connection: sqlite3.Connection, study: str, tables: Collection[str]
) -> Iterator[None]:
    """Around the writing of these tables."""
    connection.execute("DELETE FROM changes WHERE study = ? AND undone", (study,))
    change = connection.execute(
        "INSERT INTO changes (study, tables) VALUES (?, ?)", (study, json.dumps(list(tables)))
    ).lastrowid
    connection.executemany(
        "INSERT INTO change_tables VALUES (?, ?, ?, ?)",
        [(change, name, *_table(connection, study, name)) for name in tables if name != "plans"],
    )
    before = _plans(connection, study) if "plans" in tables else {}
    yield
    after = _plans(connection, study) if "plans" in tables else {}
    # A plan that the change adds was, before it, as good as deleted.
    plans = [
        (plan, now, before.get(plan, [*now[:2], 1.0]))
        for plan, now in after.items()
        if now != before.get(plan)
    ]
    _set_plans(connection, change, plans)
    _forget_oldest(connection, study)


class History:
    """Of one study, whoever made the changes."""

    def __init__(self, database: Database, study: str) -> None:
        self._database, self._study = database, study

    def steps(self) -> Steps:
        with self._database.reading() as connection:
            changes = [_next(connection, self._study, undone=undone) for undone in (False, True)]
        return Steps(*(tuple(json.loads(change["tables"])) if change else () for change in changes))

    def step(self, *, redo: bool) -> tuple[str, ...]:
        """Undo the latest change, or redo the last one undone. Returns the tables it touched."""
        with self._database.writing() as connection:
            tables = _swap(connection, self._study, redo=redo)
            connection.execute(
                "UPDATE studies SET revision = revision + 1, changed = ?, "
                "inputs_revision = inputs_revision + ? WHERE id = ?",
                (time.time(), tables != ("plans",), self._study),
            )
        return tables


def _swap(connection: sqlite3.Connection, study: str, *, redo: bool) -> tuple[str, ...]:
    change = _next(connection, study, undone=redo)
    if change is None:
        raise NetschedError(f"There is nothing to {'redo' if redo else 'undo'}.")
    position = change["position"]
    kept = connection.execute("SELECT * FROM change_tables WHERE change = ?", (position,))
    for _, name, row_count, content in kept.fetchall():
        connection.execute(
            "UPDATE change_tables SET row_count = ?, content = ? WHERE change = ? AND name = ?",
            (*_table(connection, study, name), position, name),
        )
        connection.execute("DELETE FROM study_tables WHERE study = ? AND name = ?", (study, name))
        if content is not None:
            row = (study, name, row_count, content)
            connection.execute("INSERT INTO study_tables VALUES (?, ?, ?, ?)", row)
    now = _plans(connection, study)
    # A plan that has been saved over or deleted since is the planner's newer work, and stays.
    plans = [entry for entry in json.loads(change["plans"]) if _is_as(now[entry[0]], entry[1])]
    for plan, _, other in plans:
        _restore_plan(connection, study, plan, other)
    _set_plans(connection, position, [(plan, other, now[plan]) for plan, _, other in plans])
    connection.execute("UPDATE changes SET undone = ? WHERE position = ?", (not redo, position))
    return tuple(json.loads(change["tables"]))


def _next(connection: sqlite3.Connection, study: str, *, undone: bool) -> sqlite3.Row | None:
    order = "ASC" if undone else "DESC"
    row: sqlite3.Row | None = connection.execute(
        f"SELECT * FROM changes WHERE study = ? AND undone = ? ORDER BY position {order} LIMIT 1",
        (study, undone),
    ).fetchone()
    return row


def _table(
    connection: sqlite3.Connection, study: str, name: str
) -> tuple[int | None, bytes | None]:
    row = connection.execute(
        "SELECT row_count, content FROM study_tables WHERE study = ? AND name = ?", (study, name)
    ).fetchone()
    return (row[0], row[1]) if row else (None, None)


def _plans(connection: sqlite3.Connection, study: str) -> dict[str, list[Any]]:
    rows = connection.execute(
        "SELECT id, starts, origin, deleted FROM plans WHERE study = ?", (study,)
    )
    return {plan: state for plan, *state in rows}


def _is_as(state: list[Any], expected: list[Any]) -> bool:
    return bool(state[0] == expected[0] and bool(state[2]) == bool(expected[2]))


def _set_plans(connection: sqlite3.Connection, change: int | None, plans: list[Any]) -> None:
    """Each entry is a plan's id, how it is now, and its other version."""
    connection.execute(
        "UPDATE changes SET plans = ? WHERE position = ?", (json.dumps(plans), change)
    )


def _restore_plan(connection: sqlite3.Connection, study: str, plan: str, state: list[Any]) -> None:
    rows = connection.execute("SELECT id, name, deleted FROM plans WHERE study = ?", (study,))
    names = {id: name for id, name, deleted in rows if id == plan or not deleted}
    name = unused_name(names.pop(plan), set(names.values()))
    connection.execute(
        "UPDATE plans SET name = ?, starts = ?, origin = ?, deleted = ?, revision = revision + 1 "
        "WHERE id = ?",
        (name, *state, plan),
    )


def _forget_oldest(connection: sqlite3.Connection, study: str) -> None:
    sizes = connection.execute(
        "SELECT position, length(plans) + (SELECT total(length(content)) FROM change_tables "
        "WHERE change = position) FROM changes WHERE study = ? ORDER BY position DESC",
        (study,),
    )
    held = 0
    for kept, (position, size) in enumerate(sizes.fetchall()):
        held += size
        if kept and (kept >= MOST_CHANGES or held > MOST_BYTES):
            connection.execute("DELETE FROM changes WHERE position = ?", (position,))
