"""Backups. One is a copy of the store in a single file, less sessions and unfinished imports."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

from netsched_core.workspace.store.database import Database, StoreError, new_id
from netsched_core.workspace.store.folder import STORE_NAME, claimed
from netsched_core.workspace.store.migrations.version_1 import APPLICATION_ID

# Where SQLite's file header keeps the application's id.
_MARK = slice(68, 72)


def back_up(folder: Path, target: Path) -> tuple[Path, int]:
    """Write a backup, even while a server runs. Returns its path and how many studies it holds.

    If `target` is a folder, the backup goes in it under the date and time.
    """
    store = folder / STORE_NAME
    if not store.is_file():
        raise StoreError(f"There are no saved studies in {folder}. Name theirs with --data-dir.")
    if not store.stat().st_size:
        raise StoreError(f"{store} is empty, so there is nothing to back up.")
    if target.is_dir():
        target /= f"netsched-{_now()}.sqlite"
    with _explained(f"{target} could not be written"):
        if target.exists() and (target.samefile(store) or not _is_store(target)):
            raise StoreError(f"{target} exists and is not a backup. Choose another name.")
        with _draft_of(target) as draft:
            studies = _copy(store, draft)
            draft.replace(target)
    return target, studies


def restore(folder: Path, backup: Path) -> tuple[int, Path | None]:
    """Replace the folder's studies. Returns how many came back, and where the former ones are."""
    store = folder / STORE_NAME
    with _explained(f"{backup} could not be restored"):
        if not _is_store(backup):
            raise StoreError(f"{backup} is not a netsched backup. Nothing was changed.")
        with claimed(folder), _draft_of(store) as draft:
            studies = _copy(backup, draft)
            Database(draft).migrate()
            former = _set_aside(store)
            draft.replace(store)
    return studies, former


def create_store(folder: Path) -> None:
    """In one step, so that an empty file is always a store that has been lost."""
    store = folder / STORE_NAME
    with _explained(f"{store} could not be made"), _draft_of(store) as draft:
        Database(draft).migrate()
        # A deleted store's log would be replayed into the new one.
        _set_aside(store)
        draft.replace(store)


def _copy(source: Path, target: Path) -> int:
    with closing(sqlite3.connect(source, 30)) as original, closing(sqlite3.connect(target)) as copy:
        if not _is_sound(original):
            raise StoreError(f"{source} is damaged. Nothing was changed.")
        original.backup(copy)
        copy.executescript(
            "PRAGMA journal_mode = DELETE; "
            "DELETE FROM sessions; DELETE FROM upload_files; DELETE FROM uploads; VACUUM"
        )
        (studies,) = copy.execute("SELECT count(*) FROM studies WHERE deleted IS NULL").fetchone()
    return int(studies)


def _is_sound(connection: sqlite3.Connection) -> bool:
    try:
        return connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError:
        return False


def _set_aside(store: Path) -> Path | None:
    """Renamed and not read, since it may be damaged. Its log may hold its last saves."""
    former = store.with_name(f"before-restore-{_now()}-{new_id()[:4]}.sqlite")
    for ending in ("", "-wal", "-shm"):
        if (part := Path(f"{store}{ending}")).exists():
            part.replace(f"{former}{ending}")
    return former if former.exists() else None


def _is_store(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(_MARK.stop)[_MARK] == APPLICATION_ID.to_bytes(4)


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """A name beside `path`, so that the finished file takes its place in one step."""
    draft = path.with_name(f"{path.name}.{new_id()}.partial")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _explained(failure: str) -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as fault:
        raise StoreError(f"{failure} ({getattr(fault, 'strerror', None) or fault}).") from fault


def _now() -> str:
    return f"{datetime.now():%Y-%m-%d-%H%M%S}"
