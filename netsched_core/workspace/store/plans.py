"""Saved plans. They are kept apart from the inputs, so saving one reprices nothing."""

import hashlib
import json
import sqlite3
import time
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from netsched_core.errors import NetschedError
from netsched_core.search.methods import Status
from netsched_core.study.model import Plan
from netsched_core.study.tables import Table
from netsched_core.workspace.store.database import ConflictError, Database, NotFoundError, new_id
from netsched_core.workspace.store.names import checked_name, unused_name

PLAN_COLUMNS = ("plan", "project", "start", "option")
_UNNAMED = "Unnamed plan"
Ending = Literal["", "interrupted", "stopped", "out of time"]


@dataclass(frozen=True)
class Origin:
    """The run that found a plan: enough to repeat it, and to tell when it is out of date."""

    status: Status
    inputs_hash: str
    version: str
    options: Mapping[str, Any]
    """The run's method, time limit, seed and locks."""
    settings: Mapping[str, Any]
    """The study's settings at the time."""
    seconds: float
    equilibria: int
    ending: Ending = ""
    """What cut the run short; "" if it ran its course."""
    suggested_time_limit: float | None = None
    rows_hash: str = ""
    """Of the plan as it was found, once a change to the inputs has rewritten its rows."""


@dataclass(frozen=True)
class SavedPlan:
    id: str
    name: str
    revision: int
    starts: tuple[tuple[str, ...], ...]
    """Project, start and closure option as typed. Later edits may leave any of them unknown."""
    locked: tuple[str, ...]
    origin: Origin | None

    @property
    def is_rewritten(self) -> bool:
        """Whether a change to the inputs has left it other than its run found it."""
        return bool(self.origin and self.origin.rows_hash not in ("", _rows_hash(self.starts)))


def plans_table(plans: Collection[SavedPlan]) -> Table:
    """The plans as the study format's table."""
    rows = ((plan.name, *start) for plan in plans for start in plan.starts)
    return Table.from_rows(
        (dict(zip(PLAN_COLUMNS, row, strict=True)) for row in rows), PLAN_COLUMNS
    )


def read_plans(connection: sqlite3.Connection, study: str) -> tuple[SavedPlan, ...]:
    rows = connection.execute(
        "SELECT * FROM plans WHERE study = ? AND deleted IS NULL ORDER BY position", (study,)
    )
    return tuple(
        SavedPlan(
            row["id"],
            row["name"],
            row["revision"],
            tuple(map(tuple, json.loads(row["starts"]))),
            tuple(json.loads(row["locked"])),
            Origin(**json.loads(row["origin"])) if row["origin"] else None,
        )
        for row in rows
    )


def write_plans_table(
    connection: sqlite3.Connection, study: str, table: Table, *, with_inputs: bool = False
) -> None:
    """Make the saved plans match the table.

    A plan that the planner edits becomes their own, and loses its origin. One whose rows change
    `with_inputs`, as when a project is deleted, keeps it, and so shows as out of date.
    """
    wanted: dict[str, list[tuple[str, ...]]] = {}
    cells = table.cells.reindex(columns=list(PLAN_COLUMNS), fill_value="")
    for name, *start in cells.to_numpy():
        wanted.setdefault(name.strip() or _UNNAMED, []).append(tuple(start))
    for plan in read_plans(connection, study):
        starts = wanted.pop(plan.name, None)
        if starts is None:
            _hide(connection, plan.id)
        elif set(starts) != set(plan.starts) or len(starts) != len(plan.starts):
            record = None
            if plan.origin and with_inputs:
                found = plan.origin.rows_hash or _rows_hash(plan.starts)
                record = json.dumps(asdict(replace(plan.origin, rows_hash=found)))
            connection.execute(
                "UPDATE plans SET starts = ?, origin = ?, revision = revision + 1 WHERE id = ?",
                (json.dumps(starts), record, plan.id),
            )
    connection.executemany(
        "INSERT INTO plans (id, study, name, starts) VALUES (?, ?, ?, ?)",
        [(new_id(), study, name, json.dumps(starts)) for name, starts in wanted.items()],
    )


