from dataclasses import replace

import numpy as np
import pytest

from netsched_core import NetschedError, read_study
from netsched_core.building.demand import DemandCorrections, estimate_demand, fit_of, tuning
from netsched_core.building.demand.flows import link_flows
from netsched_core.building.demand.report import rmse_percent
from netsched_core.building.demand.roads import find_stretches, read_roads
from netsched_core.building.demand.stations import class_average, counts_on_links
from netsched_core.formats.writing.workbook import write_study
from netsched_core.reports.exhibits.certainty import fit_exhibit
from netsched_core.reports.figures.count_fit import fit_map
from netsched_core.study.tables import Table, numbers
from tests.building.demand import grid_town as town
from tests.support import table, tables


def test_rmse_by_hand():
    assert rmse_percent(np.array([100, 300]), np.array([130, 260])) == pytest.approx(17.678, 1e-4)


def test_uncounted_roads_come_out_nearer_the_truth_than_their_class_average():
    given, step = town.estimated()
    daily = town.daily_by_link(town.as_study(given | step.tables))
    hidden = [link for link in town.true_daily() if link not in set(given["counts"].cells["link"])]
    truth = np.array([town.true_daily()[link] for link in hidden])
    kinds = given["links"].cells.set_index("link")["road_class"]
    averages = step.fit.rows.groupby(step.fit.rows["link"].map(kinds))["counted"].mean()
    by_class = rmse_percent(truth, averages[kinds[hidden]].to_numpy())
    assert rmse_percent(truth, np.array([daily[link] for link in hidden])) < 0.8 * by_class
    assert step.fit.rmse_percent < step.fit.held_out_rmse_percent
    assert step.fit.held_out_rmse_percent < step.fit.class_average_rmse_percent


def test_the_saved_workbook_reproduces_the_fit(tmp_path):
    given, step = town.estimated()
    (tmp_path / "study.xlsx").write_bytes(write_study(town.as_study(given | step.tables).tables))
    study = read_study(tmp_path / "study.xlsx")
    daily, rows = town.daily_by_link(study), step.fit.rows
    assert [daily[link] for link in rows["link"]] == pytest.approx(list(rows["modeled"]), abs=15)
    assert fit_of(study.tables).to_dict() == step.fit.to_dict()
    assert f"{step.fit.counts} traffic counts" in study.settings.demand_source


def test_nudges_are_small_recorded_and_said():
    given, step = town.estimated()
    links, own = step.tables["links"], len(given["links"].cells)
    factor = numbers(links, "fitted_time_factor")[:own]
    speed = numbers(given["links"], "speed_mph")
    assert numbers(links, "speed_mph")[:own] * factor == pytest.approx(speed, 1e-5)
    assert tuning.TIME_LIMITS[0] <= factor.min() < factor.max() <= tuning.TIME_LIMITS[1]
    assert any("changed travel times" in text for text in links.assumptions)


def test_a_divided_freeway_has_one_gateway_at_each_end():
    cells = town.estimated()[1].tables["links"].cells
    entries = cells[cells["from"].str.startswith("Gateway")].set_index("from")["to"]
    exits = cells[cells["to"].str.startswith("Gateway")].set_index("to")["from"]
    assert {(entries[name], exits[name]) for name in entries.index} == {("SE", "SW"), ("NW", "NE")}


def test_a_held_out_count_leaves_no_trace_in_its_own_prediction():
    given, step = town.estimated()
    cells = given["counts"].cells.copy()
    row = cells.index[10]
    cells.loc[row, "daily"] = "77777"
    changed = estimate_demand(given | {"counts": Table(cells)}).fit.rows
    for column in ("held_out", "class_average"):
        assert changed.loc[row, column] == step.fit.rows.loc[row, column]
    assert changed.loc[row, "modeled"] > step.fit.rows.loc[row, "modeled"]


