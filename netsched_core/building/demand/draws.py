"""Other trip tables that fit a study's counts about as well as its own."""

import numpy as np
from scipy import sparse

from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.analysis.what_if.certainty import Certainty, Draw, certainty
from netsched_core.building.demand import tuning
from netsched_core.building.demand.day import day_of
from netsched_core.building.demand.gravity import table_seed
from netsched_core.building.demand.loading import Loader
from netsched_core.building.demand.matching import match_counts
from netsched_core.building.demand.newton import Targets, by_trips, count_targets, step_towards
from netsched_core.building.demand.report import rmse_percent
from netsched_core.building.demand.roads import find_stretches, read_roads
from netsched_core.building.demand.stations import counts_on_links, is_hourly
from netsched_core.errors import NetschedError
from netsched_core.study.model import Plan, Study

USUAL_DRAWS = 6
MOST_DRAWS = 40
_ROUNDS = 5
_DAMPING = 0.5
_DRAWING_SHARE = 0.15
"""Of the time that the whole analysis takes."""


def can_draw(study: Study) -> bool:
    """Whether the study has counts, or trips that were estimated without any."""
    counts = study.tables.get("counts")
    return bool(study.settings.demand_source) or (counts is not None and not counts.cells.empty)


def how_sure(
    study: Study,
    plan: Plan,
    against: Plan,
    watch: Watch = UNWATCHED,
    *,
    draws: int = USUAL_DRAWS,
    seed: int = 0,
) -> Certainty:
    """What `plan` saves on `against` under each of several trip tables that fit the counts."""
    if not can_draw(study):
        raise NetschedError(
            "This study has no traffic counts, so no other trip tables can be fitted to them. "
            "Add a counts table, or test the plans under other demand levels."
        )
    if not 2 <= draws <= MOST_DRAWS:
        raise NetschedError(f"Draw from 2 to {MOST_DRAWS} trip tables, not {draws}.")
    drawer = Drawer(study)
    drawn = watch.map(
        "Drawing trip tables that fit the counts",
        lambda number: drawer.draw(np.random.default_rng([seed, number])),
        range(draws),
        (0.0, _DRAWING_SHARE),
    )
    return certainty(study, plan, against, drawer.own, drawn, watch, done=_DRAWING_SHARE)


class Drawer:
    """Randomized maximum likelihood: shake the table as its prior allows, then fit it again.

    The target is the study's own traffic at each count, so a draw differs from the study only in
    ways that the counts cannot see. Travel times stay as they are. Threads may share one.
    """

    def __init__(self, study: Study) -> None:
        tables = {**study.tables, **match_counts(study.tables).tables}
        self._roads, day, pairs = read_roads(tables), day_of(tables), study.pairs
        self._day = day.one_hour if is_hourly(tables.get("counts")) else day
        self._stretches = find_stretches(self._roads, {*pairs.origin, *pairs.destination})
        self._counts = counts_on_links(
            tables.get("counts"), self._roads, self._stretches, day.factor
        )
        trips = study.general.trips
        if not trips.any():
            trips = np.mean([each.trips for each in study.conditions], axis=0)
        loader = Loader(self._roads, self._stretches, pairs.origin, pairs.destination, self._day)
        minutes = loader.least_times(self._roads.terms.free_flow_minutes)
        self._used = (trips > 0) & (pairs.origin != pairs.destination) & np.isfinite(minutes)
        self._seed = table_seed(
            pairs.origin[self._used],
            pairs.destination[self._used],
            np.asarray(trips[self._used] * self._day.factor, dtype=float),
            minutes[self._used],
            trust=1.0,
        )
        broad = self._seed.broad * tuning.DRAWN_BROAD_SHARE
        self._effects = sparse.hstack([broad, self._seed.fine], "csr")
        flow = self._loader().load(self._seed.trips, self._roads.terms.free_flow_minutes)
        self._modeled = self._counts.modeled(flow)
        self.own = Draw(np.ones(len(trips)), rmse_percent(self._counts.vehicles, self._modeled))

    def _loader(self) -> Loader:
        seed = self._seed
        return Loader(self._roads, self._stretches, seed.origin, seed.destination, self._day)

    def draw(self, random: np.random.Generator) -> Draw:
        effects, counts, minutes = self._effects, self._counts, self._roads.terms.free_flow_minutes
        # Less half the variance, so that a pair's trips stay the same on average.
        shaken = effects @ random.standard_normal(effects.shape[1]) - effects.power(2).sum(1) / 2
        factor, error = np.exp(shaken), None
        if len(counts):
            loader, causes = self._loader(), np.zeros(effects.shape[1])
            real = count_targets(counts, self._stretches)
            error_scale = real.error * tuning.DRAWN_COUNT_ERROR
            targets = Targets(real.sides, self._modeled, error_scale, ~real.is_real)
            for _ in range(_ROUNDS):
                trips = self._seed.trips * factor
                flow = loader.load(trips, minutes)[self._stretches.first_arc]
                slope = by_trips(effects, trips, loader.shares())
                causes += step_towards(targets, flow, causes, slope, _DAMPING)
                factor = np.exp(np.clip(shaken + effects @ causes, -8, 6))
            flow = loader.load(self._seed.trips * factor, minutes)
            error = rmse_percent(counts.vehicles, counts.modeled(flow))
        by_pair = np.ones(len(self._used))
        by_pair[self._used] = factor
        return Draw(by_pair, error)
