"""Which pairs have a route at all. Needs no compiled code, so a check answers at once."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from netsched_core.arrays import Flags, Floats, Ints
from netsched_core.study.model import Network, Pairs, Study
from netsched_core.study.problems import Findings
from netsched_core.words import count, listing

_MOST_UNROUTED = 0.1
_LONGEST_SPUR = 20


def has_route(network: Network, pairs: Pairs, is_open: Flags) -> Flags:
    """By pair: whether open arcs lead from origin to destination, never through a centroid."""
    nodes = len(network.nodes)
    # Arcs into a centroid end at a copy of it that has no way out.
    arrival = np.where(network.through, 0, nodes) + np.arange(nodes)
    graph = sparse.csr_array(
        (np.ones(int(is_open.sum())), (network.tail[is_open], arrival[network.head[is_open]])),
        shape=(2 * nodes, 2 * nodes),
    )
    routed: Flags = pairs.origin == pairs.destination
    origins, firsts = np.unique(pairs.origin, return_index=True)
    for origin, first, last in zip(origins, firsts, [*firsts[1:], len(routed)], strict=True):
        reached = np.zeros(2 * nodes, dtype=bool)
        reached[breadth_first_order(graph, origin, return_predecessors=False)] = True
        routed[first:last] |= reached[arrival[pairs.destination[first:last]]]
    return routed


def check_routes(study: Study, findings: Findings) -> None:
    """Report the pairs that have no route even without construction."""
    built = np.ones(len(study.network.link), dtype=bool)
    for project in study.projects:
        built[list(project.arcs)] &= project.capacity_before > 0
    nodes, pairs = study.network.nodes, study.pairs
    reported = set()
    for conditions in dict.fromkeys(study.conditions):
        routed = has_route(study.network, pairs, built & (conditions.roads.capacity > 0))
        lost = np.flatnonzero(~routed & (conditions.trips > 0))
        if not len(lost):
            continue
        share = conditions.trips[lost].sum() / conditions.trips.sum()
        lost = lost[np.argsort(-conditions.trips[lost], kind="stable")]
        names = (f"{nodes[pairs.origin[k]]} to {nodes[pairs.destination[k]]}" for k in lost)
        cause = (
            f"Even without construction there is no route for {count(len(lost), 'pair')}, "
            f"{share:.1%} of all trips: {listing(names)}."
        )
        if cause in reported:
            continue
        reported.add(cause)
        if conditions is not study.general:
            cause = f"In {study.periods[study.conditions.index(conditions)].name}: {cause}"
        remedy = "Look for missing or closed links, one-way links that need two_way, and centroids."
        if share > _MOST_UNROUTED:
            findings.error("demand", None, None, cause, remedy)
        else:
            findings.warn("demand", None, None, f"{cause} They are left out.", remedy)


def arcs_on_some_route(network: Network, pairs: Pairs, is_open: Flags) -> Flags:
    """By arc: whether it lies between some origin and some destination, and is no dead end."""
    nodes = len(network.nodes)
    tail, head = network.tail, network.head
    travels = pairs.origin != pairs.destination
    origins, destinations = np.unique(pairs.origin[travels]), np.unique(pairs.destination[travels])
    is_end = np.isin(np.arange(nodes), np.concatenate([origins, destinations]))
    usable = is_open & (network.through | np.isin(np.arange(nodes), origins))[tail]
    usable &= (network.through | np.isin(np.arange(nodes), destinations))[head]

    def reached(sources: Ints, start: Ints, end: Ints) -> Flags:
        # One more node, with an arc to each source, makes it a single search.
        ends = (np.r_[start[usable], np.full(len(sources), nodes)], np.r_[end[usable], sources])
        graph = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(nodes + 1, nodes + 1))
        return np.isin(np.arange(nodes), breadth_first_order(graph, nodes, True, False))

    usable &= reached(origins, tail, head)[tail] & reached(destinations, head, tail)[head]
    for _ in range(_LONGEST_SPUR):
        keys = np.unique(
            (np.minimum(tail, head) * np.int64(nodes) + np.maximum(tail, head))[usable]
        )
        is_tip = (
            np.bincount(np.concatenate(np.divmod(keys, nodes)), minlength=nodes) == 1
        ) & ~is_end
        if not is_tip.any():
            break
        usable &= ~is_tip[tail] & ~is_tip[head]
    return usable


def time_graph(network: Network, minutes: Floats, is_open: Flags) -> Any:
    """A sparse matrix of the quickest open arc between each two nodes, for SciPy's searches."""
    nodes = len(network.nodes)
    arcs = np.flatnonzero(is_open)[np.argsort(minutes[is_open], kind="stable")]
    _, first = np.unique(
        network.tail[arcs] * np.int64(nodes) + network.head[arcs], return_index=True
    )
    ends = network.tail[arcs[first]], network.head[arcs[first]]
    # A zero would read as no arc.
    return sparse.csr_array((minutes[arcs[first]] + 1e-9, ends), shape=(nodes, nodes))
