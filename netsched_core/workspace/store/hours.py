"""Solved hours of traffic, kept on disk for the server and its runs to share.

An hour is known by all that it depends on, so it outlives a restart, and an edit to a budget, a
blackout or another project. The file is only a cache: it is in no backup, and may be deleted.
"""

import hashlib
import logging
import sqlite3
import threading
import weakref
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from netsched_core.impacts.hourly import Hourly
from netsched_core.schedule.effects import Effect, Works
from netsched_core.study.model import Conditions, Study
from netsched_core.traffic.periods import FINE_GAP, Situation
from netsched_core.version import VERSION

FILE_NAME = "solved-traffic.cache"
MOST_BYTES = 150_000_000
_WRITES_BETWEEN_TRIMS = 500
_SECONDS_FOR_A_LOCK = 2.0
# Named this way round, so that a setting added later counts until someone shows that it need not.
_SETTINGS_UNFELT = frozenset(
    ("value_of_time", "user_weight", "business_weight", "premium_weight", "user_cost")
) | frozenset(("keep_connected", "start_every", "charge_at_start", "demand_source"))


class HourStore:
    """Threads and processes may share the file. A fault in it only means solving again."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE_NAME
        self._lock = threading.Lock()
        self._connection: sqlite3.Connection | None = None
        self._writes = 0
        self._has_warned = False

    def read(self, key: bytes) -> bytes | None:
        row = self._execute("SELECT figures FROM hours WHERE key = ?", key)
        return row[0] if row else None

    def write(self, key: bytes, figures: bytes) -> None:
        self._execute("INSERT OR IGNORE INTO hours VALUES (?, ?)", key, figures)
        if self._writes % _WRITES_BETWEEN_TRIMS == 0:
            self._trim()
        self._writes += 1

    def _trim(self) -> None:
        """Drop the older half once the file is full."""
        used = self._execute(
            "SELECT (page_count - freelist_count) * page_size "
            "FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
        )
        if used and used[0] > MOST_BYTES:
            middle = "SELECT (min(rowid) + max(rowid)) / 2 FROM hours"
            self._execute(f"DELETE FROM hours WHERE rowid <= ({middle})")

    def _execute(self, statement: str, *values: bytes) -> Any:
        with self._lock:
            try:
                self._connection = self._connection or self._connect()
                return self._connection.execute(statement, values).fetchone()
            except sqlite3.Error as fault:
                self._recover(fault)
                return None

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            self._path, _SECONDS_FOR_A_LOCK, isolation_level=None, check_same_thread=False
        )
        try:
            connection.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; CREATE TABLE IF NOT "
                "EXISTS hours (key BLOB PRIMARY KEY, figures BLOB NOT NULL)"
            )
        except sqlite3.Error:
            connection.close()
            raise
        weakref.finalize(self, connection.close)
        return connection

    def _recover(self, fault: sqlite3.Error) -> None:
        if not self._has_warned:
            logging.getLogger("netsched").warning("%s cannot be used: %s", self._path, fault)
            self._has_warned = True
        code = getattr(fault, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            if self._connection:
                self._connection.close()
            self._connection = None
            with suppress(OSError):
                for suffix in ("", "-wal", "-shm"):
                    self._path.with_name(FILE_NAME + suffix).unlink(missing_ok=True)


class StudyHours:
    """One study's view of the store: the archive that its pricer asks before it solves."""

    def __init__(self, store: HourStore, study: Study) -> None:
        # Not the study itself, which must be free to go when no one else holds it.
        self._store, self._settings = store, study.settings
        self._network, self._pairs, self._projects = study.network, study.pairs, study.projects
        self._conditions: dict[Conditions, bytes] = {}
        self._effects: dict[tuple[int, Effect], bytes] = {}

    def get(self, situation: Situation, works: Works) -> tuple[Hourly, float] | None:
        packed = self._store.read(self._key(situation, works))
        if packed is None:
            return None
        numbers, totals = np.frombuffer(packed), len(Hourly._fields)
        gap, *figures = numbers[:totals].tolist()
        return Hourly._make([*figures, numbers[totals:]]), gap

    def put(self, situation: Situation, works: Works, hourly: Hourly, gap: float) -> None:
        numbers = np.concatenate([[gap, *hourly[:-1]], hourly.business_loss], dtype=float)
        self._store.write(self._key(situation, works), numbers.tobytes())

    def _key(self, situation: Situation, works: Works) -> bytes:
        effects = sorted(self._effect(project, effect) for project, effect in works.items())
        conditions = self._condition(situation.conditions)
        return _digest(self._roads, conditions, float(situation.demand_factor), b"".join(effects))

    @cached_property
    def _roads(self) -> bytes:
        network, settings = self._network, self._settings
        felt = [item for item in asdict(settings).items() if item[0] not in _SETTINGS_UNFELT]
        unusual = [(p.arcs, p.capacity_before) for p in self._projects if p.capacity_before != 1]
        return _digest(
            (VERSION, FINE_GAP, Hourly._fields, felt, settings.minutes_a_mile, sorted(unusual)),
            *(network.tail, network.head, network.through, network.known_miles),
            *(self._pairs.origin, self._pairs.destination),
        )

    def _condition(self, conditions: Conditions) -> bytes:
        if conditions not in self._conditions:
            spending = conditions.spending.tocoo()
            self._conditions[conditions] = _digest(
                *vars(conditions.roads).values(),
                conditions.trips,
                *(spending.shape, spending.row, spending.col, spending.data),
            )
        return self._conditions[conditions]

    def _effect(self, index: int, effect: Effect) -> bytes:
        if (index, effect) not in self._effects:
            project, zone = self._projects[index], effect.zone
            terms = (zone.capacity, zone.drive_minutes, zone.wait_minutes) if zone else ()
            self._effects[index, effect] = _digest(
                project.arcs, project.capacity_before, effect.standing, *terms
            )
        return self._effects[index, effect]


def _digest(*parts: object) -> bytes:
    digest = hashlib.sha256()
    for part in parts:
        data = part.tobytes() if isinstance(part, np.ndarray) else part
        data = data if isinstance(data, bytes) else repr(data).encode()
        digest.update(len(data).to_bytes(8) + data)
    return digest.digest()[:20]
