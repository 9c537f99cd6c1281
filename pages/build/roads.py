"""Step 1: the files, the area, gaps and islands, and the figures that fill the roads in."""

from collections.abc import Mapping, Sequence
from typing import Any

import shapely
from dash import html

from netsched_core.building.locating import RoadMap
from netsched_core.building.roads.classes import USUAL
from netsched_core.reports import palette
from netsched_core.reports.figures.style import Trace, hover
from netsched_core.words import count, listing
from netsched_core.workspace.guided import choices
from netsched_core.workspace.guided.building import Build
from netsched_core.workspace.guided.stage import Stage

from ..shared import widgets
from ..shared.addresses import Address
from ..shared.widgets import PLAIN, Node, hint
from . import parts, sheets
from .maps import Picture, markers
from .parts import StepPage, View, action_button, action_form, line, section, submit

_FIGURES = {
    "lanes": "Lanes each way",
    "town_mph": "Mph in town",
    "rural_mph": "Mph outside",
    "lane_capacity": "Cars an hour a lane",
}
_CLASSES = [name for name in USUAL if name != "connector"]
_MOST_LISTED = 60
Gap = Mapping[str, Any]


def view(build: Build, address: Address) -> View:
    """While a correction is being worked out, the last result stays on show."""
    stage = build.last("roads")
    if stage is None:
        return View([_files(build, ())])
    if address.value("show") == "sheets":
        return View([], wide=sheets.review(build, stage))
    facts, side = stage.facts, [*parts.sentences(stage.notes), parts.problems(stage.problems)]
    files = _files(build, facts["files"], is_open=stage.has_errors)
    side.append(sheets.link(build, stage))
    if stage.has_errors:
        return View([*side, _area(build, facts, can_draw=False), files])
    is_current = build.awaited("roads") is None
    picture = (
        parts.picture_of(build) if is_current else Picture(RoadMap(stage.tables), stage.tables)
    )
    is_drawn = facts["kind"] in ("openstreetmap", "inventory")
    gaps = _gaps_now(build, facts["gaps"])
    side += [
        _area(build, facts, can_draw=is_drawn),
        _gaps(gaps, picture) if is_drawn else None,
        _islands(facts["islands"], picture) if is_drawn else None,
        _overpasses(build, facts["overpasses"], picture) if facts["kind"] == "inventory" else None,
        _usual(build),
        parts.assumed(stage.tables),
        files,
    ]
    return View(
        side, picture, _layers(stage, gaps, picture) if is_drawn else (), name=str(picture.bounds)
    )


def _files(build: Build, read: Sequence[str], *, is_open: bool = True) -> Node:
    names = build.store.file_names()
    rows = [
        line(name, action_button("Remove", "remove", name, ask=f"Remove {name} from this study?"))
        for name in names
    ]
    add = html.Button(
        "Add or replace files", className=PLAIN, **widgets.upload_target(build.store.study, "build")
    )
    found = html.Ul([html.Li(text) for text in read], className="build-assumed") if read else None
    return section(f"Files ({len(names)})", *rows, add, found, is_open=is_open)


def _area(build: Build, facts: Mapping[str, Any], *, can_draw: bool) -> Node:
    chosen, counties = build.corrections("roads"), facts["counties"]
    is_cut = bool(chosen.counties or chosen.area)
    if not (can_draw or is_cut or len(counties) > 1):
        return None
    options = {name: name.title() for name in counties if name not in chosen.counties}
    county = widgets.field("County", widgets.select(options, next(iter(options), None)))
    adds = "Add" if chosen.counties else "Keep only this"
    prompts = ("Click one corner of the area.", "Click the opposite corner.")
    kept = [*map(str.title, chosen.counties), *(["the box that you drew"] if chosen.area else [])]
    return section(
        f"Area: {listing(kept) if is_cut else 'all the roads'}",
        hint("Keep the roads with projects and their detours. A county is about the right size."),
        action_form([county, submit(adds)], "county", look="tools")
        if options and len(counties) > 1
        else None,
        html.Div(
            [
                parts.pick_button("Draw the area", prompts, "area") if can_draw else None,
                action_button("Use all the roads", "everywhere") if is_cut else None,
            ],
            className="tools",
        ),
        is_open=is_cut or len(counties) > 1,
    )


