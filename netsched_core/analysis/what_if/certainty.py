"""How sure a saving is, when many trip tables fit the same counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from netsched_core.analysis.watch import UNWATCHED, Watch
from netsched_core.analysis.what_if.sensitivity import SAME_DOLLARS
from netsched_core.arrays import Floats
from netsched_core.impacts.pricing import Pricer, pricer_of
from netsched_core.schedule.starts import plan_of, starts_of
from netsched_core.study.model import Plan, Study

MOST_MOVES = 20
"""Each takes a pricing under every table, so only those that gain most are tried under all."""


class Draw(NamedTuple):
    """A trip table."""

    factors: Floats
    """By pair: its trips over the study's own."""
    rmse_percent: float | None
    """At the counts, if there are any."""


@dataclass(frozen=True)
class Trial:
    """Both plans' disruption under one trip table, in dollars."""

    plan: float
    against: float
    rmse_percent: float | None
    trips_moved: float
    """The share of the study's trips that this table puts between other zones."""

    @property
    def saving(self) -> float:
        return self.against - self.plan


@dataclass(frozen=True)
class Move:
    """A project whose start or closure option differs between the plans. None is left out."""

    project: str
    was: str | None
    was_option: str
    now: str | None
    now_option: str
    gains: tuple[float, ...]
    """By trial: what putting it back alone would cost, in dollars."""

    @property
    def always_gains(self) -> bool:
        return min(self.gains) > SAME_DOLLARS


@dataclass(frozen=True)
class Certainty:
    plan: str
    against: str
    trials: tuple[Trial, ...]
    """The study's own trips first."""
    moves: tuple[Move, ...]
    """The one whose least gain is largest first."""
    moves_untested: int

    @property
    def saving_range(self) -> tuple[float, float]:
        savings = [trial.saving for trial in self.trials]
        return min(savings), max(savings)


def with_trips(study: Study, factors: Floats) -> Study:
    """The study with each pair's trips scaled, in every period."""
    scaled = {
        own: replace(own, trips=own.trips * factors) for own in {study.general, *study.conditions}
    }
    conditions = tuple(scaled[own] for own in study.conditions)
    return replace(study, general=scaled[study.general], conditions=conditions)


def certainty(
    study: Study,
    plan: Plan,
    against: Plan,
    own: Draw,
    drawn: Sequence[Draw],
    watch: Watch = UNWATCHED,
    *,
    done: float = 0.0,
) -> Certainty:
    """`building.demand.how_sure` draws the tables. `done` is the progress made before this."""
    now, was = starts_of(study, plan), starts_of(study, against)
    moved = [index for index in range(len(now)) if now[index].choice != was[index].choice]
    put_back = {p: plan_of(study, plan.name, [*now[:p], was[p], *now[p + 1 :]]) for p in moved}
    gains: dict[int, list[float]] = {p: [] for p in moved}
    trials, trips = [], sum(each.trips for each in study.conditions)
    for number, draw in enumerate([own, *drawn]):
        # Its own pricer, so that the draws do not push open studies out of the shared cache.
        pricer = Pricer(with_trips(study, draw.factors)) if number else pricer_of(study)
        stage = f"Pricing under table {number} of {len(drawn)}" if number else "Pricing the plans"
        plans, costs = [plan, against, *(put_back[p] for p in gains)], list[float]()
        for each in plans:
            share = (number + len(costs) / len(plans)) / (len(drawn) + 1)
            watch.step(stage, done + (1 - done) * share)
            costs.append(pricer.price(each, watch.workers).disruption)
        for earlier, cost in zip(gains.values(), costs[2:], strict=True):
            earlier.append(cost - costs[0])
        gains = dict(sorted(gains.items(), key=lambda item: -item[1][0])[:MOST_MOVES])
        differing = float(np.abs(draw.factors - 1) @ trips / (2 * np.sum(trips)))
        trials.append(Trial(costs[0], costs[1], draw.rmse_percent, differing))
    moves = [
        Move(
            now[p].project.id,
            was[p].text,
            was[p].project.option,
            now[p].text,
            now[p].project.option,
            tuple(each),
        )
        for p, each in gains.items()
    ]
    moves.sort(key=lambda move: -min(move.gains))
    return Certainty(plan.name, against.name, tuple(trials), tuple(moves), len(moved) - len(moves))
