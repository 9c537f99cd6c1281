"""Small changes to travel times, which stand for what a speed leaves out: signals, turns, habit."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from netsched_core.arrays import Flags, Floats
from netsched_core.building.demand import tuning
from netsched_core.building.demand.newton import one_hot
from netsched_core.building.demand.roads import RoadNetwork, Stretches
from netsched_core.study.tables import Table, numbers, texts
from netsched_core.words import count

TIME_FACTOR = "fitted_time_factor"
"""The column of `links` that records each nudge."""
_SLOW_STREETS = ("collector", "local")
_WITH_SIGNALS = ("arterial", "collector", "local", "two-lane highway", "multilane highway", "ramp")


class Nudges:
    """Times as a function of causes: one for each class, each whole road and each stretch."""

    def __init__(self, roads: RoadNetwork, stretches: Stretches, along: sparse.csr_array) -> None:
        arc = stretches.arc_of_stretch
        is_connector = roads.is_connector[arc]
        own = np.where(is_connector, tuning.CONNECTOR_TIME_SPREAD, tuning.STRETCH_TIME_SPREAD)
        kinds = np.unique(roads.fine_class[arc].astype(str), return_inverse=True)[1]
        parts = [
            tuning.CLASS_TIME_SPREAD * one_hot(kinds),
            tuning.ROAD_TIME_SPREAD * one_hot(connected_components(along, directed=False)[1]),
            sparse.diags_array(own),
        ]
        self._effects, self._stretches = sparse.hstack(parts, "csr"), stretches
        self._minutes = np.bincount(stretches.side, roads.terms.free_flow_minutes)
        limits = np.tile(tuning.TIME_LIMITS, (len(arc), 1))
        is_guess = roads.speed_is_assumed[arc] & np.isin(roads.road_class[arc], _SLOW_STREETS)
        limits[is_guess] = tuning.ASSUMED_TIME_LIMITS
        limits[roads.road_class[arc] == "freeway"] = tuning.FREEWAY_TIME_LIMITS
        limits[is_connector] = tuning.CONNECTOR_TIME_LIMITS
        self._limits = np.abs(np.log(limits))
        self.size: int = self._effects.shape[1]
        self.classes = int(kinds.max()) + 1
        """How many of the causes, the first ones, are those of classes."""

    def factors(self, causes: Floats) -> Floats:
        """By arc, rounded as the study will hold them."""
        limit, share = self._of_limit(causes)
        factors: Floats = np.exp(limit * share).round(3)[self._stretches.stretch]
        return factors

    def slope(self, causes: Floats) -> sparse.csr_array:
        """Side by cause, in minutes."""
        limit, share = self._of_limit(causes)
        of_side = self._stretches.of_side
        minutes = self._minutes * (np.exp(limit * share) * (1 - share**2))[of_side]
        return sparse.csr_array(sparse.diags_array(minutes) @ self._effects[of_side])

    def _of_limit(self, causes: Floats) -> tuple[Floats, Floats]:
        logs = self._effects @ causes
        limit = np.where(logs > 0, self._limits[:, 1], self._limits[:, 0])
        return limit, np.tanh(logs / limit)


def with_early_delay(links: Table) -> Table:
    """Streets without a delay curve get one that rises well below capacity, as at signals."""
    blank = (texts(links, "alpha") == "") & (texts(links, "beta") == "")
    chosen: Flags = blank & np.isin(texts(links, "road_class"), _WITH_SIGNALS)
    if not chosen.any():
        return links
    alpha, beta = tuning.STREET_CURVE
    cells = links.cells.assign(
        alpha=np.where(chosen, f"{alpha:g}", texts(links, "alpha")),
        beta=np.where(chosen, f"{beta:g}", texts(links, "beta")),
    ).astype(object)
    said = (
        f"Off the freeways, delay rises with traffic well before a road is full (alpha {alpha:g}, "
        f"beta {beta:g}, on {count(chosen.sum(), 'link')})."
    )
    return replace(links, cells=cells, assumptions=(*links.assumptions, said))


def with_nudges(links: Table, roads: RoadNetwork, factors: Floats) -> Table:
    """The links with their times and speeds changed, and a sentence that says by how much."""
    by_row = np.ones(len(links.cells))
    by_row[roads.row] = factors
    changed, cells = by_row != 1, links.cells.copy()
    if not changed.any():
        return links
    for column, power in (("free_flow_minutes", 1), ("speed_mph", -1)):
        if column in cells:
            values = numbers(links, column) * by_row**power
            written = [f"{value:.7g}" for value in values]
            cells[column] = np.where(changed & np.isfinite(values), written, cells[column])
    earlier = np.nan_to_num(numbers(links, TIME_FACTOR), nan=1.0)
    cells[TIME_FACTOR] = [f"{factor:.3f}" for factor in by_row * earlier]
    real = 100 * (factors[~roads.is_connector] - 1)
    said = (
        "The fit changed travel times so that traffic takes the roads where it was counted: by "
        f"{np.median(np.abs(real)):.0f}% on a typical road, and from {real.min():+.0f}% to "
        f"{real.max():+.0f}%. The column {TIME_FACTOR} of links has each change."
    )
    return replace(links, cells=cells.astype(object), assumptions=(*links.assumptions, said))
