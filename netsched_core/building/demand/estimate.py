"""The step that gives a study its trips: zones, a fit to the counts, and a test of that fit."""

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from netsched_core.arrays import Flags, Floats
from netsched_core.building.demand import tuning
from netsched_core.building.demand.day import day_of
from netsched_core.building.demand.estimator import Estimate, Estimator
from netsched_core.building.demand.nudges import with_early_delay, with_nudges
from netsched_core.building.demand.own_table import OwnTable
from netsched_core.building.demand.report import NO_COUNTS, Fit, fit_of, with_results
from netsched_core.building.demand.roads import find_stretches, read_roads
from netsched_core.building.demand.stations import (
    Counts,
    class_average,
    counts_on_links,
    is_hourly,
)
from netsched_core.building.demand.zones import make_zones
from netsched_core.building.step import Step
from netsched_core.errors import NetschedError
from netsched_core.machine import worker_count
from netsched_core.study.problems import Problem
from netsched_core.study.tables import Table, Tables, numbers, texts
from netsched_core.words import count

_FOLDS = 3
_FEWEST_STATIONS = 6
_SMALL_NETWORK = 1500
"""With fewer arcs than this, every station is held out in its turn; with more, a third of them."""


@dataclass(frozen=True)
class DemandCorrections:
    zones: int | None = None
    """The most zones to make, where the network has none. By default it follows its size."""
    pairs: int | None = None
    """The most pairs of zones to keep. Fewer make every later step quicker."""
    nudge_times: bool | None = None
    """By default times are nudged, unless the links came with a travel model's delay curves."""

    def __post_init__(self) -> None:
        for name, value, low, high in (
            ("zones", self.zones, 2, 1500),
            ("pairs", self.pairs, 100, 500_000),
        ):
            if value is not None and not low <= value <= high:
                raise NetschedError(f"The number of {name} must be from {low} to {high:,}.")


@dataclass(frozen=True, kw_only=True)
class EstimatedDemand(Step):
    fit: Fit | None = None
    """None without counts."""


