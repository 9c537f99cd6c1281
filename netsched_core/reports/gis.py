"""A priced plan's flows and work zones, for ArcGIS or QGIS."""

import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Literal, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from netsched_core.errors import NetschedError
from netsched_core.impacts.priced import PricedPlan
from netsched_core.impacts.pricing import pricer_of
from netsched_core.reports.figures.geometry import oriented, own_shape
from netsched_core.schedule.layout import Activity, Start
from netsched_core.study.cells import parse_date
from netsched_core.study.model import Network, Study
from netsched_core.words import listing

Layer = Literal["flows", "work_zones"]

_WGS84 = "EPSG:4326"
_WORK_ZONE_TYPES = {
    **dict.fromkeys(("plan", "period", "period_start", "period_end"), object),
    "period_number": int,
    **dict.fromkeys(("start", "end", "project", "name", "type", "links", "status"), object),
    **dict.fromkeys(("option", "closure", "times"), object),
    "capacity_factor": float,
    "closed": bool,
    "spending": float,
}


def has_coordinates(study: Study) -> bool:
    """Whether any link can be placed, and so whether there is anything to export."""
    network = study.network
    placed = np.isfinite(network.longitude) & np.isfinite(network.latitude)
    return any(network.geometry) or bool((placed[network.tail] & placed[network.head]).any())


def geopackage_bytes(
    study: Study, plan: PricedPlan, *, period: str | None = None, day: str | None = None
) -> bytes:
    """A .gpkg file with the layers `flows` and `work_zones`, for a day, a period or all."""
    lines, chosen = arc_lines(study), _chosen(study, period, day)
    crs = _WGS84 if in_degrees(lines) else None
    # GDAL adds a second layer only to a file on disk.
    with TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        path = Path(folder, "plan.gpkg")
        for name, shape in (("flows", "LineString"), ("work_zones", "MultiLineString")):
            layer = _LAYERS[name](study, plan, chosen, lines).set_crs(crs, allow_override=True)
            # Version 1.2 opens without a warning in older GIS installations.
            options = {"geometry_type": shape, "dataset_options": {"VERSION": "1.2"}}
            layer.to_file(path, layer=name, driver="GPKG", **options)
        return path.read_bytes()


def geojson_bytes(
    study: Study,
    plan: PricedPlan,
    layer: Layer = "flows",
    *,
    period: str | None = None,
    day: str | None = None,
) -> bytes:
    """A .geojson file, which holds one layer, for a day, a period or all."""
    lines = arc_lines(study)
    if not in_degrees(lines):
        raise NetschedError(
            "GeoJSON needs longitude and latitude, and this study's coordinates are not in "
            "degrees. Export a GeoPackage, and set its coordinate system in your GIS."
        )
    features = _LAYERS[layer](study, plan, _chosen(study, period, day), lines)
    text: str = features.to_json(drop_id=True, ensure_ascii=False, allow_nan=False)
    return text.encode()


class _Chosen(NamedTuple):
    periods: Sequence[int]
    step: int | None = None
    """Where one day is asked for."""


def _chosen(study: Study, period: str | None, day: str | None) -> _Chosen:
    if day:
        step = study.timeline.step_on(parsed) if (parsed := parse_date(day)) else None
        if step is None:
            raise NetschedError(f'The calendar has no day "{day}". Give one like 2027-05-03.')
        return _Chosen([study.timeline.period_at(step)], step)
    if period is None:
        return _Chosen(range(len(study.periods)))
    if period not in study.period_index:
        names = listing(study.period_index, joiner="or")
        raise NetschedError(f'The study has no period named "{period}". Use {names}.')
    return _Chosen([study.period_index[period]])


def arc_lines(study: Study) -> list[Any]:
    """By arc: its line in the direction of travel, or None where it cannot be placed."""
    if not has_coordinates(study):
        raise NetschedError(
            "The study has no coordinates, so there is nothing to put on a map. Give longitude "
            "and latitude in the nodes table, or geometry in the links table."
        )
    return [_line(study.network, arc) for arc in range(len(study.network.link))]


def _line(network: Network, arc: int) -> Any:
    ends = [network.tail[arc], network.head[arc]]
    straight = np.column_stack([network.longitude[ends], network.latitude[ends]])
    points = own_shape(network, arc)
    if np.isfinite(straight).all():
        points = oriented(points, *straight)
    return None if points is None else shapely.LineString(points)


