"""Project costs, conflicts and reasons. The figures are worked in tests/reports/support.py."""

import json
from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from netsched_core import Plan, evaluate, read_study
from netsched_core.analysis.conflicts import clashes_of, find_conflicts
from netsched_core.analysis.moves.reasons import reasons
from netsched_core.analysis.project_cost import project_costs
from netsched_core.analysis.watch import StoppedError, Watch
from netsched_core.cli import main
from netsched_core.reports.exhibits import exhibit_of
from tests.reports.support import by_hand
from tests.support import ROOT, SHARED, TWO_ROADS, needs_shared, study

IN_TURN, AT_ONCE = Plan("In turn", {"M": "T1", "S": "T2"}), Plan("At once", {"M": "T1", "S": "T1"})
ONE_LANE = "project,option,duration,capacity_during\nM,One lane,2,0.5"


def test_a_project_alone_costs_the_same_whatever_coincides_with_it():
    main_road, side = project_costs(by_hand(), AT_ONCE).projects
    assert (main_road.user_cost, side.user_cost) == approx((187_500, 62_500))
    # 100 hours at four a day.
    assert (main_road.days, main_road.per_day(main_road.user_cost)) == approx((25, 7_500))
    assert {d.arc: d.change for d in main_road.diversions} == approx({0: -750, 1: 750})
    assert (main_road.detour, side.detour) == (("side",), ("main",))


def test_a_project_is_priced_by_calendar_day_under_its_option_and_without_its_gains():
    of = by_hand(
        periods="""period,start,end,hours
                   T1,2027-01-01,2027-01-10,100
                   T2,2027-01-11,2027-01-20,100
                   T3,2027-01-21,2027-01-30,100""",
        projects="project,links,duration,capacity_during,capacity_after\nM,main,1,0,9",
        closure_options=ONE_LANE,
    )
    (cost,) = project_costs(of, Plan("A", {"M": "T1"}, {"M": "One lane"})).projects
    # 10 + x/50 = 15 + (1000 - x)/100 at x = 500: 20 minutes, so $625 an hour.
    assert (cost.days, cost.user_cost) == approx((20, 125_000))


def test_a_project_left_out_is_priced_at_its_first_start():
    of = by_hand(
        links="link,from,to,free_flow_minutes,capacity\nmain,A,B,10,1000",
        projects="project,links,duration,capacity_during,earliest_start,required\nM,main,1,0,T2,no",
    )
    (cost,) = project_costs(of, Plan("A", {})).projects
    assert (cost.start, cost.scheduled, cost.detour) == ("T2", False, ())
    assert (cost.revenue_loss, cost.cutoff_trips) == approx((500_000, 100_000))


def test_conflicts_use_the_tightest_zone_at_demand_factor_one():
    of = by_hand(
        periods="period,hours,demand_factor\nT1,100,2\nT2,100,2",
        projects="""project,links,duration,capacity_during
                    M,main,2,0.5; 0
                    S,side,1,0
                    L,main,1,0.5""",
    )
    found = find_conflicts(of)
    assert [alone.alone_per_hour for alone in found.projects] == approx([1875, 625, 625])
    # Both shut: 2,000 veh-h and the shop's $5,000. One lane only: 30 minutes, or $3,125.
    assert {(p.project, p.other): p.extra_per_hour for p in found.pairs} == approx(
        {("M", "S"): 35_000 - 2500, ("S", "L"): 3125 - 1250, ("M", "L"): -625}
    )
    assert [(pair.other, pair.cuts_off) for pair in found.harmful] == [("S", True), ("L", False)]
    assert [pair.other for pair in found.helpful] == ["L"]
    plan = evaluate(of, Plan("A", {"M": "T1", "S": "T2", "L": "T1"}))
    assert clashes_of(found, plan.schedule) == ((found.pairs[0], ((1, 2),)),)


def test_screening_keeps_the_worst_pairs_and_says_so():

    example = read_study(ROOT / "data" / "example.xlsx")
    example = replace(example, projects=example.projects[:16], rules=(), plans=())
    every, screened = find_conflicts(example), find_conflicts(example, most_pairs=40)
    assert (every.pairs_skipped, screened.pairs_skipped) == (0, 80)
    assert screened.pairs[:3] == every.pairs[:3]
    assert "only the 40 of 120" in exhibit_of(example, screened).findings[1]


def test_the_conflicts_command(tmp_path, capsys):
    for name, text in (TWO_ROADS | {"settings": "setting,value\nelasticity,0"}).items():
        (tmp_path / f"{name}.csv").write_text("\n".join(map(str.strip, text.splitlines())))
    assert main(["conflicts", str(tmp_path), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {
        "projects": [
            {"project": "M", "alone_per_hour": approx(1875)},
            {"project": "S", "alone_per_hour": approx(625)},
        ],
        "pairs": [{"project": "M", "other": "S", "extra_per_hour": approx(32_500)}],
        "pairs_skipped": 0,
    }
    assert main(["conflicts", str(tmp_path)]) == 0
    assert "$32,500" in capsys.readouterr().out


@needs_shared
def test_the_two_bridges_are_river_towns_worst_pair(capsys):
    assert main(["conflicts", str(SHARED / "studies" / "river-town"), "--json"]) == 0
    worst = json.loads(capsys.readouterr().out)["pairs"][0]
    assert (worst["project"], worst["other"]) == ("0100231", "1900417")


def test_putting_a_project_back_has_a_price():
    (move,) = reasons(by_hand(periods=TWO_ROADS["periods"]), IN_TURN, AT_ONCE).moves
    assert (move.project, move.was, move.now, move.obstacles) == ("S", "T1", "T2", ())
    assert move.change == approx(3_250_000)


def test_the_budget_or_rule_that_prevents_it_is_named():
    (move,) = reasons(by_hand(rules="rule,project,other\napart,M,S"), IN_TURN, AT_ONCE).moves
    budget, rule = move.obstacles
    assert "$300 over the budget" in budget
    assert "must be kept apart" in rule


def test_another_closure_option_is_a_move_too():
    of = by_hand(closure_options=ONE_LANE)
    starts = {"M": "T1", "S": "T3"}
    (move,) = reasons(of, Plan("B", starts, {"M": "One lane"}), Plan("A", starts)).moves
    assert (move.was_option, move.now_option) == ("", "One lane")
    assert move.change == approx(187_500 - 125_000)


def test_progress_rises_and_a_stop_leaves_no_result():
    shares = []
    find_conflicts(study(), Watch(lambda _, share: shares.append(share)))
    assert shares == sorted(shares)
    assert 0 < shares[-1] <= 1
    with pytest.raises(StoppedError):
        find_conflicts(study(), Watch(should_stop=lambda: True))


def test_a_rule_that_is_broken_already_does_not_stop_a_project_going_back():
    of = study(rules="rule,project,other\nbefore,M,S")
    now, was = Plan("Now", {"M": "T3", "S": "T1"}), Plan("Was", {"M": "T2", "S": "T1"})
    (move,) = reasons(of, now, was).moves
    assert move.obstacles == ()


def test_conflicts_use_the_busiest_period_where_every_trip_names_one():
    by_period = study(demand="origin,destination,trips,period\nA,B,10,T1\nA,B,1000,T2")
    assert find_conflicts(by_period) == find_conflicts(study())
