"""`netsched assign`: a fixed-demand assignment, to check the solver against published values."""

import argparse
import time
from pathlib import Path
from typing import Any

from netsched_core.cli.outcome import Outcome, add_workers, new_command, number
from netsched_core.machine import worker_count


def add_command(commands: Any) -> None:
    parser = new_command(commands, "assign", "Solve a TNTP network's user equilibrium.", _run)
    parser.add_argument("network", type=Path, metavar="NET.tntp")
    parser.add_argument("trips", type=Path, metavar="TRIPS.tntp")
    parser.add_argument(
        "--gap", type=number(1e-16, 1), default=1e-10, metavar="G", help="relative gap (1e-10)"
    )
    parser.add_argument(
        "--distance-factor",
        type=number(0),
        default=0.0,
        metavar="F",
        help="time added to a link for each unit of its length (0)",
    )
    add_workers(parser)


def _run(options: argparse.Namespace) -> Outcome:
    from netsched_core.cli import display
    from netsched_core.formats.tntp_assignment import read_assignment
    from netsched_core.traffic.equilibrium import beckmann, solve

    graph, supply, demand = read_assignment(options.network, options.trips, options.distance_factor)
    with display.working("Assigning traffic", quiet=options.json):
        began = time.perf_counter()
        found = solve(graph, supply, demand, gap=options.gap, workers=worker_count(options.workers))
        seconds = time.perf_counter() - began
    figures = {
        "beckmann": beckmann(supply, found.flow),
        "total_time": found.total_time,
        "gap": found.gap,
        "seconds": seconds,
    }
    if not options.json:
        display.print_table(
            ["Figure", "Value"],
            [
                ["Beckmann objective", f"{figures['beckmann']:,.6f}"],
                ["Total time (the file's units)", f"{found.total_time:,.3f}"],
                ["Relative gap", f"{found.gap:.1e}"],
                ["Seconds to solve", f"{seconds:.3f}"],
            ],
        )
    return Outcome(figures)
