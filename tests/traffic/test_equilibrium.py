import networkx as nx
import numpy as np
import pytest

from netsched_core.errors import ConvergenceError
from netsched_core.traffic import equilibrium
from netsched_core.traffic.balance import Demand
from netsched_core.traffic.equilibrium import Supply, fixed_demand, solve
from netsched_core.traffic.graph import build_graph


def random_network(seed):
    """Parallel links, loops, zero times, centroids, odd powers and heavy congestion."""
    rng = np.random.default_rng(seed)
    nodes, arcs = 14, 60
    tail, head = rng.integers(nodes, size=(2, arcs))
    free = rng.choice([0, 0.5, 1, 3, 7.0], arcs)
    supply = Supply(
        free,
        free * rng.choice([0, 0.15, 1], arcs),
        rng.choice([50, 400, 2000.0], arcs),
        rng.choice([0, 0.5, 1, 4, 4, 6.5], arcs),
    )
    origin, destination = np.nonzero(
        (rng.random((nodes, nodes)) < 0.25) & ~np.eye(nodes, dtype=bool)
    )
    graph = build_graph(tail, head, rng.random(nodes) < 0.8, origin, destination)
    return graph, supply, rng.uniform(1, 300, len(origin)), origin, rng


def independent_check(graph, supply, demand, origin, found):
    """The gap and flow conservation, from the link flows alone, with NetworkX's shortest paths."""
    is_open = supply.capacity > 0
    load = np.divide(found.flow, supply.capacity, out=np.zeros(len(is_open)), where=is_open)
    time = supply.free + supply.delay * np.maximum(load, 1e-60) ** supply.beta
    assert not found.flow[~is_open].any()
    surplus, spent = np.zeros(len(graph.through)), 0.0
    np.add.at(surplus, graph.head, found.flow)
    np.subtract.at(surplus, graph.tail, found.flow)
    for pair, (start, end) in enumerate(zip(origin, graph.destination, strict=True)):
        roads = nx.MultiDiGraph()
        roads.add_node(start)
        usable = is_open & (graph.through[graph.tail] | (graph.tail == start))
        roads.add_weighted_edges_from(
            zip(graph.tail[usable], graph.head[usable], time[usable], strict=True)
        )
        least = nx.single_source_dijkstra_path_length(roads, start).get(end, np.inf)
        assert found.pair_time[pair] == pytest.approx(least, rel=1e-6)
        if least < np.inf:
            trips = demand.trips[pair] * np.exp(
                -demand.decay[pair] * (least - demand.usual_time[pair])
            )
            spent += trips * least
            surplus[end] -= trips
            surplus[start] += trips
    assert spent == pytest.approx(found.flow @ time, rel=1e-7)
    # The gap is relative, so on an absurdly loaded network it allows over a hundredth of a trip.
    assert np.abs(surplus).max() < max(1e-2, 1e-8 * spent)


@pytest.mark.parametrize("seed", range(30))
def test_cold_and_warm_solves_are_true_equilibria(seed):
    graph, supply, trips, origin, rng = random_network(seed)
    base = solve(graph, supply, fixed_demand(trips), gap=1e-11, tolerated=1e-9)
    independent_check(graph, supply, fixed_demand(trips), origin, base)

    routed = np.isfinite(base.pair_time)
    usual = np.where(routed, base.pair_time, 0)
    decay = np.divide(rng.choice([0, 0.5, 3]), usual, out=np.zeros(len(usual)), where=usual > 0)
    demand, start = Demand(trips * routed, usual, decay), base
    for _ in range(3):
        factors = rng.choice([0, 0.1, 1, 1, 1, 1, 2], len(supply.free))
        changed = supply._replace(capacity=supply.capacity * factors)
        start = solve(graph, changed, demand, gap=1e-10, tolerated=1e-8, start=start)
        independent_check(graph, changed, demand, origin, start)


def test_a_warm_start_is_left_as_it_was():
    graph, supply, trips, _, _ = random_network(0)
    base = solve(graph, supply, fixed_demand(trips), gap=1e-9)
    halved = supply._replace(capacity=supply.capacity / 2)
    one, two = (solve(graph, halved, fixed_demand(trips), gap=1e-9, start=base) for _ in range(2))
    assert one.flow.tolist() == two.flow.tolist()


def test_failure_to_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(equilibrium, "_MOST_ROUNDS", 2)
    graph, supply, trips, _, _ = random_network(0)
    with pytest.raises(ConvergenceError, match="did not settle: the gap is"):
        solve(graph, supply, fixed_demand(trips), gap=1e-12)
