"""A saved study's analyses: when a job's result still holds, and making a rule."""

import pytest

from netsched_core import NetschedError, Plan
from netsched_core.analysis import automatic
from netsched_core.analysis.conflicts import Conflicts
from netsched_core.workspace.editing.remedies import add_rule
from netsched_core.workspace.running.analyses import (
    ANALYSIS_JOBS,
    analyses_for_export,
    analysis_of,
)
from netsched_core.workspace.running.worker import Reporter
from netsched_core.workspace.store.jobs import JobStore
from netsched_core.workspace.workspace import Workspace
from tests.support import table, tables


@pytest.fixture
def reopen(tmp_path, monkeypatch):
    """Opens a study that counts as large, so that every analysis needs a job."""
    monkeypatch.setattr(automatic, "_MOST_SECONDS", 0)
    workspace = Workspace(tmp_path)
    plans = "plan,project,start\nCurrent,M,T1\nCurrent,S,T1"
    study = workspace.studies.create("Two roads", tables(plans=plans))

    def opened():
        return workspace.open(study)

    opened.jobs = JobStore(workspace.database)
    return opened


def run(reopen, kind, *, stop=False, **options):
    job = reopen().start_job(kind, options)
    if stop:
        reopen().stop_jobs(kind)
    result = ANALYSIS_JOBS[kind].run(reopen(), options, Reporter(reopen.jobs, job))
    reopen.jobs.update(job, state="done", result=result)


def test_conflicts_outlive_a_new_rule_but_not_new_demand(reopen):
    assert analysis_of(reopen(), "conflicts") is None
    run(reopen, "conflicts", plans=[])
    add_rule(reopen(), "apart", "M", "S")
    assert [rule.kind for rule in reopen().study.rules] == ["apart"]
    exported = analyses_for_export(reopen(), [reopen().saved.plans[0].id])
    assert [type(analysis) for analysis in exported] == [Conflicts]
    with pytest.raises(NetschedError, match="already have a rule"):
        add_rule(reopen(), "together", "S", "M")
    reopen().save(reopen().saved.revision, {"demand": table("origin,destination,trips\nA,B,900")})
    assert analysis_of(reopen(), "conflicts") is None


def test_a_plans_analysis_ends_with_a_change_to_that_plan(reopen):
    (saved,) = reopen().saved.plans
    run(reopen, "connectivity", plans=[saved.id])
    assert analysis_of(reopen(), "connectivity", [saved.id]).periods[0].cutoff_per_hour == 1000
    reopen().plan_store.overwrite(saved.id, saved.revision, Plan("Current", {"M": "T2"}), [])
    assert analysis_of(reopen(), "connectivity", [saved.id]) is None


def test_saving_a_found_plan_leaves_the_search_current(reopen):
    run(reopen, "frontier", plans=[reopen().saved.plans[0].id], time_limit=5)
    found = analysis_of(reopen(), "frontier")
    reopen().plan_store.add(found.points[0].plan)
    assert analysis_of(reopen(), "frontier", [plan.id for plan in reopen().saved.plans]) == found


def test_a_stopped_job_has_no_result(reopen):
    run(reopen, "conflicts", stop=True, plans=[])
    assert analysis_of(reopen(), "conflicts") is None
