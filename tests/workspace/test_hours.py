"""Solved hours are shared through the data folder, and never stand in for different ones."""

import pytest

from netsched_core import evaluate
from netsched_core.impacts.priced import FIGURES
from netsched_core.study.build import build_study
from netsched_core.traffic.periods import Traffic
from netsched_core.workspace.running import tasks
from netsched_core.workspace.running.worker import Reporter
from netsched_core.workspace.store import hours
from netsched_core.workspace.store.hours import HourStore
from netsched_core.workspace.store.jobs import JobStore
from netsched_core.workspace.workspace import Workspace
from tests.browser.planner import DATED, TOWN
from tests.support import table

TEXTS = TOWN | DATED


def tables_with(name="links", old="", new=""):
    assert old in TEXTS[name]
    return {
        key: table(text) for key, text in (TEXTS | {name: TEXTS[name].replace(old, new)}).items()
    }


def priced_afresh(folder, tables):
    """As by a server that has just started."""
    workspace = Workspace(folder)
    opened = workspace.open(workspace.studies.create("Town", tables))
    return opened.price(opened.plan(opened.saved.plans[0].id))


@pytest.fixture
def solves(monkeypatch):
    made, under = [], Traffic.under
    monkeypatch.setattr(Traffic, "under", lambda *a, **k: made.append(1) or under(*a, **k))
    return made


@pytest.mark.parametrize(
    ("name", "old", "new", "is_felt"),
    [
        ("links", "", "", False),
        ("periods", "3000000", "2000000", False),
        ("projects", "ab,21", "ab,28", False),
        ("projects", "County\n", "County\n9,New,,ad,5,0.5,,0,\n", False),
        ("settings", "week", "week\nvalue_of_time,40\nuser_cost,travel time", False),
        ("settings", "week", "week\nelasticity,0.2", True),
        ("settings", "week", "week\nfixed_share,0.5", True),
        ("links", "6,900", "6,700", True),
        ("links", "ad,A,D", "ad,A,B", True),
        ("demand", "1000", "1100", True),
        ("businesses", "0.5,10", "0.5,20", True),
        ("times", "0.2", "0.3", True),
        ("projects", "0.5,night", "0.4,night", True),
        ("projects", "deck,ab", "deck,ad", True),
    ],
)
def test_only_an_edit_that_traffic_feels_is_solved_again(tmp_path, solves, name, old, new, is_felt):
    priced_afresh(tmp_path, tables_with())
    edited = tables_with(name, old, new)
    solves.clear()
    priced = priced_afresh(tmp_path, edited)
    assert bool(solves) == is_felt
    solved = evaluate(build_study(edited), "Current")
    for figure in (*FIGURES, "trips_given_up"):
        assert getattr(priced, figure) == pytest.approx(getattr(solved, figure), rel=1e-6, abs=1e-6)


def test_the_server_solves_nothing_for_the_plan_that_a_run_found(tmp_path, solves):
    run = Workspace(tmp_path)
    opened = run.open(run.studies.create("Town", tables_with("settings", "week", "month")))
    options = {"method": "exact", "time_limit": 60.0, "seed": 0}
    jobs, job = JobStore(run.database), opened.start_job(tasks.OPTIMIZE, options)
    jobs.update(job, result=tasks.find_best_plan(opened, options, Reporter(jobs, job)))
    tasks.save_optimized(run.database, jobs.get(job))
    solves.clear()
    assert Workspace(tmp_path).open(opened.id).price_saved(job).status == "optimal"
    assert solves == []


def test_a_damaged_file_is_replaced(tmp_path):
    (tmp_path / hours.FILE_NAME).write_bytes(b"not a database" * 100)
    store = HourStore(tmp_path)
    assert store.read(b"key") is None
    store.write(b"key", b"figures")
    assert store.read(b"key") == b"figures"


def test_a_full_file_drops_its_oldest_hours(tmp_path, monkeypatch):
    monkeypatch.setattr(hours, "MOST_BYTES", 100_000)
    store = HourStore(tmp_path)
    for number in range(501):
        store.write(b"%d" % number, bytes(1000))
    assert (store.read(b"0"), store.read(b"500")) == (None, bytes(1000))
