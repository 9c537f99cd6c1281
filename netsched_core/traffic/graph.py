"""The network and its pairs, laid out for the kernels."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netsched_core.arrays import Flags, Ints

# Unsigned, so that compiled code need not test each index for wrapping around.
Indices = NDArray[np.uint32]


class Graph(NamedTuple):
    tail: Indices  # by arc
    head: Indices  # by arc
    through: Flags  # by node
    first_out: Indices  # by node, plus one: where its arcs begin in `out_arcs`
    out_arcs: Indices
    origins: Indices  # by origin: its node
    first_pair: Indices  # by origin, plus one: where its pairs begin
    destination: Indices  # by pair


def build_graph(tail: Ints, head: Ints, through: Flags, origin: Ints, destination: Ints) -> Graph:
    """`origin` and `destination` are by pair, sorted by origin."""
    out_arcs = np.argsort(tail, kind="stable")
    origins, first_pair = np.unique(origin, return_index=True)
    return Graph(
        tail=tail.astype(np.uint32),
        head=head.astype(np.uint32),
        through=through.astype(np.bool_),
        first_out=np.searchsorted(tail[out_arcs], np.arange(len(through) + 1)).astype(np.uint32),
        out_arcs=out_arcs.astype(np.uint32),
        origins=origins.astype(np.uint32),
        first_pair=np.append(first_pair, len(origin)).astype(np.uint32),
        destination=destination.astype(np.uint32),
    )
