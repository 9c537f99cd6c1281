"""Simulated annealing on the surrogate: millions of moves for the price of a few equilibria.

Limits may be broken on the way, at a price that rises while they stay broken, because under a
tight budget the way between two good plans leads through infeasible ones.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netsched_core.arrays import Floats, Longs
from netsched_core.traffic.compiler import compiled, inlined
from netsched_core.traffic.graph import Indices

_STEPS_BETWEEN_REVIEWS = 64


class Landscape(NamedTuple):
    """What stays the same between walks."""

    first_option: Longs  # by group, plus one
    group_of: Longs  # by option
    phase: Longs  # option by period
    hours: Floats  # by period
    partners: Longs  # by group: groups that it is worth moving with
    first_cluster: Indices  # by group, plus one: where its entries begin in `cluster` and `stride`
    cluster: Indices
    stride: Longs
    first_use: Indices  # by option, plus one: where its entries begin in `use_row` and `use`
    use_row: Indices
    use: Floats  # scaled so that a typical use of each row is 1
    allowance: Floats  # by row


class Walker(NamedTuple):
    selection: Longs
    best: Longs
    option_cost: Floats
    cells: Floats  # the surrogate's tables
    cell: Longs  # period by cluster: the present one
    load: Floats  # by row
    price: Floats  # by row: dollars for each unit over
    random: NDArray[np.uint64]


class Cooling(NamedTuple):
    steps: int
    hot: float
    cold: float
    seed: int


def anneal(
    land: Landscape, cells: Floats, cell: Longs, option_cost: Floats, start: Longs, cooling: Cooling
) -> Longs:
    """The best selection met that keeps to the limits. `cell` is as in Walker, for `start`."""
    rows, random = len(land.allowance), np.array([cooling.seed], dtype=np.uint64)
    load, price = np.zeros(rows), np.full(rows, cooling.hot)
    walker = Walker(
        start.copy(), start.copy(), option_cost, cells, cell.copy(), load, price, random
    )
    _walk(land, walker, cooling.steps, float(cooling.hot), float(cooling.cold))
    return walker.best


def compile_annealing() -> None:
    zeros, table, index = np.zeros(2, np.int64), np.zeros((1, 1), np.int64), np.zeros(0, np.uint32)
    hours, none = np.ones(1), np.zeros(0)
    land = Landscape(
        zeros, zeros, table, hours, table, index, index, zeros, index, index, none, none
    )
    anneal(land, none, table, hours, zeros[:1], Cooling(0, 1.0, 1.0, 0))


@compiled
def _walk(land: Landscape, walker: Walker, steps: int, hot: float, cold: float) -> None:
    selection, groups = walker.selection, len(walker.selection)
    for option in selection:
        _shift_load(land, walker, option, 1.0)
    cost, least, heat = 0.0, 0.0, hot
    for step in range(steps):
        if step % _STEPS_BETWEEN_REVIEWS == 0:
            heat = hot * (cold / hot) ** (step / steps)
            _review_prices(land, walker, heat)
        new = _below(walker, len(land.group_of))
        group = land.group_of[new]
        old = selection[group]
        if new == old:
            continue
        allowed = -heat * math.log((_below(walker, 2**30) + 1) / 2**30)
        change = _change(land, walker, old, new)
        kind = _below(walker, 4)
        if kind < 2:
            if change > allowed and _fits(land, walker):
                continue
            if change + _trade_load(land, walker, old, new) > allowed:
                _trade_load(land, walker, new, old)
                continue
            _take(land, walker, old, new)
        else:
            # Two at once: a partner follows, or any other group trades places in the budget.
            partner = land.partners[group, _below(walker, land.partners.shape[1])]
            other = partner if kind == 2 else _below(walker, groups)
            first, other_old = land.first_option[other], selection[other]
            other_new = first + _below(walker, land.first_option[other + 1] - first)
            if (
                other == group
                or other_new == other_old
                or (kind == 3 and change > allowed + 10 * heat)
            ):
                continue
            _take(land, walker, old, new)
            change += _change(land, walker, other_old, other_new)
            if change > allowed and _fits(land, walker):
                _take(land, walker, new, old)
                continue
            fine = _trade_load(land, walker, old, new) + _trade_load(
                land, walker, other_old, other_new
            )
            if change + fine > allowed:
                _trade_load(land, walker, other_new, other_old)
                _trade_load(land, walker, new, old)
                _take(land, walker, new, old)
                continue
            _take(land, walker, other_old, other_new)
        cost += change
        if cost < least - 1e-6 * cold and _fits(land, walker):
            least = cost
            for each in range(groups):
                walker.best[each] = selection[each]


@inlined
def _below(walker: Walker, count: int) -> int:
    """A random whole number under `count`, from the high bits of a congruential generator."""
    state = walker.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    walker.random[0] = state
    return int(np.int64(state >> np.uint64(33)) * count >> 31)


@inlined
def _change(land: Landscape, walker: Walker, old: int, new: int) -> float:
    change: float = walker.option_cost[new] - walker.option_cost[old]
    group, cells = land.group_of[new], walker.cells
    for period in range(len(land.hours)):
        shift = land.phase[new, period] - land.phase[old, period]
        if shift != 0:
            hourly = 0.0
            for entry in range(land.first_cluster[group], land.first_cluster[group + 1]):
                cell = walker.cell[period, land.cluster[entry]]
                hourly += (
                    cells[np.uint64(cell + shift * land.stride[entry])] - cells[np.uint64(cell)]
                )
            change += land.hours[period] * hourly
    return change


@inlined
def _take(land: Landscape, walker: Walker, old: int, new: int) -> None:
    group = land.group_of[new]
    walker.selection[group] = new
    for period in range(len(land.hours)):
        shift = land.phase[new, period] - land.phase[old, period]
        if shift != 0:
            for entry in range(land.first_cluster[group], land.first_cluster[group + 1]):
                walker.cell[period, land.cluster[entry]] += shift * land.stride[entry]


@inlined
def _trade_load(land: Landscape, walker: Walker, old: int, new: int) -> float:
    return _shift_load(land, walker, old, -1.0) + _shift_load(land, walker, new, 1.0)


@inlined
def _shift_load(land: Landscape, walker: Walker, option: int, sign: float) -> float:
    """Add or remove an option's use of the limits. Returns the change in the fine for excess."""
    fine = 0.0
    for entry in range(land.first_use[option], land.first_use[option + 1]):
        row = land.use_row[entry]
        over = walker.load[row] - land.allowance[row]
        walker.load[row] += sign * land.use[entry]
        fine += walker.price[row] * (max(over + sign * land.use[entry], 0.0) - max(over, 0.0))
    return fine


@inlined
def _fits(land: Landscape, walker: Walker) -> bool:
    over = 0
    for row in range(len(land.allowance)):
        over += walker.load[row] > land.allowance[row]
    return over == 0


@inlined
def _review_prices(land: Landscape, walker: Walker, heat: float) -> None:
    for row in range(len(land.allowance)):
        if walker.load[row] > land.allowance[row]:
            walker.price[row] = min(walker.price[row] * 1.05, 1e9 * heat)
        else:
            walker.price[row] = max(walker.price[row] * 0.99, heat)
