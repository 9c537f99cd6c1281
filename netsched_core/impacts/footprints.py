"""Where a change to the roads is felt, to guess which projects interact without solving pairs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from netsched_core.arrays import Floats, Longs
from netsched_core.traffic.equilibrium import Equilibrium

_MOST_ARCS = 400


class Footprint(NamedTuple):
    """The arcs that change most, with the size of their change in flow and in time."""

    arcs: Longs
    flow: Floats
    time: Floats


def footprint(base: Equilibrium, changed: Equilibrium) -> Footprint:
    flow = np.abs(changed.flow - base.flow)
    both_open = np.isfinite(base.time) & np.isfinite(changed.time)
    time = np.abs(np.subtract(changed.time, base.time, out=np.zeros(len(flow)), where=both_open))
    # An arc that opens or closes counts for the longest detour that it saves or causes.
    routed = np.isfinite(base.pair_time) & np.isfinite(changed.pair_time)
    detour = np.abs(changed.pair_time[routed] - base.pair_time[routed]).max(initial=0)
    time[np.isfinite(base.time) != np.isfinite(changed.time)] = detour
    size = flow / (flow.max() or 1) + time / (time.max() or 1)
    arcs = np.argsort(-size, kind="stable")[: min(_MOST_ARCS, np.count_nonzero(size))]
    return Footprint(arcs, flow[arcs], time[arcs])


def overlaps(footprints: Sequence[Footprint]) -> Floats:
    """Change by change: the flow that each moves, times the time that the other adds there."""
    arcs, flow, time = (np.concatenate(part) for part in zip(*footprints, strict=True))
    starts = np.cumsum([0, *(len(each.arcs) for each in footprints)])
    shape = (len(footprints), arcs.max(initial=0) + 1)
    flows, times = (sparse.csr_array((part, arcs, starts), shape) for part in (flow, time))
    one_way: Floats = (flows @ times.T).toarray()
    return one_way + one_way.T
