"""The paths in use, as flat arrays with room to grow."""

from typing import NamedTuple

import numpy as np

from netsched_core.arrays import Floats, Longs
from netsched_core.traffic.arcs import FLOW, TIME
from netsched_core.traffic.compiler import compiled, inlined
from netsched_core.traffic.graph import Graph, Indices
from netsched_core.traffic.trees import Scratch, Trees

END = 0
"""Path 0 is never used, so that it can end a pair's list."""
PATHS_USED, STEPS_USED = range(2)
# A tree's path counts as new if it gains more than rounding can explain.
_SAME_TIME = 1 - 1e-14


class Paths(NamedTuple):
    first: Indices  # by pair: its first path
    shared_start: Indices  # by pair: how many steps all its paths have in common at their start
    shared_end: Indices  # by pair: and at their end
    following: Indices  # by path: the same pair's next one
    start: Indices  # by path: where its arcs begin in `steps`
    end: Indices  # by path: one past where they end
    flow: Floats  # by path
    steps: Indices  # arcs, from each path's destination back to its origin
    used: Longs  # PATHS_USED, STEPS_USED


def empty_paths(pairs: int, paths: int, steps: int) -> Paths:
    first, shared_start, shared_end = np.zeros((3, pairs), np.uint32)
    following, start, end = np.empty((3, paths + 1), np.uint32)
    flow, used = np.empty(paths + 1), np.array([1, 0], np.int64)
    return Paths(
        first,
        shared_start,
        shared_end,
        following,
        start,
        end,
        flow,
        np.empty(steps, np.uint32),
        used,
    )


def repacked(old: Paths, arcs: Floats, spare_paths: int, spare_steps: int) -> Paths:
    """A tight copy with more room, less the empty paths and those closed. It loads `arcs`."""
    paths, steps = old.used
    new = empty_paths(len(old.first), paths + spare_paths, steps + spare_steps)
    _copy_open_paths(old, new, arcs)
    return new


@compiled
def _copy_open_paths(old: Paths, new: Paths, arcs: Floats) -> None:
    any_closed = False
    for arc in range(len(arcs)):
        arcs[arc, FLOW] = 0.0
        any_closed |= arcs[arc, TIME] == np.inf
    for pair in range(len(old.first)):
        path = old.first[pair]
        while path != END:
            is_closed = any_closed and path_time(old, arcs, path) == np.inf
            if old.flow[path] > 0 and not is_closed:
                step, flow = new.used[STEPS_USED], old.flow[path]
                for arc in old.steps[old.start[path] : old.end[path]]:
                    new.steps[step] = arc
                    arcs[arc, FLOW] += flow
                    step += 1
                _close_path(new, pair, step, flow)
            path = old.following[path]
        find_shared_steps(new, pair)


@inlined
def _close_path(paths: Paths, pair: int, end: int, flow: float) -> None:
    """Make a path of the steps just written, and put it first in the pair's list."""
    path = paths.used[PATHS_USED]
    paths.start[path], paths.end[path], paths.flow[path] = paths.used[STEPS_USED], end, flow
    paths.following[path], paths.first[pair] = paths.first[pair], path
    paths.used[PATHS_USED], paths.used[STEPS_USED] = path + 1, end


@inlined
def path_time(paths: Paths, arcs: Floats, path: int) -> float:
    time = 0.0
    for arc in paths.steps[paths.start[path] : paths.end[path]]:
        time += arcs[arc, TIME]
    return time


@inlined
def find_shared_steps(paths: Paths, pair: int) -> None:
    """Note where a pair's paths part and rejoin. Shifting flow between them touches no more."""
    lead, steps = paths.first[pair], paths.steps
    if lead == END or paths.following[lead] == END:
        return
    head = tail = np.int64(len(steps))
    path = paths.following[lead]
    while path != END:
        most = min(
            np.int64(paths.end[lead]) - paths.start[lead],
            np.int64(paths.end[path]) - paths.start[path],
        )
        same = np.int64(0)
        while same < most and steps[paths.start[lead] + same] == steps[paths.start[path] + same]:
            same += 1
        head, most, same = min(head, same), most - same, np.int64(0)
        while (
            same < most and steps[paths.end[lead] - 1 - same] == steps[paths.end[path] - 1 - same]
        ):
            same += 1
        tail = min(tail, same)
        path = paths.following[path]
    paths.shared_start[pair], paths.shared_end[pair] = head, tail


@compiled
def add_shortest_paths(
    graph: Graph,
    arcs: Floats,
    trees: Trees,
    pair_time: Floats,
    trips: Floats,
    least_gain: float,
    paths: Paths,
    scratch: Scratch,
) -> bool:
    """Give each pair its tree's path, where that could save its trips `least_gain` minutes in all.

    Returns False if room ran out first.
    """
    parent = scratch.parent
    for origin in range(len(graph.origins)):
        root, has_parents = graph.origins[origin], False
        for pair in range(graph.first_pair[origin], graph.first_pair[origin + 1]):
            if trips[pair] == 0 or pair_time[pair] == np.inf:
                continue
            path, good_enough = paths.first[pair], pair_time[pair] + least_gain / trips[pair]
            while path != END and path_time(paths, arcs, path) * _SAME_TIME > good_enough:
                path = paths.following[path]
            if path != END:
                continue
            step = paths.used[STEPS_USED]
            longest = len(graph.through)
            if paths.used[PATHS_USED] == len(paths.flow) or step + longest > len(paths.steps):
                return False
            if not has_parents:
                for arc in trees.arcs[origin, : trees.size[origin]]:
                    parent[graph.head[arc]] = arc
                has_parents = True
            node = graph.destination[pair]
            while node != root:
                paths.steps[step] = parent[node]
                node = graph.tail[parent[node]]
                step += 1
            _close_path(paths, pair, step, 0.0)
            find_shared_steps(paths, pair)
    return True
