import numpy as np
import plotly.graph_objects as go
import pytest

from netsched_core import Plan, evaluate
from netsched_core.reports.figures import charts, gantt, maps
from netsched_core.reports.figures.geometry import drawing_of
from netsched_core.reports.figures.picker import picker_map
from tests.support import study

NODES = "node,longitude,latitude\nA,-86,40\nB,-85.9,40"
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
        maps.difference_map(marked, *plans, 0),
        maps.traffic_map(marked, plans[0], 0, basemap=True),
        *(maps.traffic_map(marked, plans[0], 0, measure) for measure in maps.MEASURES),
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
    drawn = traces(maps.traffic_map(roads, priced(roads), 0, "load"))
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