def in_degrees(lines: Sequence[Any]) -> bool:
    return bool((np.abs(shapely.get_coordinates(lines)) <= (180, 90)).all())


def _when(study: Study, plan: PricedPlan, begin: int, end: int) -> dict[str, object]:
    """For a run of steps inside one period."""
    timeline = study.timeline
    period = study.periods[index := timeline.period_at(begin)]
    days = {
        "period_start": period.start,
        "period_end": period.end,
        "start": timeline.first_day(begin),
        "end": timeline.last_day(end - 1),
    }
    dates = {name: day and day.isoformat() for name, day in days.items()}
    return {"plan": plan.name, "period": period.name, **dates, "period_number": index + 1}


def _moments(study: Study, plan: PricedPlan, chosen: _Chosen) -> list[tuple[int, int, int]]:
    """Runs of steps, each with a time of day: all of one day's, or each period's worst."""
    if chosen.step is not None:
        return [(chosen.step, chosen.step + 1, time) for time in range(len(study.times))]
    worst = (plan.periods[index].costliest for index in chosen.periods)
    return [(stretch.begin, stretch.end, study.busiest_time) for stretch in worst]


def _flows(study: Study, plan: PricedPlan, chosen: _Chosen, lines: list[Any]) -> Any:
    network, frames = study.network, []
    nodes = np.array(network.nodes, dtype=object)
    for begin, end, time in _moments(study, plan, chosen):
        priced = pricer_of(study).at(plan.schedule, begin, time)
        closed = priced.capacity == 0
        columns = {
            "time": study.times[time].name,
            "link": network.link,
            "name": network.name,
            "from_node": nodes[network.tail],
            "to_node": nodes[network.head],
            "flow": priced.flow.round(1),
            "base_flow": priced.base_flow.round(1),
            "flow_change": (priced.flow - priced.base_flow).round(1) + 0.0,
            "capacity": priced.capacity.round(1),
            "volume_capacity": (priced.flow / np.where(closed, np.nan, priced.capacity)).round(3),
            "minutes": np.where(closed, np.nan, priced.minutes).round(3),
            "closed": closed,
        }
        frames.append(pd.DataFrame(_when(study, plan, begin, end) | columns))
    return gpd.GeoDataFrame(pd.concat(frames, ignore_index=True), geometry=lines * len(frames))


def _work_zones(study: Study, plan: PricedPlan, chosen: _Chosen, lines: list[Any]) -> Any:
    rows, shapes = [], []
    for start in plan.schedule:
        project = start.project
        # One line a link: the two directions of a two-way link lie on top of each other.
        parts = [lines[study.network.arcs_of_link[link][0]] for link in project.links]
        parts = [part for part in parts if part is not None]
        for begin, end, facts in _zone_runs(study, start, chosen):
            names = {"project": project.id, "name": project.name, "type": project.type}
            names |= {"links": "; ".join(project.links), "option": project.option}
            rows.append(_when(study, plan, begin, end) | names | facts)
            shapes.append(shapely.MultiLineString(parts) if parts else None)
    # Stated types, so that a period without work still gives a layer with the same fields.
    frame = pd.DataFrame(rows, columns=list(_WORK_ZONE_TYPES)).astype(_WORK_ZONE_TYPES)
    return gpd.GeoDataFrame(frame, geometry=shapes)


def _zone_runs(
    study: Study, start: Start, chosen: _Chosen
) -> Iterator[tuple[int, int, dict[str, object]]]:
    """Each run of steps, inside one period, in which the project's zone stands unchanged."""
    parts = [
        (*part, spell.activity == Activity.WORKING, zone)
        for spell in start.spells
        if (zone := spell.effect.zone)
        for part in study.timeline.by_period(spell.begin, spell.end)
    ]
    for period, begin, end, is_working, zone in parts:
        if period in chosen.periods and (chosen.step is None or begin <= chosen.step < end):
            worked = sum(
                last - first for own, first, last, works, _ in parts if works and own == period
            )
            times = (study.times[time].name for time in sorted(zone.times or ()))
            yield (
                begin,
                end,
                {
                    "status": "working" if is_working else "paused",
                    "closure": start.project.closure if zone.tightest else "full",
                    "times": "; ".join(times),
                    "capacity_factor": zone.tightest,
                    "closed": zone.tightest == 0,
                    "spending": start.spending[period] * (end - begin) / worked
                    if is_working
                    else 0.0,
                },
            )


_LAYERS = {"flows": _flows, "work_zones": _work_zones}
