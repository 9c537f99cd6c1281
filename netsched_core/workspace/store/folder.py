"""The data folder: where it is, and who is using it."""

import sqlite3
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import platformdirs

from netsched_core.study.limits import MEGABYTE
from netsched_core.workspace.store.database import StoreError

STORE_NAME = "netsched.sqlite"
LEAST_FREE_BYTES = 200 * MEGABYTE


def data_folder(named: Path | None) -> Path:
    if named is None and sys.platform == "win32":
        from netsched_core.workspace.store.windows_folder import default_folder

        return default_folder().resolve()
    return (named or platformdirs.user_data_path("netsched", appauthor=False)).resolve()


def make_folder(folder: Path) -> None:
    """A new one is closed to the computer's other accounts."""
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
    except OSError as fault:
        raise _unusable(folder, fault.strerror) from fault


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Keep other servers and restores out of the folder.

    SQLite's lock works on every system, and is freed however its holder ends.
    """
    make_folder(folder)
    try:
        lock = sqlite3.connect(folder / "netsched.lock", timeout=0, isolation_level=None)
    except sqlite3.Error as fault:
        raise _unusable(folder, fault) from fault
    with closing(lock):
        try:
            lock.execute("PRAGMA journal_mode = OFF")
            lock.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as fault:
            if fault.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise _unusable(folder, fault) from fault
            raise StoreError(
                f"netsched is already running on the studies in {folder}. Open the address that "
                "its window shows, or stop it there with Ctrl+C and try again."
            ) from None
        yield


def _unusable(folder: Path, reason: object) -> StoreError:
    return StoreError(
        f"The data folder {folder} cannot be used ({reason}). Name another with --data-dir."
    )
