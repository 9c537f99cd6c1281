import sqlite3
import threading
from contextlib import closing

import pytest

from netsched_core import NetschedError, Plan
from netsched_core.formats.questions.corrections import Correction, Corrections
from netsched_core.formats.sources import SourceFile
from netsched_core.workspace.editing.import_merge import keeping_other_plans
from netsched_core.workspace.memo import Memo
from netsched_core.workspace.store import database, studies
from netsched_core.workspace.store.database import ConflictError, NotFoundError, StoreError
from netsched_core.workspace.store.people import Person
from netsched_core.workspace.store.uploads import UploadStore
from netsched_core.workspace.workspace import Workspace
from tests.support import table, tables

MORE_TRIPS = {"demand": table("origin,destination,trips\nA,B,2000")}


def test_a_study_reopens_with_its_text_and_plans(opened, workspace):
    again = Workspace(workspace.folder).open(opened.id)
    assert again.tables["links"].cells.equals(tables()["links"].cells)
    assert again.plan(again.saved.plans[0].id) == Plan("Current", {"M": "T1", "S": "T1"})


def test_the_second_of_two_editors_is_refused(opened, workspace):
    opened.save(opened.saved.revision, MORE_TRIPS)
    with pytest.raises(ConflictError):
        opened.save(opened.saved.revision, {"demand": tables()["demand"]})
    assert workspace.open(opened.id).study.general.trips.tolist() == [2000]

    plan = opened.saved.plans[0]
    opened.plan_store.overwrite(plan.id, plan.revision, Plan("", {"M": "T2", "S": "T1"}), ["M"])
    with pytest.raises(ConflictError):
        opened.plan_store.overwrite(plan.id, plan.revision, Plan("", {"M": "T3", "S": "T1"}), [])
    assert workspace.open(opened.id).plan(plan.id).starts["M"] == "T2"


def test_a_save_that_fails_halfway_changes_nothing(opened, workspace, monkeypatch):
    def fill_disk(*_, **__):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(studies, "write_plans_table", fill_disk)
    with pytest.raises(StoreError, match="disk is full"):
        opened.save(opened.saved.revision, MORE_TRIPS | {"plans": opened.tables["plans"]})
    again = Workspace(workspace.folder).open(opened.id)
    assert (again.saved, again.inputs.hash) == (opened.saved, opened.inputs.hash)


def test_saving_a_plan_keeps_the_checked_study_and_numbers_a_taken_name(opened, workspace):
    opened.plan_store.add(Plan("Current", {"M": "T1", "S": "T2"}))
    again = workspace.open(opened.id)
    assert [plan.name for plan in again.saved.plans] == ["Current", "Current 2"]
    assert again.study is opened.study
    with pytest.raises(NetschedError, match="already a plan"):
        again.plan_store.rename(again.saved.plans[1].id, "Current")


def test_a_plan_cannot_be_reached_through_another_study(opened, workspace):
    copy, plan = workspace.open(workspace.studies.duplicate(opened.saved)), opened.saved.plans[0]
    assert copy.saved.plans[0].starts == plan.starts
    for reach in (copy.plan, copy.plan_store.delete):
        with pytest.raises(NotFoundError):
            reach(plan.id)


def test_a_deleted_study_can_be_restored(opened, workspace):
    opened.delete()
    with pytest.raises(NotFoundError, match="restore"):
        workspace.open(opened.id)
    workspace.open(opened.id, even_deleted=True).restore()
    assert workspace.open(opened.id).saved.plans == opened.saved.plans


def test_a_deleted_plan_can_be_restored_beside_one_that_took_its_name(opened, workspace):
    (plan,) = opened.saved.plans
    opened.plan_store.delete(plan.id)
    opened.plan_store.add(Plan("Current", {"M": "T2"}))
    assert opened.plan_store.deleted() == {plan.id: "Current"}
    opened.plan_store.restore(plan.id)
    restored = workspace.open(opened.id).saved_plan(plan.id)
    assert (restored.name, restored.starts) == ("Current 2", plan.starts)
    assert opened.plan_store.deleted() == {}


