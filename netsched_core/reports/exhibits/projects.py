"""What each project costs alone, and why it starts where it does."""

from functools import partial

from netsched_core.analysis.moves.reasons import Reason, Reasons
from netsched_core.analysis.project_cost import ProjectCost, ProjectCosts
from netsched_core.analysis.routes.road_names import label_of, road_words
from netsched_core.impacts.hourly import cutoff_cost
from netsched_core.reports.comparison import start_words
from netsched_core.reports.exhibits.exhibit import Column, Exhibit, Listing, SheetChart, View
from netsched_core.reports.figures.closures import diversion_map
from netsched_core.reports.figures.explaining import reasons_figure
from netsched_core.study.model import Study
from netsched_core.words import count, dollars, listing

_ESTIMATED = " This study is large, so they are estimated from each project alone and from pairs."


def project_costs_exhibit(study: Study, costs: ProjectCosts) -> Exhibit:
    if not costs.projects:
        return Exhibit(f"Project costs: {costs.plan}", "No project is on the map yet.", [], "", [])
    dearest, settings = costs.projects[0], study.settings
    columns = [
        Column("Project"),
        Column("From"),
        Column("Days", "whole"),
        Column("Road user cost a day", "$"),
        Column("Road user cost in total", "$"),
        Column("Of that, cut-off penalty", "$", optional=True),
        Column("Trips given up", "whole", optional=True),
        Column("Revenue loss", "$", optional=True),
        Column("Detour"),
    ]
    rows = [
        (
            label_of(study, cost.project),
            cost.start if cost.scheduled else f"{cost.start}, if built",
            cost.days,
            cost.per_day(cost.user_cost),
            cost.user_cost,
            cutoff_cost(settings, cost.cutoff_trips),
            cost.trips_given_up,
            cost.revenue_loss,
            detour_words(cost),
        )
        for cost in costs.projects
    ]
    daily = dollars(dearest.per_day(dearest.user_cost))
    findings = []
    if any(cost.user_cost <= -0.5 for cost in costs.projects):
        findings.append(
            "A road user cost below zero can mean only that people give up trips, or that the "
            "road draws more traffic than it should. For an incentive, use the worksheets."
        )
    return Exhibit(
        f"Project costs: {costs.plan}",
        f"{label_of(study, dearest.project)} costs road users most: {daily} a day.",
        findings,
        "Each work zone with no other in place, over the days and times of day that it stands. "
        f"A day counts {_hours_a_day(study)}. Gains after the work are left out. The worksheets "
        "count queues and hold demand fixed, as agencies do, so their figures differ.",
        [
            Listing(
                "Each project alone", columns, rows, SheetChart("bar", 0, (3,), columns[3].label)
            )
        ],
        views=[
            View(label_of(study, cost.project), partial(diversion_map, study, cost))
            for cost in costs.projects
        ],
        views_label="Traffic around",
        is_map=True,
    )


def _hours_a_day(study: Study) -> str:
    hours = sum(time.hours_a_day or 0 for time in study.times)
    return f"{hours:g} hours of traffic" if hours else "only the hours that its period states"


def detour_words(cost: ProjectCost) -> str:
    main = cost.main_detour
    roads = road_words(main.roads if main and main.arcs else cost.detour[:3], 3)
    roads += f" (adds {main.added_words})" if main and main.arcs else ""
    if cost.cutoff_trips:
        return f"{roads}; some trips are cut off" if roads else "None: trips are cut off"
    return roads or "Traffic stays on its routes"


def reasons_exhibit(study: Study, reasons: Reasons) -> Exhibit:
    moves = reasons.moves
    blocked = sum(bool(move.obstacles) for move in moves)
    dearer = sum(not move.obstacles and move.change >= 0.5 for move in moves)
    outcomes = {
        "would break a budget or rule": blocked,
        "would cost more": dearer,
        "could go back at no extra cost": len(moves) - blocked - dearer,
    }
    parts = listing(f"{number:,} {words}" for words, number in outcomes.items() if number)
    columns = [
        Column("Project"),
        Column(f"In {reasons.against}"),
        Column(f"In {reasons.plan}"),
        Column("Cost of putting it back", "$"),
        Column("Why"),
    ]
    rows = [
        (
            label_of(study, move.project),
            start_words(move.was, move.was_option),
            start_words(move.now, move.now_option),
            move.change,
            _why(move),
        )
        for move in moves
    ]
    changed = f"{reasons.plan} changes {count(len(moves), 'project')} from {reasons.against}."
    return Exhibit(
        f"Why this start: {reasons.plan}",
        changed if moves else f"{reasons.plan} is the same schedule as {reasons.against}.",
        [f"Put back one at a time, {parts}."] if moves else [],
        "Each project goes back on its own, with the others where this plan has them. Projects "
        "affect each other, so the figures do not add up to the plan's saving."
        + (_ESTIMATED if reasons.estimated else ""),
        [Listing("Each move", columns, rows, SheetChart("bar", 0, (3,), columns[3].label))],
        (lambda: reasons_figure(study, reasons)) if moves else None,
    )


def _why(move: Reason) -> str:
    if move.obstacles:
        return f"It cannot go back. {' '.join(move.obstacles)}"
    if move.change >= 0.5:
        return f"Going back would add {dollars(move.change)}."
    if move.change <= -0.5:
        return f"Nothing stops it: going back would save {dollars(-move.change)}."
    return "It makes no difference."
