"""How soon a run on a large network holds a feasible plan, and how soon Stop takes effect."""

import time

from benchmarks.common import print_table, shared_study
from netsched_core import optimize

STOP_AFTER = 8.0


def row(name):
    first_seen = {}

    def note(progress):
        if progress.best_plan:
            first_seen.setdefault("plan", progress.seconds)
        first_seen.setdefault(progress.stage, time.perf_counter())

    study, pressed = shared_study(name), time.perf_counter() + STOP_AFTER
    optimize(study, on_progress=note, should_stop=lambda: time.perf_counter() > pressed)
    done, stopped = time.perf_counter(), first_seen["Pricing the best plan"]
    seconds = (first_seen["plan"], stopped - pressed, done - stopped)
    return name, *(f"{each:.2f} s" for each in seconds)


if __name__ == "__main__":
    headings = ["study", "first feasible plan", "Stop takes", "final pricing"]
    print_table(headings, map(row, ("lima-100", "chicago-200")))
