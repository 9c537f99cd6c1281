import random

import numpy as np
import pytest

from netsched_core import Plan
from netsched_core.analysis.routes.connectivity import Journey, connectivity
from netsched_core.analysis.routes.open_roads import OpenRoads
from netsched_core.reports.exhibits import exhibit_of
from netsched_core.study.model import Network, Pairs
from netsched_core.study.routes import has_route
from tests.support import needs_shared, shared_study, study

# Two bridges lead from the town's ring, A and B, to the island C.
ISLAND = study(
    links="""link,from,to,free_flow_minutes,capacity,two_way
             ring,A,B,4,900,yes
             north,A,C,6,900,yes
             south,B,C,5,900,yes""",
    demand="origin,destination,trips\nA,C,300\nA,B,100\nA,A,50",
    businesses=None,
    projects="project,links,duration,capacity_during\nN,north,2,0\nS,south,1,0",
)


def test_a_detour_a_lifeline_and_an_island_by_hand():
    report = connectivity(ISLAND, Plan("A", {"N": "T1", "S": "T2"}))
    one_shut, both_shut, none_shut = report.periods
    assert one_shut.detours == (Journey("A", "C", 300, 6, 9),)
    assert one_shut.efficiency == pytest.approx((300 * 6 / 9 + 100) / 400)
    assert [(w.road, w.trips_per_hour) for w in one_shut.only_ways] == [
        ("ring", 400),
        ("south", 300),
    ]
    assert both_shut.places_cut_off == ("C",)
    assert both_shut.cut_off == (Journey("A", "C", 300, 6, None),)
    assert (both_shut.cutoff_per_hour, both_shut.jointly_cutoff_per_hour) == (300, 300)
    assert both_shut.efficiency == 0.25
    assert (none_shut.efficiency, none_shut.closures, none_shut.only_ways) == (1, (), ())
    told = exhibit_of(ISLAND, report).findings[0]
    assert told.startswith("N and S together cut off C in T2, leaving 300 trips an hour")


@pytest.mark.parametrize("seed", range(40))
def test_unavoidable_links_match_removing_each_in_turn(seed):
    rng, nodes = random.Random(seed), 9
    tail, head = np.array([rng.sample(range(nodes), 2) for _ in range(rng.randint(8, 22))]).T
    through = np.array([rng.random() < 0.8 for _ in range(nodes)])
    blank = ("",) * len(tail)
    network = Network(tuple("ABCDEFGHI"), through, None, None, blank, tail, head, *[None] * 7)
    pairs = Pairs(*np.divmod(np.arange(nodes**2), nodes))
    is_open = np.array([rng.random() < 0.9 for _ in tail])
    roads = OpenRoads(network, pairs, np.array([rng.choice([0.0, 2.0]) for _ in tail]), is_open)
    routed = has_route(network, pairs, is_open)
    assert (np.isfinite(roads.pair_minutes) == routed).all()
    for arc in range(len(tail)):
        without = has_route(network, pairs, is_open & (np.arange(len(tail)) != arc))
        assert roads.unavoidable.get(arc, set()) == set(np.flatnonzero(routed & ~without))


@needs_shared
def test_river_town_is_told_plainly_that_both_bridges_shut():
    town = shared_study("river-town")
    report = connectivity(town, town.plan("Current"))
    exhibit = exhibit_of(town, report)
    assert "shuts north bridge and south bridge at once in 2028 May-Aug" in exhibit.headline
    # Every trip across the river: (2,600 + 90 + 1,400 + 300) × 1.1.
    assert "north bridge old (4,829 trips an hour)" in exhibit.findings[0]
    farms = report.periods[4]
    assert farms.places_cut_off == ("Farms",)
    assert (farms.cutoff_per_hour, farms.jointly_cutoff_per_hour) == (90 + 240, 0)
