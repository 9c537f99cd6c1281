"""Each arc's flow and travel time, kept in one row so that an update touches one cache line."""

import numpy as np

from netsched_core.arrays import Floats
from netsched_core.traffic.compiler import compiled, inlined

# time = FREE + DELAY × (FLOW × PER_CAPACITY) ^ BETA. SLOPE is its derivative in flow.
# TIME and SLOPE are exact at EXACT_AT, and TIME follows the tangent for flows close to that.
COLUMNS = 8
FLOW, TIME, SLOPE, EXACT_AT, FREE, DELAY, PER_CAPACITY, BETA = range(COLUMNS)
_TANGENT_REACH = 0.01


@compiled
def set_terms(arcs: Floats, free: Floats, delay: Floats, capacity: Floats, beta: Floats) -> None:
    """Fill in empty roads. A closed arc takes for ever."""
    for arc in range(len(arcs)):
        is_open = capacity[arc] > 0
        arcs[arc, FLOW] = 0.0
        arcs[arc, TIME] = 0.0 if is_open else np.inf
        arcs[arc, EXACT_AT] = -1.0
        arcs[arc, FREE] = free[arc] if is_open else np.inf
        arcs[arc, DELAY] = delay[arc] if is_open else 0.0
        arcs[arc, PER_CAPACITY] = 1 / capacity[arc] if is_open else 0.0
        arcs[arc, BETA] = beta[arc]


@inlined
def _retime(arcs: Floats, arc: int) -> None:
    load = max(arcs[arc, FLOW] * arcs[arc, PER_CAPACITY], 0.0)
    beta, delay = arcs[arc, BETA], arcs[arc, DELAY]
    if beta >= 1 or delay == 0:
        per_load = delay * (load * load * load if beta == 4 or delay == 0 else load ** (beta - 1))
        arcs[arc, TIME] = arcs[arc, FREE] + per_load * load
    else:
        # Such a curve is vertical at zero flow, where Newton's step would never get going.
        per_load = delay * max(load, 1e-12) ** (beta - 1)
        arcs[arc, TIME] = arcs[arc, FREE] + (per_load * load if beta > 0 else delay)
    arcs[arc, SLOPE] = beta * per_load * arcs[arc, PER_CAPACITY]
    arcs[arc, EXACT_AT] = arcs[arc, FLOW]


@inlined
def add_flow(arcs: Floats, arc: int, change: float) -> None:
    flow = arcs[arc, FLOW] + change
    arcs[arc, FLOW] = flow
    if abs(flow - arcs[arc, EXACT_AT]) < _TANGENT_REACH * flow:
        arcs[arc, TIME] += arcs[arc, SLOPE] * change
    else:
        _retime(arcs, arc)


@compiled
def retime_all(arcs: Floats) -> float:
    """Make every time exact, and return Σ flow × time."""
    total = 0.0
    for arc in range(len(arcs)):
        if arcs[arc, FLOW] != arcs[arc, EXACT_AT]:
            _retime(arcs, arc)
        if arcs[arc, FLOW] > 0:
            total += arcs[arc, FLOW] * arcs[arc, TIME]
    return total
