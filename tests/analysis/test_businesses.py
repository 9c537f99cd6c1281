import math

import pytest

from netsched_core import Plan, evaluate
from netsched_core.analysis.businesses import business_impacts
from tests.reports.support import by_hand
from tests.support import study


def test_losses_by_period_category_and_route():
    of = by_hand(
        businesses="""business,node,customer_share,spend,category
                      Shop,B,0.5,10,Retail
                      Kiosk,B,0.1,10,Retail
                      Depot,A,0.5,10,"""
    )
    found = business_impacts(of, Plan("A", {"M": "T2", "S": "T2"}))
    shop, _, depot = found.businesses
    assert (shop.losses, shop.worst_period) == (pytest.approx((0, 500_000, 0)), "T2")
    assert {z.project: z.share for z in shop.on_the_way} == pytest.approx({"M": 0.75, "S": 0.25})
    assert (depot.worst_period, depot.on_the_way) == (None, ())
    assert [(c.category, c.businesses, round(c.loss)) for c in found.categories] == [
        ("Retail", 2, 600_000),
        ("No category", 1, 0),
    ]


def test_the_lasting_benefit_stands_apart_from_the_disruption():
    of = by_hand(projects="project,links,duration,capacity_during,capacity_after\nM,main,1,0,2")
    plan = Plan("A", {"M": "T1"})
    found = business_impacts(of, plan)
    # Doubled, main takes everyone in 15 minutes: 2.5 saved, or $625 an hour, four hours a day.
    assert found.yearly_user_gain == pytest.approx(625 * 4 * 365.25)
    assert (found.work_zone_cost, found.early_gain) == pytest.approx((187_500, 125_000))
    assert evaluate(of, plan).disruption == pytest.approx(187_500 - 125_000)
    assert business_impacts(of, Plan("Nothing", {})).yearly_user_gain == 0


def test_a_new_road_brings_customers_every_year():
    of = study(
        links="link,from,to,free_flow_minutes,capacity,alpha\nold,A,B,10,900,0\nnew,A,B,5,900,0",
        projects="project,links,duration,capacity_before,capacity_during\nN,new,1,0,0",
    )
    (shop,) = business_impacts(of, Plan("A", {"N": "T3"})).businesses
    assert shop.loss == pytest.approx(0)
    assert shop.yearly_gain == pytest.approx(5000 * (math.exp(0.25) - 1) * 4 * 365.25)