class PlanStore:
    """The plans of one study."""

    def __init__(self, database: Database, study: str) -> None:
        self._database, self._study = database, study

    def add(
        self,
        plan: Plan,
        *,
        locked: Collection[str] = (),
        origin: Origin | None = None,
        plan_id: str | None = None,
    ) -> str:
        """Save a new plan, numbering its name if it is taken. A repeated id adds nothing."""
        plan_id = plan_id or new_id()
        record = json.dumps(asdict(origin)) if origin else None
        with self._database.writing() as connection:
            taken = {saved.name for saved in read_plans(connection, self._study)}
            name = unused_name(checked_name(plan.name), taken)
            connection.execute(
                "INSERT INTO plans (id, study, name, starts, locked, origin) "
                "VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO NOTHING",
                (plan_id, self._study, name, _packed(plan), json.dumps(list(locked)), record),
            )
        return plan_id

    def overwrite(self, plan_id: str, revision: int, plan: Plan, locked: Collection[str]) -> None:
        with self._database.writing() as connection:
            row, starts = self._touch(connection, plan_id), _packed(plan)
            if row["revision"] != revision:
                raise ConflictError("plan")
            is_same = _rows_hash(json.loads(row["starts"])) == _rows_hash(json.loads(starts))
            connection.execute(
                "UPDATE plans SET origin = CASE WHEN ? THEN origin END, starts = ?, locked = ?, "
                "revision = revision + 1 WHERE id = ?",
                (is_same, starts, json.dumps(list(locked)), plan_id),
            )

    def rename(self, plan_id: str, text: str) -> None:
        name = checked_name(text)
        with self._database.writing() as connection:
            self._touch(connection, plan_id)
            if any(p.name == name and p.id != plan_id for p in read_plans(connection, self._study)):
                raise NetschedError(f'There is already a plan named "{name}".')
            connection.execute("UPDATE plans SET name = ? WHERE id = ?", (name, plan_id))

    def delete(self, plan_id: str) -> None:
        with self._database.writing() as connection:
            self._touch(connection, plan_id)
            _hide(connection, plan_id)

    def deleted(self) -> dict[str, str]:
        """Their names by id, the last deleted first."""
        with self._database.reading() as connection:
            rows = connection.execute(
                "SELECT id, name FROM plans WHERE study = ? AND deleted ORDER BY deleted DESC",
                (self._study,),
            )
            return dict(rows.fetchall())

    def restore(self, plan_id: str) -> None:
        """Its name is numbered if another plan has taken it since."""
        with self._database.writing() as connection:
            row = connection.execute(
                "SELECT name FROM plans WHERE id = ? AND study = ? AND deleted",
                (plan_id, self._study),
            ).fetchone()
            if row is None:
                raise NotFoundError("This plan is not among the deleted ones.")
            taken = {saved.name for saved in read_plans(connection, self._study)}
            connection.execute(
                "UPDATE plans SET deleted = NULL, name = ? WHERE id = ?",
                (unused_name(row["name"], taken), plan_id),
            )
            self._touch(connection, plan_id)

    def _touch(self, connection: sqlite3.Connection, plan_id: str) -> sqlite3.Row:
        """The plan's row. Anyone with the plans table open now holds an old revision."""
        row: sqlite3.Row | None = connection.execute(
            "SELECT revision, starts FROM plans WHERE id = ? AND study = ? AND deleted IS NULL",
            (plan_id, self._study),
        ).fetchone()
        if row is None:
            raise NotFoundError("This plan has been deleted.")
        connection.execute(
            "UPDATE studies SET revision = revision + 1 WHERE id = ?", (self._study,)
        )
        return row


def _hide(connection: sqlite3.Connection, plan_id: str) -> None:
    connection.execute("UPDATE plans SET deleted = ? WHERE id = ?", (time.time(), plan_id))


def _rows_hash(starts: Iterable[Sequence[str]]) -> str:
    """A project without a row is left out, like one without a start."""
    scheduled = sorted(list(row) for row in starts if row[1])
    return hashlib.sha256(json.dumps(scheduled).encode()).hexdigest()


def _packed(plan: Plan) -> str:
    starts = plan.starts.items()
    return json.dumps([(p, start or "", plan.options.get(p, "")) for p, start in starts])
