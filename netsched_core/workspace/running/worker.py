"""What happens inside a job's own process."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path

from netsched_core.errors import NetschedError
from netsched_core.workspace.opened import Caches, OpenStudy
from netsched_core.workspace.store.database import Database, StoreError
from netsched_core.workspace.store.jobs import Job, JobStore, Json
from netsched_core.workspace.store.studies import StudyStore

_SECONDS_BETWEEN_WRITES = 0.25
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000


class Reporter:
    """A job's line to the planner. It may be called as often as is convenient."""

    def __init__(self, jobs: JobStore, job: str) -> None:
        self._jobs, self._job = jobs, job
        self._written = self._asked = float("-inf")
        self._stage, self._stop = "", False

    def progress(self, stage: str, share: float | None = None, **figures: object) -> None:
        """Say what is being done, and how much of the whole is done, from 0 to 1."""
        if stage != self._stage or time.monotonic() - self._written >= _SECONDS_BETWEEN_WRITES:
            self._jobs.update(self._job, progress={"stage": stage, "share": share, **figures})
            self._stage, self._written = stage, time.monotonic()

    def keep(self, result: Json) -> None:
        """Save a result that stands if the job gets no further."""
        self._jobs.update(self._job, result=result)

    def should_stop(self) -> bool:
        if not self._stop and time.monotonic() - self._asked >= _SECONDS_BETWEEN_WRITES:
            self._stop = self._jobs.get(self._job).stop_asked is not None
            self._asked = time.monotonic()
        return self._stop


@dataclass(frozen=True)
class JobKind:
    """A kind of slow work. Both functions must be importable, for a spawned process to find."""

    run: Callable[[OpenStudy, Json, Reporter], Json]
    """Runs in the job's process: from the study and the options to the result."""
    conclude: Callable[[Database, Job], None] | None = None
    """Runs in the server once a job with a result ends, in whatever way. May run twice."""


def work(path: Path, job_id: str, kind: JobKind) -> None:
    """Run one job and record its result or error. The runner then sets its state."""
    # Ctrl+C reaches every process of the console. The server ends its workers itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_server, daemon=True).start()
    _give_way_to_pages()
    database = Database(path)
    jobs = JobStore(database)
    job = jobs.get(job_id)
    try:
        opened = OpenStudy(database, StudyStore(database).get(job.study), Caches())
        # The inputs may have changed while the job waited.
        settings = asdict(opened.study.settings) if opened.inputs.study else None
        jobs.update(job_id, inputs_hash=opened.inputs.hash, settings=settings)
        jobs.update(job_id, result=kind.run(opened, job.options, Reporter(jobs, job_id)))
    except StoreError:
        # No fault of the run's: it shows as interrupted.
        raise SystemExit(1) from None
    except NetschedError as fault:
        jobs.update(job_id, error=str(fault))
    except Exception:
        error = "The run met an unexpected error. The server's log has details."
        jobs.update(job_id, error=error, trace=traceback.format_exc())


def _give_way_to_pages() -> None:
    """A run uses every core, and pages must go on answering."""
    if sys.platform == "win32":
        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        os.nice(5)


def _end_with_server() -> None:
    """For a server that ends before it has started this worker's watchdog, or along with it."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
