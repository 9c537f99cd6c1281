"""Files that wait for the planner's review, and the corrections remembered from earlier ones."""

import json
import sqlite3
import time
from collections.abc import Sequence
from dataclasses import dataclass

from netsched_core.formats.questions.corrections import Corrections
from netsched_core.formats.sources import SourceFile
from netsched_core.workspace.store.database import Database, NotFoundError, new_id

_SECONDS_KEPT = 7 * 24 * 3600
_MOST_REMEMBERED = 2000


@dataclass(frozen=True)
class Upload:
    id: str
    study: str | None
    """The study whose tables it replaces; None makes a new one."""
    only_table: str | None
    """The one table to take from the files, if the planner named one."""
    file_names: tuple[str, ...]
    corrections: Corrections


class UploadStore:
    """One person's. Where there is no sign-in, the owner is None."""

    def __init__(self, database: Database, owner: str | None = None) -> None:
        self._database, self._owner = database, owner
        self._preference = f"corrections of {owner}" if owner else "corrections"

    def add(
        self, files: Sequence[SourceFile], study: str | None = None, only_table: str | None = None
    ) -> str:
        """Keep the files, starting from the remembered corrections."""
        upload = new_id()
        with self._database.writing() as connection:
            stale = time.time() - _SECONDS_KEPT
            connection.execute("DELETE FROM uploads WHERE created < ?", (stale,))
            remembered = _packed(_remembered(connection, self._preference))
            connection.execute(
                "INSERT INTO uploads VALUES (?, ?, ?, ?, ?, ?)",
                (upload, study, only_table, remembered, time.time(), self._owner),
            )
            connection.executemany(
                "INSERT INTO upload_files VALUES (?, ?, ?)",
                [(upload, file.name, file.data) for file in files],
            )
        return upload

    def get(self, upload: str) -> Upload:
        with self._database.reading() as connection:
            row = connection.execute(
                "SELECT * FROM uploads WHERE id = ? AND owner IS ?", (upload, self._owner)
            ).fetchone()
            names = connection.execute(
                "SELECT name FROM upload_files WHERE upload = ? ORDER BY rowid", (upload,)
            ).fetchall()
        if row is None:
            raise NotFoundError("This import is finished or was canceled. Send the files again.")
        corrections = Corrections.from_dict(json.loads(row["corrections"]))
        file_names = tuple(name for (name,) in names)
        return Upload(upload, row["study"], row["only_table"], file_names, corrections)

    def files(self, upload: str) -> list[SourceFile]:
        with self._database.reading() as connection:
            rows = connection.execute(
                "SELECT name, content FROM upload_files WHERE upload = ? ORDER BY rowid", (upload,)
            )
            return [SourceFile(*row) for row in rows]

    def correct(self, upload: str, corrections: Corrections) -> None:
        with self._database.writing() as connection:
            connection.execute(
                "UPDATE uploads SET corrections = ? WHERE id = ?", (_packed(corrections), upload)
            )

    def remember(self, corrections: Corrections) -> None:
        """An upload's corrections began as the remembered ones, so they replace them."""
        latest = Corrections(corrections.reusable().items[-_MOST_REMEMBERED:])
        with self._database.writing() as connection:
            connection.execute(
                "INSERT OR REPLACE INTO preferences VALUES (?, ?)",
                (self._preference, _packed(latest)),
            )

    def discard(self, upload: str) -> None:
        with self._database.writing() as connection:
            connection.execute("DELETE FROM uploads WHERE id = ?", (upload,))


def _packed(corrections: Corrections) -> str:
    return json.dumps(corrections.to_dict())


def _remembered(connection: sqlite3.Connection, name: str) -> Corrections:
    row = connection.execute("SELECT value FROM preferences WHERE name = ?", (name,)).fetchone()
    return Corrections.from_dict(json.loads(row[0])) if row else Corrections()
