"""What the benchmarks share: the reference data, and tables that paste into the docs."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from netsched_core import Study, read_study

SHARED = Path(__file__).resolve().parents[2] / "shared"
NETWORKS = SHARED / "networks"


def shared_study(name: str) -> Study:
    return read_study(SHARED / "studies" / name)


def best_known(name: str) -> float:
    expected = json.loads((SHARED / "studies" / "expected.json").read_text("utf-8"))
    return float(expected["studies"][name]["best"]["disruption"])


def against(cost: float, reference: float) -> str:
    """How far above the reference; below it is negative."""
    return f"{(cost - reference) / abs(reference):+z.3%}"


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Markdown, a row as soon as it is measured."""
    print(f"\n| {' | '.join(headings)} |\n|{' --- |' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
