"""The guided path's state, on a made-up table of route, from and to."""

import json

import pytest

from netsched_core.errors import NetschedError
from netsched_core.formats.sources import SourceFile
from netsched_core.study.model import Plan
from netsched_core.workspace.guided import building, choices
from netsched_core.workspace.guided.building import Build
from netsched_core.workspace.store.builds import BUILD
from netsched_core.workspace.store.database import StoreError

ROADS = """Route,From,To,Length (mi),AADT,Lanes,Speed Limit
US 1,SR 2,SR 3,2,9000,2,55
US 4,SR 2,SR 3,2,7000,2,55
SR 2,US 1,US 4,1,3000,2,45
SR 3,US 1,US 4,1,2000,2,45
"""
PROJECTS = """DES #,Route,From,To,MOT,Begin Construction,Est. Completion
1,US 1,SR 2,SR 3,Flagging,2027-05-03,2027-06-30
2,SR 2,US 1,Mill Creek,Road closed,2027-07-05,2027-07-30
"""


@pytest.fixture
def started(workspace):
    opened = workspace.open(workspace.studies.create("County", {}))
    files = {"roads.csv": ROADS, "projects.csv": PROJECTS}
    opened.build_store.add_files([SourceFile(name, text.encode()) for name, text in files.items()])
    building.set_going(opened, "roads")
    return opened


def now(opened):
    return Build(opened.build_store)


def test_a_correction_outdates_only_its_own_step_and_later_ones(started):
    before = {step: now(started).key(step) for step in building.STEPS}
    choices.reword(now(started), "2", "from US 1 to US 4")
    assert [now(started).key(step) == key for step, key in before.items()] == [True] + [False] * 4
    assert now(started).projects.unplaced == ()
    choices.undo(now(started))
    assert now(started).projects.unplaced == ("2",)
    assert {step: now(started).key(step) for step in building.STEPS} == before


def test_a_bad_figure_is_refused_and_nothing_is_kept(started):
    before = now(started).choices
    for text in ("fast", "nan", "-5", "900"):
        with pytest.raises(NetschedError):
            choices.set_usual(now(started), {("arterial", "town_mph"): text})
    assert now(started).choices == before


def test_an_outdated_job_is_stopped_and_a_stopped_one_waits_to_be_asked(started):
    building.set_going(started, "calendar")
    job = started.latest_job(BUILD)
    assert (job.options["step"], job.stop_asked) == ("traffic", None)
    choices.place(now(started), "1", None)
    building.set_going(started, "calendar")
    assert started.latest_job(BUILD).stop_asked
    choices.undo(now(started))
    started._jobs.update(job.id, state="stopped")
    building.set_going(started, "calendar")
    assert started.latest_job(BUILD).id == job.id
    building.set_going(started, "calendar", again=True)
    assert started.latest_job(BUILD).active


def test_building_again_places_what_was_left_and_keeps_other_plans(workspace, started):
    def finish():
        now(started).work_out("traffic", lambda _: None)
        building.save_study(workspace.open(started.id))
        return workspace.open(started.id)

    opened = finish()
    assert [project.id for project in opened.study.projects] == ["1"]
    opened.plan_store.add(Plan("Mine", {"1": "2027-08-02"}))
    choices.reword(now(started), "2", "from US 1 to US 4")
    opened = finish()
    assert [project.id for project in opened.study.projects] == ["1", "2"]
    assert "Mine" in [plan.name for plan in opened.saved.plans]
    assert opened.build_store.saved_revision == opened.saved.inputs_revision


def test_files_without_roads_are_kept_with_the_reason(started):
    started.build_store.remove_file("roads.csv")
    building.set_going(started, "traffic")
    assert "None of the files holds roads" in now(started).roads.problems[0].cause
    assert now(started).awaited("traffic") is None


def test_saved_choices_of_format_1_are_read_and_a_later_format_is_refused(started):
    saved = """{"format": 1, "files": "a", "roads": {"joins": [[[-86, 40], [-86.1, 40]]]},
        "projects": {"chosen": {"2": []}, "reworded": {"1": "at SR 2"}},
        "calendar": {"years": 2}}"""
    started.build_store.change(lambda _: json.loads(saved))
    assert now(started).corrections("roads").joins == (((-86, 40), (-86.1, 40)),)
    assert now(started).corrections("projects").chosen == {"2": ()}
    started.build_store.change(lambda old: old | {"format": 2})
    with pytest.raises(StoreError, match="newer netsched"):
        now(started)


@pytest.mark.parametrize(("season", "off"), [((4, 11), (1, 2, 3, 12)), ((10, 5), (6, 7, 8, 9))])
def test_a_season_may_run_over_the_new_year(season, off):
    assert choices.months_outside(*season) == off


def test_figures_are_typed_as_in_any_form():
    typed = {"$24M": 24e6, "1,200": 1200, " ": None, "2.5 million": 2.5e6}
    assert {text: choices.amount(text, "The budget", unit="$") for text in typed} == typed
    with pytest.raises(NetschedError, match=r'The budget must be a number.* not "1,5"'):
        choices.amount("1,5", "The budget", unit="$")
