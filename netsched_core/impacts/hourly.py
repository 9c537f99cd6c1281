"""What one hour of traffic costs, against the base."""

from typing import NamedTuple

import numpy as np

from netsched_core.arrays import Floats
from netsched_core.study.model import Settings
from netsched_core.traffic.equilibrium import Equilibrium
from netsched_core.traffic.periods import Base

MINUTES_AN_HOUR = 60


class Hourly(NamedTuple):
    extra_vehicle_hours: float
    """By the clock, without what the miles cost."""
    extra_vehicle_miles: float
    surplus_hours_lost: float
    cutoff_trips: float
    trips_lost: float
    """Those given up, and those cut off."""
    business_loss: Floats


def hourly_figures(settings: Settings, base: Base, equilibrium: Equilibrium) -> Hourly:
    trips, usual_time, decay, fixed_share = base.demand
    cut_off = np.isinf(equilibrium.pair_time)
    delay = np.where(cut_off, 0.0, equilibrium.pair_time - usual_time)
    # Trips are read off the demand curve, which is smoother in the gap than the solver's count.
    share_lost = -np.expm1(-decay * delay)
    minutes = np.divide(share_lost, decay, out=delay.copy(), where=decay > 0)
    if fixed_share:
        minutes += fixed_share * (delay - minutes)
        share_lost *= 1 - fixed_share
    # Not `@`: on long vectors it starts BLAS threads, which fight the search for the cores.
    surplus = (trips * minutes).sum()
    miles = float(((equilibrium.flow - base.equilibrium.flow) * base.miles).sum())
    share_lost[cut_off] = 1.0
    lost, stranded = trips * share_lost, trips[cut_off]
    penalty = stranded.sum() * settings.cutoff_hours
    extra = (
        equilibrium.total_time
        - base.equilibrium.total_time
        + (stranded * usual_time[cut_off]).sum()
        - miles * settings.minutes_a_mile
    )
    return Hourly(
        extra_vehicle_hours=float(extra / MINUTES_AN_HOUR + penalty),
        extra_vehicle_miles=miles,
        surplus_hours_lost=float(surplus / MINUTES_AN_HOUR + penalty),
        cutoff_trips=float(stranded.sum()),
        trips_lost=float(lost.sum()),
        business_loss=base.situation.conditions.spending @ lost,
    )


def cutoff_cost(settings: Settings, trips: float) -> float:
    """The part of road user cost that is the penalty on trips left without a route."""
    return settings.value_of_time * settings.cutoff_hours * trips


def user_cost(settings: Settings, hourly: Hourly) -> float:
    """In dollars an hour, by the measure that the settings name, before its weight."""
    if settings.user_cost == "surplus":
        return settings.value_of_time * hourly.surplus_hours_lost
    return (
        settings.value_of_time * hourly.extra_vehicle_hours
        + settings.cost_per_mile * hourly.extra_vehicle_miles
    )


def disruption(settings: Settings, hourly: Hourly) -> float:
    """In dollars an hour: what the optimizer minimizes."""
    revenue_loss = float(hourly.business_loss.sum())
    return (
        settings.user_weight * user_cost(settings, hourly) + settings.business_weight * revenue_loss
    )
