"""The discrete network design benchmark of Rey (2020), each row as a study with optional projects.

A published figure has one decimal, so a result within 0.05 of it counts as equal.
"""

import csv
import sys

from benchmarks.common import NETWORKS, print_table, shared_study
from netsched_core import optimize
from netsched_core.study.build import build_study
from netsched_core.study.tables import Table

FOLDER = NETWORKS / "design-benchmark"
TIME_LIMITS = {"yes": 15, "no": 30}


def as_study(instance, budget_percent):
    """Building takes one period without traffic. The next lasts 60 hours, so minutes are hours."""
    body = (FOLDER / f"{instance}.txt").read_text("utf-8").split("<END OF METADATA>")[1]
    lines = [line.replace(";", " ").split() for line in body.splitlines()]
    fields = [line for line in lines if line and line[0] != "~"]
    names = ("from", "to", "capacity", "length_miles", "free_flow_minutes", "alpha", "beta")
    links = [{"link": n, **dict(zip(names, row, strict=False))} for n, row in enumerate(fields)]
    costs = {link: float(row[-1]) for link, row in enumerate(fields) if float(row[-1])}
    new_road = {"duration": 1, "capacity_before": 0, "capacity_during": 0, "required": False}
    projects = [{"project": n, "links": n, "cost": cost} | new_road for n, cost in costs.items()]
    periods = [
        {"period": "Build", "budget": sum(costs.values()) * budget_percent / 100, "hours": 0},
        {"period": "Use", "budget": 0, "hours": 60, "working": False},
    ]
    own = {"links": links, "projects": projects, "periods": periods}
    template = shared_study("design-10-1-half-budget").tables
    return build_study({**template, **{name: Table.from_rows(rows) for name, rows in own.items()}})


def rows(proven):
    with (FOLDER / "published.csv").open(encoding="utf-8") as file:
        published = [row for row in csv.DictReader(file) if row["proven"] == proven]
    for row in published:
        study = as_study(row["instance"], float(row["budget_percent"]))
        best = optimize(study, time_limit=TIME_LIMITS[proven])
        ours = (best.periods[1].base_vehicle_hours + best.extra_vehicle_hours) / 1000
        theirs = float(row["published_total_time_thousands"])
        verdict = (
            "equal" if abs(ours - theirs) <= 0.0501 else "better" if ours < theirs else "WORSE"
        )
        case = f"{row['instance']} at {row['budget_percent']}%"
        yield case, theirs, f"{ours:.2f}", verdict, best.status, f"{best.seconds:.1f} s"


if __name__ == "__main__":
    for proven in sys.argv[1:] or TIME_LIMITS:
        print_table(["instance", "published", "ours", "verdict", "status", "time"], rows(proven))
