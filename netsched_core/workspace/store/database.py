"""The SQLite file that holds all saved work: its transactions and its version."""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from netsched_core.errors import NetschedError
from netsched_core.workspace.store.migrations import MIGRATIONS

_MOST_IDLE_LOG_BYTES = 64_000_000
_CHECK_THE_DISK = "Check that the data folder's disk has room and may be written to."
_RESTORE = (
    "The file is damaged. Bring back a backup with netsched restore: daily ones are in the data "
    "folder, under backups."
)


class NotFoundError(NetschedError):
    """An id names nothing that may be opened."""


class ForbiddenError(NetschedError):
    """The study may be seen, but not changed in this way."""


class ConflictError(NetschedError):
    """Someone saved first."""

    def __init__(self, noun: str) -> None:
        super().__init__(
            f"This {noun} was changed in another tab or by someone else, so your change was not "
            "saved."
        )


class StoreError(NetschedError):
    """The store could not be read or written."""


class DamagedError(StoreError):
    """The store's file is not what was written."""


def new_id() -> str:
    """96 random bits, which cannot be guessed from another id."""
    return secrets.token_hex(12)


class Database:
    """Opens a connection for each transaction, so threads and processes can share the file."""

    def __init__(self, path: Path, *, read_only: bool = False) -> None:
        self.path, self._read_only = path, read_only

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All of the block is saved, or none of it."""
        if self._read_only:
            raise ForbiddenError("This study was opened only to be viewed.")
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    def version(self) -> int:
        """0 for a file that holds no store."""
        with self._connection() as connection:
            return _version(connection)

    @staticmethod
    def latest_version() -> int:
        return len(MIGRATIONS)

    def migrate(self) -> None:
        """Bring the store up to date in one step. One that is up to date is not written to."""
        with self._connection() as connection:
            is_current = _version(connection) == len(MIGRATIONS)
            connection.execute("PRAGMA journal_mode = WAL")
        if is_current:
            return
        with self.writing() as connection:
            for steps in MIGRATIONS[_version(connection) :]:
                for step in steps:
                    if isinstance(step, str):
                        connection.execute(step)
                    else:
                        step(connection)
            connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    @contextmanager
    def held_open(self) -> Iterator[None]:
        """Keeps SQLite's side files in place. Making them anew is slow, and a full disk bars it."""
        with self._connection() as connection:
            _version(connection)
            yield

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        with self._connection() as connection:
            connection.execute(begin)
            yield connection
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, 30, isolation_level=None)) as connection:
                connection.row_factory = sqlite3.Row
                connection.execute("PRAGMA foreign_keys = ON")
                # A save that was reported must outlast a power cut, whatever the build's default.
                connection.execute("PRAGMA synchronous = FULL")
                connection.execute(f"PRAGMA journal_size_limit = {_MOST_IDLE_LOG_BYTES}")
                yield connection
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise
        except sqlite3.DatabaseError as fault:
            kind, remedy = StoreError, _CHECK_THE_DISK
            # A file that is emptied while the server runs has no tables.
            if type(fault) is sqlite3.DatabaseError or "no such table" in str(fault):
                kind, remedy = DamagedError, _RESTORE
            raise kind(
                f"The saved studies could not be read or written ({fault}). Nothing was changed. "
                f"{remedy}"
            ) from fault


def _version(connection: sqlite3.Connection) -> int:
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > len(MIGRATIONS):
        raise StoreError(
            f"A newer netsched saved these studies (store version {version}; this one reads up to "
            f"{len(MIGRATIONS)}). Update netsched. Nothing was changed."
        )
    return version
