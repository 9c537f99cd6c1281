"""The queue of slow work. A job's options, progress and result are all JSON."""

import json
import sqlite3
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from netsched_core.errors import NetschedError
from netsched_core.version import VERSION
from netsched_core.workspace.store.database import Database, new_id

MOST_QUEUED = 20
State = Literal["queued", "running", "done", "stopped", "failed", "interrupted"]
Json = Mapping[str, Any]


@dataclass(frozen=True)
class Job:
    id: str
    study: str
    kind: str
    options: Json
    state: State
    stop_asked: float | None
    progress: Json
    result: Json | None
    """The best so far while it runs, and so also after a stop or an interruption."""
    error: str
    trace: str
    """Of an unexpected error, for the log."""
    inputs_hash: str
    settings: Json
    """The study's, when the job began."""
    version: str

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


class JobStore:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, study: str, kind: str, options: Json, inputs_hash: str) -> str:
        """Queue a job. A study has one of each kind under way at most."""
        job = new_id()
        with self._database.writing() as connection:
            active = _select(connection, "state IN ('queued', 'running')")
            if any((other.study, other.kind) == (study, kind) for other in active):
                raise NetschedError("This study already has such a run under way.")
            if sum(other.state == "queued" for other in active) >= MOST_QUEUED:
                raise NetschedError(f"{MOST_QUEUED} runs are waiting. Try again in a few minutes.")
            connection.execute(
                "INSERT INTO jobs (id, study, kind, options, inputs_hash, version, created) "
                "VALUES (?, ?, ?, ?, ?, ?, ?)",
                (job, study, kind, json.dumps(options), inputs_hash, VERSION, time.time()),
            )
        return job

    def get(self, job: str) -> Job:
        with self._database.reading() as connection:
            return _select(connection, "id = ?", job)[0]

    def latest(self, study: str, kind: str) -> Job | None:
        newest = "position = (SELECT max(position) FROM jobs WHERE study = ? AND kind = ?)"
        with self._database.reading() as connection:
            return next(iter(_select(connection, newest, study, kind)), None)

    def active(self) -> list[Job]:
        """Queued and running jobs, the oldest first."""
        with self._database.reading() as connection:
            return _select(connection, "state IN ('queued', 'running')")

    def ask_to_stop(self, study: str, kind: str | None = None) -> None:
        with self._database.writing() as connection:
            connection.execute(
                "UPDATE jobs SET stop_asked = ? WHERE study = ? AND kind = coalesce(?, kind) "
                "AND state IN ('queued', 'running') AND stop_asked IS NULL",
                (time.time(), study, kind),
            )

    def update(
        self,
        job: str,
        *,
        state: State | None = None,
        progress: Json | None = None,
        result: Json | None = None,
        error: str | None = None,
        trace: str | None = None,
        inputs_hash: str | None = None,
        settings: Json | None = None,
    ) -> None:
        """Change only what is given."""
        packed = [
            None if value is None else json.dumps(value) for value in (settings, progress, result)
        ]
        with self._database.writing() as connection:
            connection.execute(
                "UPDATE jobs SET state = coalesce(?, state), settings = coalesce(?, settings), "
                "progress = coalesce(?, progress), result = coalesce(?, result), "
                "error = coalesce(?, error), trace = coalesce(?, trace), "
                "inputs_hash = coalesce(?, inputs_hash) WHERE id = ?",
                (state, *packed, error, trace, inputs_hash, job),
            )


def _select(connection: sqlite3.Connection, condition: str, *values: str) -> list[Job]:
    rows = connection.execute(f"SELECT * FROM jobs WHERE {condition} ORDER BY position", values)
    return [
        Job(
            id=row["id"],
            study=row["study"],
            kind=row["kind"],
            options=json.loads(row["options"]),
            state=row["state"],
            stop_asked=row["stop_asked"],
            progress=json.loads(row["progress"] or "{}"),
            result=json.loads(row["result"] or "null"),
            error=row["error"] or "",
            trace=row["trace"] or "",
            inputs_hash=row["inputs_hash"],
            settings=json.loads(row["settings"] or "{}"),
            version=row["version"],
        )
        for row in rows
    ]
