"""Compiles the traffic kernels, or loads them from disk, before anything is timed."""

from functools import cache

import numpy as np

from netsched_core.traffic.equilibrium import Supply, fixed_demand, solve
from netsched_core.traffic.graph import build_graph

COMPILING = "Compiling the traffic model (slow only the first time)"


@cache
def compile_kernels() -> None:
    """Takes about 20 seconds once after an install, and a fraction of a second from then on."""
    tail, head = np.zeros(2, np.int32), np.ones(2, np.int32)
    graph = build_graph(tail, head, np.ones(2, bool), tail[:1], head[:1])
    supply, demand = Supply(*np.ones((4, 2))), fixed_demand(np.ones(1))
    solve(graph, supply, demand, gap=1e-6, start=solve(graph, supply, demand, gap=1e-6))