def _gaps_now(build: Build, found: Sequence[Gap]) -> list[Gap]:
    """The gaps as the planner has now set them, with the joins that were drawn by hand."""
    chosen, gaps = build.corrections("roads"), []
    for gap in found:
        start, end = tuple(gap["start"]), tuple(gap["end"])
        is_joined = (start, end) in chosen.joins or (
            gap["is_sure"] and start not in chosen.left_open
        )
        road = gap["road"][:1].upper() + gap["road"][1:]
        text = f"{road} stops {gap['feet']:,.0f} ft short of {gap['other_road']}"
        gaps.append(
            {"ends": (start, end), "is_joined": is_joined, "is_sure": gap["is_sure"], "text": text}
        )
    listed = {gap["ends"] for gap in gaps}
    own = [ends for ends in chosen.joins if ends not in listed]
    drawn = [{"ends": ends, "is_joined": True, "text": "A join that you drew"} for ends in own]
    return [*drawn, *sorted(gaps, key=lambda gap: gap["is_sure"])]


def _gaps(gaps: Sequence[Gap], picture: Picture) -> Node:
    rows = [
        line(
            gap["text"],
            html.Span(
                [
                    parts.zoom_button("Show", picture.box([shapely.MultiPoint(gap["ends"])])),
                    action_button(
                        "Unjoin" if gap["is_joined"] else "Join",
                        "gap",
                        *gap["ends"],
                        not gap["is_joined"],
                    ),
                ],
                className="text-nowrap",
            ),
        )
        for gap in gaps[:_MOST_LISTED]
    ]
    joined = sum(gap["is_joined"] for gap in gaps)
    prompts = ("Click on one road.", "Click on the road to join it to.")
    return section(
        f"Gaps: {len(gaps) - joined:,} open, {joined:,} joined",
        hint("Traffic cannot cross a gap. Join one only if a car really can."),
        parts.pick_button("Join two roads on the map", prompts, "join"),
        *rows,
        _more(gaps),
        is_open=joined < len(gaps) or any("is_sure" not in gap for gap in gaps),
    )


def _more(listed: Sequence[object]) -> Node:
    more = len(listed) - _MOST_LISTED
    return hint(f"And {more:,} more, which the map shows.") if more > 0 else None


def _islands(islands: Sequence[Mapping[str, Any]], picture: Picture) -> Node:
    rows = [
        line(
            f"{listing(island['roads'], most=3)}: {island['miles']:.1f} mi",
            parts.zoom_button("Show", picture.box([shapely.from_wkt(island["geometry"])])),
        )
        for island in islands[:_MOST_LISTED]
    ]
    words = hint("No route leads both to these and back, so they carry no traffic.")
    return section(f"Islands ({len(islands):,})", words, *rows, _more(islands)) if rows else None


def _overpasses(build: Build, found: Sequence[Sequence[float]], picture: Picture) -> Node:
    chosen = build.corrections("roads")
    points = [
        *chosen.junctions,
        *(p for p in map(choices.as_point, found) if p not in chosen.junctions),
    ]
    rows = [
        line(
            f"{point[1]:.4f}, {point[0]:.4f}: {'a junction' if meets else 'an overpass'}",
            html.Span(
                [
                    parts.zoom_button("Show", picture.box([shapely.Point(point)])),
                    action_button(
                        "Part them" if meets else "They meet", "crossing", point, not meets
                    ),
                ],
                className="text-nowrap",
            ),
        )
        for point in points[:_MOST_LISTED]
        for meets in [point in chosen.junctions]
    ]
    prompts = ("Click where the two roads cross.", "Click there once more to confirm.")
    return section(
        f"Overpasses ({len(found):,})",
        hint("Where lines cross and are taken not to meet."),
        parts.pick_button("Mark an overpass", prompts, "overpass"),
        *rows,
        _more(points),
    )


