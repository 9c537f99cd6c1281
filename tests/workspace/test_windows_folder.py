"""On folders laid out as Windows has them."""

import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from netsched_core.workspace.store import folder
from netsched_core.workspace.store.database import StoreError
from netsched_core.workspace.workspace import Workspace

PACKAGE = "Packages/PythonSoftwareFoundation.Python.3.{}_qbz5n2kfra8p0/LocalCache/Local/netsched"


@pytest.fixture
def local(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "AppData" / "Local"))
    return tmp_path / "AppData" / "Local"


def saved_in(place, name):
    workspace = Workspace(place)
    workspace.studies.create(name, {})
    return workspace


def names(workspace):
    return [study.name for study in workspace.studies.all()]


def test_a_new_folder_is_outside_what_the_store_redirects(local, tmp_path):
    assert Workspace().folder == tmp_path / "netsched-data"
    assert not local.exists()


@pytest.mark.parametrize("place", ["netsched", PACKAGE.format(12)])
def test_earlier_studies_and_sign_in_outlast_their_folder(local, place, capsys):
    saved_in(local / place, "Earlier")
    (local / place / "sign-in.toml").write_text("issuer = 'x'")
    Workspace().studies.create("Later", {})
    assert names(Workspace()) == ["Later", "Earlier"]
    assert capsys.readouterr().err.count("were copied") == 1
    assert names(Workspace(local / place)) == ["Earlier"]
    shutil.rmtree(local)
    assert names(Workspace()) == ["Later", "Earlier"]
    assert (Workspace().folder / "sign-in.toml").read_text() == "issuer = 'x'"


def test_of_two_pythons_the_last_saved_is_taken_and_the_other_named(local, capsys):
    older = saved_in(local / PACKAGE.format(13), "Older")
    os.utime(older.database.path, (0, 0))
    latest = Workspace(local / PACKAGE.format(11))
    with latest.database.held_open():
        latest.studies.create("Only in the log", {})
        assert names(Workspace()) == ["Only in the log"]
    assert f'--data-dir "{older.folder}"' in capsys.readouterr().err


def test_a_folder_in_use_is_not_copied(local, tmp_path):
    earlier = saved_in(local / "netsched", "Earlier")
    with folder.claimed(earlier.folder), pytest.raises(StoreError, match="already running"):
        Workspace()
    assert not (tmp_path / "netsched-data").exists()
