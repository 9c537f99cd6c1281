import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from netsched_core.cli import main
from netsched_core.workspace.store.folder import claimed
from netsched_core.workspace.store.people import Person
from netsched_core.workspace.workspace import Workspace


@pytest.fixture
def run(capsys, workspace):
    def command(*arguments, folder=workspace.folder):
        code = main([*map(str, arguments), "--data-dir", str(folder), "--json"])
        answer = json.loads(capsys.readouterr().out)
        assert code == (2 if "error" in answer else 0)
        return answer

    return command


@pytest.fixture
def backup(run, opened, tmp_path_factory):
    return Path(run("backup", tmp_path_factory.mktemp("backups é #1"))["file"])


def test_a_backup_of_a_busy_store_restores_elsewhere_without_its_sessions(run, opened, workspace):
    file, elsewhere = workspace.folder / "copy.sqlite", workspace.folder / "elsewhere"
    with claimed(workspace.folder), workspace.database.held_open():
        token = workspace.people.sign_in(Person("1", "owner@example.org"))
        opened.rename("Saved a moment ago")
        with workspace.database.writing() as connection:
            connection.execute("UPDATE studies SET name = 'Half saved'")
            assert run("backup", file)["studies"] == 1
    assert run("restore", file, folder=elsewhere) == {"studies": 1, "former": None}
    restored = Workspace(elsewhere)
    again = restored.open(opened.id)
    assert (again.name, again.saved.plans) == ("Saved a moment ago", opened.saved.plans)
    assert (again.inputs.hash, restored.people.holder_of(token)) == (opened.inputs.hash, None)


def test_a_restore_can_be_undone(run, opened, workspace, backup):
    opened.rename("Later")
    former = run("restore", backup)["former"]
    assert Workspace(workspace.folder).open(opened.id).name == "Two roads"
    run("restore", former)
    assert Workspace(workspace.folder).open(opened.id).name == "Later"


def test_a_damaged_store_can_be_replaced(run, opened, workspace, backup):
    workspace.database.path.write_bytes(b"rubbish" * 999)
    assert "netsched.sqlite is damaged" in run("backup", backup)["error"]
    run("restore", backup)
    assert Workspace(workspace.folder).open(opened.id).saved == opened.saved


def test_what_cannot_be_restored_changes_nothing(run, opened, workspace, backup):
    opened.rename("Later")
    with claimed(workspace.folder):
        assert "already running" in run("restore", backup)["error"]
    other = backup.with_name("other")
    assert "could not be restored" in run("restore", other)["error"]
    other.write_bytes(b"a,b")
    assert "not a netsched backup" in run("restore", other)["error"]
    other.write_bytes(backup.read_bytes()[:20_000])
    assert "damaged" in run("restore", other)["error"]
    with closing(sqlite3.connect(backup)) as connection:
        connection.execute("PRAGMA user_version = 999")
    assert "newer netsched" in run("restore", backup)["error"]
    assert workspace.open(opened.id).name == "Later"
    assert not list(workspace.folder.glob("*.partial*"))


def test_a_backup_replaces_only_a_backup(run, workspace, backup):
    assert run("backup", backup)["file"] == str(backup)
    (other := backup.with_name("budget.xlsx")).write_bytes(b"a year's work")
    for target in (other, workspace.database.path):
        assert "is not a backup" in run("backup", target)["error"]
    assert other.read_bytes() == b"a year's work"
    assert "no saved studies" in run("backup", backup, folder=backup.parent)["error"]
