"""Times each analysis on the example, from a cold cache: python benchmarks/analyses.py

Exits with 1 if one takes over two minutes. Compiling the kernels is left out.
"""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from netsched_core import Study, optimize, read_study
from netsched_core.analysis.businesses import business_impacts
from netsched_core.analysis.conflicts import find_conflicts
from netsched_core.analysis.kinds import Analysis
from netsched_core.analysis.moves.reasons import reasons
from netsched_core.analysis.project_cost import project_costs
from netsched_core.analysis.routes.connectivity import connectivity
from netsched_core.analysis.what_if.budgets import budget_sweep
from netsched_core.analysis.what_if.frontier import frontier
from netsched_core.analysis.what_if.robustness import robustness
from netsched_core.analysis.what_if.sensitivity import sensitivity
from netsched_core.machine import worker_count
from netsched_core.reports.exhibits import exhibit_of

EXAMPLE = Path(__file__).resolve().parents[1] / "data" / "example.xlsx"
MOST_SECONDS = 120


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60, help="for each that searches (60)")
    limit = parser.parse_args().time_limit
    example = read_study(EXAMPLE)
    current, best = example.plans[0], optimize(example, time_limit=min(limit, 5)).plan
    example = replace(example, plans=(current, best))
    analyses: dict[str, Callable[[Study], Analysis]] = {
        "Project costs": lambda study: project_costs(study, current),
        "Conflicts": find_conflicts,
        "Why this start": lambda study: reasons(study, best, current),
        "Connectivity": lambda study: connectivity(study, current),
        "Businesses": lambda study: business_impacts(study, current),
        "Road users or businesses": lambda study: frontier(study, time_limit=limit),
        "Budget": lambda study: budget_sweep(study, time_limit=limit),
        "Ranking": lambda study: sensitivity(study, study.plans),
        "Uncertain demand": lambda study: robustness(study, time_limit=limit),
    }
    print(f"{example!r}, {worker_count(None)} threads\n")
    print("| Analysis | Seconds | Finding |\n| --- | ---: | --- |")
    slowest = 0.0
    for name, analyse in analyses.items():
        began = time.perf_counter()
        # Solved traffic is remembered for each Study object, so a copy starts cold.
        result = analyse(replace(example))
        seconds = time.perf_counter() - began
        slowest = max(slowest, seconds)
        print(f"| {name} | {seconds:.1f} | {exhibit_of(example, result).headline} |", flush=True)
    return int(slowest > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
