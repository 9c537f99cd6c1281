import pytest

from netsched_core import NetschedError, Plan
from netsched_core.workspace.editing.edits import without_projects
from netsched_core.workspace.store import history
from netsched_core.workspace.workspace import Workspace
from tests.support import table, tables

PLANS = "plan,project,start\nOwn,M,T1\nOwn,S,T2"


@pytest.fixture
def reopen(tmp_path):
    workspace = Workspace(tmp_path)
    study = workspace.studies.create("Town", tables(plans=PLANS))
    return lambda: workspace.open(study)


def save(reopen, changed):
    reopen().save(reopen().saved.revision, changed)


def contents(opened):
    return {name: own.cells.to_numpy().tolist() for name, own in opened.tables.items()}


def test_every_change_is_undone_and_redone_in_order(reopen):
    seen = [contents(reopen())]
    for change in (
        lambda: {"crews": table("crew,max_active\nPaving,1")},
        lambda: without_projects(reopen().tables, [2]),
        lambda: {"plans": table("plan,project,start\nOther,S,T3")},
    ):
        save(reopen, change())
        seen.append(contents(reopen()))
    for earlier in seen[-2::-1]:
        reopen().history.step(redo=False)
        assert contents(reopen()) == earlier
    with pytest.raises(NetschedError, match="nothing to undo"):
        reopen().history.step(redo=False)
    for later in seen[1:]:
        reopen().history.step(redo=True)
        assert contents(reopen()) == later


def test_undo_leaves_plans_that_were_saved_since(reopen):
    save(reopen, without_projects(reopen().tables, [2]))
    (own,) = reopen().saved.plans
    reopen().plan_store.overwrite(own.id, own.revision, Plan("Own", {"S": "T3"}), ())
    reopen().plan_store.add(Plan("New", {"S": "T1"}))
    reopen().history.step(redo=False)
    assert [reopen().plan(plan.id).starts for plan in reopen().saved.plans] == [
        {"M": None, "S": "T3"},
        {"M": None, "S": "T1"},
    ]


def test_a_new_change_ends_redo_and_the_oldest_are_forgotten(reopen, monkeypatch):
    monkeypatch.setattr(history, "MOST_CHANGES", 2)
    for most in range(4):
        save(reopen, {"crews": table(f"crew,max_active\nPaving,{most}")})
    reopen().history.step(redo=False)
    reopen().history.step(redo=False)
    assert (reopen().study.crews, reopen().history.steps()) == ({"Paving": 1}, ((), ("crews",)))
    save(reopen, {"rules": table("rule,project,other\napart,M,S")})
    assert reopen().history.steps() == (("rules",), ())
