"""Each closure's main detour, and those that run through another work zone."""

from functools import partial

from netsched_core.analysis.days import dates
from netsched_core.analysis.routes.detours import Detours
from netsched_core.analysis.routes.road_names import label_of, road_words
from netsched_core.reports.exhibits.exhibit import Column, Exhibit, Listing, View
from netsched_core.reports.figures.closures import main_detour_map
from netsched_core.study.model import Study
from netsched_core.words import count

_MOST_TOLD = 3


def detours_exhibit(study: Study, found: Detours) -> Exhibit:
    collisions, timeline = found.collisions, study.timeline
    colliding = {collision.project for collision in collisions}
    closures = sorted(found.closures, key=lambda own: own.project not in colliding)
    headline = f"No detour in {found.plan} runs through another work zone."
    if not closures:
        headline = f"{found.plan} closes no road that people use, so it needs no detour."
    elif colliding:
        headline = (
            f"In {found.plan}, {len(colliding):,} of {count(len(closures), 'detour')} "
            f"{'runs' if len(colliding) == 1 else 'run'} through another work zone."
        )
    meeting = Listing(
        "Detours that collide",
        [
            Column("The detour of"),
            Column("Runs through"),
            Column("On"),
            Column("When"),
            Column("Vehicles in a busy hour", "whole"),
        ],
        [
            (
                label_of(study, own.project),
                label_of(study, own.other),
                road_words(own.roads, 3) + (", also closed" if own.blocked else ""),
                dates(timeline, own.runs),
                own.vehicles_per_hour,
            )
            for own in collisions
        ],
    )
    each = Listing(
        "Each closure's main detour",
        [
            Column("Project"),
            Column("Closed"),
            Column("Detour"),
            Column("Added miles", "tenths", optional=True),
            Column("Added minutes", "tenths"),
            Column("Vehicles in a busy hour", "whole"),
            Column("With no way around", "whole", optional=True),
        ],
        [
            (
                label_of(study, own.project),
                dates(timeline, own.runs),
                road_words(own.detour.roads) or "None",
                own.detour.added_miles,
                own.detour.added_minutes if own.detour.arcs else None,
                own.detour.vehicles_per_hour,
                own.detour.cutoff_per_hour or None,
            )
            for own in closures
        ],
    )
    return Exhibit(
        f"Detours: {found.plan}",
        headline,
        [collision.words for collision in collisions[:_MOST_TOLD]],
        "Each trip that uses a closed road takes its quickest other route, at a busy hour's usual "
        "speeds. The main detour is the one most shared, and may not be the one that you sign. It "
        "collides where a fifth or more of that traffic meets another work zone.",
        [meeting, each],
        views=[
            View(label_of(study, own.project), partial(main_detour_map, study, own, collisions))
            for own in closures
        ],
        views_label="Detour of",
        is_map=True,
    )
