import numpy as np
import pytest

from netsched_core import NetschedError, Plan, evaluate
from netsched_core.impacts.moves import other_starts, started_before
from netsched_core.workspace import edits, placing
from netsched_core.workspace.inputs import Inputs
from netsched_core.workspace.needs import needs_of
from tests.support import study, table, tables

TRIPS = {"demand": table("origin,destination,trips\nA,B,100\nB,A,9\nA,C,20")}


def test_a_pasted_block_follows_the_view_and_runs_on_past_the_end():
    demand = edits.whole_table(TRIPS, "demand")
    view = edits.rows_in_view(demand, "", "trips", descending=False)
    assert view == [3, 4, 2]
    pasted = edits.with_block(demand, "demand", view, 4, "trips", [["$1,200"], ["1,5"], ["7"]])
    assert pasted.cells["trips"].tolist() == ["1,5", "9", "1200", "7"]
    assert demand.cells["trips"].tolist() == ["100", "9", "20"]


def test_a_row_far_past_the_end_is_refused():
    with pytest.raises(NetschedError, match="no longer"):
        edits.with_cells(TRIPS["demand"], [(10**9, "trips", "1")])


def test_removing_a_project_takes_its_rules_and_starts():
    given = tables(
        rules="rule,project,other\napart,M,S", plans="plan,project,start\nP,M,T1\nP,S,T2"
    )
    changed = edits.without_projects(given, [2])
    assert changed["rules"].cells.empty
    assert changed["plans"].cells["project"].to_dict() == {2: "S"}


def test_a_years_budget_arrives_in_its_first_working_period():
    cells = edits.budgeted_calendar(2027, 2, 4, [1, 2, 3, 4], ["$5,000", "0"]).cells
    assert cells["budget"].tolist() == ["0", "5000", "0", "0", "0", "0"]


@pytest.mark.parametrize(
    ("first", "off", "budgets", "words"),
    [
        (27, [], [], "in full"),
        (2027, range(1, 13), [], "one month"),
        (2027, [], ["5", ""], "every year"),
        (2027, [], ["5", "lots"], "not a number"),
    ],
)
def test_a_bad_calendar_is_refused(first, off, budgets, words):
    with pytest.raises(NetschedError, match=words):
        edits.budgeted_calendar(first, 2, 4, off, budgets)


def test_an_incomplete_study_has_needs_and_still_a_network():
    unplaced = "project,links,duration,capacity_during\nM,,1,0\nS,,x,0"
    inputs = Inputs.check(tables(demand=None, businesses=None, projects=unplaced))
    needs, others = needs_of(inputs.problems, inputs.tables)
    assert [(need.kind, need.table) for need in needs] == [
        ("table", "demand"),
        ("places", "projects"),
        ("corrections", "projects"),
    ]
    assert [(p.row, p.column) for p in others if p.severity == "error"] == [(3, "duration")]
    assert inputs.network.link == ("main", "side")


def test_a_route_takes_both_carriageways_and_avoids_centroids():
    links = """link,from,to,free_flow_minutes,capacity
               main,A,M,1,9\nback,M,A,1,9\nside,M,B,1,9\nin,A,Z,1,9\nout,Z,B,1,9"""
    network = study(links=links, nodes="node,through\nZ,no").network
    a, b, lengths = network.node_index["A"], network.node_index["B"], np.array([5, 5, 5, 1, 1.0])
    arcs = placing.route_between(network, lengths, a, b)
    assert placing.links_of_arcs(network, arcs, both_ways=True) == ["main", "side", "back"]
    assert placing.toggled(["main", "side", "back"], ["back", "main"]) == ["side"]
    with pytest.raises(NetschedError, match="No road leads from node B"):
        placing.route_between(network, lengths, b, a)


def test_other_starts_are_priced_exactly_and_name_only_new_violations():
    apart = study(rules="rule,project,other\napart,M,S")
    plan = evaluate(apart, Plan("Mine", {"M": "T1", "S": "T2"}))
    clash, later = other_starts(apart, plan, "M")
    both_shut = evaluate(apart, Plan("", {"M": "T2", "S": "T2"}))
    assert clash.change == pytest.approx(both_shut.disruption - plan.disruption)
    assert [violation.kind for violation in clash.violations] == ["apart"]
    assert (later.period, later.change, later.violations) == ("T3", pytest.approx(0, abs=1e-6), ())
    assert started_before(apart, plan.plan, "T2") == ("M",)