def test_plans_that_a_file_replaced_can_be_restored(opened):
    opened.save(opened.saved.revision, {"plans": table("plan,project,start\nTheirs,M,T3")})
    assert list(opened.plan_store.deleted().values()) == ["Current"]


def test_a_migration_that_fails_halfway_changes_nothing(opened, workspace, monkeypatch):
    with monkeypatch.context() as patch:
        faulty = ("DELETE FROM plans", "DROP TABLE missing")
        patch.setattr(database, "MIGRATIONS", (*database.MIGRATIONS, faulty))
        with pytest.raises(StoreError):
            Workspace(workspace.folder)
    assert Workspace(workspace.folder).open(opened.id).saved == opened.saved


def test_a_plan_that_names_a_lost_period_is_reported_and_stops_nothing(opened, workspace):
    opened.save(opened.saved.revision, {"periods": table("period,hours\nU1,10\nU2,10")})
    again = workspace.open(opened.id)
    assert again.plan(again.saved.plans[0].id).starts == {"M": None, "S": None}
    assert [p.row for p in again.problems if p.table == "plans"] == [2, 3]


def test_the_default_calendar_is_written_down_from_the_first_plans_year(workspace):
    given = tables(periods=None, plans="plan,project,start\nOld,M,2031-06-01")
    opened = workspace.open(workspace.studies.create("Undated", given))
    assert opened.plan(opened.saved.plans[0].id).starts["M"] == "2031 May-Aug"
    assert any("from 2031" in assumption.text for assumption in opened.inputs.assumptions)


def test_an_older_store_migrates_and_a_newer_one_is_refused(opened, workspace, monkeypatch):
    later = (*database.MIGRATIONS, ("ALTER TABLE studies ADD COLUMN district TEXT",))
    with monkeypatch.context() as patch:
        patch.setattr(database, "MIGRATIONS", later)
        assert Workspace(workspace.folder).open(opened.id).name == "Two roads"
    with closing(sqlite3.connect(workspace.database.path)) as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (len(later),)
    with pytest.raises(StoreError, match="newer netsched"):
        Workspace(workspace.folder)


def test_only_corrections_about_a_layout_are_remembered(workspace):
    column, rows = Correction("column", "s", "Vol", "trips"), Correction("keep", "s", "County", "A")
    workspace.uploads.remember(Corrections((column, rows)))
    upload = workspace.uploads.get(workspace.uploads.add([SourceFile("a.csv", b"x")]))
    assert upload.corrections.items == (column,)
    workspace.people.sign_in(Person("other", "other@example.org"))
    others = UploadStore(workspace.database, "other")
    assert others.get(others.add([SourceFile("a.csv", b"x")])).corrections.items == ()


def test_imported_plans_leave_saved_plans_of_other_names(opened, workspace):
    taken = {"plans": table("plan,project,start\nTheirs,M,T3")}
    opened.save(opened.saved.revision, keeping_other_plans(taken, opened.tables))
    plans = workspace.open(opened.id).saved.plans
    assert (plans[0], plans[1].name) == (opened.saved.plans[0], "Theirs")


def test_askers_at_the_same_moment_share_one_answer_and_a_failure_is_not_kept():
    memo, began, release, answers = Memo(2), threading.Event(), threading.Event(), []

    def slow():
        began.set()
        release.wait()
        return "first"

    threading.Thread(target=memo.get, args=("key", slow)).start()
    began.wait()
    second = threading.Thread(target=lambda: answers.append(memo.get("key", lambda: "second")))
    second.start()
    release.set()
    second.join()
    assert answers == ["first"]
    with pytest.raises(ZeroDivisionError):
        memo.get("bad", lambda: 1 / 0)
    assert memo.get("bad", lambda: "good") == "good"


def test_a_heavy_answer_takes_the_room_of_several():
    memo = Memo(4)
    for key, weight in (("a", 1), ("b", 1), ("c", 1), ("heavy", 3)):
        memo.get(key, lambda: "kept", weight)
    assert [memo.get(key, lambda: "anew") for key in "cb"] == ["kept", "anew"]
