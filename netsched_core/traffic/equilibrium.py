"""Solves one user equilibrium, from nothing or from a similar one.

A round finds every pair's shortest path, which gives the exact gap, and then balances flow over
the paths known so far. A handful of rounds is usual; all the work inside them is compiled.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netsched_core.arrays import Floats
from netsched_core.errors import ConvergenceError
from netsched_core.traffic.arcs import COLUMNS, FLOW, TIME, retime_all, set_terms
from netsched_core.traffic.balance import (
    VISITS,
    Demand,
    balance,
    count_trips,
    measure_gap,
    new_ledger,
)
from netsched_core.traffic.graph import Graph
from netsched_core.traffic.paths import (
    PATHS_USED,
    STEPS_USED,
    Paths,
    add_shortest_paths,
    empty_paths,
    repacked,
)
from netsched_core.traffic.trees import Scratch, Trees, empty_trees, new_scratch, update_trees

_MOST_ROUNDS = 5000
_MOST_IDLE_ROUNDS = 200
# Balancing far below the gap is wasted while better paths remain to be found.
_GAIN_A_ROUND = 0.08
_USUAL_SWEEPS = 3
# Below this many arc visits a round, handing trees to other threads costs more than it saves.
_WORTH_SHARING = 200_000


class Supply(NamedTuple):
    """By arc: time is `free + delay × (flow / capacity) ^ beta`. Capacity 0 is closed."""

    free: Floats
    delay: Floats
    capacity: Floats
    beta: Floats


@dataclass(frozen=True, eq=False)
class Equilibrium:
    flow: Floats
    """By arc, like `time`."""
    time: Floats
    pair_time: Floats
    """By pair: the least time; infinite where there is no route."""
    total_time: float
    gap: float
    effort: float
    """About how many nanoseconds it took, from counts of steps: the same on every run."""
    paths: Paths
    trees: Trees


def fixed_demand(trips: Floats) -> Demand:
    return Demand(trips, np.zeros(len(trips)), np.zeros(len(trips)), 0.0)


def beckmann(supply: Supply, flow: Floats) -> float:
    """The objective that a fixed-demand equilibrium minimizes."""
    load = np.divide(flow, supply.capacity, out=np.zeros(len(flow)), where=flow > 0)
    return float(
        (flow * (supply.free + supply.delay * load**supply.beta / (supply.beta + 1))).sum()
    )


def solve(
    graph: Graph,
    supply: Supply,
    demand: Demand,
    *,
    gap: float,
    tolerated: float | None = None,
    start: Equilibrium | None = None,
    workers: int = 1,
    between_rounds: Callable[[], None] | None = None,
) -> Equilibrium:
    """Solve to `gap`. Raises ConvergenceError if progress ends above `tolerated`.

    `start` is left as it is. `between_rounds` may raise, to give up a solve that is not wanted.
    """
    pairs, nodes = len(graph.destination), len(graph.through)
    arcs = np.empty((len(graph.tail), COLUMNS))
    set_terms(arcs, *supply)
    ledger, pair_time = new_ledger(pairs, len(arcs)), np.empty(pairs)
    tree_effort = len(graph.origins) * (len(arcs) + nodes)
    scratches = [new_scratch(graph) for _ in range(workers if tree_effort > _WORTH_SHARING else 1)]
    if start is None:
        trees, paths = empty_trees(graph), empty_paths(pairs, 3 * pairs, 64 * pairs + nodes)
    else:
        trees = Trees(start.trees.arcs.copy(), start.trees.size.copy())
        paths = repacked(start.paths, arcs, pairs, start.paths.used[STEPS_USED] // 2 + nodes)
        count_trips(paths, ledger.made)
    retime_all(arcs)
    if start is not None and np.array_equal(start.time < np.inf, supply.capacity > 0):
        # The known paths absorb most of a change, and trees found before that would be wasted.
        balance(arcs, paths, demand, ledger, 30 * gap * start.total_time, 1)

    least, last_gain = math.inf, 0
    for rounds in range(_MOST_ROUNDS + 1):
        _update_all_trees(graph, arcs, trees, scratches, pair_time)
        reached, total = measure_gap(arcs, demand, ledger.made, pair_time)
        if reached < 0.9 * least:
            least, last_gain = reached, rounds
        if reached <= gap or rounds in (_MOST_ROUNDS, last_gain + _MOST_IDLE_ROUNDS):
            break
        if between_rounds:
            between_rounds()
        left = _GAIN_A_ROUND * min(reached, 0.01) * total
        # Most pairs on two near-equal routes gain a trifle, which the heavy ones will even out.
        least_gain = 0.5 * left / pairs
        while not add_shortest_paths(
            graph, arcs, trees, pair_time, demand.trips, least_gain, paths, scratches[0]
        ):
            paths = repacked(paths, arcs, paths.used[PATHS_USED], paths.used[STEPS_USED] + nodes)
        goal = max(left, 0.7 * gap * total)
        # Many rounds mean an ill-conditioned network, where only more sweeps help.
        sweeps = 1 if total == 0 else min(_USUAL_SWEEPS + rounds**2 // 40, 200)
        balance(arcs, paths, demand, ledger, goal, sweeps)

    if not reached <= (tolerated or gap):
        raise ConvergenceError(
            f"Traffic did not settle: the gap is {reached:.1e} after {rounds} rounds, and "
            f"{tolerated or gap:.0e} is needed. Look for links whose capacity is tiny beside "
            "their flow, or whose alpha or beta is extreme."
        )
    steps_a_path = paths.used[STEPS_USED] / paths.used[PATHS_USED]
    effort = 1.5 * (rounds + 1) * tree_effort + ledger.counts[VISITS] * (30 + 3 * steps_a_path)
    return Equilibrium(
        flow=np.maximum(arcs[:, FLOW], 0),
        time=arcs[:, TIME].copy(),
        pair_time=pair_time,
        total_time=total,
        gap=reached,
        effort=float(effort + 5 * paths.used[STEPS_USED] + 30_000 * (rounds + 4)),
        paths=paths,
        trees=trees,
    )


def _update_all_trees(
    graph: Graph, arcs: Floats, trees: Trees, scratches: Sequence[Scratch], pair_time: Floats
) -> None:
    origins = len(graph.origins)
    if len(scratches) == 1:
        update_trees(graph, arcs, trees, 0, origins, scratches[0], pair_time)
        return
    edges = [origins * part // len(scratches) for part in range(len(scratches) + 1)]
    with ThreadPoolExecutor(len(scratches)) as pool:
        for task in [
            pool.submit(update_trees, graph, arcs, trees, first, last, scratch, pair_time)
            for (first, last), scratch in zip(pairwise(edges), scratches, strict=True)
        ]:
            task.result()
