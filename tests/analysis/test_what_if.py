"""Trade-offs and uncertainty, against hand-worked figures and enumeration."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from netsched_core import NetschedError, Plan, evaluate
from netsched_core.analysis.watch import StoppedError, Watch
from netsched_core.analysis.what_if import searches
from netsched_core.analysis.what_if.budgets import budget_sweep, with_budget
from netsched_core.analysis.what_if.frontier import frontier
from netsched_core.analysis.what_if.robustness import Outlook, robustness
from netsched_core.analysis.what_if.sensitivity import sensitivity, with_demand
from netsched_core.reports.exhibits import exhibit_of
from tests.random_studies import enumerate_plans
from tests.reports.support import by_hand
from tests.support import study

# Commuters to B and shoppers to C each have their own two roads. The budget allows one widening a
# period, and whoever gets the first has the benefit for longer.
RIVALS = study(
    links="""link,from,to,free_flow_minutes,capacity,alpha,beta
             b,A,B,10,1000,1,4
             c,A,C,10,1000,1,1
             d,A,C,12,1000,1,1""",
    demand="origin,destination,trips\nA,B,1000\nA,C,1500",
    businesses="business,node,customer_share,spend\nShop,C,0.5,10",
    periods="period,hours,budget\nT1,100,100\nT2,100,100\nT3,100,100\nT4,100,0",
    projects="""project,links,duration,capacity_during,capacity_after,cost
                B,b,1,0.9,1.3,110
                C,c,1,0.9,2,90
                D,d,1,0.9,1.5,60""",
    settings="setting,value\nuser_cost,surplus",
)
OUTLOOKS = (Outlook(0.6, 1), Outlook(1.0, 2), Outlook(1.5, 1))
every_plan = cache(enumerate_plans)


@pytest.fixture(params=["by enumeration", "by search"])
def enumerates(request, monkeypatch):
    if request.param == "by search":
        monkeypatch.setattr(searches, "MOST_ENUMERATED", 0)
    return request.param == "by enumeration"


def test_the_frontier_is_what_no_plan_beats_on_both(enumerates):
    of = with_budget(RIVALS, 20)
    costs = {(round(p.user_cost), round(p.revenue_loss)) for p in every_plan(of)}
    unbeaten = sorted(
        c for c in costs if not any(o != c and o[0] <= c[0] and o[1] <= c[1] for o in costs)
    )
    found = frontier(of)
    points = [(round(point.user_cost), round(point.revenue_loss)) for point in found.points]
    assert len(unbeaten) > 2
    assert found.complete == enumerates
    assert (points[0], points[-1]) == (unbeaten[0], unbeaten[-1])
    assert points == unbeaten if enumerates else set(points) <= set(unbeaten)
    assert all(evaluate(of, point.plan).feasible for point in found.points)


def test_each_budget_gets_its_best_plan_or_the_cause_of_none():
    sweep = budget_sweep(RIVALS)
    poorest, *others = sweep.levels
    assert poorest.best is None
    assert "$240" in " ".join(poorest.causes)
    for level in others:
        least = every_plan(with_budget(RIVALS, level.percent_change))[0].disruption
        assert (level.best.disruption, level.best.proven) == (pytest.approx(least), True)
    assert others[0].best.disruption > sweep.today.best.disruption
    assert (sweep.today.best.moved, others[0].best.moved) == ((), ("B", "D"))


def test_nothing_to_trade_is_said_so():
    with pytest.raises(NetschedError, match="no businesses"):
        frontier(study(businesses=None))
    with pytest.raises(NetschedError, match="no budget"):
        budget_sweep(study())


def test_a_ranking_that_demand_overturns():
    of = by_hand(
        projects="""project,links,duration,capacity_during,required
                    M,main,1,0.6,no
                    S,side,1,0,no"""
    )
    plans = [Plan("Narrow main", {"M": "T1"}), Plan("Shut side", {"S": "T1"})]
    found = sensitivity(of, plans, demand_levels=[0.5], elasticities=[])
    half, stated = found.cases
    # 1,000 veh/h: main at 10 + x/60 evens out at 19.375 minutes, against 20 with side shut.
    assert stated.disruptions == pytest.approx((46_875, 62_500))
    # 500 veh/h all take main in 15 minutes, so side is not missed; narrowed, it is 16.25.
    assert half.disruptions == pytest.approx((15_625, 0), abs=0.01)
    assert [found.keeps_order(case) for case in found.cases] == [False, True]
    assert exhibit_of(of, found).headline == "The ranking changes in 1 of 2 cases."


def test_other_elasticities_price_like_a_study_that_states_them():
    plan = Plan("A", {"M": "T1", "S": "T2"})
    fixed, elastic = sensitivity(study(), [plan], demand_levels=[], elasticities=[0]).cases
    assert fixed.disruptions == pytest.approx((250_000,))
    assert elastic.disruptions == pytest.approx((evaluate(study(), plan).disruption,))


def test_expected_cost_worst_cost_and_regret(enumerates):
    of = with_budget(RIVALS, 20)
    plans = [priced.plan for priced in every_plan(of)]
    studies = [with_demand(of, outlook.demand) for outlook in OUTLOOKS]
    costs = np.array([[evaluate(own, plan).disruption for own in studies] for plan in plans])
    found = robustness(replace(of, plans=(plans[-1],)), OUTLOOKS)
    assert found.least_expected.expected == pytest.approx((costs @ [0.25, 0.5, 0.25]).min())
    assert found.least_worst.worst == pytest.approx(costs.max(axis=1).min())
    assert found.least_worst.worst < found.least_expected.worst
    assert found.own[0].regrets == pytest.approx(costs[-1] - costs.min(axis=0))
    assert (found.expected_proven, found.worst_proven, found.regrets_proven) == (True,) * 3


def test_nothing_is_called_proven_on_unproven_searches(monkeypatch):
    best = searches.Searches.best
    monkeypatch.setattr(searches, "MOST_ENUMERATED", 0)
    monkeypatch.setattr(searches.Searches, "best", lambda *given: (best(*given)[0], False))
    found = robustness(RIVALS, OUTLOOKS)
    assert not any([found.expected_proven, found.worst_proven, found.regrets_proven])
    assert "Proven" not in str(exhibit_of(RIVALS, found).listings[0].rows)


@pytest.mark.parametrize(
    "outlooks",
    [[(1, 1)], [(1, 1), (1, 2)], [(1, 1), (2, 0)], [(1, 1), (-1, 1)], [(1, 1), (float("nan"), 1)]],
)
def test_bad_scenarios_are_refused(outlooks):
    with pytest.raises(NetschedError):
        robustness(RIVALS, [Outlook(*each) for each in outlooks])


def test_a_stop_during_a_search_leaves_no_result():
    stages = []
    watch = Watch(lambda stage, _: stages.append(stage), lambda: len(stages) > 1)
    with pytest.raises(StoppedError):
        budget_sweep(RIVALS, watch)
