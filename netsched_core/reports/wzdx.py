"""A plan as a Work Zone Data Exchange (WZDx) feed, version 4.2."""

import json
import uuid
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np
import shapely

from netsched_core.analysis.routes.directions import compass, drives
from netsched_core.analysis.routes.road_names import own_name
from netsched_core.errors import NetschedError
from netsched_core.reports.figures.bars import type_words, zone_words
from netsched_core.reports.gis import arc_lines, in_degrees
from netsched_core.schedule.layout import Activity, Spell, Start
from netsched_core.schedule.starts import starts_of
from netsched_core.study.model import Plan, Study, WorkZone

Json = dict[str, Any]
_SOURCE = "netsched"
_KPH_A_MPH = 1.609344
_IMPACTS = {
    "none": "all-lanes-open",
    "shoulder": "all-lanes-open",
    "lane": "some-lanes-closed",
    "crossover": "some-lanes-closed",
    "flagged": "flagging",
}


def wzdx_bytes(study: Study, plan: Plan, *, publisher: str, now: datetime | None = None) -> bytes:
    """A road event for each direction of each project, and each run of days that its zone stands.

    Fixed work zones are someone else's to publish, and are left out.
    """
    lines = arc_lines(study)
    if not in_degrees(lines) or not study.timeline.has_dates:
        raise NetschedError(
            "A work zone feed needs a start and an end for every period, and coordinates in "
            "longitude and latitude. Add those on the Inputs page."
        )
    source = {"data_source_id": _SOURCE, "organization_name": publisher}
    feed = {
        "feed_info": {
            "publisher": publisher,
            "version": "4.2",
            "update_date": _stamp(now or datetime.now(UTC)),
            "data_sources": [source],
        },
        "type": "FeatureCollection",
        "features": [
            event
            for start in starts_of(study, plan)
            if not start.project.fixed and start.project.capacity_before
            for event in _events(study, start, lines)
        ],
    }
    return json.dumps(feed, ensure_ascii=False, allow_nan=False).encode()


def _events(study: Study, start: Start, lines: Sequence[Any]) -> Iterator[Json]:
    project, network = start.project, study.network
    placed = [arc for arc in project.arcs if lines[arc] is not None]
    for number, arcs in enumerate(drives(network, placed)):
        points = shapely.get_coordinates([lines[arc] for arc in arcs]).round(6)
        points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
        points = points if len(points) > 1 else points[[0, 0]]
        east, north = (points[-1] - points[0]).tolist()
        names = [name for arc in arcs if (name := own_name(network, arc))]
        for part, spell in enumerate(start.spells):
            if zone := spell.effect.zone:
                details = {
                    "event_type": "work-zone",
                    "data_source_id": _SOURCE,
                    "name": project.label,
                    "road_names": list(dict.fromkeys(names)) or ["Unnamed road"],
                    "direction": compass(east, north, points[0, 1]) or "unknown",
                    "description": _description(study, start, spell, zone),
                }
                yield {
                    # The same in every export, so that a reader can follow an event's changes.
                    "id": str(uuid.uuid5(uuid.NAMESPACE_OID, f"{project.id} {number} {part}")),
                    "type": "Feature",
                    "properties": {"core_details": details}
                    | _dates(study, spell, points[0, 0])
                    | _impact(study, start, zone, arcs),
                    "geometry": {"type": "LineString", "coordinates": points.tolist()},
                }


def _description(study: Study, start: Start, spell: Spell, zone: WorkZone) -> str:
    paused = " Work is paused." if spell.activity != Activity.WORKING else ""
    closure = zone_words(study, start.project, zone)
    return f"{type_words(start.project)}. {closure}.{paused} Planned: the dates may change."


def _dates(study: Study, spell: Spell, longitude: float) -> Json:
    """From midnight to midnight by the longitude, since a study has no time zone."""

    def midnight(day: date | None, days_later: int) -> str:
        assert day is not None
        shift = timedelta(days_later, hours=-round(longitude / 15))
        return _stamp(datetime.combine(day, time(), UTC) + shift)

    unverified = ("start_date", "end_date", "start_position", "end_position")
    return {
        "start_date": midnight(study.timeline.first_day(spell.begin), 0),
        "end_date": midnight(study.timeline.last_day(spell.end - 1), 1),
        **{f"is_{name}_verified": False for name in unverified},
        "location_method": "unknown",
    }


def _impact(study: Study, start: Start, zone: WorkZone, arcs: Sequence[int]) -> Json:
    """A capacity given only as a number does not say which lanes are closed."""
    if not zone.tightest:
        return {"vehicle_impact": "all-lanes-closed"}
    impact: Json = {"vehicle_impact": _IMPACTS.get(start.project.closure, "unknown")}
    minutes = zone.drive_minutes[[start.project.arcs.index(arc) for arc in arcs]]
    # Through a flagged zone the speed is an average, and no posted limit.
    if minutes.all() and start.project.closure != "flagged":
        mph = 60 * study.network.known_miles[list(arcs)].sum() / minutes.sum()
        impact["reduced_speed_limit_kph"] = round(float(mph) * _KPH_A_MPH, 1)
    return impact


def _stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
