from datetime import date

import pytest

from netsched_core import StudyError
from netsched_core.study.fingerprint import fingerprint
from tests.support import study, tables

LINKS = "link,from,to,free_flow_minutes,capacity"
PROJECTS = "project,links,duration,capacity_during"


def errors(**texts):
    with pytest.raises(StudyError) as refusal:
        study(**texts)
    return [problem for problem in refusal.value.problems if problem.severity == "error"]


def test_all_problems_come_at_once_each_with_its_place_and_a_remedy():
    found = errors(
        links=f"{LINKS}\nmain,A,B,ten,1000\nside,A,B,15,-1\nside,A,B,15,1",
        demand="origin,destination,trips\nA,Z,1000",
        projects=f"{PROJECTS}\nM,mian,1.5,0\nS,side,2,0; 0; 0",
        rules="rule,project,other\nafter,M,Q",
        plans="plan,project,start\nMine,M,T9",
        settings="setting,value\nelasticity,high",
    )
    assert {(problem.table, problem.row, problem.column) for problem in found} == {
        ("links", 2, "free_flow_minutes"),
        ("links", 3, "capacity"),
        ("links", 4, "link"),
        ("demand", 2, "destination"),
        ("projects", 2, "links"),
        ("projects", 2, "duration"),
        ("projects", 3, "capacity_during"),
        ("rules", 2, "rule"),
        ("rules", 2, "other"),
        ("plans", 2, "start"),
        ("settings", 2, "value"),
    }
    assert len(found) == 11
    assert all(problem.cause and problem.remedy for problem in found)


@pytest.mark.parametrize("text", ["nan", "inf", "-5", "1e300", "1_000", "٣"])
def test_a_number_that_is_none_or_absurd_is_refused(text):
    (problem,) = errors(demand=f"origin,destination,trips\nA,B,{text}")
    assert (problem.table, problem.row, problem.column) == ("demand", 2, "trips")
    assert text in problem.cause


@pytest.mark.parametrize("table", ["links", "demand", "projects"])
def test_a_missing_required_table_is_one_error(table):
    assert [problem.table for problem in errors(**{table: None})] == [table]


def test_ids_are_text():
    (problem,) = errors(
        links=f"{LINKS}\nmain,007,B,1,1\nside,007,B,1,1", demand="origin,destination,trips\n7,B,1"
    )
    assert 'Did you mean "007"?' in problem.remedy


def test_defaults_are_used_and_listed():
    own = study(
        links=f"{LINKS}\nmain,A,B,10,1000\nside,A,B,15,1500", businesses="business,node\nS,B"
    )
    assert (own.general.roads.alpha[0], own.general.roads.beta[0]) == (0.15, 4)
    assert own.general.spending.toarray().tolist() == [[50]]
    assumed = {(assumption.table, assumption.column) for assumption in own.assumptions}
    assert {("links", "alpha"), ("businesses", "spend"), ("settings", "elasticity")} <= assumed
    assert ("periods", "hours") not in assumed


def test_a_two_way_row_named_by_its_ends_with_time_from_speed():
    own = study(
        links="from,to,length_miles,speed_mph,capacity,two_way\nA,B,10,40,900,yes",
        projects=f"{PROJECTS}\nM,A-B,1,0.5",
    )
    assert own.general.roads.free_flow_minutes.tolist() == [15, 15]
    assert own.general.roads.capacity.tolist() == [900, 900]
    assert (own.projects[0].arcs, own.network.tail.tolist()) == ((0, 1), [0, 1])


def test_parallel_links_without_ids_are_allowed_until_a_project_names_them():
    links = "from,to,free_flow_minutes,capacity\nA,B,1,900\nA,B,2,900\nB,A,1,900"
    assert len(study(links=links, projects=f"{PROJECTS}\nM,B-A,1,0").network.link) == 3
    (problem,) = errors(links=links, projects=f"{PROJECTS}\nM,A-B,1,0")
    assert "Several links" in problem.cause


def test_the_default_calendar_starts_in_the_first_plans_year():
    own = study(periods=None, plans="plan,project,start\nMine,M,2032-06-15\nMine,S,2031 Sep-Dec")
    assert [period.name for period in own.periods[:4]] == [
        "2031 Jan-Apr",
        "2031 May-Aug",
        "2031 Sep-Dec",
        "2032 Jan-Apr",
    ]
    assert [period.working for period in own.periods] == [False, True, True] * 3
    assert [period.hours for period in own.periods[:4]] == [480, 492, 488, 484]
    assert own.plans[0].starts == {"M": "2032 May-Aug", "S": "2031 Sep-Dec"}
    assert study(periods=None).periods[0].start == date(date.today().year + 1, 1, 1)


def test_a_window_may_reach_outside_the_calendar():
    own = study(
        periods="period,start,end\nT1,2027-01-01,2027-06-30\nT2,2027-07-01,2027-12-31",
        projects=f"""{PROJECTS},earliest_start,latest_finish
                     M,main,1,0,2020-01-01,2040-01-01
                     S,side,1,0,2027-08-01,2027-03-01""",
    )
    assert [(p.earliest_start, p.latest_finish) for p in own.projects] == [(0, 1), (1, 0)]


def test_periods_need_hours_or_dates_and_must_not_overlap():
    found = errors(
        periods="period,start,end\nT1,2027-01-01,2027-06-30\nT2,2027-06-01,2027-12-31\nT3,,"
    )
    assert [(problem.row, problem.column) for problem in found] == [(3, "start"), (4, "hours")]


def test_business_rows_replace_each_other_from_general_to_particular():
    own = study(
        links=f"{LINKS}\nmain,A,B,1,900\nside,C,B,1,900",
        demand="origin,destination,trips\nA,B,1\nC,B,1",
        businesses="""business,node,customer_share,spend,origin,period
                      Shop,B,1,4,C,T3
                      Shop,B,1,1,,
                      Shop,B,1,2,,T2
                      Shop,B,1,3,C,""",
    )
    by_period = [conditions.spending.toarray()[0].tolist() for conditions in own.conditions]
    assert by_period == [[1, 3], [2, 3], [1, 4]]


def test_a_few_unroutable_trips_are_a_warning_and_many_an_error():
    own = study(demand="origin,destination,trips\nA,B,1000\nB,A,100")
    assert any("no route for 1 pair, 9.1% of all trips: B to A" in w.cause for w in own.warnings)
    (problem,) = errors(demand="origin,destination,trips\nA,B,1000\nB,A,120")
    assert "10.7%" in problem.cause


def test_no_route_passes_through_a_centroid():
    (problem,) = errors(
        links=f"{LINKS}\nmain,A,C,1,900\nside,C,B,1,900", nodes="node,through\nC,no"
    )
    assert "A to B" in problem.cause


def test_the_fingerprint_follows_values_not_spelling_or_plans():
    plain = fingerprint(tables())
    assert fingerprint(tables(demand="trips,origin,destination,period\n1000.0,A,B,")) == plain
    assert fingerprint(tables(plans="plan,project,start\nMine,M,T1")) == plain
    assert fingerprint(tables(demand="origin,destination,trips\nA,B,1001")) != plain
