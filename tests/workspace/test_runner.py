import os
import sys

import highspy

from netsched_core.schedule.choices import Choices
from netsched_core.schedule.program import StartProgram
from netsched_core.workspace.running.runner import Runner
from tests.server.support import until
from tests.workspace.job_kinds import KINDS


def test_a_worker_that_starts_during_a_solve_does_not_hang_it(opened, workspace, monkeypatch):
    """It would inherit any pipes that capture the output, and the solve would wait for it."""
    solve, streams, during = highspy.Highs.run, (sys.stdout, os.fstat(1).st_ino), []

    def slowly(solver):
        opened.start_job("echo", {})
        until(lambda: opened.latest_job("echo").state != "queued")
        during.append((sys.stdout, os.fstat(1).st_ino))
        return solve(solver)

    monkeypatch.setattr(highspy.Highs, "run", slowly)
    runner = Runner(workspace.database, KINDS)
    runner.start()
    try:
        assert StartProgram(Choices(opened.study)).solve() is not None
        assert during == [streams]
    finally:
        runner.close()
