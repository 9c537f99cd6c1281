"""Detours, cut-offs, reasons and overruns on a study by days, worked by hand.

On the corridor, a day has 11.3 peak hours. The freeway's zone slows 1,000 veh/h by 2 minutes:
$11,300 a day. The bridge's closure sends 800 veh/h 3 minutes and 3 miles around: $13,560 a day.
Together, those 800 also meet the freeway's zone: $9,040 a day more.
"""

import numpy as np
import pytest

from netsched_core import NetschedError, Plan, evaluate
from netsched_core.analysis.moves import estimates, reasons
from netsched_core.analysis.project_cost import project_costs
from netsched_core.analysis.routes.connectivity import connectivity
from netsched_core.analysis.routes.detours import detours, main_detour
from netsched_core.analysis.what_if import sensitivity
from netsched_core.analysis.what_if.overruns import DRAWS, overruns
from netsched_core.reports.exhibits import exhibit_of
from tests.reports.support import CORRIDOR, by_hand, corridor

OF = corridor()
FREEWAY, BRIDGE, BOTH = 11_300, 13_560, 9_040
TOGETHER = Plan("Together", {"F": "2027-05-03", "B": "2027-05-18"})
IN_TURN = Plan("In turn", {"F": "2027-05-03", "B": "2027-05-24"})


def test_the_main_detour_has_names_miles_and_minutes():
    detour = main_detour(OF, 1)
    assert detour.words == "by Elm Street, I-69 and Oak Street, which adds 3.0 mi and 3.0 min"
    assert (detour.vehicles_per_hour, main_detour(OF, 0).cutoff_per_hour) == (800, 1000)


def test_a_detour_collides_only_on_the_days_that_both_zones_stand():
    (collision,) = detours(OF, TOGETHER).collisions
    assert collision.words == (
        "While B (Bridge) closes River Road, its detour runs through the work zone of "
        "F (Freeway patching) on I-69, from May 18, 2027 to May 22, 2027."
    )
    assert detours(OF, IN_TURN).collisions == ()
    labels = exhibit_of(OF, detours(OF, TOGETHER)).picture().layout.annotations
    assert {label.text for label in labels} == {"Elm Street", "I-69", "Oak Street", "River Road"}


def test_every_cut_off_is_found_whatever_its_day_and_time():
    of = corridor(
        projects="""project,links,days,capacity_during,closed_at
                    Ramp,on,5,0,
                    Exit,off,5,0,
                    Bridge,bridge,3,0,night
                    Road,freeway,1,0,""",
        closure_options=None,
    )
    starts = {
        "Ramp": "2027-05-03",
        "Exit": "2027-05-03",
        "Bridge": "2027-05-07",
        "Road": "2027-05-20",
    }
    report = connectivity(of, Plan("A", starts))
    found = [
        (c.runs, c.times, c.trips_per_hour, c.jointly, len(c.projects)) for c in report.cut_offs
    ]
    assert found == [(((19, 20),), (), 1000, False, 1), (((6, 7),), ("night",), 160, True, 2)]
    assert "on May 7, 2027 (night only), leaving 160 trips" in exhibit_of(of, report).findings[1]


def test_a_project_alone_counts_only_its_days_and_times():
    plan = Plan("A", TOGETHER.starts, {"F": "Nights"})
    bridge, freeway = project_costs(OF, plan).projects
    assert (bridge.days, bridge.user_cost) == pytest.approx((10, 10 * BRIDGE))
    assert (freeway.days, freeway.user_cost) == pytest.approx((26, 26 * FREEWAY * 1.8 / 11.3))


@pytest.mark.parametrize("is_large", [False, True])
def test_a_move_within_a_month_has_its_reason(is_large, monkeypatch):
    monkeypatch.setattr(reasons, "_MOST_SECONDS", 0 if is_large else 240)
    monkeypatch.setattr(estimates, "_SECONDS", 0 if is_large else 60)
    found = reasons.reasons(OF, IN_TURN, TOGETHER)
    (move,) = found.moves
    assert (move.was, move.now, found.estimated) == ("May 18, 2027", "May 24, 2027", is_large)
    assert move.change == pytest.approx(5 * BOTH)


