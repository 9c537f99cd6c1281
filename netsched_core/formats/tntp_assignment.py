"""A TNTP network and trip table as they stand, in the files' own units, for `netsched assign`."""

import re
from pathlib import Path

import numpy as np

from netsched_core.traffic.balance import Demand
from netsched_core.traffic.equilibrium import Supply, fixed_demand
from netsched_core.traffic.graph import Graph, build_graph


def read_assignment(
    network: Path, trips: Path, distance_factor: float
) -> tuple[Graph, Supply, Demand]:
    header, body = network.read_text().split("<END OF METADATA>")
    first_through = int(re.findall(r"THRU NODE>\s*(\d+)", header)[0])
    lines = [line.replace(";", "").split()[:7] for line in body.splitlines()]
    rows = np.array([line for line in lines if line and line[0][0] != "~"], dtype=float)
    tail, head, capacity, length, free, alpha, beta = rows.T.copy()
    pairs = np.array(
        [
            (block.split()[0], destination, count)
            for block in trips.read_text().split("Origin")[1:]
            for destination, count in re.findall(r"(\d+)\s*:\s*([\d.eE+-]+)", block)
        ],
        dtype=float,
    )
    origin, destination, count = pairs[pairs[:, 2] > 0].T.copy()
    tail, head, origin, destination = (
        ids.astype(np.int32) for ids in (tail, head, origin, destination)
    )
    through = np.arange(max(tail.max(), head.max()) + 1) >= first_through
    supply = Supply(free + distance_factor * length, free * alpha, capacity, beta)
    return build_graph(tail, head, through, origin, destination), supply, fixed_demand(count)
