"""Ends a worker when its server ends, however that happens.

A thread in the worker cannot be relied on: a solver may hold the interpreter's lock for minutes.
So this file also runs as a small process of its own, which waits on a pipe from the server.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress


class Watchdog:
    def __init__(self, worker_id: int) -> None:
        command = [sys.executable, "-I", "-S", __file__, str(worker_id)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE)

    def dismiss(self) -> None:
        """Call once the worker has ended, before the system can give its id to another."""
        self._process.communicate(b"dismissed")


def _watch(worker_id: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if not sys.stdin.buffer.read():
        with suppress(OSError):
            # On Windows any signal but a console's ends the process outright.
            os.kill(worker_id, getattr(signal, "SIGKILL", signal.SIGTERM))


if __name__ == "__main__":
    _watch(int(sys.argv[1]))
