"""Which pairs one period's closures leave without a route. The report assumes that none is.

Only an origin with a fragile pair, one whose every route has an arc that may close, needs these.
"""

from collections import Counter

import pyomo.environ as pyo

from netsched_core.search.mpcc.period import PeriodProgram, constraints, variables


def add_routes_that_remain(period: PeriodProgram) -> None:
    """A node is `reached` if an open arc leads to it from one that is."""
    block, rows = period.block, _fragile_pairs_by_row(period)
    block.reached = pyo.Var([key for key in block.potential if key[0] in rows], domain=pyo.Binary)
    for row in rows:
        block.reached[row, int(period.trips.origins[row])].setlb(1)
    block.routes_that_remain = constraints(
        {
            (row, arc): block.reached[row, period.head[arc]]
            >= block.reached[row, period.tail[arc]] - period.closed(arc)
            for row, arc in period.routes
            if row in rows
        }
    )


def add_routes_that_exist(period: PeriodProgram) -> None:
    """A pair is cut off unless a scout can get there by open arcs.

    Trips would not do for scouts, since a long enough time makes them fewer than any tolerance.
    """
    block, most = period.block, _fragile_pairs_by_row(period)
    block.scouts = variables({(r, arc): (0, most[r]) for r, arc in period.routes if r in most})
    block.scout_limits = constraints(
        {
            (row, arc): scouts <= scouts.ub * (1 - period.closed(arc))
            for (row, arc), scouts in block.scouts.items()
            if period.levels.closing_cases[arc]
        }
    )
    arriving = {pair.end: 1 - period.cut_off(pair) for pair in period.pairs if pair.fragile}
    block.routes_that_exist = period.balances(block.scouts, arriving)


def add_stranded_pairs(period: PeriodProgram) -> None:
    """A pair that is cut off makes no trips, and its potential is at its upper bound."""
    block, times, trips = period.block, {}, {}
    for index, pair in enumerate(period.pairs):
        if pair.fragile:
            time, share = block.potential[pair.end], block.share[index]
            times[index] = time >= time.lb + (time.ub - time.lb) * period.cut_off(pair)
            trips[index] = share <= share.ub * (1 - period.cut_off(pair))
    block.stranded_times, block.stranded_trips = constraints(times), constraints(trips)


def _fragile_pairs_by_row(period: PeriodProgram) -> Counter[int]:
    return Counter(pair.end[0] for pair in period.pairs if pair.fragile)
