"""Made-up kinds of job. They have a module of their own for a spawned process to import."""

import os
import sys
import time
from pathlib import Path

from netsched_core.errors import NetschedError
from netsched_core.workspace.running.runner import Runner
from netsched_core.workspace.running.worker import JobKind
from netsched_core.workspace.store.database import StoreError


def echo(opened, options, reporter):
    return {"study": opened.name, **options}


def refuse(opened, options, reporter):
    raise NetschedError("No.")


def linger(opened, options, reporter):
    reporter.keep({"so far": 1})
    while not reporter.should_stop():
        time.sleep(0.02)
    return {"so far": 2}


def die(opened, options, reporter):
    reporter.keep({"so far": 1})
    os._exit(9)


def crash(opened, options, reporter):
    reporter.keep({"so far": 1})
    return 1 / 0


def run_out_of_disk(opened, options, reporter):
    reporter.keep({"so far": 1})
    raise StoreError("The disk is full.")


def hold_the_lock(opened, options, reporter):
    """As a solver's long call may: no other thread of the process runs for many minutes."""
    print("solving", flush=True)
    return {"sum": sum(range(10**11))}


_RUNS = (echo, refuse, linger, die, crash, run_out_of_disk, hold_the_lock)
KINDS = {run.__name__: JobKind(run) for run in _RUNS}

if __name__ == "__main__":
    # A server with nothing but one such job, for a test to kill.
    from netsched_core.workspace.workspace import Workspace

    workspace = Workspace(Path(sys.argv[1]))
    workspace.open(workspace.studies.create("Empty", {})).start_job("hold_the_lock", {})
    Runner(workspace.database, KINDS).start()
    sys.stdin.read()
