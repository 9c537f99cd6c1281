"""What this computer offers."""

import os


def worker_count(asked: int | None = None) -> int:
    """The threads to use: as asked, else one for each core that this process may run on."""
    if asked is not None:
        return max(asked, 1)
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1
