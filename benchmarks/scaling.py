"""Ten times the projects, and ten times the links, on made-up grid cities.

Each case runs in a fresh process until `auto` holds its first plan from the surrogate: reading,
the base, a solve for each project's phases, one annealing round and its pricing.
"""

import random
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from benchmarks.common import print_table
from benchmarks.runs import Watch
from netsched_core import optimize
from netsched_core.study.build import build_study
from netsched_core.study.tables import Table

CASES = ((23, 100), (23, 1000), (72, 100))
"""The grid's side, and the projects."""
ZONES_A_SIDE = 8


def grid_city(side, projects):
    rng = random.Random(0)
    links = [
        {
            "from": f"{x}/{y}",
            "to": f"{x + east}/{y + 1 - east}",
            "free_flow_minutes": rng.uniform(20, 40) / side,
            "capacity": rng.choice([900, 1800, 3600]),
            "two_way": True,
        }
        for x in range(side)
        for y in range(side)
        for east in (0, 1)
        if max(x + east, y + 1 - east) < side
    ]
    marks = [(2 * step + 1) * side // (2 * ZONES_A_SIDE) for step in range(ZONES_A_SIDE)]
    zones = [f"{x}/{y}" for x in marks for y in marks]
    rows = {
        "links": links,
        "demand": [
            {"origin": origin, "destination": destination, "trips": rng.uniform(5, 25)}
            for origin in zones
            for destination in zones
        ],
        "businesses": [{"business": zone, "node": zone} for zone in zones[::6]],
        "periods": [
            {"period": period, "hours": 480, "budget": projects * 0.2} for period in range(6)
        ],
        "projects": [
            {
                "project": number,
                "links": f"{link['from']}-{link['to']}",
                "duration": rng.randint(1, 2),
                "capacity_during": 0.5,
                "capacity_after": rng.choice([1, 1.25]),
                "cost": 1,
            }
            for number, link in enumerate(rng.sample(links, projects))
        ],
    }
    return {name: Table.from_rows(own) for name, own in rows.items()}


def measure(case):
    tables, watch, reports = grid_city(*case), Watch(), []
    began = time.perf_counter()
    study = build_study(tables)
    built = time.perf_counter() - began

    def note(progress):
        watch(progress)
        if progress.stage == "Finding which projects interact":
            reports.append(progress)

    optimize(study, time_limit=3600, on_progress=note, should_stop=lambda: bool(reports))
    first = reports[0]
    return (
        f"{len(study.network.link):,}",
        f"{len(study.projects):,}",
        f"{built:.2f} s",
        f"{first.seconds:.1f} s",
        f"{first.equilibria:,}",
        f"{1e3 * first.seconds / first.equilibria:.0f} ms",
        f"{watch.megabytes:,.0f} MB",
    )


if __name__ == "__main__":
    headings = ["links", "projects", "checking", "first plan", "equilibria", "each", "peak memory"]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(headings, pool.map(measure, CASES))
