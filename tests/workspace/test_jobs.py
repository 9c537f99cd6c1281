import time

import pytest

from netsched_core import NetschedError, Plan
from netsched_core.version import VERSION
from netsched_core.workspace.editing.edits import without_projects
from netsched_core.workspace.running import tasks
from netsched_core.workspace.running.runner import Runner
from netsched_core.workspace.running.worker import JobKind, Reporter
from netsched_core.workspace.store import jobs
from netsched_core.workspace.store.jobs import JobStore
from netsched_core.workspace.store.plans import Origin
from tests.support import table
from tests.workspace.job_kinds import KINDS

OPTIONS = {"method": "auto", "time_limit": 60.0, "seed": 3}


@pytest.fixture
def start_runner(workspace):
    runners = []

    def start(kinds=KINDS, **options):
        runners.append(Runner(workspace.database, kinds, **options))
        runners[-1].start()
        return runners[-1]

    yield start
    for runner in runners:
        runner.close()


def awaited(opened, kind, reached=lambda job: not job.active):
    for _ in range(6000):
        if reached(job := opened.latest_job(kind)):
            return job
        time.sleep(0.05)
    raise AssertionError(f"The job got no further than {job}.")


def test_each_ending_is_recorded(opened, start_runner, caplog):
    for kind in ("crash", "run_out_of_disk", "echo", "refuse", "die"):
        opened.start_job(kind, {"n": 1})
    start_runner()
    done, refused, dead = (awaited(opened, kind) for kind in ("echo", "refuse", "die"))
    assert (done.state, done.result) == ("done", {"study": "Two roads", "n": 1})
    assert (done.inputs_hash, done.version) == (opened.inputs.hash, VERSION)
    assert done.settings["value_of_time"] == 15
    assert (refused.state, refused.error) == ("failed", "No.")
    assert (dead.state, dead.result) == ("interrupted", {"so far": 1})
    assert awaited(opened, "run_out_of_disk").state == "interrupted"
    assert "unexpected error" in awaited(opened, "crash").error
    assert "ZeroDivisionError" in caplog.text


def test_a_job_that_cannot_be_concluded_holds_up_no_other(opened, workspace, start_runner):
    stuck = opened.start_job("stuck", {})
    JobStore(workspace.database).update(stuck, state="running", result={})
    opened.start_job("of a later release", {})
    start_runner({"stuck": JobKind(KINDS["echo"].run, conclude=lambda *_: 1 / 0)})
    assert awaited(opened, "of a later release").state == "interrupted"


def test_jobs_wait_their_turn(opened, start_runner):
    opened.start_job("linger", {})
    opened.start_job("echo", {})
    start_runner(most_running=1)
    assert awaited(opened, "linger", lambda job: job.result).state == "running"
    assert opened.latest_job("echo").state == "queued"
    opened.stop_jobs("echo")
    assert awaited(opened, "echo").result is None
    opened.stop_jobs("linger")
    stopped = awaited(opened, "linger")
    assert (stopped.state, stopped.result) == ("stopped", {"so far": 2})


def test_closing_the_server_interrupts_its_jobs(opened, start_runner):
    opened.start_job("linger", {})
    runner = start_runner()
    awaited(opened, "linger", lambda job: job.result)
    runner.close()
    assert opened.latest_job("linger").state == "interrupted"


def test_the_queue_has_limits(opened, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_QUEUED", 1)
    opened.start_job("echo", {})
    with pytest.raises(NetschedError, match="already"):
        opened.start_job("echo", {})
    with pytest.raises(NetschedError, match="waiting"):
        opened.start_job("linger", {})


def test_a_run_whose_server_died_keeps_its_best_plan_and_record(opened, workspace, start_runner):
    store, job = JobStore(workspace.database), opened.start_job(tasks.OPTIMIZE, OPTIONS)
    store.update(job, state="running")
    # Its final result is never recorded, which leaves what it kept on the way.
    tasks.find_best_plan(opened, OPTIONS, Reporter(store, job))
    start_runner(tasks.KINDS)
    assert awaited(opened, tasks.OPTIMIZE).state == "interrupted"

    again = workspace.open(opened.id)
    starts, origin = again.plan(job).starts, again.saved_plan(job).origin
    assert starts["M"] != starts["S"]
    assert (origin.status, origin.options["seed"], origin.version) == ("best found", 3, VERSION)
    assert (origin.settings["value_of_time"], origin.ending) == (15, "interrupted")
    assert again.price_saved(job).seed == 3
    assert not again.is_out_of_date(again.saved_plan(job))
    again.save(again.saved.revision, {"settings": table("setting,value\nelasticity,0")})
    assert workspace.open(opened.id).is_out_of_date(again.saved_plan(job))


def test_a_found_plan_stays_out_of_date_until_its_inputs_and_rows_are_back(opened, workspace):
    def save(tables):
        now = workspace.open(opened.id)
        now.save(now.saved.revision, tables)
        now = workspace.open(opened.id)
        saved = now.saved_plan(found)
        return saved.origin and ("out of date" if now.is_out_of_date(saved) else "current")

    origin = Origin("optimal", opened.inputs.hash, VERSION, OPTIONS, {}, 1.0, 1)
    found = opened.plan_store.add(Plan("Found", {"M": "T1", "S": "T2"}), origin=origin)
    whole = workspace.open(opened.id).tables
    without_s = without_projects(whole, [3])
    assert save(without_s) == "out of date"
    assert save({"projects": whole["projects"]}) == "out of date"
    assert save({name: whole[name] for name in without_s}) == "current"
    # An edit to the plan alone makes it the planner's own.
    assert save({"plans": without_s["plans"]}) is None
