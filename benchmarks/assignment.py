"""Cold fixed-demand assignment against AequilibraE's bi-conjugate Frank-Wolfe, both on all cores.

Only the solve is timed. Ours is the median of five. AequilibraE refuses zero times and powers under
1, so it gets 1e-9 minutes, and a power of 1 where alpha is 0; its objective shows that both solved
the same problem.
"""

import os
import statistics
import time
import warnings

import numpy as np
import pandas as pd

from benchmarks.common import NETWORKS, print_table
from netsched_core.formats.tntp_assignment import read_assignment
from netsched_core.machine import worker_count
from netsched_core.traffic.equilibrium import beckmann, solve
from netsched_core.traffic.warmup import compile_kernels

DISTANCE_FACTORS = {"SiouxFalls": 0, "Anaheim": 0, "Winnipeg": 0, "ChicagoSketch": 0.04}


def ours(problem, gap):
    seconds = []
    for _ in range(5):
        began = time.perf_counter()
        found = solve(*problem, gap=gap, workers=worker_count())
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), found.flow


def theirs(graph, supply, demand):
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    from aequilibrae.matrix import AequilibraeMatrix
    from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

    free = np.maximum(supply.free, 1e-9)
    roads = Graph()
    roads.network = pd.DataFrame(
        {
            "link_id": np.arange(1, len(free) + 1),
            "a_node": graph.tail.astype(int) + 1,
            "b_node": graph.head.astype(int) + 1,
            "direction": 1,
            "free": free,
            "capacity": supply.capacity,
            "alpha": supply.delay / free,
            "beta": np.where(supply.delay > 0, supply.beta, 1.0),
        }
    )
    zones = max(graph.origins.max(), graph.destination.max(), (~graph.through).sum() - 1) + 1
    roads.prepare_graph(np.arange(1, zones + 1))
    roads.set_graph("free")
    roads.set_blocked_centroid_flows(bool((~graph.through).any()))
    trips = AequilibraeMatrix()
    trips.create_empty(zones=int(zones), matrix_names=["trips"], memory_only=True)
    trips.index[:] = np.arange(1, zones + 1)
    trips.matrices[:] = 0
    origin = np.repeat(graph.origins, np.diff(graph.first_pair))
    trips.matrices[origin, graph.destination, 0] = demand.trips * (origin != graph.destination)
    trips.computational_view(["trips"])

    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("cars", roads, trips)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "alpha", "beta": "beta"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("free")
    assignment.set_algorithm("bfw")
    assignment.set_cores(worker_count())
    assignment.max_iter, assignment.rgap_target = 20_000, 1e-6
    began = time.perf_counter()
    assignment.execute()
    seconds = time.perf_counter() - began
    flow = assignment.results()["PCE_tot"].reindex(roads.network["link_id"]).fillna(0)
    return seconds, flow.to_numpy(), assignment.assignment.rgap


def rows():
    for name, factor in DISTANCE_FACTORS.items():
        files = (NETWORKS / f"{name}_{part}.tntp" for part in ("net", "trips"))
        problem = read_assignment(*files, factor)
        (loose, _), (tight, flow) = ours(problem, 1e-6), ours(problem, 1e-10)
        peer, peer_flow, peer_gap = theirs(*problem)
        difference = beckmann(problem[1], peer_flow) / beckmann(problem[1], flow) - 1
        yield (
            name,
            f"{peer:.2f} s (gap {peer_gap:.1e}, objective {difference:+.0e})",
            f"{loose * 1e3:.1f} ms",
            f"{peer / loose:,.0f}×",
            f"{tight * 1e3:.1f} ms",
            f"{peer / tight:,.0f}×",
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    compile_kernels()
    headings = ["network", "AequilibraE to 1e-6", "ours to 1e-6", "faster", "to 1e-10", "faster"]
    print_table(headings, rows())
