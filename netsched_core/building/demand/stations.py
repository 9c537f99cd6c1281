"""Counts on links, as numbers to fit, grouped into the stations that are held out together."""

from dataclasses import dataclass, fields

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from netsched_core.arrays import Flags, Floats, Longs
from netsched_core.building.demand.ground import Ground
from netsched_core.building.demand.roads import RoadNetwork, Stretches, groups
from netsched_core.study.cells import is_yes
from netsched_core.study.tables import Table, numbers, texts

_REPEATED_WITHIN_MILES = 1.0


@dataclass(frozen=True, eq=False)
class Counts:
    """Arrays are by count."""

    row: Longs
    """Its position in the counts table."""
    vehicles: Floats
    """A day, or an hour where every count is hourly."""
    arc: Longs
    other_arc: Longs
    """The other direction, where the count covers both; else -1."""
    age: Floats
    """Years before the latest count."""
    station: Longs

    def __len__(self) -> int:
        return len(self.row)

    def only(self, chosen: Flags) -> "Counts":
        return Counts(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @property
    def directions(self) -> Floats:
        return np.where(self.other_arc >= 0, 2.0, 1.0)

    def modeled(self, flow: Floats) -> Floats:
        """What each count would read, given each arc's flow."""
        return flow[self.arc] + np.where(self.other_arc >= 0, flow[self.other_arc], 0.0)

    def on_sides(self, stretches: Stretches) -> sparse.csr_array:
        """Count by side: 1 where the count covers it."""
        both = np.flatnonzero(self.other_arc >= 0)
        count = np.concatenate([np.arange(len(self)), both])
        side = stretches.side[np.concatenate([self.arc, self.other_arc[both]])]
        shape = len(self), len(stretches.first_arc)
        return sparse.csr_array((np.ones(len(side)), (count, side)), shape=shape)


def is_hourly(table: Table | None) -> bool:
    """Whether these counts measure only the hour at demand factor 1."""
    return table is not None and bool(
        np.isnan(numbers(table, "daily")).all() and np.isfinite(numbers(table, "hourly")).any()
    )


def counts_on_links(
    table: Table | None, roads: RoadNetwork, stretches: Stretches, day_factor: float
) -> Counts:
    """The usable rows of a matched table. Among daily counts, an hour is `day_factor` too few."""
    table = table or Table.from_rows([])
    daily, hourly = numbers(table, "daily"), numbers(table, "hourly")
    vehicles = hourly if is_hourly(table) else np.where(daily >= 0, daily, hourly * day_factor)
    arcs_of = roads.network.arcs_of_link
    covered = [arcs_of.get(link, (-1,)) for link in texts(table, "link")]
    arc = np.array([arcs[0] for arcs in covered], dtype=np.int64)
    other = np.array([arcs[1] if len(arcs) > 1 else -1 for arcs in covered], dtype=np.int64)
    stated = texts(table, "both_ways")
    both_ways = np.array([is_yes(text) for text in stated], dtype=bool)
    # One direction of a two-way row, with no word of which: both are taken to carry that much.
    one_of_two = (other >= 0) & (stated != "") & ~both_ways
    vehicles = np.where(one_of_two, 2 * vehicles, vehicles)
    wants_other = (arc >= 0) & (other < 0) & both_ways
    other[wants_other] = other_direction(roads, arc[wants_other])

    row = np.flatnonzero((arc >= 0) & (vehicles >= 0) & roads.is_open[arc])
    row = row if vehicles[row].any() else row[:0]
    year = numbers(table, "year")[row]
    age = np.nan_to_num(np.nanmax(year, initial=0) - year)
    names = texts(table, "station")[row]
    station = _stations(roads, stretches, arc[row], vehicles[row], list(names))
    return Counts(row, vehicles[row], arc[row], other[row], age, station)


def other_direction(roads: RoadNetwork, arcs: Longs) -> Longs:
    """For each arc, the one that carries its road's opposing traffic; -1 if there is none.

    On a divided road that is the nearest one-way arc of its class that runs the other way.
    """
    other = roads.opposite[arcs].copy()
    one_way = np.flatnonzero(
        (roads.opposite < 0) & roads.is_open & ~shapely.is_missing(roads.lines)
    )
    wanted = np.flatnonzero(np.isin(arcs, one_way) & (roads.road_class[arcs] != "ramp"))
    if not len(wanted):
        return other
    ground = Ground(roads, one_way)
    for index in wanted:
        middle = shapely.line_interpolate_point(ground.line(arcs[index]), 0.5, normalized=True)
        other[index] = ground.across(int(arcs[index]), middle)
    return other


def _stations(
    roads: RoadNetwork, stretches: Stretches, arc: Longs, vehicles: Floats, names: list[str]
) -> Longs:
    """Counts that tell of each other are one station, or holding one out would prove nothing.

    They share a station's name or a stretch, face each other across a median, or repeat one
    figure on neighboring links.
    """
    network, across = roads.network, other_direction(roads, arc)
    first: dict[tuple[object, ...], int] = {}
    ties = []
    for count, own in enumerate(arc):
        keys: list[tuple[object, ...]] = [("stretch", stretches.stretch[own])]
        keys += [("stretch", stretches.stretch[across[count]])] if across[count] >= 0 else []
        keys += [("name", names[count])] if names[count] else []
        keys += [(vehicles[count], node) for node in (network.tail[own], network.head[own])]
        ties += [(count, first.setdefault(key, count)) for key in keys]
    located = np.flatnonzero(np.isfinite(roads.middles[arc, 0]))
    if len(located):
        tree = KDTree(roads.middles[arc[located]])
        near = located[tree.query_pairs(_REPEATED_WITHIN_MILES, output_type="ndarray")]
        same = vehicles[near[:, 0]] == vehicles[near[:, 1]]
        same &= roads.label[arc[near[:, 0]]] == roads.label[arc[near[:, 1]]]
        ties += near[same].tolist()
    pairs = np.array(ties, dtype=np.int64).reshape(-1, 2)
    return groups(len(arc), pairs[:, 0], pairs[:, 1])


def class_average(roads: RoadNetwork, counts: Counts) -> Floats:
    """By arc: the mean count, one way, on roads of its class and lanes. NaN without any count.

    Where none of those is counted, its class stands in, and then every road.
    """
    one_way = counts.vehicles / counts.directions
    average = np.full(len(roads.row), one_way.mean() if len(counts) else np.nan)
    with_lanes = roads.fine_class + np.array([f"|{n:g}" for n in roads.lanes], dtype=object)
    for kinds in (roads.road_class, roads.fine_class, with_lanes):
        names, kind = np.unique(kinds.astype(str), return_inverse=True)
        seen = np.bincount(kind[counts.arc], minlength=len(names))
        total = np.bincount(kind[counts.arc], one_way, minlength=len(names))
        average = np.where(seen[kind] > 0, total[kind] / np.maximum(seen[kind], 1), average)
    return average
