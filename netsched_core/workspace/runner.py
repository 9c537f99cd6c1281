"""Starts queued jobs in their own processes, and records how each one ends."""

import atexit
import logging
import multiprocessing
import sqlite3
import threading
import time
from collections.abc import Mapping
from multiprocessing.process import BaseProcess

from netsched_core.workspace.database import Database
from netsched_core.workspace.jobs import Job, JobStore, State
from netsched_core.workspace.worker import JobKind, work

MOST_RUNNING = 2
_SECONDS_BETWEEN_LOOKS = 0.2
_SECONDS_TO_STOP = 20.0


class Runner:
    def __init__(
        self, database: Database, kinds: Mapping[str, JobKind], most_running: int = MOST_RUNNING
    ) -> None:
        self._database, self._kinds, self._most_running = database, kinds, most_running
        self._jobs = JobStore(database)
        self._processes: dict[str, BaseProcess] = {}
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="job runner", daemon=True)

    def start(self) -> None:
        self._thread.start()
        atexit.register(self.close)

    def close(self) -> None:
        """End every worker. Their jobs show as interrupted, with what they had found."""
        atexit.unregister(self.close)
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()

    def _serve(self) -> None:
        # Of several servers on one data folder, only the holder of this lock runs jobs. So a
        # running job that is not ours has lost its server. The system frees the lock on a kill.
        lock = sqlite3.connect(self._database.path.with_suffix(".lock"), 0, isolation_level=None)
        try:
            while not self._closing.is_set():
                if lock.in_transaction or _acquire(lock):
                    self._look()
                self._closing.wait(_SECONDS_BETWEEN_LOOKS)
            for job, process in list(self._processes.items()):
                process.kill()
                process.join()
                self._reap(job)
        finally:
            lock.close()

    def _look(self) -> None:
        try:
            for job in self._jobs.active():
                self._advance(job)
        except Exception:
            # A full disk, say. The next look tries again.
            logging.getLogger("netsched").exception("The job runner could not update a job")
            self._closing.wait(2)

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
            self._jobs.update(job.id, state="running")
            process = multiprocessing.get_context("spawn").Process(
                target=work, args=(self._database.path, job.id, self._kinds[job.kind])
            )
            process.start()
            self._processes[job.id] = process

    def _reap(self, job_id: str) -> None:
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
        if kind and kind.conclude and job.result is not None and state != "failed":
            kind.conclude(self._database, job)
        self._jobs.update(job.id, state=state)


def _acquire(lock: sqlite3.Connection) -> bool:
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError:
        return False
    return True
