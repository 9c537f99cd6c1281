import numpy as np
import pytest

from netsched_core import NetschedError, Plan, evaluate
from netsched_core.impacts.moves import other_starts, started_before
from netsched_core.study.schema import SCHEMA
from netsched_core.workspace.editing import edits, entries, link_picking
from netsched_core.workspace.editing.missing_inputs import needs_of
from netsched_core.workspace.editing.typed import as_cell, as_shown
from netsched_core.workspace.inputs import Inputs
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


def test_a_fiscal_years_budget_arrives_in_july():
    cells = entries.new_calendar({}, 2027, 2, 1, [], ["$5,000", "24M", "0"], fiscal=True)[
        "periods"
    ].cells
    budgets = dict(zip(cells["period"], cells["budget"], strict=True))
    assert {name: text for name, text in budgets.items() if text != "0"} == {
        "2027 Jan": "5000",
        "2027 Jul": "24000000",
    }


@pytest.mark.parametrize(
    ("table", "column", "typed", "cell"),
    [
        ("projects", "cost", "24M", "24000000"),
        ("projects", "cost", "$1.15 million; 250k", "1150000; 250000"),
        ("projects", "capacity_during", "50%; 0", "0.50; 0"),
        ("projects", "capacity_during", "2M", "2M"),
        ("projects", "days", "50%", "50%"),
        ("projects", "cost", "1,5M", "1,5M"),
        ("projects", "project", "24M", "24M"),
        ("projects", "latest_finish", "5/3/2027", "2027-05-03"),
        ("projects", "latest_finish", "13/3/2027", "13/3/2027"),
    ],
)
def test_money_shares_and_dates_are_taken_as_typed(table, column, typed, cell):
    own = SCHEMA[table].column(column)
    assert as_cell(typed, own) == cell
    assert as_cell(as_shown(cell, own), own) == cell


def test_a_removed_project_leaves_its_blackouts_without_widening_them():
    blackouts = "blackout,projects\nOne,M\nBoth,M; S\nAll,"
    cells = edits.without_projects(tables(blackouts=blackouts), [2])["blackouts"].cells
    assert cells[["blackout", "projects"]].to_numpy().tolist() == [["Both", "S"], ["All", ""]]


def test_the_project_form_keeps_a_links_own_figure_only_while_it_has_the_link():
    values = {"project": "M", "links": "main; side"}
    given = tables()
    given |= entries.entered_project(
        given, values, {"side": {"capacity_during": "30%"}}, is_new=False
    )
    assert given["link_closures"].cells["capacity_during"].tolist() == ["0.30"]
    changed = entries.entered_project(given, values | {"links": "main"}, {}, is_new=False)
    assert changed["link_closures"].cells.empty
    with pytest.raises(NetschedError, match='"M" is already in row 2'):
        entries.entered_project(given, values, {}, is_new=True)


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
        entries.new_calendar({}, first, 2, 4, off, budgets, fiscal=False)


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
    arcs = link_picking.route_between(network, lengths, a, b)
    assert link_picking.links_of_arcs(network, arcs, both_ways=True) == ["main", "side", "back"]
    assert link_picking.toggled(["main", "side", "back"], ["back", "main"]) == ["side"]
    with pytest.raises(NetschedError, match="No road leads from node B"):
        link_picking.route_between(network, lengths, b, a)


def test_other_starts_are_priced_exactly_and_name_only_new_violations():
    apart = study(rules="rule,project,other\napart,M,S")
    plan = evaluate(apart, Plan("Mine", {"M": "T1", "S": "T2"}))
    clash, later = other_starts(apart, plan, "M")
    both_shut = evaluate(apart, Plan("", {"M": "T2", "S": "T2"}))
    assert clash.change == pytest.approx(both_shut.disruption - plan.disruption)
    assert [violation.kind for violation in clash.violations] == ["apart"]
    assert (later.period, later.change, later.violations) == ("T3", pytest.approx(0, abs=1e-6), ())
    assert started_before(apart, plan.plan, "T2") == ("M",)
