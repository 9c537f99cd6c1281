"""An export is a study too."""

import openpyxl
import pytest

from netsched_core import evaluate, export_workbook, read_study
from netsched_core.reports.excel import embedded
from netsched_core.study.fingerprint import fingerprint
from tests.reports.support import (
    AWKWARD_TEXTS,
    at_once_and_in_turn,
    by_hand,
    named_all_through,
    priced,
)
from tests.support import needs_shared, shared_study


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export.xlsx"


def test_reads_back_with_the_exported_plans_ahead_of_its_own(path):
    study = by_hand(plans="plan,project,start,note\nOld,M,T3,\nIn turn,M,T2,ask the city")
    export_workbook(study, at_once_and_in_turn(study), path)
    back = read_study(path)
    assert [(plan.name, plan.starts) for plan in back.plans] == [
        ("At once", {"M": "T1", "S": "T1"}),
        ("In turn", {"M": "T1", "S": "T2"}),
        ("Old", {"M": "T3", "S": None}),
    ]
    assert evaluate(back, "In turn").disruption == pytest.approx(250_000)
    assert fingerprint(back.tables) == fingerprint(study.tables)
    assert back.tables["plans"].cells["note"].tolist() == ["", "", "ask the city", "", "", ""]


def test_a_start_on_the_gantt_refuses_edits_and_leads_to_the_cell_that_counts(path):
    study = by_hand()
    export_workbook(study, at_once_and_in_turn(study), path)
    book = openpyxl.load_workbook(path)
    gantt = book["Gantt At once"]
    start = next(row[3] for row in gantt.rows if row[0].value == "S")
    [refusal] = gantt.data_validations.dataValidation
    assert gantt.protection.sheet
    assert not gantt.protection.password
    assert start.coordinate in refusal.sqref
    assert "plans sheet" in refusal.error

    sheet, cell = start.hyperlink.location.split("!")
    [choices] = [rule for rule in book[sheet].data_validations.dataValidation if cell in rule.sqref]
    assert choices.formula1 == "periods!$A$2:$A$4"
    book[sheet][cell] = "T3"
    book.save(path)
    assert read_study(path).plan("At once").starts == {"M": "T1", "S": "T3"}


def test_the_default_calendar_does_not_shift_with_the_exported_plan(path):
    study = by_hand(periods=None, plans="plan,project,start\nOld,M,2027-05-01")
    export_workbook(study, [priced(study, "Late", M="2029 May-Aug", S="2029 Sep-Dec")], path)
    assert read_study(path).periods == study.periods


def test_plans_of_one_name_stay_apart(path):
    study = by_hand()
    export_workbook(study, [priced(study, "A", M="T1"), priced(study, "A", M="T2")], path)
    assert {p.name: p.starts["M"] for p in read_study(path).plans} == {"A": "T1", "A (2)": "T2"}


@pytest.mark.parametrize("text", AWKWARD_TEXTS)
def test_awkward_names_read_back(path, text):
    export_workbook(*named_all_through(text), path)
    assert read_study(path).plan(text).starts == {text: text}


def test_a_table_too_long_for_excel_is_left_out_and_named(path, monkeypatch):
    monkeypatch.setattr(embedded, "EXCEL_ROWS", 10)
    study = by_hand(demand="origin,destination,trips" + "\nA,B,100" * 10)
    export_workbook(study, at_once_and_in_turn(study), path)
    book = openpyxl.load_workbook(path)
    assert "demand" not in book.sheetnames
    assert "with your demand file" in book["Summary"]["A3"].value


@needs_shared
@pytest.mark.parametrize("name", ["river-town", "sioux-falls-8-rules"])
def test_reference_studies_cost_the_same_after_the_round_trip(path, name):
    study = shared_study(name)
    plans = [evaluate(study, plan) for plan in study.plans]
    export_workbook(study, plans, path)
    back = read_study(path)
    for plan in plans:
        assert evaluate(back, plan.name).disruption == pytest.approx(plan.disruption, rel=1e-9)
