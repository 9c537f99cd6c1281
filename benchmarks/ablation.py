"""What `auto` loses without each of its parts.

python -m benchmarks.ablation [PART[+PART] ...] [--seeds N]

Each run has one core, and ends once it is within 0.01% of the best plan known. A cell gives the
mean excess over that plan, and the mean time taken.
"""

import argparse
import statistics
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context
from unittest.mock import patch

from benchmarks.common import best_known, print_table, shared_study
from benchmarks.runs import Watch
from netsched_core import optimize
from netsched_core.machine import worker_count
from netsched_core.search.auto import tuning
from netsched_core.search.auto.interactions import Ties
from netsched_core.search.auto.surrogate import Surrogate

CLOSE = 1e-4
# Seconds, and how many runs for each of --seeds.
CASES = {
    "massachusetts-16": (10, 3),
    "massachusetts-32": (25, 3),
    "anaheim-60": (25, 1),
    "lima-100": (25, 0.5),
    "massachusetts-dated-30": (15, 1),
}
OUR_BEST = {"massachusetts-dated-30": 218_484_579}


def tuned(**values):
    return lambda: patch.multiple(tuning, **values)


def without_clusters(sizes):
    clusters = Ties.clusters
    return lambda: patch.object(
        Ties, "clusters", lambda ties: [own for own in clusters(ties) if len(own) not in sizes]
    )


PARTS = {
    "nothing": tuned(PATIENCE=tuning.PATIENCE),
    "learning": lambda: patch.object(Surrogate, "learn", lambda *_: None),
    "triples": tuned(TRIPLE_TABLES_A_GROUP=0),
    "corridors": without_clusters(range(4, 99)),
    "opening": tuned(LEAST_OPENING_ROUNDS=1, OPENING_PATIENCE=0),
    "cautious-walks": tuned(DESCENT_WALKS=tuning.DESCENT_WALKS[:2]),
    "optimism": tuned(MOST_OPTIMISM=0),
    "ejection": tuned(EJECTION_CHANCE=0),
    "distance": tuned(LEAST_DISTANCE=0),
}


def measure(parts, name, seed):
    watch, target = Watch(), OUR_BEST.get(name) or best_known(name)
    with ExitStack() as removed:
        for part in parts.split("+"):
            removed.enter_context(PARTS[part]())
        best = optimize(
            shared_study(name),
            time_limit=CASES[name][0],
            seed=seed,
            workers=1,
            on_progress=watch,
            should_stop=lambda: bool(watch.costs) and watch.costs[-1][1] <= target * (1 + CLOSE),
        )
    return best.disruption / target - 1, watch.searched


def rows(variants, seeds):
    with ProcessPoolExecutor(worker_count(None), get_context("spawn")) as pool:
        runs = {
            parts: [
                [pool.submit(measure, parts, name, seed) for seed in range(int(share * seeds))]
                for name, (_, share) in CASES.items()
            ]
            for parts in variants
        }
        for parts, cases in runs.items():
            results = (zip(*(run.result() for run in own), strict=True) for own in cases)
            means = (map(statistics.mean, own) for own in results)
            yield parts, *(f"{excess:+z.2%}, {seconds:.0f} s" for excess, seconds in means)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS))
    parser.add_argument("--seeds", type=int, default=2)
    options = parser.parse_args()
    print_table(["without", *CASES], rows(options.parts, options.seeds))
