"""Every analysis, stored and exported; and closure options in the exports."""

import io
import json
from dataclasses import replace
from functools import cache

import openpyxl
import pytest

from netsched_core import Plan, evaluate, export_workbook, read_study
from netsched_core.analysis.automatic import quick_analyses
from netsched_core.analysis.stored import from_json, to_json
from netsched_core.analysis.what_if.budgets import budget_sweep
from netsched_core.analysis.what_if.frontier import frontier
from netsched_core.analysis.what_if.robustness import robustness
from netsched_core.analysis.what_if.sensitivity import sensitivity
from netsched_core.reports.comparison import headline
from netsched_core.reports.excel import workbook_bytes
from netsched_core.reports.exhibits import exhibit_of
from tests.reports.support import at_once_and_in_turn, by_hand, named_all_through
from tests.reports.test_briefing import Briefing


@cache
def analysed():
    plans = at_once_and_in_turn(by_hand())
    of = replace(by_hand(), plans=tuple(priced.plan for priced in plans))
    slow = [frontier(of), budget_sweep(of), sensitivity(of, of.plans), robustness(of)]
    return of, plans, [*quick_analyses(of, of.plans), *slow]


def rows_of(sheet):
    return [[cell for cell in row if cell is not None] for row in sheet.values]


def test_every_result_survives_json():
    analyses = analysed()[2]
    assert len({type(analysis) for analysis in analyses}) == 12
    for analysis in analyses:
        stored = json.loads(json.dumps(to_json(analysis)))
        assert from_json(type(analysis), stored) == analysis
        assert from_json(type(analysis), stored | {"format": 0}) is None


def test_the_workbook_has_a_sheet_for_each_and_still_uploads(tmp_path):
    of, plans, analyses = analysed()
    (tmp_path / "a.xlsx").write_bytes(workbook_bytes(of, plans, analyses))
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    for exhibit in (exhibit_of(of, analysis) for analysis in analyses):
        assert exhibit.headline in str(rows_of(book["Summary"]))
        assert (exhibit.headline in {sheet["A2"].value for sheet in book}) == bool(exhibit.tables)
    assert ["M (Main)", "S (Side)", pytest.approx(32_500), "Yes", "T1"] in rows_of(
        book["Conflicts"]
    )
    daily = next(row for row in rows_of(book["Project costs In turn"]) if row[:1] == ["M (Main)"])
    assert daily[2:5] == pytest.approx([25, 7_500, 187_500])
    marks = {name: str(rows_of(book[f"Gantt {name}"])) for name in ("At once", "In turn")}
    assert ("E×▲" in marks["At once"], "▲" in marks["In turn"]) == (True, False)
    uploaded = read_study(tmp_path / "a.xlsx")
    assert evaluate(uploaded, "In turn").disruption == pytest.approx(250_000)


def test_the_briefing_has_a_section_for_each():
    of, plans, analyses = analysed()
    briefing = Briefing(of, plans, analyses, appendix=True)
    for exhibit in (exhibit_of(of, analysis) for analysis in analyses):
        assert briefing.after(exhibit.title, 1) == [exhibit.headline]
    pictures = sum(bool(exhibit_of(of, analysis).picture) for analysis in analyses)
    assert pictures == 11
    assert len(briefing.charts) == len(Briefing(of, plans, [], appendix=True).charts) + pictures


def test_a_planners_text_is_no_markup_in_any_picture():
    of, plans = named_all_through("<i>x</i>")
    of = replace(of, plans=tuple(priced.plan for priced in plans))
    slow = [frontier(of), sensitivity(of, of.plans), robustness(of)]
    for analysis in [*quick_analyses(of, of.plans), *slow]:
        if draw := exhibit_of(of, analysis).picture:
            assert "<i>" not in str(json.loads(draw().to_json()))


@pytest.fixture
def with_options():
    of = by_hand(closure_options="project,option,duration,capacity_during\nM,One lane,2,0.5")
    starts = {"M": "T1", "S": "T3"}
    return of, [evaluate(of, Plan("A", starts)), evaluate(of, Plan("B", starts, {"M": "One lane"}))]


def test_the_gantt_and_the_briefing_show_the_closure_option(with_options):
    of, plans = with_options
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(of, plans, [])))
    assert ["M", "Main", "As listed", 900, "T1", "E×"] in rows_of(book["Gantt A"])
    assert ["M", "Main", "One lane", 900, "T1", "E", "E"] in rows_of(book["Gantt B"])
    assert Briefing(of, plans, [], appendix=True).after("Closure options", 6)[3:] == [
        "M (Main)",
        "As listed (1 period, $900)",
        "One lane (2 periods, $900)",
    ]
    assert headline(plans[1], plans[0]).endswith("by changing the closure of 1 project.")


def test_closure_options_survive_the_round_trip(with_options, tmp_path):
    of, plans = with_options
    export_workbook(of, plans, tmp_path / "a.xlsx")
    uploaded = read_study(tmp_path / "a.xlsx")
    assert [plan.options for plan in uploaded.plans] == [{}, {"M": "One lane"}]
    assert evaluate(uploaded, "B").disruption == pytest.approx(125_000 + 62_500)