def _usual(build: Build) -> Node:
    own = build.corrections("roads").usual

    def cell(road_class: str, figure: str) -> Node:
        label = f"{_FIGURES[figure]}, {road_class}"
        usual = getattr(USUAL[road_class], figure) or "by speed"
        return html.Td(parts.box(label, own.get(road_class, {}).get(figure), usual))

    rows = (
        html.Tr(
            [
                html.Th(name.capitalize(), className="text-nowrap"),
                *(cell(name, f) for f in _FIGURES),
            ]
        )
        for name in _CLASSES
    )
    return section(
        "Lanes, speeds and capacities",
        hint("Used only where the files give none. A blank box takes the figure in gray."),
        action_form([widgets.table(["", *_FIGURES.values()], rows), submit("Use these")], "usual"),
    )


def _layers(stage: Stage, gaps: Sequence[Gap], picture: Picture) -> list[Trace]:
    islands = shapely.from_wkt([island["geometry"] for island in stage.facts["islands"]])
    layers = [picture.trace(islands, count(len(islands), "island"), palette.MORE_FLOW, 2.2)]
    for is_joined, name, color in (
        (True, "Joined", palette.BETTER),
        (False, "Open gap", palette.VIOLATION),
    ):
        own = [gap for gap in gaps if gap["is_joined"] == is_joined]
        ring = {"color": color, "size": 11, "symbol": "circle-open", "line": {"width": 2}}
        layers += [
            picture.trace([shapely.LineString(gap["ends"]) for gap in own], "", color, 2.5),
            markers(
                [gap["ends"][0] for gap in own], name, [hover(gap["text"]) for gap in own], ring
            ),
        ]
    points = stage.facts["overpasses"]
    cross = {"color": palette.EXPANSION, "size": 7, "symbol": "x"}
    return [*layers, markers(points, "Overpass", ["An overpass"] * len(points), cross)]


def _add_county(build: Build, typed: Sequence[str]) -> None:
    choices.correct(
        build, roads={"counties": (*build.corrections("roads").counties, str(typed[0]))}
    )


def _set_gap(build: Build, _: str, start: list[float], end: list[float], joined: bool) -> None:
    choices.set_gap(build, choices.as_point(start), choices.as_point(end), joined=joined)


def _join(build: Build, clicks: Sequence[list[float]]) -> None:
    start, end = (parts.picture_of(build).on_road(*click) for click in clicks)
    choices.set_gap(build, choices.as_point(start), choices.as_point(end), joined=True)


def _set_usual(build: Build, typed: Sequence[str]) -> None:
    boxes = [(road_class, figure) for road_class in _CLASSES for figure in _FIGURES]
    choices.set_usual(build, dict(zip(boxes, typed, strict=True)))


PAGE = StepPage(
    "Roads",
    view,
    {
        "remove": lambda build, _, name: build.store.remove_file(name),
        "sheet": sheets.correct,
        "county": _add_county,
        "area": lambda build, clicks: choices.correct(
            build, roads={"area": tuple(map(choices.as_point, clicks))}
        ),
        "everywhere": lambda build, _: choices.correct(build, roads={"area": (), "counties": ()}),
        "gap": _set_gap,
        "join": _join,
        "crossing": lambda build, _, at, meets: choices.set_crossing(
            build, choices.as_point(at), meets=meets
        ),
        "overpass": lambda build, clicks: choices.set_crossing(
            build, choices.as_point(clicks[1]), meets=False
        ),
        "usual": _set_usual,
    },
)
