"""Starts queued jobs in their own processes, and records how each one ends."""

import atexit
import logging
import multiprocessing
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from multiprocessing.process import BaseProcess

from netsched_core.workspace.running.watchdog import Watchdog
from netsched_core.workspace.running.worker import JobKind, work
from netsched_core.workspace.store.database import Database
from netsched_core.workspace.store.jobs import Job, JobStore, State

MOST_RUNNING = 2
_SECONDS_BETWEEN_LOOKS = 0.2
_SECONDS_AFTER_A_FAULT = 2.0
_SECONDS_TO_STOP = 20.0
_log = logging.getLogger("netsched")


class Runner:
    """There must be only one to a store: see `folder.claimed`.

    It takes any running job that it did not start to have lost its server.
    """

    def __init__(
        self, database: Database, kinds: Mapping[str, JobKind], most_running: int = MOST_RUNNING
    ) -> None:
        self._database, self._kinds, self._most_running = database, kinds, most_running
        self._jobs = JobStore(database)
        self._processes: dict[str, BaseProcess] = {}
        self._watchdogs: dict[str, Watchdog] = {}
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="job runner", daemon=True)

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def start(self) -> None:
        self._thread.start()
        atexit.register(self.close)

    def close(self) -> None:
        """End every worker. Their jobs show as interrupted, with what they had found."""
        atexit.unregister(self.close)
        self._closing.set()
        if self.is_running:
            self._thread.join()

    def _serve(self) -> None:
        while not self._closing.wait(_SECONDS_BETWEEN_LOOKS):
            with self._surviving():
                for job in self._jobs.active():
                    with self._surviving():
                        self._advance(job)
        for job_id, process in list(self._processes.items()):
            process.kill()
            process.join()
            with self._surviving():
                self._reap(job_id)

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        """A full disk, say, holds up no other job, and the next look tries again."""
        try:
            yield
        except Exception:
            _log.exception("The job runner could not update a job")
            self._closing.wait(_SECONDS_AFTER_A_FAULT)

    def _advance(self, job: Job) -> None:
        process = self._processes.get(job.id)
        if process and process.is_alive():
            if job.stop_asked and time.time() - job.stop_asked > _SECONDS_TO_STOP:
                process.kill()
        elif process:
            self._reap(job.id)
        elif job.stop_asked:
            self._end(job, "stopped")
        elif job.state == "running" or job.kind not in self._kinds:
            self._end(job, "interrupted")
        elif len(self._processes) < self._most_running:
            self._start(job)

    def _start(self, job: Job) -> None:
        self._jobs.update(job.id, state="running")
        process = multiprocessing.get_context("spawn").Process(
            target=work, args=(self._database.path, job.id, self._kinds[job.kind])
        )
        process.start()
        self._processes[job.id] = process
        assert process.pid is not None
        self._watchdogs[job.id] = Watchdog(process.pid)
        _log.info("Job %s (%s) on study %s is process %d", job.id, job.kind, job.study, process.pid)

    def _reap(self, job_id: str) -> None:
        if watchdog := self._watchdogs.pop(job_id, None):
            watchdog.dismiss()
        job, process = self._jobs.get(job_id), self._processes[job_id]
        if job.stop_asked:
            self._end(job, "stopped")
        elif job.error:
            self._end(job, "failed")
        else:
            self._end(job, "done" if process.exitcode == 0 else "interrupted")
        self._processes.pop(job_id).close()

    def _end(self, job: Job, state: State) -> None:
        kind = self._kinds.get(job.kind)
        if kind and kind.conclude and job.result is not None:
            kind.conclude(self._database, job)
        self._jobs.update(job.id, state=state)
        _log.info("Job %s ended: %s", job.id, state)
        if job.trace:
            _log.error("Job %s met an unexpected error\n%s", job.id, job.trace)
