"""The SQLite file that holds all saved work: its schema, migrations and transactions."""

import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from netsched_core.errors import NetschedError

# Entry n takes a store from version n to n + 1. Add entries; never edit a released one.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        """CREATE TABLE studies (
            id TEXT PRIMARY KEY, name TEXT NOT NULL,
            revision INTEGER NOT NULL DEFAULT 1, inputs_revision INTEGER NOT NULL DEFAULT 1,
            changed REAL NOT NULL, deleted REAL)""",
        """CREATE TABLE study_tables (
            study TEXT NOT NULL REFERENCES studies, name TEXT NOT NULL,
            row_count INTEGER NOT NULL, content BLOB NOT NULL, PRIMARY KEY (study, name))""",
        """CREATE TABLE plans (
            position INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,
            study TEXT NOT NULL REFERENCES studies, name TEXT NOT NULL,
            revision INTEGER NOT NULL DEFAULT 1, starts TEXT NOT NULL,
            locked TEXT NOT NULL DEFAULT '[]', origin TEXT, UNIQUE (study, name))""",
        """CREATE TABLE jobs (
            position INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,
            study TEXT NOT NULL REFERENCES studies, kind TEXT NOT NULL, options TEXT NOT NULL,
            state TEXT NOT NULL DEFAULT 'queued', stop_asked REAL, progress TEXT, result TEXT,
            error TEXT, inputs_hash TEXT NOT NULL, version TEXT NOT NULL, created REAL NOT NULL)""",
        """CREATE TABLE uploads (
            id TEXT PRIMARY KEY, study TEXT REFERENCES studies, only_table TEXT,
            corrections TEXT NOT NULL, created REAL NOT NULL)""",
        """CREATE TABLE upload_files (
            upload TEXT NOT NULL REFERENCES uploads ON DELETE CASCADE,
            name TEXT NOT NULL, content BLOB NOT NULL)""",
        "CREATE TABLE preferences (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    ),
)


class NotFoundError(NetschedError):
    """An id names nothing that may be opened."""


class ConflictError(NetschedError):
    """Someone saved first."""

    def __init__(self, noun: str) -> None:
        super().__init__(
            f"This {noun} was changed in another tab or by someone else, so your change was not "
            "saved."
        )


class StoreError(NetschedError):
    """The store could not be read or written."""


def new_id() -> str:
    """96 random bits, which cannot be guessed from another id."""
    return secrets.token_hex(12)


class Database:
    """Opens a connection for each transaction, so threads and processes can share the file."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._transaction("BEGIN") as connection:
            yield connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All of the block is saved, or none of it."""
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield connection

    def migrate(self) -> None:
        with self._connection() as connection:
            connection.execute("PRAGMA journal_mode = WAL")
        with self.writing() as connection:
            (version,) = connection.execute("PRAGMA user_version").fetchone()
            if version > len(MIGRATIONS):
                raise StoreError("A newer netsched saved these studies. Update netsched.")
            for statements in MIGRATIONS[version:]:
                for statement in statements:
                    connection.execute(statement)
            connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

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
                yield connection
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise
        except sqlite3.DatabaseError as fault:
            raise StoreError(
                f"The saved studies could not be read or written ({fault}). Nothing was changed. "
                "Check that the data folder's disk has room and may be written to."
            ) from fault
