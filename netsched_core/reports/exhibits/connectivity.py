"""Closures, cut-off places, detours and lifelines."""

from dataclasses import replace
from functools import partial
from itertools import groupby

from netsched_core.analysis.days import dates, during, joined_runs
from netsched_core.analysis.routes.connectivity import Connectivity, CutOff, PeriodConnectivity
from netsched_core.analysis.routes.road_names import are_named, label_of, place_name, road_words
from netsched_core.reports.exhibits.exhibit import Column, Exhibit, Listing, Value, View
from netsched_core.reports.figures.closures import connectivity_map
from netsched_core.study.model import Study
from netsched_core.words import listing

_MOST_FINDINGS = 3
_MOST_NAMED = 4


def connectivity_exhibit(study: Study, report: Connectivity) -> Exhibit:
    closing = _spells(study, report)
    ranked = sorted(closing, key=_severity, reverse=True)
    cutting = listing((p.period for p in report.periods if p.cutoff_per_hour), most=4)
    if not closing:
        headline = f"{report.plan} closes no road, so every trip keeps its routes."
    elif cutting:
        headline = f"{report.plan} cuts off trips in {cutting}."
    else:
        headline = f"{report.plan} closes roads, but cuts off no trip."
    if joint := next(filter(_is_joint, ranked), None):
        roads = _few(_closed_roads(study, joint))
        outcome = f"cuts off trips in {cutting}" if cutting else "cuts off no trip"
        headline = f"{report.plan} shuts {roads} at once {_when(study, joint)}. It {outcome}."
    cut_offs = Listing(
        "Trips cut off",
        [Column("When"), Column("Closed by"), Column("Places"), Column("Trips an hour", "whole")],
        [
            (
                dates(study.timeline, own.runs) + _times(own),
                listing((label_of(study, project) for project in own.projects), most=3),
                _places(study, own.places),
                own.trips_per_hour,
            )
            for own in report.cut_offs
        ],
    )
    by_period = Listing(
        "Closures, at each period's worst moment",
        [
            Column("When"),
            Column("Roads closed"),
            Column("Network efficiency", "share"),
            Column("Trips cut off an hour", "whole", optional=True),
            Column("Longest detour"),
            Column("Now the only way", optional=True),
        ],
        [_period_row(study, period) for period in closing],
    )
    others = [p for p in ranked if not (report.cut_offs and p.cutoff_per_hour)]
    findings = [period_words(study, period) for period in others[:_MOST_FINDINGS]]
    # What the headline speaks of comes first.
    place = int(joint in others)
    findings[place:place] = (cut_off_words(study, own) for own in report.cut_offs[:_MOST_FINDINGS])
    return Exhibit(
        f"Connectivity: {report.plan}",
        headline,
        findings[:_MOST_FINDINGS],
        "Quickest routes on empty roads, on every day and at every time of day, so only closures "
        "and new roads count. Efficiency is the average over trips of usual time ÷ time now: 100% "
        "without construction, and 0 if cut off.",
        [cut_offs, by_period],
        views=[
            View(dates(study.timeline, p.runs), partial(connectivity_map, study, p))
            for p in closing
        ],
        views_label="Closures of",
        first_view=closing.index(ranked[0]) if closing else 0,
        is_map=True,
    )


def _spells(study: Study, report: Connectivity) -> list[PeriodConnectivity]:
    """The periods with closures. Those that follow each other with the same ones are one."""
    edges, found = study.timeline.edges, []
    for (closures, _), alike in groupby(
        enumerate(report.periods), lambda p: (p[1].closures, p[1].times)
    ):
        periods = dict(alike)
        runs = (run for n, own in periods.items() for run in own.runs or [(edges[n], edges[n + 1])])
        if closures:
            found.append(replace(max(periods.values(), key=_severity), runs=joined_runs(runs)))
    return found


