"""Shortest-path trees, repaired from the last ones instead of grown afresh.

Near an equilibrium a tree hardly changes between rounds. One pass down the old tree gives every
node an upper bound, one pass over the arcs finds where a bound can be beaten, and Dijkstra's
method runs only from there. An empty tree makes it the ordinary method.
"""

from typing import NamedTuple

import numpy as np

from netsched_core.arrays import Floats
from netsched_core.traffic.arcs import TIME
from netsched_core.traffic.compiler import compiled, inlined
from netsched_core.traffic.graph import Graph, Indices

_UNTOUCHED, _SETTLED = 0, 2**32 - 1


class Trees(NamedTuple):
    arcs: Indices  # by origin: its tree's arcs, each after the one that leads to its tail
    size: Indices  # by origin


class Scratch(NamedTuple):
    """Working arrays of one thread."""

    label: Floats  # by node: the best time known
    parent: Indices  # by node: the arc that reaches it
    heap: Indices  # nodes, least label first, from index 1
    place: Indices  # by node: its index in the heap, or _UNTOUCHED or _SETTLED
    settled: Indices  # nodes, in the order they left the heap
    time: Floats  # by arc; infinite if it leaves a centroid other than the origin


def empty_trees(graph: Graph) -> Trees:
    origins, nodes = len(graph.origins), len(graph.through)
    return Trees(np.empty((origins, nodes), np.uint32), np.zeros(origins, np.uint32))


def new_scratch(graph: Graph) -> Scratch:
    nodes = len(graph.through)
    parent, heap, place, settled = np.zeros((4, nodes + 1), np.uint32)
    return Scratch(np.empty(nodes), parent, heap, place, settled, np.empty(len(graph.tail)))


@compiled
def update_trees(
    graph: Graph,
    arcs: Floats,
    trees: Trees,
    first: int,
    last: int,
    scratch: Scratch,
    pair_time: Floats,
) -> None:
    """Bring the trees of origins `first` to `last` up to date, and their pairs' least times."""
    time = scratch.time
    for arc in range(len(time)):
        time[arc] = arcs[arc, TIME] if graph.through[graph.tail[arc]] else np.inf
    for origin in range(first, last):
        root = graph.origins[origin]
        exits = graph.out_arcs[graph.first_out[root] : graph.first_out[root + 1]]
        for arc in exits:
            time[arc] = arcs[arc, TIME]
        trees.size[origin] = _repair(graph, root, trees.arcs[origin], trees.size[origin], scratch)
        for pair in range(graph.first_pair[origin], graph.first_pair[origin + 1]):
            pair_time[pair] = scratch.label[graph.destination[pair]]
        if not graph.through[root]:
            for arc in exits:
                time[arc] = np.inf


@compiled
def _repair(graph: Graph, root: int, tree: Indices, size: int, scratch: Scratch) -> int:
    tail, head = graph.tail, graph.head
    label, parent, heap, place, settled, time = scratch
    for node in range(len(label)):
        label[node] = np.inf
    label[root] = 0.0
    for arc in tree[:size]:
        label[head[arc]] = label[tail[arc]] + time[arc]
        parent[head[arc]] = arc

    waiting = 0
    for arc in range(len(tail)):
        reach = label[tail[arc]] + time[arc]
        if reach < label[head[arc]]:
            label[head[arc]], parent[head[arc]] = reach, arc
            waiting = _lift(heap, place, label, head[arc], waiting)
    if waiting == 0:
        return size

    moved = 0
    while waiting:
        node = heap[1]
        waiting = _drop_first(heap, place, label, waiting)
        settled[moved] = node
        moved += 1
        for arc in graph.out_arcs[graph.first_out[node] : graph.first_out[node + 1]]:
            reach, child = label[node] + time[arc], head[arc]
            # A child follows its parent even where rounding hides the gain, to keep the order.
            follows = reach == label[child] and parent[child] == arc and reach < np.inf
            if (reach < label[child] or follows) and place[child] != _SETTLED and child != root:
                label[child], parent[child] = reach, arc
                waiting = _lift(heap, place, label, child, waiting)

    kept = 0
    for arc in tree[:size]:
        tree[kept] = arc
        kept += place[head[arc]] == _UNTOUCHED
    for node in settled[:moved]:
        tree[kept] = parent[node]
        place[node] = _UNTOUCHED
        kept += 1
    return kept


@inlined
def _lift(heap: Indices, place: Indices, label: Floats, node: int, waiting: int) -> int:
    """Add a node to the heap, or move it up after its label fell. Returns the heap's size."""
    index = np.int64(place[node])
    if index == _UNTOUCHED:
        waiting += 1
        index = np.int64(waiting)
    while index > 1 and label[heap[index >> 1]] > label[node]:
        heap[index] = heap[index >> 1]
        place[heap[index]] = index
        index >>= 1
    heap[index], place[node] = node, index
    return waiting


@inlined
def _drop_first(heap: Indices, place: Indices, label: Floats, waiting: int) -> int:
    first, node = heap[1], heap[waiting]
    waiting -= 1
    index = 1
    while 2 * index <= waiting:
        child = 2 * index
        child += child < waiting and label[heap[child + 1]] < label[heap[child]]
        if label[heap[child]] >= label[node]:
            break
        heap[index] = heap[child]
        place[heap[index]] = index
        index = child
    heap[index], place[node] = node, index
    place[first] = _SETTLED
    return waiting