def test_a_large_study_tests_only_the_ends_of_each_range(monkeypatch):
    monkeypatch.setattr(sensitivity, "_MOST_SECONDS", 0)
    cases = sensitivity.sensitivity(OF, [IN_TURN]).cases
    costs = {(case.demand, case.elasticity): case.disruptions[0] for case in cases}
    assert set(costs) == {(0.8, 0), (1, 0), (1.2, 0), (1, 1)}
    assert costs[1.2, 0] == pytest.approx(1.2 * (20 * FREEWAY + 10 * BRIDGE))


def test_a_fixed_overrun_by_hand():
    (risk,) = overruns(OF, [IN_TURN], least=0.2, most=0.2).plans
    assert risk.planned == pytest.approx(20 * FREEWAY + 10 * BRIDGE)
    # Four more days on the freeway, of which three meet the bridge's closure.
    late = 24 * FREEWAY + 12 * BRIDGE + 3 * BOTH
    assert (risk.expected, risk.ninetieth) == pytest.approx((late, late))
    (handover,) = risk.handovers
    assert (handover.project, handover.days_between, handover.chance) == ("F", 1, 1)


def test_drawn_overruns_match_a_plain_loop_and_repeat_with_the_seed():
    found = overruns(OF, [IN_TURN], least=0, most=0.4, seed=5)
    shares = np.random.default_rng(5).uniform(0, 0.4, (2, DRAWS))
    freeway, bridge = np.rint(shares * [[20], [10]])
    costs = (20 + freeway) * FREEWAY + (10 + bridge) * BRIDGE + np.maximum(freeway - 1, 0) * BOTH
    (risk,) = found.plans
    assert (risk.expected, risk.ninetieth) == pytest.approx(
        (costs.mean(), np.percentile(costs, 90))
    )
    assert risk.handovers[0].chance == (freeway > 1).mean()
    assert overruns(OF, [IN_TURN], least=0, most=0.4, seed=6).plans[0].expected != risk.expected
    assert "seed 5" in exhibit_of(OF, found).method


def test_a_project_waits_for_the_one_that_must_finish_before_it():
    of = corridor(rules="rule,project,other\nbefore,F,B")
    (risk,) = overruns(of, [IN_TURN], least=0.2, most=0.2).plans
    assert (risk.expected, risk.handovers) == (pytest.approx(24 * FREEWAY + 12 * BRIDGE), ())


def test_a_zone_that_is_kept_closed_stays_all_winter_if_it_runs_late():
    of = corridor(
        periods=CORRIDOR["periods"].replace("end", "end,working").replace("30", "30,no"),
        projects="project,links,days,capacity_during,off_season\nB,bridge,10,0,keep closed",
        closure_options=None,
    )
    (risk,) = overruns(of, [Plan("A", {"B": "2027-05-22"})], least=0.1, most=0.1).plans
    assert risk.expected == pytest.approx((11 + 30) * BRIDGE)
    assert risk.projects[0].chance_past_season == 1


def test_whole_periods_run_late_by_parts_of_one():
    # 5 of a period's 25 days: Main's run into Side's period, when both roads are shut.
    (risk,) = overruns(by_hand(), [Plan("A", {"M": "T1", "S": "T2"})], least=0.2, most=0.2).plans
    assert risk.expected == pytest.approx(187_500 + 0.2 * 3_500_000 + 62_500)


def test_a_buffer_says_what_it_costs_and_buys():
    dearer_june = """period,start,end,demand_factor
                     May,2027-05-01,2027-05-31,1
                     June,2027-06-01,2027-06-30,1.1"""
    of = corridor(periods=dearer_june)
    found = overruns(of, [IN_TURN], least=0.2, most=0.2, buffer_days=7)
    (shift,), (risk,) = found.shifts, found.plans
    assert (shift.moved, shift.now) == ("B", "May 31, 2027")
    assert evaluate(of, found.buffered.plan).feasible
    assert found.buffered.planned - risk.planned == pytest.approx(7 * 0.1 * BRIDGE)
    assert risk.expected - found.buffered.expected == pytest.approx(3 * BOTH - 7 * 0.1 * BRIDGE)
    held = overruns(of, [IN_TURN], buffer_days=7, locked=["B"])
    assert (held.buffered, held.shifts[0].moved) == (None, "")


@pytest.mark.parametrize(
    "options",
    [{"least": 0.5, "most": 0.1}, {"most": float("nan")}, {"seed": -1}, {"buffer_days": 999}],
)
def test_bad_overruns_are_refused(options):
    with pytest.raises(NetschedError, match="Give"):
        overruns(OF, [IN_TURN], **options)
