"""What tests share: tiny made-up studies, and the way to the reference data."""

import io
import json
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

from netsched_core.formats.read import read_study
from netsched_core.study.build import build_study
from netsched_core.study.tables import Table

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(
    not (SHARED / "studies").is_dir(),
    reason="the reference data in ../shared belongs to others and is not here",
)

# Two roads from A to B with times linear in flow, so that equilibria can be worked by hand:
# main takes 10 + x/100 minutes and side 15 + x/100. The base has 750 and 250 veh/h, 17.5 minutes.
TWO_ROADS = {
    "links": """link,from,to,free_flow_minutes,capacity,alpha,beta
                main,A,B,10,1000,1,1
                side,A,B,15,1500,1,1""",
    "demand": """origin,destination,trips
                 A,B,1000""",
    "businesses": """business,node,customer_share,spend
                     Shop,B,0.5,10""",
    "periods": """period,hours
                  T1,100
                  T2,100
                  T3,100""",
    "projects": """project,links,duration,capacity_during
                   M,main,1,0
                   S,side,1,0""",
}


def table(text):
    lines = "\n".join(line.strip() for line in text.strip().splitlines())
    cells = pd.read_csv(io.StringIO(lines), dtype=object, keep_default_na=False).fillna("")
    cells.index += 2
    return Table(cells)


def tables(**texts):
    """TWO_ROADS with some tables replaced by CSV text, or removed by None."""
    return {name: table(text) for name, text in (TWO_ROADS | texts).items() if text is not None}


def study(**texts):
    return build_study(tables(**texts))


@cache
def shared_study(name):
    return read_study(SHARED / "studies" / name)


def expected(name):
    return json.loads((SHARED / "studies" / "expected.json").read_text("utf-8"))["studies"][name]
