"""What a study that is being built keeps: its files, the planner's choices, and slow results."""

import json
import sqlite3
import zlib
from collections.abc import Callable, Sequence
from typing import Any

from netsched_core.formats.sources import SourceFile, check_upload_size
from netsched_core.workspace.store.database import Database, NotFoundError, StoreError, new_id

FORMAT = 1
NO_BUILD = "This study keeps no road files to build from."
BUILD = "build"
"""The kind of job that works out a slow stage."""
SavedChoices = dict[str, Any]
"""By stage, the fields of its corrections. `files` changes with the files."""


class BuildStore:
    def __init__(self, database: Database, study: str) -> None:
        self.database, self.study = database, study

    @property
    def exists(self) -> bool:
        with self.database.reading() as connection:
            return self._row(connection) is not None

    @property
    def saved_revision(self) -> int | None:
        """The study's inputs revision when the build was last saved into it, if it ever was."""
        with self.database.reading() as connection:
            row = self._row(connection)
            return row["saved_revision"] if row else None

    def mark_saved(self) -> None:
        with self.database.writing() as connection:
            connection.execute(
                "UPDATE builds SET saved_revision = "
                "(SELECT inputs_revision FROM studies WHERE id = study) WHERE study = ?",
                (self.study,),
            )

    def choices(self) -> SavedChoices:
        with self.database.reading() as connection:
            return self._choices(connection)

    def change(self, edit: Callable[[SavedChoices], SavedChoices]) -> None:
        """In one transaction, so that two tabs never lose each other's corrections."""
        with self.database.writing() as connection:
            self._write(connection, edit(self._choices(connection)))

    def file_names(self) -> list[str]:
        with self.database.reading() as connection:
            query = "SELECT name FROM build_files WHERE study = ? ORDER BY rowid"
            return [name for (name,) in connection.execute(query, (self.study,))]

    def files(self) -> list[SourceFile]:
        with self.database.reading() as connection:
            query = "SELECT name, content FROM build_files WHERE study = ? ORDER BY rowid"
            return [SourceFile(*row) for row in connection.execute(query, (self.study,))]

    def size(self) -> int:
        with self.database.reading() as connection:
            return sum(self._sizes(connection))

    def add_files(self, files: Sequence[SourceFile]) -> None:
        """Starts the build if there is none. A file replaces one of the same name."""
        with self.database.writing() as connection:
            connection.execute(
                "INSERT OR IGNORE INTO builds VALUES (?, ?, NULL)",
                (self.study, json.dumps({"format": FORMAT})),
            )
            connection.executemany(
                "INSERT OR REPLACE INTO build_files VALUES (?, ?, ?)",
                [(self.study, file.name, file.data) for file in files],
            )
            check_upload_size(self._sizes(connection))
            self._note_new_files(connection)

    def remove_file(self, name: str) -> None:
        with self.database.writing() as connection:
            query = "DELETE FROM build_files WHERE study = ? AND name = ?"
            connection.execute(query, (self.study, name))
            self._note_new_files(connection)

    def discard(self) -> None:
        with self.database.writing() as connection:
            connection.execute("DELETE FROM builds WHERE study = ?", (self.study,))

    def keys(self) -> dict[str, str]:
        """By step: what its kept result was worked out from."""
        with self.database.reading() as connection:
            query = "SELECT step, key FROM build_steps WHERE study = ?"
            return dict(connection.execute(query, (self.study,)).fetchall())

    def result(self, step: str) -> Any:
        with self.database.reading() as connection:
            query = "SELECT content FROM build_steps WHERE study = ? AND step = ?"
            (content,) = connection.execute(query, (self.study, step)).fetchone()
        return json.loads(zlib.decompress(content))

    def keep(self, step: str, key: str, result: object) -> None:
        content = zlib.compress(json.dumps(result).encode(), 1)
        with self.database.writing() as connection:
            self._choices(connection)
            query = "INSERT OR REPLACE INTO build_steps VALUES (?, ?, ?, ?)"
            connection.execute(query, (self.study, step, key, content))

    def _row(self, connection: sqlite3.Connection) -> Any:
        return connection.execute("SELECT * FROM builds WHERE study = ?", (self.study,)).fetchone()

    def _sizes(self, connection: sqlite3.Connection) -> list[int]:
        query = "SELECT length(content) FROM build_files WHERE study = ?"
        return [size for (size,) in connection.execute(query, (self.study,))]

    def _choices(self, connection: sqlite3.Connection) -> SavedChoices:
        if (row := self._row(connection)) is None:
            raise NotFoundError(NO_BUILD)
        choices: SavedChoices = json.loads(row["choices"])
        if choices["format"] > FORMAT:
            raise StoreError("A newer netsched started this build. Update netsched.")
        return choices

    def _write(self, connection: sqlite3.Connection, choices: SavedChoices) -> None:
        query = "UPDATE builds SET choices = ? WHERE study = ?"
        connection.execute(query, (json.dumps(choices), self.study))

    def _note_new_files(self, connection: sqlite3.Connection) -> None:
        choices = self._choices(connection)
        # Counts are set aside by their row, which means something else in another file.
        counts = {**choices.get("counts", {}), "links": {}}
        self._write(connection, choices | {"files": new_id(), "counts": counts, "before": None})
