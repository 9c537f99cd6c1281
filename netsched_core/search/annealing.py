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

_STEPS_BETWEEN_REVIEWS = 64


class Landscape(NamedTuple):
    """What stays the same between runs."""

    first_option: Longs  # by group, plus one
    group_of: Longs  # by option
    feature: Longs  # option by period
    hours: Floats  # by period
    joint: NDArray[np.float32]  # feature by feature
    partners: Longs  # by group: groups that it is worth moving with
    first_use: Longs  # by option, plus one: where its entries begin in `use_row` and `use`
    use_row: Longs
    use: Floats  # scaled so that a typical use of each row is 1
    allowance: Floats  # by row


class Walker(NamedTuple):
    """One run's state."""

    selection: Longs
    best: Longs
    bias: Floats  # by option: dollars added to its cost
    field: Floats  # period by feature: its hourly cost, given the other groups' present phases
    load: Floats  # by row
    price: Floats  # by row: dollars for each unit over
    random: NDArray[np.uint64]


def anneal(
    landscape: Landscape,
    linear: Floats,
    bias: Floats,
    start: Longs,
    *,
    steps: int,
    hot: float,
    cold: float,
    seed: int,
) -> Longs:
    """The best selection met that keeps to the limits, or `start` if there was none."""
    rows = len(landscape.allowance)
    walker = Walker(
        start.copy(),
        start.copy(),
        bias,
        linear.copy(),
        np.zeros(rows),
        np.full(rows, hot),
        np.array([seed], dtype=np.uint64),
    )
    _walk(landscape, walker, steps, float(hot), float(cold))
    return walker.best


def compile_annealing() -> None:
    one, table = np.zeros(1, np.int64), np.zeros((1, 1), np.int64)
    joint, none = np.zeros((1, 1), np.float32), np.zeros(0)
    landscape = Landscape(
        np.arange(2), one, table, np.ones(1), joint, table, np.zeros(2, np.int64), one, none, none
    )
    anneal(landscape, np.zeros((1, 1)), np.zeros(1), one, steps=1, hot=1, cold=1, seed=0)


@compiled
def _walk(land: Landscape, walker: Walker, steps: int, hot: float, cold: float) -> None:
    selection, groups = walker.selection, len(walker.selection)
    for option in selection:
        _shift_load(land, walker, option, 1.0)
        for period in range(len(land.hours)):
            for feature in range(len(land.joint)):
                walker.field[period, feature] += land.joint[land.feature[option, period], feature]
    cost, least = 0.0, 0.0 if _fits(land, walker) else np.inf
    heat = hot
    for step in range(steps):
        if step % _STEPS_BETWEEN_REVIEWS == 0:
            heat = hot * (cold / hot) ** (step / steps)
            _review_prices(land, walker, heat)
        new = _below(walker, len(land.group_of))
        group = land.group_of[new]
        old = selection[group]
        if new == old:
            continue
        change = _change(land, walker, old, new)
        other = other_old = other_new = -1
        kind = _below(walker, 4)
        if kind >= 2:
            partner = land.partners[group, _below(walker, land.partners.shape[1])]
            other = partner if kind == 2 else _below(walker, groups)
            first, other_old = land.first_option[other], selection[other]
            other_new = first + _below(walker, land.first_option[other + 1] - first)
            if other == group or other_new == other_old:
                continue
            change += _change(land, walker, other_old, other_new)
            change += _joint_change(land, old, new, other_old, other_new)
        allowed = -heat * math.log((_below(walker, 2**30) + 1) / 2**30)
        if change > allowed and _fits(land, walker):
            continue
        fine = _shift_load(land, walker, old, -1.0) + _shift_load(land, walker, new, 1.0)
        if other >= 0:
            fine += _shift_load(land, walker, other_old, -1.0)
            fine += _shift_load(land, walker, other_new, 1.0)
        if change + fine > allowed:
            _shift_load(land, walker, new, -1.0)
            _shift_load(land, walker, old, 1.0)
            if other >= 0:
                _shift_load(land, walker, other_new, -1.0)
                _shift_load(land, walker, other_old, 1.0)
            continue
        _take(land, walker, group, new)
        if other >= 0:
            _take(land, walker, other, other_new)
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
    change: float = walker.bias[new] - walker.bias[old]
    for period in range(len(land.hours)):
        to, off = land.feature[new, period], land.feature[old, period]
        change += land.hours[period] * (walker.field[period, to] - walker.field[period, off])
    return change


@inlined
def _joint_change(land: Landscape, old: int, new: int, other_old: int, other_new: int) -> float:
    change, joint = 0.0, land.joint
    for period in range(len(land.hours)):
        to, off = land.feature[new, period], land.feature[old, period]
        other_to, other_off = land.feature[other_new, period], land.feature[other_old, period]
        gained = np.float64(joint[to, other_to]) - joint[to, other_off]
        lost = np.float64(joint[off, other_to]) - joint[off, other_off]
        change += land.hours[period] * (gained - lost)
    return change


@inlined
def _take(land: Landscape, walker: Walker, group: int, new: int) -> None:
    old, walker.selection[group] = walker.selection[group], new
    for period in range(len(land.hours)):
        to, off = land.feature[new, period], land.feature[old, period]
        if to != off:
            field, gained, lost = walker.field[period], land.joint[to], land.joint[off]
            for feature in range(len(field)):
                field[feature] += np.float64(gained[feature]) - lost[feature]


@inlined
def _shift_load(land: Landscape, walker: Walker, option: int, sign: float) -> float:
    """Add or remove an option's use of the limits. Returns the change in what is owed for excess."""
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