def test_stations_and_class_averages():
    roads = read_roads(town.roads())
    text = "link,daily\nnorth 1,900\nsouth 2,800\ne00,500\ne10,500\ne22,300\ne11,2000"
    counts = counts_on_links(table(text), roads, find_stretches(roads), 10)
    assert list(counts.station) == [0, 0, 1, 1, 2, 3]
    expected = [850, 850, 1300 / 3, 1300 / 3, 1300 / 3, 2000]
    assert counts.modeled(class_average(roads, counts)) == pytest.approx(expected)


def test_without_counts_the_trips_are_called_a_guess():
    step = estimate_demand(town.roads())
    assert step.fit is None
    assert "No traffic count supports" in step.problems[0].cause
    study = town.as_study(town.roads() | step.tables)
    assert "No traffic count supports" in study.settings.demand_source
    assert link_flows(study).daily[list(study.network.arcs_of_link["north 1"])] > 5000


@pytest.mark.parametrize(
    ("places", "cause"),
    [
        ("place,node,population\nTown,nowhere,500", 'the first is "Town"'),
        ("place,longitude,latitude,population\nTown,87,40,500", "No place lies within"),
    ],
)
def test_people_who_are_not_on_the_network_are_reported(places, cause):
    assert cause in estimate_demand(town.roads() | {"places": table(places)}).problems[0].cause


def test_a_models_own_zones_are_found_by_their_zone_ids():
    given = {
        "links": table("from,to,free_flow_minutes,capacity,two_way\n8,5,1,99,y\n5,9,1,99,y"),
        "nodes": table("node,through,zone_id\n8,no,1\n9,no,2"),
        "places": table("place,node,population\nWest,1,100\nEast,2,100"),
    }
    step = estimate_demand(given)
    assert list(step.tables["demand"].cells["origin"]) == ["8", "9"]
    assert len(step.problems) == 1


def test_the_fit_stops_when_progress_raises():
    def give_up(text):
        if text.startswith("Fitting"):
            raise InterruptedError

    with pytest.raises(InterruptedError):
        estimate_demand(town.estimated()[0], progress=give_up)


def test_a_thinned_table_keeps_its_travel():
    given = town.roads() | {"places": town.places()}
    steps = [estimate_demand(given, DemandCorrections(pairs=pairs)) for pairs in (120, 1000)]
    assert len(steps[0].tables["demand"].cells) <= 122 < len(steps[1].tables["demand"].cells)
    thin, whole = (sum(town.daily_by_link(town.as_study(given | s.tables)).values()) for s in steps)
    assert thin == pytest.approx(whole, 0.06)


def test_the_planners_own_table_is_scaled_to_hourly_counts_and_model_times_are_kept():
    demand = "origin,destination,trips,period\nA,B,600,\nA,B,300,T2\nA,A,50,"
    given = tables(demand=demand, counts="link,hourly\nmain,750\nside,250")
    step = estimate_demand(given)
    general, in_period, local = numbers(step.tables["demand"], "trips")
    assert general == pytest.approx(1000, 0.02)
    assert (in_period, local) == (pytest.approx(general / 2, 1e-4), 50)
    assert step.tables["links"].cells.equals(given["links"].cells)
    assert step.fit.held_out_rmse_percent is None
    assert "too few" in step.problems[0].cause


def test_a_table_without_counts_is_left_alone():
    assert estimate_demand(tables()).tables == {}


def test_roads_that_join_no_zones_are_refused_plainly():
    links = table("link,from,to,free_flow_minutes,capacity\n1,A,B,1,0")
    with pytest.raises(NetschedError, match="No trips can be estimated"):
        estimate_demand({"links": links})


def test_the_report_names_the_worst_miss_and_keeps_names_as_text():
    given, step = town.estimated()
    rows = step.fit.rows.copy()
    rows.loc[rows.index[3], ["road", "counted"]] = ["<b>Elm</b>", 90000.0]
    fit = replace(step.fit, rows=rows)
    exhibit = fit_exhibit(fit)
    assert exhibit.listings[0].rows[0][0] == "<b>Elm</b>"
    for figure in (exhibit.figure(), fit_map(given | step.tables, fit)):
        texts = [text for trace in figure.data for text in trace["hovertext"] or ()]
        assert any("&lt;b&gt;Elm" in text for text in texts)
