"""Prices plans exactly."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from netsched_core.impacts.hourly import Hourly, cutoff_cost, disruption, user_cost
from netsched_core.impacts.hours import Hour, Hours, OnProgress, Solved
from netsched_core.impacts.priced import PricedPeriod, PricedPlan, PricedStretch
from netsched_core.schedule.layout import Start
from netsched_core.schedule.limits import violations_of
from netsched_core.schedule.starts import Stretch, plan_of, starts_of, stretches_of
from netsched_core.study.model import Plan, Study

_STUDIES_REMEMBERED = 6


class Pricer(Hours):
    def at(self, schedule: Sequence[Start], step: int, time: int) -> Solved:
        """A plan's traffic at one step and time of day."""
        situation = self.traffic.situations[self.study.timeline.period_at(step)][time]
        effects = (start.spell_at(step).effect.at(time) for start in schedule)
        return self.hour(situation, dict(enumerate(effects)))

    def hours_of(self, schedule: Sequence[Start]) -> list[tuple[Stretch, list[Hour]]]:
        """Each stretch of a plan, with its hour at each time of day."""
        times = range(len(self.study.times))
        flips = [[0] * (self.study.timeline.steps + 1) for _ in times]
        for project, start in enumerate(schedule):
            for begin, end, _, effect in start.spells:
                for time in times:
                    bit = self.bit(project, effect.at(time))
                    flips[time][begin] ^= bit
                    flips[time][end] ^= bit
        bits, found = [0] * len(times), []
        for stretch in stretches_of(self.study, schedule):
            bits = [bits[time] ^ flips[time][stretch.begin] for time in times]
            situations = self.traffic.situations[stretch.period]
            found.append((stretch, list(zip(situations, bits, strict=True))))
        return found

    def price(
        self, plan: Plan, workers: int | None = None, on_progress: OnProgress | None = None
    ) -> PricedPlan:
        study = self.study
        schedule = starts_of(study, plan)
        stretches = self.hours_of(schedule)
        solved = self.figures((hour for _, own in stretches for hour in own), workers, on_progress)
        costs = {hour: disruption(study.settings, own.hourly) for hour, own in solved.items()}
        priced: list[list[PricedStretch]] = [[] for _ in study.periods]
        for stretch, own in stretches:
            hours = study.timeline.hours[stretch.begin] * (stretch.end - stretch.begin)
            hourly, gaps = zip(*(solved[hour] for hour in own), strict=True)
            cost = float(hours @ [costs[hour] for hour in own])
            priced[stretch.period].append(PricedStretch(stretch, hours, hourly, cost, max(gaps)))
        return PricedPlan(
            plan=plan_of(study, plan.name, schedule),
            violations=violations_of(study, schedule),
            schedule=schedule,
            periods=tuple(self._period(t, own, schedule) for t, own in enumerate(priced)),
        )

    def _period(
        self, index: int, stretches: Sequence[PricedStretch], schedule: Sequence[Start]
    ) -> PricedPeriod:
        settings, base_hours = self.study.settings, self.study.timeline.period_hours[index]
        bases = [self.traffic.base(situation) for situation in self.traffic.situations[index]]
        hours = np.concatenate([stretch.hours for stretch in stretches])
        by_figure = zip(*(each for stretch in stretches for each in stretch.hourly), strict=True)
        *figures, business_loss = (hours @ np.array(values) for values in by_figure)
        total = Hourly(*map(float, figures), business_loss)  # type: ignore[call-arg, arg-type]
        premium = sum(start.project.premium for start in schedule if start.first == index)
        return PricedPeriod(
            **total._asdict(),
            disruption=disruption(settings, total) + settings.premium_weight * premium,
            user_cost=user_cost(settings, total),
            cutoff_cost=cutoff_cost(settings, total.cutoff_trips),
            premium=premium,
            revenue_loss=float(business_loss.sum()),
            base_trips=float(base_hours @ [base.demand.trips.sum() for base in bases]),
            base_vehicle_hours=float(base_hours @ [base.vehicle_hours for base in bases]),
            base_revenue=base_hours @ np.array([base.revenue for base in bases]),
            stretches=tuple(stretches),
        )


@lru_cache(_STUDIES_REMEMBERED)
def pricer_of(study: Study) -> Pricer:
    """The study's shared pricer, so that a plan like the last one costs only what differs."""
    return Pricer(study)


def evaluate(study: Study, plan: Plan | str) -> PricedPlan:
    """Price a plan, or the study's own plan of that name. An infeasible one is priced too."""
    return pricer_of(study).price(study.plan(plan) if isinstance(plan, str) else plan)


def traffic_in(study: Study, plan: PricedPlan, period: int) -> Solved:
    """The busiest time of day on the period's costliest day."""
    step = plan.periods[period].costliest.begin
    return pricer_of(study).at(plan.schedule, step, study.busiest_time)
