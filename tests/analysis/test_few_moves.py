"""Two roads from A to B. Closing both at once cuts every trip off, at $15 for each of two hours."""

import itertools
import json
from types import SimpleNamespace

import pytest

from netsched_core import NetschedError, Plan, few_moves
from netsched_core.analysis.what_if.budgets import budget_sweep
from netsched_core.analysis.what_if.frontier import frontier
from netsched_core.analysis.what_if.robustness import robustness
from netsched_core.cli import main
from tests.support import TWO_ROADS, study

PROJECTS = "project,name,links,duration,capacity_during,cost\nM,Main St,main,1,0,10\nS,,side,1,0,10"
CLASH = "plan,project,start\nClash,M,T1\nClash,S,T1"
FIXED_DEMAND = "setting,value\nelasticity,0\nbusiness_weight,0"


def test_one_move_ends_a_clash_and_says_with_what():
    curve = few_moves(study(projects=PROJECTS, plans=CLASH, settings=FIXED_DEMAND), "Clash")
    (point,) = curve.points
    (move,) = point.moves
    # Apart, the 1,000 drivers lose 7.5 minutes for 100 hours, and 2.5 for another 100.
    assert move.saving == pytest.approx(15 * 1000 * 100 * (2 - 10 / 60))
    other, words = {"M": ("S", "S on side"), "S": ("M", "M (Main St)")}[move.project]
    assert (move.misses, move.meets) == ((other,), ())
    assert move.reason == f"It no longer coincides with {words}."
    assert curve.headline == "Moving this project gives all of the saving found, $2.75M."


def test_a_move_to_a_quiet_period_says_so_and_locks_hold():
    periods = "period,hours,demand_factor\nT1,100,1\nT2,100,1\nT3,100,0.5"
    own = study(projects=PROJECTS, periods=periods)
    curve = few_moves(own, Plan("Mine", {"M": "T1", "S": "T2"}), locked={"M": "T1"})
    ((move,),) = (point.moves for point in curve.points)
    assert (move.project, move.was, move.now) == ("S", "T2", "T3")
    assert move.reason == "It falls when traffic on side is 50% lighter."


def test_where_pricing_is_slow_the_best_plan_is_still_priced_move_by_move(monkeypatch):
    periods = "period,hours,demand_factor\nT1,100,1\nT2,100,1\nT3,100,0.5\nT4,100,0.5"
    own, mine = study(projects=PROJECTS, periods=periods), Plan("Mine", {"M": "T1", "S": "T2"})
    whole = few_moves(own, mine)
    assert [len(point.moves) for point in whole.points] == [1, 2]
    an_hour_a_look = SimpleNamespace(monotonic=itertools.count(0, 3600).__next__)
    monkeypatch.setattr("netsched_core.analysis.moves.pricing.time", an_hour_a_look)
    (point,) = few_moves(own, mine).points
    assert sum(move.saving for move in point.moves) == pytest.approx(whole.points[-1].saving)


def test_a_plan_that_nothing_improves_has_no_points():
    own = study(projects=PROJECTS)
    for locked in (None, {"M": "T1", "S": "T2"}):
        curve = few_moves(own, Plan("Apart", {"M": "T1", "S": "T2"}), locked=locked)
        assert (curve.points, curve.suggested, curve.cut_short) == ((), None, False)
    with pytest.raises(NetschedError, match="1 or more"):
        few_moves(own, Plan("Apart", {"M": "T1", "S": "T2"}), max_moves=0)


def test_without_time_it_says_that_it_was_cut_short():
    curve = few_moves(study(projects=PROJECTS, plans=CLASH), "Clash", time_limit=1e-9)
    assert (curve.points, curve.cut_short, curve.suggested_time_limit) == ((), True, 10)
    assert "cut short" in curve.headline


@pytest.mark.parametrize("enumerated", [1500, 0])
def test_the_analyses_that_search_keep_locks_and_record_their_seed(enumerated, monkeypatch):
    monkeypatch.setattr("netsched_core.analysis.what_if.searches.MOST_ENUMERATED", enumerated)
    periods = "period,hours,demand_factor,budget\nT1,100,2,50\nT2,100,1,0\nT3,100,1,0"
    plans = "plan,project,start\nFree,M,T2\nFree,S,T3"
    own = study(projects=PROJECTS, periods=periods, plans=plans)
    options = {"locked": Plan("Locks", {"M": "T1"}), "seed": 7}
    trade, budgets, robust = (each(own, **options) for each in (frontier, budget_sweep, robustness))
    found = [*trade.points, *(level.best for level in budgets.levels), robust.least_worst]
    assert {each.plan.starts["M"] for each in [*found, robust.least_expected]} == {"T1"}
    assert {(each.seed, each.locked) for each in (trade, budgets, robust)} == {(7, ("M",))}


def test_the_command_limits_moves_and_lists_them(tmp_path, capsys):
    for name, text in (TWO_ROADS | {"projects": PROJECTS, "plans": CLASH}).items():
        rows = "\n".join(line.strip() for line in text.splitlines())
        (tmp_path / f"{name}.csv").write_text(rows, "utf-8")

    def run(*flags):
        return main(["optimize", str(tmp_path), *flags]), capsys.readouterr()

    found = json.loads(run("--from", "Clash", "--max-moves", "1", "--json")[1].out)
    assert (len(found["moved"]), found["cutoff_trips"], found["cut_short"]) == (1, 0, False)
    assert json.loads(run("--from", "Clash", "--max-shift", "0", "--json")[1].out)["moved"] == []
    assert "In Clash" in run("--from", "Clash", "--max-moves", "1")[1].out
    code, said = run("--max-moves", "1")
    assert (code, "Add --from PLAN" in said.err) == (2, True)
