import numpy as np
import plotly.graph_objects as go
import pytest

from netsched_core import Plan, evaluate
from netsched_core.reports.figures import bars, charts, gantt, maps
from netsched_core.reports.figures.geometry import drawing_of
from netsched_core.reports.figures.picker import picker_map
from netsched_core.schedule.starts import allowed_starts
from tests.browser.planner import DATED, TOWN
from tests.support import study

NODES = "node,longitude,latitude\nA,-86,40\nB,-85.9,40"
FIRST = maps.Moment(step=0, time=0)
HEADINGS = "link,from,to,free_flow_minutes,capacity,two_way,geometry\n"


def priced(of, name="Mine", **starts):
    return evaluate(of, Plan(name, {"M": "T1", "S": "T2"} | starts))


def traces(figure):
    return {trace["name"]: trace for trace in figure.data}


def arcs_drawn(trace):
    return int(np.isfinite(trace["x"]).sum()) // 2


def test_every_figure_is_valid_and_keeps_markup_as_text():
    marked = study(
        nodes=NODES,
        businesses="business,node\n<i>Shop</i>,B",
        projects="project,name,links,duration,capacity_during\nM,<i>x</i>,main,1,0\nS,,side,1,0.5",
    )
    plans = [priced(marked, "<i>One</i>"), priced(marked, "<i>Two</i>", M="T3")]
    for figure in (
        gantt.gantt_figure(marked, plans),
        charts.spending_figure(marked, plans[0]),
        charts.business_loss_figure(marked, plans),
        charts.period_figure(marked, plans, "user_cost"),
        charts.random_plans_figure(plans, [5.0] * 3),
        maps.difference_map(marked, *plans, FIRST),
        maps.project_map(marked, marked.projects[0], [1], height=100),
        maps.traffic_map(marked, plans[0].schedule, FIRST, basemap=True),
        *(maps.traffic_map(marked, plans[0].schedule, FIRST, measure) for measure in maps.MEASURES),
        picker_map(marked.network, ["main"], by_nodes=True, ends=[0]),
    ):
        # The builders skip plotly's checks, so they are made here.
        assert "<i>" not in str(go.Figure(figure.to_dict()).to_dict())


def test_the_gantt_outlines_where_a_moved_project_was():
    roads = study()
    figure = gantt.gantt_figure(roads, [priced(roads, "One"), priced(roads, "Two", S="T3")])
    outline = traces(figure)["◆ Moved; outline shows One"]
    assert (list(outline["y"]), round(outline["base"][0]), outline["xaxis"]) == ([1], 1, "x2")
    assert list(figure.layout.yaxis.ticktext) == ["M", "<b>S ◆</b>"]


def test_the_gantt_draws_days_and_marks_closures_and_night_work():
    town = study(**TOWN | DATED)
    plan = evaluate(town, "Current")
    drawn = traces(gantt.gantt_figure(town, [plan], rows=[2, 0]))
    # Steps count from March 1: the paving starts on July 5, and the bridge on May 3.
    work = drawn["Other work"]
    assert (list(work["base"]), list(work["x"])) == ([126, 63], [30, 21])
    assert "Jul 5 to Aug 3, 2027<br>50% of capacity left, night only" in work["hovertext"][0]
    assert (list(drawn["Night work"]["y"]), list(drawn["Full closure"]["y"])) == ([0], [1])


def test_work_in_a_travel_models_nt_is_night_work():
    roads = study(
        times="time,hours_a_day,demand_factor\nAM,4,1\nNT,9,0.2",
        projects="project,links,duration,capacity_during,closed_at\nM,main,1,0.5,NT",
        periods=DATED["periods"],
        plans=None,
    )
    (bar,) = bars.bars_of(roads, allowed_starts(roads, roads.projects[0])[0])
    assert bar.night


def test_headings_cover_the_calendar_and_weeks_begin_on_monday():
    timeline = study(**TOWN | DATED).timeline
    rows = bars.headings(timeline)
    for row in rows.values():
        assert [own.begin for own in row] + [timeline.steps] == [0] + [own.end for own in row]
    assert {timeline.first_day(week.begin).weekday() for week in rows["weeks"]} == {0}
    assert rows["dated months"][1] == (31, 61, "Apr 2027")
    assert bars.off_seasons(timeline) == [(0, 31)]


def test_the_map_shows_night_work_only_at_night():
    town = study(**TOWN | DATED)
    schedule = evaluate(town, "Current").schedule
    by_day, by_night = (
        traces(maps.traffic_map(town, schedule, maps.Moment(130, time))) for time in (0, 1)
    )
    assert "Other work" not in by_day
    assert "East paving" in by_night["Other work"]["hovertext"][0]


def test_spending_is_a_running_total_and_marks_where_it_is_over():
    tight = study(
        periods="period,hours,budget\nT1,1,5\nT2,1,5\nT3,1,5",
        projects="project,links,duration,capacity_during,cost\nM,main,1,0,4\nS,side,1,0,8",
    )
    drawn = traces(charts.spending_figure(tight, priced(tight)))
    assert (list(drawn["Over budget"]["x"]), list(drawn["Spent so far"]["y"])) == ([1], [4, 12])
    assert list(drawn["Budget so far"]["y"]) == [5, 5, 10, 10, 15, 15]


def test_the_map_classes_flow_and_marks_a_closure():
    roads = study(nodes=NODES, settings="setting,value\nelasticity,0")
    drawn = traces(maps.traffic_map(roads, priced(roads).schedule, FIRST, "load"))
    # With main shut, side carries 1,000 veh/h of its 1,500.
    assert [arcs_drawn(drawn[name]) for name in ("Closed", "0.5 to 0.75", "Under 0.5")] == [1, 1, 0]


def test_each_direction_follows_the_geometry_on_its_own_right():
    bend = '"LINESTRING (-85.9 40, -85.95 40.05, -86 40)"'
    links = f"{HEADINGS}main,A,B,1,9,yes,{bend}\nside,A,B,1,9,no,"
    there, back, straight = drawing_of(study(links=links, nodes=NODES).network).lines
    assert there[0, 0] == pytest.approx(-86, abs=0.002)
    assert back[0, 0] == pytest.approx(-85.9, abs=0.002)
    assert there[1, 1] < 40.05 < back[1, 1]
    assert len(straight) == 2


def test_nodes_without_coordinates_get_a_place():
    links = f"{HEADINGS}main,A,M,1,9,no,\nside,M,B,1,9,no,\nisland,X,Y,1,9,no,"
    network = study(links=links, nodes=NODES).network
    assert drawing_of(network).nodes[network.node_index["M"]] == pytest.approx([-85.95, 40])
    sketch = drawing_of(study(links=links).network)
    assert (sketch.schematic, sketch.geographic) == (True, False)
    assert len(np.unique(sketch.nodes, axis=0)) == 5
