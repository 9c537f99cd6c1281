"""A few totals that show a misread at a glance. They need no complete study."""

import math
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from netsched_core.arrays import Floats
from netsched_core.formats.notation.numbers import as_numbers
from netsched_core.study.calendar import Calendar
from netsched_core.study.cells import parse_table
from netsched_core.study.demand import build_demand
from netsched_core.study.model import Network, Pairs, Roads
from netsched_core.study.network import build_network
from netsched_core.study.problems import Findings
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Tables
from netsched_core.traffic.equilibrium import Supply, fixed_demand, solve
from netsched_core.traffic.graph import build_graph

_FOR_ROUTING = ("capacity", "free_flow_minutes", "speed_mph", "alpha", "beta")
_ROUGH_GAP = 1e-3
_MOST_EFFORT = 20_000_000
"""Origins times links. A larger model is not routed while a page waits."""


class Routed(NamedTuple):
    """A rough equilibrium without construction, at a demand factor of 1."""

    flow: Floats
    load: Floats
    """By arc, flow over capacity."""
    busiest: int
    """The arc with the most traffic, centroids' connectors aside."""
    trip_minutes: float
    unrouted_share: float


@dataclass(frozen=True)
class Glance:
    """None stands for what the tables do not give, or give with errors."""

    network: Network | None
    road_miles: float | None
    trips: float | None
    routed: Routed | None
    projects: int
    cost: float
    budget: float | None
    dates: tuple[date, date] | None


def glance_at(tables: Tables) -> Glance:
    findings = Findings(tables)

    def frame(name: str) -> pd.DataFrame:
        return parse_table(tables.get(name), SCHEMA[name], findings)

    calendar = Calendar(frame("periods"), findings)
    built, demand = (
        build_network(frame("links"), frame("nodes"), calendar, findings),
        frame("demand"),
    )
    # Roads that still lack a capacity or a time can be drawn, though not routed.
    faults = {(p.table, p.column) for p in findings.problems if p.severity == "error"}
    is_drawable = all(
        column in _FOR_ROUTING for table, column in faults if table in ("links", "nodes")
    )
    network, routed = built.network if is_drawable else None, None
    if network and not findings.has_errors("links", "demand"):
        pairs, trips = build_demand(demand, network, calendar, findings)
        if not findings.has_errors("demand"):
            routed = _routed(network, built.roads[None], pairs, trips[None])
    projects = tables["projects"].cells if "projects" in tables else pd.DataFrame()
    amounts = [item for text in projects.get("cost", ()) for item in text.split(";")]
    periods = calendar.periods
    first, last = (periods[0].start, periods[-1].end) if periods else (None, None)
    budget = sum(period.budget for period in periods)
    return Glance(
        network=network,
        road_miles=_road_miles(network) if network else None,
        trips=float(demand["trips"][demand["period"].isna()].sum()) if len(demand) else None,
        routed=routed,
        projects=int((projects != "").any(axis=1).sum()),
        cost=float(np.nansum(as_numbers(np.array(amounts, dtype=object)))),
        budget=budget if periods and math.isfinite(budget) else None,
        dates=(first, last) if first and last else None,
    )


def _is_road(network: Network) -> np.ndarray:
    """Where every link ends at a centroid, they are all the roads there are."""
    return ~network.is_at_centroid | network.is_at_centroid.all()


def _road_miles(network: Network) -> float | None:
    """Centerline miles: the two directions of a road count once."""
    arcs = _is_road(network)
    ends = np.sort([network.tail[arcs], network.head[arcs]], axis=0)
    stretches = set(zip(*ends.tolist(), network.known_miles[arcs].round(2).tolist(), strict=True))
    return sum(miles for _, _, miles in stretches) or None


def _routed(network: Network, roads: Roads, pairs: Pairs, trips: Floats) -> Routed | None:
    trips = np.where(pairs.origin == pairs.destination, 0.0, trips)
    if not trips.any() or len(set(pairs.origin)) * len(network.link) > _MOST_EFFORT:
        return None
    graph = build_graph(
        network.tail, network.head, network.through, pairs.origin, pairs.destination
    )
    free = roads.free_flow_minutes
    supply = Supply(free.copy(), free * roads.alpha, roads.capacity.copy(), roads.beta.copy())
    solved = solve(graph, supply, fixed_demand(trips), gap=_ROUGH_GAP, tolerated=math.inf)
    made = float(trips[np.isfinite(solved.pair_time)].sum())
    return Routed(
        flow=solved.flow,
        load=solved.flow / np.where(roads.capacity > 0, roads.capacity, np.inf),
        busiest=int(np.argmax(solved.flow * _is_road(network))),
        trip_minutes=solved.total_time / made if made else 0.0,
        unrouted_share=1 - made / float(trips.sum()),
    )
