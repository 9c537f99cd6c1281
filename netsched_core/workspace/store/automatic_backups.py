"""The backups that netsched takes unasked, in the data folder: daily, and before an upgrade."""

import logging
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from netsched_core.study.limits import MEGABYTE
from netsched_core.workspace.store.backups import back_up
from netsched_core.workspace.store.database import Database, StoreError
from netsched_core.workspace.store.folder import LEAST_FREE_BYTES, STORE_NAME, make_folder

FOLDER_NAME = "backups"
DAYS_KEPT, MONTHS_KEPT, UPGRADES_KEPT = 7, 6, 2
MOST_DAILY_BYTES = 2000 * MEGABYTE
_DAILY, _UPGRADE = "daily-????-??-??.sqlite", "before-upgrade-from-version-*.sqlite"
_SECONDS_BETWEEN_LOOKS = 600
_log = logging.getLogger("netsched")


def newest_backup(folder: Path) -> Path | None:
    backups = [*_newest_first(folder, _DAILY), *_newest_first(folder, _UPGRADE)]
    return max(backups, key=lambda path: path.stat().st_mtime, default=None)


def back_up_before_upgrade(folder: Path, version: int) -> Path:
    """The netsched that wrote the store can restore it."""
    backup = _take(folder, f"before-upgrade-from-version-{version}.sqlite")
    others = [path for path in _newest_first(folder, _UPGRADE) if path != backup]
    for older in others[UPGRADES_KEPT - 1 :]:
        older.unlink()
    return backup


def back_up_for_day(folder: Path, day: date) -> None:
    """Once a day. A store without studies is passed over, so that it displaces no backup."""
    name = f"daily-{day}.sqlite"
    if (folder / FOLDER_NAME / name).exists():
        return
    with Database(folder / STORE_NAME).reading() as connection:
        if connection.execute("SELECT 1 FROM studies").fetchone() is None:
            return
    _log.info("Backed up to %s", _take(folder, name))
    _thin_out(folder, name)


@contextmanager
def backing_up_daily(folder: Path) -> Iterator[None]:
    closing = threading.Event()

    def serve() -> None:
        while not closing.is_set():
            try:
                back_up_for_day(folder, date.today())
            except (StoreError, OSError) as fault:
                _log.error("Today's backup failed, and will be tried again: %s", fault)
            closing.wait(_SECONDS_BETWEEN_LOOKS)

    thread = threading.Thread(target=serve, name="daily backup", daemon=True)
    thread.start()
    try:
        yield
    finally:
        closing.set()
        thread.join()


def _take(folder: Path, name: str) -> Path:
    make_folder(folder / FOLDER_NAME)
    for pattern in (_DAILY, _UPGRADE):
        for cut_short in (folder / FOLDER_NAME).glob(f"{pattern}.*.partial*"):
            cut_short.unlink()
    # Compacting the copy takes as much again. A backup must not be what fills the disk.
    needed = 2 * (folder / STORE_NAME).stat().st_size + LEAST_FREE_BYTES
    if shutil.disk_usage(folder).free < needed:
        raise StoreError(f"A backup needs {needed // MEGABYTE:,} MB free on the disk of {folder}.")
    return back_up(folder, folder / FOLDER_NAME / name)[0]


def _thin_out(folder: Path, just_taken: str) -> None:
    """Keeps the last days' and each month's first, the newest first, as far as the bytes go."""
    dailies = sorted((folder / FOLDER_NAME).glob(_DAILY), reverse=True)
    firsts = {path.name[: len("daily-2027-01")]: path for path in dailies}
    wanted, total = {*dailies[:DAYS_KEPT], *list(firsts.values())[:MONTHS_KEPT]}, 0
    for path in dailies:
        total += path.stat().st_size if path in wanted else 0
        if path.name != just_taken and (path not in wanted or total > MOST_DAILY_BYTES):
            path.unlink()


def _newest_first(folder: Path, pattern: str) -> list[Path]:
    paths = (folder / FOLDER_NAME).glob(pattern)
    return sorted(paths, key=lambda path: path.stat().st_mtime, reverse=True)