def estimate_demand(
    tables: Tables,
    corrections: DemandCorrections | None = None,
    *,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> EstimatedDemand:
    """Estimate `demand`, or adjust the one in `tables`, under their settings and times of day.

    Counts must be by link, as `match_counts` leaves them. `progress` may raise, to give up.
    """
    corrections, say = corrections or DemandCorrections(), progress or (lambda _: None)
    has_table = "demand" in tables and not tables["demand"].cells.empty
    if has_table and ("counts" not in tables or tables["counts"].cells.empty):
        return EstimatedDemand(tables={})
    say("Laying out the zones")
    new, notes, problems = {"links": tables["links"]}, list[str](), list[Problem]()
    has_curves = np.isfinite(numbers(tables["links"], "alpha")).mean() > 0.5
    trusts_times = has_curves if corrections.nudge_times is None else not corrections.nudge_times
    if not has_table:
        zoning = make_zones(read_roads(tables), tables, corrections.zones)
        new |= zoning.tables(tables)
        notes += [zoning.summary, *zoning.assumptions]
        problems += zoning.findings.problems
    if not trusts_times:
        new["links"] = with_early_delay(new["links"])
    roads, day = read_roads({**tables, **new}), day_of(tables)
    measured = day.one_hour if is_hourly(tables.get("counts")) else day
    own = OwnTable(tables, roads, measured) if has_table else None
    ends = own.nodes if own else [roads.network.node_index[zone.node] for zone in zoning.zones]
    stretches = find_stretches(roads, ends)
    counts = counts_on_links(tables.get("counts"), roads, stretches, day.factor)
    if own and not len(counts):
        return EstimatedDemand(tables={})
    most_pairs = corrections.pairs or max(tuning.MOST_PAIRS, tuning.PAIRS_A_ZONE * len(ends))
    start = own.seed if own else zoning.zones
    estimator = Estimator(
        new["links"], roads, stretches, measured, start, most_pairs, bool(trusts_times), seed
    )

    fit = None
    if len(counts):
        estimate, held_out, averages = _estimate_and_test(estimator, counts, say)
        guess, trips = estimate.seed, estimate.fitted.trips
        new["links"] = with_nudges(estimate.links, roads, estimate.fitted.time_factor)
        modeled = counts.modeled(estimate.fitted.flow)
        new["counts"] = with_results(tables["counts"], counts, modeled, held_out, averages)
        fit = fit_of({**tables, **new})
    else:
        guess = estimator.first_guess(counts)
        trips = guess.trips
        remedy = "Add traffic counts. Until then, trust neither the dollars nor small differences."
        problems.append(Problem("warning", "demand", None, None, NO_COUNTS, remedy))
    hourly = trips / measured.factor
    if own:
        new["demand"] = own.adjusted(hourly)
        notes.append(own.summary(hourly))
    else:
        names = np.array(roads.network.nodes, dtype=object)
        new["demand"] = _demand_table(names[guess.origin], names[guess.destination], hourly)
        notes.append(
            f"{hourly.sum() * day.factor:,.0f} trips a day, in {count(len(hourly), 'pair')}."
        )
    if not measured.is_one_hour:
        notes.append(f"An hour at demand factor 1 carries {1 / day.factor:.1%} of a day's trips.")
    new["demand"] = replace(new["demand"], assumptions=(*new["demand"].assumptions, *notes))
    notes += new["links"].assumptions[len(tables["links"].assumptions) :]
    source = fit.source(adjusted=has_table) if fit else NO_COUNTS
    new["settings"] = _with_source(tables.get("settings"), source)
    if fit:
        notes += fit.summary
        problems += fit.problems
    return EstimatedDemand(tables=new, notes=tuple(notes), problems=tuple(problems), fit=fit)


def _estimate_and_test(
    estimator: Estimator, counts: Counts, say: Callable[[str], None]
) -> tuple[Estimate, Floats, Floats]:
    """The estimate from all counts; and by count, where it was held out, two predictions of it."""
    stations = int(counts.station.max()) + 1
    fold = np.random.default_rng(estimator.seed).permutation(stations)[counts.station] % _FOLDS
    folds = _FOLDS if len(estimator.roads.row) < _SMALL_NETWORK else 1
    hidden: list[Flags] = [fold == each for each in range(folds * (stations >= _FEWEST_STATIONS))]
    subsets = [counts, *(counts.only(~each) for each in hidden)]
    whole, *tests = _estimate_each(estimator, subsets, say)
    held_out, averages = np.full((2, len(counts)), np.nan)
    for each, kept, test in zip(hidden, subsets[1:], tests, strict=True):
        held_out[each] = counts.modeled(test.fitted.flow)[each]
        averages[each] = counts.modeled(class_average(estimator.roads, kept))[each]
    return whole, held_out, averages


def _estimate_each(
    estimator: Estimator, subsets: list[Counts], say: Callable[[str], None]
) -> list[Estimate]:
    """Two at a time. Only the caller's thread calls `say`, and all stop soon if that raises."""
    done: list[None] = []
    rounds, given_up = (tuning.BROAD_ROUNDS + tuning.ROUNDS) * len(subsets), threading.Event()

    def after_round() -> None:
        if given_up.is_set():
            raise CancelledError
        done.append(None)

    with ThreadPoolExecutor(min(worker_count(None), 2)) as pool:
        tasks = [pool.submit(estimator.estimate, counts, after_round) for counts in subsets]
        try:
            while True:
                say(f"Fitting the trips to the counts, and testing them: {len(done) / rounds:.0%}")
                if not wait(tasks, timeout=1).not_done:
                    return [task.result() for task in tasks]
        finally:
            given_up.set()


def _demand_table(origin: np.ndarray, destination: np.ndarray, trips: Floats) -> Table:
    columns = {"origin": origin, "destination": destination, "trips": [f"{t:.5g}" for t in trips]}
    return Table(pd.DataFrame(columns, index=range(2, len(trips) + 2), dtype=object))


def _with_source(settings: Table | None, source: str) -> Table:
    settings = settings or Table.from_rows([], ["setting", "value"])
    cells = settings.cells[texts(settings, "setting") != "demand_source"]
    row = int(max(cells.index, default=1)) + 1
    added = pd.DataFrame({"setting": "demand_source", "value": source}, [row], dtype=object)
    return replace(settings, cells=pd.concat([cells, added]).fillna(""))
