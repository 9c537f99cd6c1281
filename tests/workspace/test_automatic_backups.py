import logging
import shlex
import shutil
import sqlite3
from contextlib import closing
from datetime import date, timedelta

import pytest

from netsched_core.cli import main
from netsched_core.workspace.store import automatic_backups
from netsched_core.workspace.store.automatic_backups import back_up_for_day, backing_up_daily
from netsched_core.workspace.store.database import StoreError
from netsched_core.workspace.workspace import Workspace
from tests.promises.surface import RELEASES
from tests.server.support import until

DAY = date(2027, 3, 1)


def backups(folder):
    return sorted(path.name for path in (folder / "backups").glob("*"))


def version_of(path):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute("PRAGMA user_version").fetchone()[0]


@pytest.fixture
def no_room(monkeypatch, tmp_path):
    usage = shutil.disk_usage(tmp_path)._replace(free=1_000_000)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)


@pytest.fixture
def old_store(tmp_path):
    return shutil.copyfile(RELEASES / "version-1" / "store.sqlite", tmp_path / "netsched.sqlite")


def without_tables(path):
    path.unlink()
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA journal_mode = WAL")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda path: path.write_bytes(b""), "is empty"),
        (without_tables, "is empty"),
        (lambda path: path.write_bytes(bytes(9000)), "is damaged"),
    ],
)
def test_a_lost_store_is_refused_with_the_command_that_restores_it(opened, workspace, spoil, words):
    back_up_for_day(workspace.folder, DAY)
    spoil(workspace.database.path)
    with pytest.raises(StoreError, match=words) as refusal:
        Workspace(workspace.folder)
    assert main(shlex.split(str(refusal.value).splitlines()[1])[1:]) == 0
    assert Workspace(workspace.folder).open(opened.id).saved == opened.saved


def test_an_empty_store_keeps_its_log_until_the_planner_begins_anew(opened, workspace, caplog):
    back_up_for_day(workspace.folder, DAY)
    log = workspace.folder / "netsched.sqlite-wal"
    with workspace.database.held_open():
        opened.rename("Only in the log")
        saves = log.read_bytes()
    workspace.database.path.write_bytes(b"")
    log.write_bytes(saves)
    with pytest.raises(StoreError, match="delete the empty file"):
        Workspace(workspace.folder)
    assert log.read_bytes() == saves
    workspace.database.path.unlink()
    assert Workspace(workspace.folder).studies.all() == []
    assert "was missing" in caplog.text
    back_up_for_day(workspace.folder, DAY + timedelta(1))
    assert backups(workspace.folder) == ["daily-2027-03-01.sqlite"]


def test_a_store_that_is_emptied_while_serving_points_to_the_backups(workspace):
    workspace.database.path.write_bytes(b"")
    with pytest.raises(StoreError, match="netsched restore"):
        workspace.studies.all()


def test_an_upgrade_keeps_the_store_as_it_was(old_store, tmp_path):
    for _ in range(2):
        assert Workspace(tmp_path).database.version() > 1
    assert backups(tmp_path) == ["before-upgrade-from-version-1.sqlite"]
    assert version_of(tmp_path / "backups" / backups(tmp_path)[0]) == 1


def test_no_upgrade_without_room_for_its_backup(old_store, tmp_path, no_room):
    with pytest.raises(StoreError, match=r"not upgraded.* 200 MB free"):
        Workspace(tmp_path)
    assert version_of(old_store) == 1


def test_a_week_of_days_and_each_months_first_are_kept(opened, workspace):
    folder = workspace.folder / "backups"
    folder.mkdir()
    for before in range(1, 300):
        (folder / f"daily-{DAY - timedelta(before)}.sqlite").touch()
    (folder / "daily-2027-02-28.sqlite.0a1b.partial").touch()
    (folder / "netsched-2020-01-01-020000.sqlite").touch()
    back_up_for_day(workspace.folder, DAY)
    months = ["2026-10-01", "2026-11-01", "2026-12-01", "2027-01-01", "2027-02-01"]
    days = [f"2027-02-{day}" for day in range(23, 29)]
    assert backups(workspace.folder) == [
        *(f"daily-{day}.sqlite" for day in (*months, *days, DAY)),
        "netsched-2020-01-01-020000.sqlite",
    ]


@pytest.mark.parametrize(("room_for", "kept"), [(2.5, 2), (0.5, 1)])
def test_the_oldest_go_when_the_bytes_run_out(opened, workspace, monkeypatch, room_for, kept):
    back_up_for_day(workspace.folder, DAY)
    size = (workspace.folder / "backups" / f"daily-{DAY}.sqlite").stat().st_size
    monkeypatch.setattr(automatic_backups, "MOST_DAILY_BYTES", room_for * size)
    for later in (1, 2):
        back_up_for_day(workspace.folder, DAY + timedelta(later))
    assert backups(workspace.folder) == [f"daily-2027-03-0{day}.sqlite" for day in (2, 3)][-kept:]


def test_a_server_backs_up_as_it_starts(opened, workspace):
    with backing_up_daily(workspace.folder):
        until(lambda: backups(workspace.folder))
    (name,) = backups(workspace.folder)
    assert name.startswith("daily-")


def test_a_daily_backup_that_fails_is_logged_and_stops_nothing(opened, workspace, no_room, caplog):
    with caplog.at_level(logging.ERROR), backing_up_daily(workspace.folder):
        until(lambda: "backup failed" in caplog.text)
    assert backups(workspace.folder) == []
