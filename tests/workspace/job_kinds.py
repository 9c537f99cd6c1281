"""Made-up kinds of job. They have a module of their own for a spawned process to import."""

import os
import time

from netsched_core.errors import NetschedError
from netsched_core.workspace.worker import JobKind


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


KINDS = {run.__name__: JobKind(run) for run in (echo, refuse, linger, die)}
