"""A real server and its workers are killed, or their disk is filled.

A trigger in the store holds a save half done, so that each kill lands in the middle of one.
"""

import os
import re
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from netsched_core.workspace.running.tasks import OPTIMIZE
from netsched_core.workspace.workspace import Workspace
from tests.server.caller import Caller, notice_in
from tests.server.support import town, until
from tests.support import ROOT

HALF_WRITTEN_BYTES = 10_000_000
RUN_HAS_A_PLAN = "jobs WHEN OLD.result IS NOT NULL AND NEW.state = 'running'"


@pytest.fixture
def workspace(plain_server):
    opened = Workspace(plain_server.folder / "data")
    yield opened
    run_sql(opened, "DROP TRIGGER IF EXISTS stall")


def run_sql(workspace, script):
    with closing(sqlite3.connect(workspace.database.path, 60)) as connection:
        connection.executescript(script)


def stall_saving(workspace, when, begin):
    """Return once the save that `begin` leads to has reached the disk in part."""
    run_sql(
        workspace,
        f"""CREATE TRIGGER stall AFTER UPDATE ON {when} BEGIN
            INSERT INTO preferences VALUES ('half written', zeroblob({2 * HALF_WRITTEN_BYTES}));
            SELECT count(*) FROM (WITH RECURSIVE n(i) AS (
                SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1e9) SELECT i FROM n);
        END;
        PRAGMA wal_checkpoint(TRUNCATE)""",
    )
    begin()
    log = workspace.folder / "netsched.sqlite-wal"
    until(lambda: log.stat().st_size > HALF_WRITTEN_BYTES)


def assert_all_opens(workspace):
    with workspace.database.reading() as connection:
        assert connection.execute("PRAGMA integrity_check").fetchone()[0] == "ok"
        assert not connection.execute(
            "SELECT 1 FROM preferences WHERE name LIKE 'half%'"
        ).fetchall()
    for saved in workspace.studies.all():
        opened = workspace.open(saved.id)
        if opened.inputs.study:
            assert all(opened.plan(plan.id).starts for plan in saved.plans)


def assert_interrupted_with_its_plan(workspace, caller, study):
    until(lambda: not workspace.open(study).latest_job(OPTIMIZE).active)
    opened = workspace.open(study)
    assert opened.price_saved(opened.latest_job(OPTIMIZE).id).feasible
    assert "interrupted. Its best plan was kept" in caller.page(f"/studies/{study}/schedule/new")
    assert_all_opens(workspace)


def test_a_server_killed_while_saving_leaves_the_study_as_it_was(plain_server, workspace, caller):
    study = caller.create_study(town())
    before = workspace.open(study)
    hash_before = before.inputs.hash
    # This writes the projects, and then the plans.
    edit = {"revision": 1, "action": "delete", "rows": [2]}
    with ThreadPoolExecutor(1) as pool:
        url = f"/studies/{study}/tables/projects"
        stall_saving(
            workspace, "plans", lambda: pool.submit(caller.request, "POST", url, json=edit)
        )
        plain_server.kill()
    plain_server.start()
    after = Workspace(workspace.folder).open(study)
    assert (after.saved, after.inputs.hash) == (before.saved, hash_before)
    assert_all_opens(workspace)


def test_a_server_killed_during_a_run_takes_its_worker_along(plain_server, workspace, caller):
    study = caller.create_study(town())
    stall_saving(workspace, RUN_HAS_A_PLAN, lambda: caller.optimize(study))
    plain_server.kill()
    plain_server.start()
    assert_interrupted_with_its_plan(workspace, Caller(plain_server.url), study)


def test_a_worker_killed_while_saving_keeps_its_best_plan(workspace, caller):
    study = caller.create_study(town())
    stall_saving(workspace, RUN_HAS_A_PLAN, lambda: caller.optimize(study))
    log = (workspace.folder / "netsched.log").read_text("utf-8")
    os.kill(int(re.search(rf"on study {study} is process (\d+)", log)[1]), signal.SIGTERM)
    assert_interrupted_with_its_plan(workspace, caller, study)


def test_a_worker_that_holds_the_interpreters_lock_still_ends_with_its_server(tmp_path):
    command = [sys.executable, "-m", "tests.workspace.job_kinds", tmp_path]
    server = subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    try:
        assert server.stdout.readline().strip() == b"solving"
    finally:
        server.kill()
    # The worker shares the pipe, so it closes only once the worker has ended too.
    assert server.communicate(timeout=120)[0] == b""


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_a_full_disk_refuses_saves_plainly_and_loses_nothing(plain_server, workspace, caller):
    import resource

    study = caller.create_study(town())
    before, edit = workspace.open(study).saved, {"revision": 1, "action": "add"}
    url = f"/studies/{study}/tables/rules"
    # No file of the server's can now be written past its first byte.
    usual = resource.prlimit(plain_server.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(plain_server.pid, resource.RLIMIT_FSIZE, (1, usual[1]))
    try:
        for answer in (caller.request("POST", url, json=edit), caller.send(town())):
            assert (answer.status_code, "disk has room" in answer.json()["message"]) == (503, True)
        assert "disk has room" in notice_in(caller.optimize(study))
        assert "Current" in caller.page(f"/studies/{study}/schedule")
        assert caller.request("GET", f"/studies/{study}/downloads/study.xlsx").ok
    finally:
        resource.prlimit(plain_server.pid, resource.RLIMIT_FSIZE, usual)
    assert workspace.open(study).saved == before
    assert_all_opens(workspace)
    assert caller.request("POST", url, json=edit).ok
