import json

import pytest

from netsched_core.cli import main
from netsched_core.formats.read import read_study
from tests.formats.support import TOWN, is_the_town, text_file

DAILY = "Home,Work,Daily trips\n1,3,12500\n1,2,3105\n3,1,4000\n2,007,750"
CORRECTIONS = [
    *("--column", "demand:Home=origin", "--column", "demand:Work=destination"),
    *("--answer", "demand:trips_hour_share=0.1"),
]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town").mkdir()
    for name, text in (TOWN | {"demand": DAILY}).items():
        (tmp_path / "town" / f"{name}.csv").write_bytes(text_file("", text).data)
    return tmp_path


def test_an_open_question_writes_nothing_and_says_how_to_answer(folder, capsys):
    assert main(["import", "town", "--out", "study.xlsx"]) == 2
    assert '--answer "demand.csv:trips_hour_share=..."' in capsys.readouterr().err
    assert not (folder / "study.xlsx").exists()


def test_corrections_are_taken_saved_and_shared_with_other_commands(folder, capsys):
    flags = [*CORRECTIONS, "--save-corrections", "saved.json"]
    assert main(["import", "town", "--out", "study.xlsx", *flags]) == 0
    assert "Daily trips -> trips (per day)" in capsys.readouterr().out
    assert is_the_town(read_study(folder / "study.xlsx"))
    assert main(["check", "town", "--corrections", "saved.json"]) == 0
    assert main(["check", "town", *CORRECTIONS]) == 0


def test_an_incomplete_study_is_saved_with_its_needs(folder, capsys):
    assert main(["import", "town/links.csv", "--out", "study.xlsx", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["complete"], report["tables"]) == (False, {"links": 4})
    assert [need["table"] for need in report["needs"]] == ["demand", "projects"]


def test_a_source_is_never_overwritten(folder):
    main(["import", "town/links.csv", "--out", "study.xlsx"])
    assert main(["import", "study.xlsx", "--out", "study.xlsx"]) == 2
