"""One optimisation as a table row."""

import psutil

from benchmarks.common import against, best_known, shared_study
from netsched_core import optimize

HEADINGS = (
    "study",
    "method",
    "limit",
    "seed",
    "disruption",
    "against best known",
    "status",
    "ended",
    "best known reached",
    "equilibria",
    "peak memory",
)


class Watch:
    """Notes a run's peak memory, and when it first came within 0.1% of a cost."""

    def __init__(self, target=None):
        self.target, self.reached, self.megabytes = target, None, 0.0
        self._process = psutil.Process()

    def __call__(self, progress):
        self.megabytes = max(self.megabytes, self._process.memory_info().rss / 1e6)
        cost = progress.best_disruption
        if self.reached is None and None not in (cost, self.target):
            close = cost <= self.target + 1e-3 * abs(self.target)
            self.reached = progress.seconds if close else None


def run_row(name, time_limit, *, method="auto", seed=0):
    watch = Watch(best_known(name))
    study = shared_study(name)
    best = optimize(study, method=method, time_limit=time_limit, seed=seed, on_progress=watch)
    assert best.feasible
    return (
        name,
        method,
        f"{time_limit} s",
        seed,
        f"${best.disruption:,.0f}",
        against(best.disruption, watch.target),
        best.status,
        f"{best.seconds:.1f} s",
        "no" if watch.reached is None else f"{watch.reached:.1f} s",
        f"{best.equilibria:,}",
        f"{watch.megabytes:,.0f} MB",
    )
