"""Gets a data folder's store ready: makes it, or checks it and brings it up to date."""

import logging
from pathlib import Path

from netsched_core.workspace.store import backups
from netsched_core.workspace.store.automatic_backups import back_up_before_upgrade, newest_backup
from netsched_core.workspace.store.database import DamagedError, Database, StoreError
from netsched_core.workspace.store.folder import STORE_NAME, make_folder

_log = logging.getLogger("netsched")


def ready_store(folder: Path) -> Database:
    make_folder(folder)
    database = Database(folder / STORE_NAME)
    if not database.path.exists():
        if newest_backup(folder):
            _log.error(
                "%s was missing, so a new one is begun. %s", database.path, _way_back(folder)
            )
        backups.create_store(folder)
    # By its size first: SQLite would take it for a new store, and delete its log.
    version = _version(database) if database.path.stat().st_size else 0
    if version == 0:
        raise StoreError(
            f"{database.path} is empty, so the saved studies are not in it. A full disk or a "
            f"failed copy can do that. {_way_back(folder)} To begin anew, delete the empty file."
        )
    if version < database.latest_version():
        try:
            backup = back_up_before_upgrade(folder, version)
        except (StoreError, OSError) as fault:
            raise StoreError(f"The studies are not upgraded without a backup. {fault}") from fault
        _log.info("Upgrading the store, which is backed up to %s", backup)
    database.migrate()
    return database


def _version(database: Database) -> int:
    try:
        return database.version()
    except DamagedError as fault:
        way_back = _way_back(database.path.parent)
        raise StoreError(f"{database.path} is damaged. Nothing was changed. {way_back}") from fault


def _way_back(folder: Path) -> str:
    if backup := newest_backup(folder):
        command = f'netsched restore "{backup}" --data-dir "{folder}"'
        return f"To bring back the newest backup, run this while netsched is stopped:\n{command}\n"
    return "If you have a backup, bring it back with netsched restore."