def cut_off_words(study: Study, own: CutOff) -> str:
    projects = listing((label_of(study, project) for project in own.projects), most=3)
    verb = "cuts" if len(own.projects) == 1 else "together cut"
    return (
        f"{projects} {verb} off {_places(study, own.places) or 'some trips'} "
        f"{during(study.timeline, own.runs)}{_times(own)}, leaving {_trips(own.trips_per_hour)} "
        f"without a route.{' Keeping them apart would spare some or all.' if own.jointly else ''}"
    )


def period_words(study: Study, period: PeriodConnectivity) -> str:
    roads, when = _closed_roads(study, period), _when(study, period)
    verb = "is closed" if len(roads) == 1 else "are closed at the same time"
    sentences = [f"{when[0].upper()}{when[1:]}, {_few(roads)} {verb}."]
    if period.cutoff_per_hour:
        places, trips = _places(study, period.places_cut_off), _trips(period.cutoff_per_hour)
        sentences.append(f"That cuts off {places}, and leaves {trips} without a route.")
    if period.only_ways:
        ways = listing(f"{w.road} ({_trips(w.trips_per_hour)})" for w in period.only_ways[:2])
        sentences.append(f"Some trips now have no way but {ways}.")
    if period.detours:
        sentences.append(f"The longest detour adds {_longest(study, period)}.")
    return " ".join(sentences)


def _period_row(study: Study, period: PeriodConnectivity) -> tuple[Value, ...]:
    return (
        dates(study.timeline, period.runs) + _times(period),
        listing(_closed_roads(study, period), most=_MOST_NAMED),
        period.efficiency,
        period.cutoff_per_hour,
        _longest(study, period) if period.detours else "",
        road_words(way.road for way in period.only_ways),
    )


def _longest(study: Study, period: PeriodConnectivity) -> str:
    trip = period.detours[0]
    ends = [place_name(study.network, node) for node in (trip.origin, trip.destination)]
    added = f"{(trip.minutes or 0.0) - trip.usual_minutes:.1f} min"
    return f"{added}, from {ends[0]} to {ends[1]}" if all(ends) else added


def _places(study: Study, nodes: tuple[str, ...]) -> str:
    names = [place_name(study.network, node) for node in nodes]
    if nodes and not any(names):
        return f"{len(nodes):,} unnamed {'place' if len(nodes) == 1 else 'places'}"
    return listing(dict.fromkeys(filter(None, names)), most=_MOST_NAMED)


def _when(study: Study, period: PeriodConnectivity) -> str:
    return during(study.timeline, period.runs) + _times(period)


def _times(own: CutOff | PeriodConnectivity) -> str:
    return f" ({listing(own.times)} only)" if own.times else ""


def _severity(period: PeriodConnectivity) -> tuple[bool, float, float, float]:
    """What another schedule could avoid; trips left with no route, or one; then time lost."""
    dependent = period.only_ways[0].trips_per_hour if period.only_ways else 0.0
    return _is_joint(period), period.cutoff_per_hour, dependent, -period.efficiency


def _is_joint(period: PeriodConnectivity) -> bool:
    """Several projects close roads at once, and leave some trips one way or none."""
    several = len({closure.roads for closure in period.closures}) > 1
    return several and bool(period.only_ways or period.jointly_cutoff_per_hour)


def _closed_roads(study: Study, period: PeriodConnectivity) -> list[str]:
    """A road without a name goes by its project's."""
    names = (
        own.roads if are_named(own.roads) else (f"the road of {label_of(study, own.project)}",)
        for own in period.closures
    )
    return list(dict.fromkeys(road for own in names for road in own))


def _few(roads: list[str]) -> str:
    return listing(roads) if len(roads) <= _MOST_NAMED else f"{len(roads):,} roads"


def _trips(per_hour: float) -> str:
    return f"{per_hour:,.0f} trips an hour" if per_hour >= 1.5 else "about one trip an hour or less"
