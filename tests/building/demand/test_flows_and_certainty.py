import json

import numpy as np
import pytest

from netsched_core import NetschedError, evaluate
from netsched_core.analysis.stored import from_json, to_json
from netsched_core.analysis.what_if.certainty import Certainty, Draw, certainty
from netsched_core.building.demand import how_sure
from netsched_core.building.demand.draws import Drawer
from netsched_core.building.demand.flows import link_flows
from netsched_core.cli import main
from netsched_core.formats.writing.workbook import write_study
from netsched_core.reports.exhibits.certainty import certainty_exhibit
from tests.building.demand import grid_town as town
from tests.support import study, tables

TIMES = "time,hours_a_day,demand_factor\npeak,8,1\nnight,16,0.25"
MONTHS = "period,start,end,demand_factor\nMay,2027-05-01,2027-05-31,2\nJune,2027-06-01,2027-06-30,2"
PLANS = "plan,project,start\nBoth,M,T1\nBoth,S,T1\nApart,M,T1\nApart,S,T2"


def test_a_day_adds_up_each_times_own_equilibrium():
    # At night all 250 veh/h take the main road.
    found = link_flows(study(times=TIMES, periods=MONTHS))
    assert found.flow == pytest.approx([750, 250])
    assert found.daily == pytest.approx([8 * 750 + 16 * 250, 8 * 250])


@pytest.mark.parametrize(("hours", "a_day"), [(240, 24), (100, 10), (40, 13.9)])
def test_without_times_a_day_is_the_periods_hours_unless_they_are_only_its_peak(hours, a_day):
    periods = f"period,start,end,hours\nA,2027-05-01,2027-05-10,{hours}"
    assert link_flows(study(periods=periods)).daily == pytest.approx([750 * a_day, 250 * a_day])


def test_the_command_shows_a_plans_day(tmp_path, capsys):
    given = tables(
        times=TIMES,
        periods=MONTHS,
        projects="project,links,days,capacity_during,closed_at\nM,main,10,0,night",
        plans="plan,project,start\nNights,M,2027-06-01",
        settings="setting,value\nelasticity,0",
    )
    (path := tmp_path / "study.xlsx").write_bytes(write_study(given))

    def run(*more):
        return main(["flows", str(path), "--json", *more]), json.loads(capsys.readouterr().out)

    _, during = run("--plan", "Nights")
    assert during["when"] == "on Jun 1, 2027"
    assert during["links"][1] == pytest.approx(
        {"link": "side", "from": "A", "to": "B", "flow": 250, "daily": 24 * 250}
    )
    assert run("--plan", "Nights", "--date", "2027-06-11")[1]["links"] == run()[1]["links"]
    code, refusal = run("--date", "2030-01-01")
    assert code == 2
    assert "Jun 30, 2027" in refusal["error"]


def test_the_saving_under_each_table_is_that_of_a_study_with_those_trips():
    own, half = study(plans=PLANS), study(plans=PLANS, demand="origin,destination,trips\nA,B,500")
    plans = own.plan("Apart"), own.plan("Both")
    found = certainty(own, *plans, Draw(np.ones(1), None), [Draw(np.array([0.5]), None)])
    savings = [
        evaluate(s, "Both").disruption - evaluate(s, "Apart").disruption for s in (own, half)
    ]
    assert found.saving_range == pytest.approx((savings[1], savings[0]))
    (move,) = found.moves
    assert (move.project, move.was, move.now, move.always_gains) == ("S", "T1", "T2", True)
    assert move.gains == pytest.approx(savings)
    assert from_json(Certainty, to_json(found)) == found
    assert "ahead under all 2" in certainty_exhibit(own, found).headline
    backward = certainty(own, *plans[::-1], Draw(np.ones(1), None), [Draw(np.array([0.5]), None)])
    assert "saves nothing" in certainty_exhibit(own, backward).headline


def test_drawn_tables_differ_and_still_fit_the_counts():
    given, step = town.estimated()
    own = town.as_study(given | step.tables)
    found = how_sure(own, own.plan("Apart"), own.plan("Both"), draws=3)
    assert found.trials[0].rmse_percent == pytest.approx(step.fit.rmse_percent, abs=0.5)
    for trial in found.trials[1:]:
        assert trial.trips_moved > 0.15
        assert trial.rmse_percent < step.fit.rmse_percent + 4
    assert len({trial.saving for trial in found.trials}) == 4
    again = (Drawer(own).draw(np.random.default_rng(1)).factors for _ in range(2))
    assert np.array_equal(*again)


def test_a_study_without_counts_has_no_other_tables():
    own = study(plans=PLANS)
    with pytest.raises(NetschedError, match="no traffic counts"):
        how_sure(own, own.plan("Apart"), own.plan("Both"))
