"""Prices plans exactly, remembering the periods it has solved."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from netsched_core.arrays import Floats
from netsched_core.impacts.hourly import (
    MINUTES_AN_HOUR,
    Hourly,
    disruption,
    hourly_figures,
    user_cost,
)
from netsched_core.impacts.priced import PricedPeriod, PricedPlan
from netsched_core.machine import worker_count
from netsched_core.schedule.limits import violations_of
from netsched_core.schedule.starts import Effect, capacity_factors, plan_of, starts_of
from netsched_core.study.model import Plan, Study
from netsched_core.traffic.periods import Situation, Traffic

_CACHE_BYTES = 128 * 2**20
_STUDIES_REMEMBERED = 6


class Solved(NamedTuple):
    """One hour under one set of capacities. The arrays are by arc."""

    hourly: Hourly
    flow: Floats
    minutes: Floats
    capacity: Floats
    gap: float


class Pricer:
    """Threads may share one. Every solve starts from the base, so order changes no figure."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.traffic = Traffic(study)
        entry_bytes = 2000 + 8 * (4 * len(study.network.link) + len(study.businesses))
        self._solved = lru_cache(max(_CACHE_BYTES // entry_bytes, 64))(self._solve)

    def hour(self, situation: Situation, effects: Sequence[Effect]) -> Solved:
        """One hour of the situation, given each project's effect."""
        return self._solved(situation, capacity_factors(self.study, effects).tobytes())

    def price(self, plan: Plan, workers: int | None = None) -> PricedPlan:
        study = self.study
        schedule = starts_of(study, plan)
        effects = zip(*(start.effects for start in schedule), strict=True)
        hours = list(zip(self.traffic.situations, effects, strict=True))
        distinct = list(dict.fromkeys(hours))
        with ThreadPoolExecutor(worker_count(workers)) as pool:
            solved = dict(zip(distinct, pool.map(lambda h: self.hour(*h), distinct), strict=True))
        return PricedPlan(
            plan=plan_of(study, plan.name, schedule),
            violations=violations_of(study, schedule),
            schedule=schedule,
            periods=tuple(self._period(index, solved[hour]) for index, hour in enumerate(hours)),
        )

    def _solve(self, situation: Situation, packed_factors: bytes) -> Solved:
        base, factors = self.traffic.base(situation), np.frombuffer(packed_factors)
        equilibrium = self.traffic.under(base, factors)
        solved = Solved(
            hourly_figures(self.study.settings, base, equilibrium),
            equilibrium.flow,
            equilibrium.time,
            base.supply.capacity * factors,
            equilibrium.gap,
        )
        for shared in (solved.flow, solved.minutes, solved.capacity):
            shared.setflags(write=False)
        return solved

    def _period(self, index: int, solved: Solved) -> PricedPeriod:
        settings, hours = self.study.settings, self.study.periods[index].hours
        base, hourly = self.traffic.base(self.traffic.situations[index]), solved.hourly
        return PricedPeriod(
            disruption=hours * disruption(settings, hourly),
            user_cost=hours * user_cost(settings, hourly),
            extra_vehicle_hours=hours * hourly.extra_vehicle_hours,
            surplus_hours_lost=hours * hourly.surplus_hours_lost,
            revenue_loss=hours * float(hourly.business_loss.sum()),
            cutoff_trips=hours * hourly.cutoff_trips,
            trips_lost=hours * hourly.trips_lost,
            base_vehicle_hours=hours * base.equilibrium.total_time / MINUTES_AN_HOUR,
            gap=solved.gap,
            business_loss=hours * hourly.business_loss,
            base_revenue=hours * base.revenue,
            flow=solved.flow,
            base_flow=base.equilibrium.flow,
            capacity=solved.capacity,
            minutes=solved.minutes,
        )


@lru_cache(_STUDIES_REMEMBERED)
def pricer_of(study: Study) -> Pricer:
    """The study's shared pricer, so that a plan like the last one costs only what differs."""
    return Pricer(study)


def evaluate(study: Study, plan: Plan | str) -> PricedPlan:
    """Price a plan, or the study's own plan of that name. An infeasible one is priced too."""
    return pricer_of(study).price(study.plan(plan) if isinstance(plan, str) else plan)
