"""Closures, cut-off places, detours and lifelines, period by period."""

from netsched_core.analysis.connectivity import Connectivity, Journey, PeriodConnectivity
from netsched_core.reports.exhibits.exhibit import Column, Exhibit, Listing, SheetChart, Value
from netsched_core.reports.figures.closures import connectivity_map
from netsched_core.study.model import Study
from netsched_core.words import listing

_MOST_FINDINGS = 4
_MOST_NAMED = 4
_JOURNEYS_A_PERIOD = 3


def connectivity_exhibit(study: Study, report: Connectivity) -> Exhibit:
    closing = sorted((p for p in report.periods if p.closures), key=_severity, reverse=True)
    cutting = [period.period for period in report.periods if period.cutoff_per_hour]
    if not closing:
        headline = f"{report.plan} closes no road, so every trip keeps its routes."
    elif cutting:
        headline = f"{report.plan} cuts off trips in {listing(cutting, most=4)}."
    else:
        headline = f"{report.plan} closes roads, but cuts off no trip."
    if joint := next(filter(_is_joint, closing), None):
        roads = _few(_closed_roads(joint))
        outcome = f"cuts off trips in {listing(cutting, most=4)}" if cutting else "cuts off no trip"
        headline = f"{report.plan} shuts {roads} at once in {joint.period}. It {outcome}."
    by_period = Listing(
        "Each period",
        [
            Column("Period"),
            Column("Roads closed"),
            Column("Network efficiency", "share"),
            Column("Trips cut off an hour", "whole"),
            Column("Places cut off"),
            Column("Now the only way"),
        ],
        [
            (
                period.period,
                listing(_closed_roads(period)),
                period.efficiency,
                period.cutoff_per_hour,
                listing(period.places_cut_off),
                listing(way.road for way in period.only_ways),
            )
            for period in report.periods
        ],
        SheetChart("column", 0, (2,), "Network efficiency (100% is no construction)"),
    )
    journeys = Listing(
        "Trips cut off, and the longest detours",
        [
            Column("Period"),
            Column("Trip"),
            Column("Trips an hour", "whole"),
            Column("Usual minutes", "tenths"),
            Column("Minutes now", "tenths"),
        ],
        [
            _journey_row(period, journey)
            for period in report.periods
            for own in (period.cut_off, period.detours)
            for journey in own[:_JOURNEYS_A_PERIOD]
        ],
    )
    return Exhibit(
        f"Connectivity: {report.plan}",
        headline,
        [period_words(period) for period in closing[:_MOST_FINDINGS]],
        "Quickest routes on empty roads, so only closures and new roads count. Efficiency is the "
        "average over trips of usual time ÷ time now: 100% without construction, and 0 if cut off.",
        [by_period, journeys] if closing or any(p.efficiency != 1 for p in report.periods) else [],
        (lambda: connectivity_map(study, worst_period(report))) if closing else None,
    )


def worst_period(report: Connectivity) -> PeriodConnectivity:
    return max(report.periods, key=_severity)


def period_words(period: PeriodConnectivity) -> str:
    roads = _closed_roads(period)
    if not roads:
        return f"In {period.period}, no road is closed."
    verb = "is closed" if len(roads) == 1 else "are closed at the same time"
    sentences = [f"In {period.period}, {_few(roads)} {verb}."]
    if period.cutoff_per_hour:
        places, trips = listing(period.places_cut_off, most=4), _trips(period.cutoff_per_hour)
        sentences.append(f"That cuts off {places}, and leaves {trips} without a route.")
    if period.jointly_cutoff_per_hour:
        sentences.append(
            f"No one closure would cut off {_trips(period.jointly_cutoff_per_hour)}; the "
            "keep_connected setting forbids such overlaps."
        )
    if period.only_ways:
        ways = listing(f"{w.road} ({_trips(w.trips_per_hour)})" for w in period.only_ways[:2])
        sentences.append(f"Some trips now have no way but {ways}.")
    if period.detours:
        longest = period.detours[0]
        added = (longest.minutes or 0.0) - longest.usual_minutes
        ends = f"from {longest.origin} to {longest.destination}"
        sentences.append(f"The longest detour, {ends}, adds {added:.1f} min.")
    return " ".join(sentences)


def _severity(period: PeriodConnectivity) -> tuple[bool, float, float, float]:
    """What another schedule could avoid; trips left with no route, or one; then time lost."""
    dependent = period.only_ways[0].trips_per_hour if period.only_ways else 0.0
    return _is_joint(period), period.cutoff_per_hour, dependent, -period.efficiency


def _is_joint(period: PeriodConnectivity) -> bool:
    """Several projects close roads at once, and leave some trips one way or none."""
    several = len(period.closures) > 1 and len(_closed_roads(period)) > 1
    return several and bool(period.only_ways or period.jointly_cutoff_per_hour)


def _closed_roads(period: PeriodConnectivity) -> list[str]:
    return list(dict.fromkeys(road for closure in period.closures for road in closure.roads))


def _few(roads: list[str]) -> str:
    return listing(roads) if len(roads) <= _MOST_NAMED else f"{len(roads):,} roads"


def _trips(per_hour: float) -> str:
    return f"{per_hour:,.0f} trips an hour" if per_hour >= 1.5 else "about one trip an hour or less"


def _journey_row(period: PeriodConnectivity, journey: Journey) -> tuple[Value, ...]:
    return (
        period.period,
        f"{journey.origin} to {journey.destination}",
        journey.trips_per_hour,
        journey.usual_minutes,
        "cut off" if journey.minutes is None else journey.minutes,
    )
