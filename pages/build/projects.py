"""Step 2: every project on one map, the doubtful first."""

from collections.abc import Mapping, Sequence
from typing import Any

import shapely
from dash import dcc, html

from netsched_core.building.locating import Placement
from netsched_core.building.locating.cutoffs import cut_offs
from netsched_core.building.locating.lookup import labels
from netsched_core.building.locating.picking import picked
from netsched_core.errors import NetschedError
from netsched_core.reports import palette
from netsched_core.reports.figures.style import Trace, hover, plain
from netsched_core.study.tables import texts
from netsched_core.words import count
from netsched_core.workspace.guided import choices
from netsched_core.workspace.guided.building import Build

from ..shared.addresses import Address, study_url
from ..shared.widgets import PLAIN, Node, hint, note
from . import parts
from .maps import Picture, markers
from .parts import StepPage, View, action_button, action_form, line, submit

_TAGS = {
    "doubtful": ("Doubtful", "tag-warning"),
    "not found": ("Not found", "tag-error"),
    "left out": ("Left out", ""),
    "placed": ("Placed", ""),
    "confirmed": ("Placed by you", ""),
}
_NEEDS_PLANNER = ("doubtful", "not found")
_LETTERS = "ABCDEFGH"
_MOST_LISTED = 400


def view(build: Build, address: Address) -> View:
    picture, located = parts.picture_of(build), build.projects
    if not located.placements:
        words = "The files hold no project list. Add one under Roads, or later under Inputs."
        return View([note(words)], picture)
    cuts = _cut_offs(build)
    ordered = sorted(
        located.placements,
        key=lambda one: (one.status not in _NEEDS_PLANNER, one.project not in cuts, one.is_placed),
    )
    chosen = next((one for one in ordered if one.project == address.value("project")), None)
    waiting = sum(one.status in _NEEDS_PLANNER for one in ordered)
    wanted = address.value("among").casefold()
    names = _names(build)
    listed = [
        one
        for one in ordered
        if wanted in f"{one.project} {names[one.project]} {one.written}".casefold()
    ]
    rows = [
        _row(
            build, one, names[one.project], cuts.get(one.project), address, is_chosen=one is chosen
        )
        for position, one in enumerate(listed)
        if position < _MOST_LISTED or one is chosen
    ]
    search = [parts.box("Find a project", address.value("among"), "Find a project"), submit("Find")]
    needs = f" {count(waiting, 'needs', 'need')} you." if waiting else " Look them over."
    side = [
        html.P([html.Strong(located.notes[0]), needs]),
        parts.assumed(located.tables, build.roads.tables),
        action_form(search, "among", look="build-line") if len(ordered) > 8 else None,
        html.Ul(rows, className="build-list"),
        hint(f"And {len(listed) - len(rows):,} more. Search for them.")
        if len(rows) < len(listed)
        else None,
    ]
    offered = chosen.candidates if chosen else ()
    focus = picture.shapes(piece for one in offered for piece in one.pieces)
    question = f"Go on with {count(waiting, 'project')} not placed?" if waiting else None
    layers = _layers(build, picture, ordered, chosen)
    return View(
        side,
        picture,
        layers,
        focus,
        f"{address.value('project')} {shapely.total_bounds(focus) if focus else ''}",
        question=question,
    )


def _names(build: Build) -> dict[str, str]:
    table = build.projects.tables["projects"]
    described = zip(texts(table, "name"), texts(table, "type"), strict=True)
    return dict(
        zip(texts(table, "project"), (name or kind for name, kind in described), strict=True)
    )


def _cut_offs(build: Build) -> Mapping[str, str]:
    def compute() -> dict[str, str]:
        tables = build.tables_after("projects")
        ids = tables["projects"].cells["project"]
        return {ids[row]: text for row, text in cut_offs(tables).items()}

    return build.cached("projects", "cut off", compute)


def _url(build: Build, project: str = "", among: str = "") -> str:
    return study_url(build.store.study, "build", "projects", project=project, among=among)


def _row(
    build: Build, one: Placement, name: str, cut: str | None, address: Address, *, is_chosen: bool
) -> Node:
    word, look = ("Cut off", "tag-warning") if cut else _TAGS[one.status]
    miles = f", {one.candidates[0].miles:.2f} mi" if one.is_placed else ""
    heading: list[Node] = [
        html.Span(word, className=f"tag {look}"),
        html.Strong(one.project),
        f" {name}",
        html.Small(f"{one.written}{miles}"),
    ]
    url = _url(build, "" if is_chosen else one.project, address.value("among"))
    details = (
        _details(build, one, cut)
        if is_chosen
        else [hint(one.reason or cut)]
        if one.reason or cut
        else []
    )
    return html.Li([dcc.Link(heading, href=url), *details], className="chosen" if is_chosen else "")


def _details(build: Build, one: Placement, cut: str | None) -> list[Node]:
    said = build.corrections("projects")
    options = [
        line(
            f"{letter}: {found.miles:.2f} mi of "
            + labels(build.road_map, {piece.link for piece in found.pieces}),
            action_button(f"Use {letter}", "take", one.project, position, look=PLAIN),
        )
        for position, (letter, found) in enumerate(
            zip(_LETTERS, () if one.is_placed else one.candidates, strict=False)
        )
    ]
    prompts = ("Click where the work begins.", "Click where it ends.")
    example = "Main St from 1st St to 0.2 mi E of Oak Ave"
    is_corrected = one.project in said.chosen or one.project in said.reworded
    return [
        note(one.reason or cut, "warning") if one.reason or cut else None,
        *options,
        action_form(
            [
                parts.box("Its location", said.reworded.get(one.project, one.written), example),
                submit("Look up"),
            ],
            "reword",
            one.project,
            look="build-line",
        ),
        html.Div(
            [
                parts.pick_button("Click its ends on the map", prompts, "pick", one.project),
                action_button("Leave out", "leave", one.project)
                if one.status != "left out"
                else None,
                action_button("As listed", "reset", one.project) if is_corrected else None,
            ],
            className="tools",
        ),
    ]


def _layers(
    build: Build, picture: Picture, placements: Sequence[Placement], chosen: Placement | None
) -> list[Trace]:
    layers = []
    groups = (
        ("Placed", palette.REHABILITATION, [one for one in placements if one.is_placed]),
        ("Doubtful", palette.VIOLATION, [one for one in placements if one.status == "doubtful"]),
    )
    for name, color, members in groups:
        drawn = [(one, picture.shapes(one.candidates[0].pieces)) for one in members]
        drawn = [(one, shapes) for one, shapes in drawn if shapes and one is not chosen]
        layers += [
            picture.trace([shape for _, shapes in drawn for shape in shapes], name, color, 5),
            markers(
                [middle(shapes) for _, shapes in drawn],
                "",
                [hover(one.project, one.written, one.reason) for one, _ in drawn],
                {"color": color, "size": 10, "line": {"color": palette.PAPER, "width": 1}},
                customdata=[_url(build, one.project) for one, _ in drawn],
            ),
        ]
    offered = list(zip(_LETTERS, chosen.candidates if chosen else (), strict=False))
    # The longest is drawn first and widest, so that one inside another still shows.
    for depth, (letter, found) in enumerate(sorted(offered, key=lambda pair: -pair[1].miles)):
        is_placed = bool(chosen and chosen.is_placed)
        name = plain(chosen.project, 30) if chosen and is_placed else f"Place {letter}"
        color = palette.EXPANSION if is_placed else palette.plan_color(_LETTERS.index(letter))
        width = 7 + 3 * (len(offered) - 1 - depth)
        layers.append(picture.trace(picture.shapes(found.pieces), name, color, width))
    return layers


def middle(shapes: Sequence[Any]) -> list[float]:
    """The point of the shapes that is nearest to their center."""
    together = shapely.GeometryCollection(list(shapes))
    return list(shapely.shortest_line(together, together.centroid).coords[0])


def _placement(build: Build, project: str) -> Placement:
    for one in build.projects.placements:
        if one.project == project:
            return one
    raise NetschedError("That project is no longer in the list. Reload the page.")


def _onward(build: Build, project: str) -> str:
    """The next project that needs the planner, or else this one."""
    others = (one for one in build.projects.placements if one.project != project)
    return _url(build, next((o.project for o in others if o.status in _NEEDS_PLANNER), project))


def _take(build: Build, _: str, project: str, position: int) -> str:
    offered = _placement(build, project).candidates[position : position + 1]
    if not offered:
        raise NetschedError("That place is no longer on offer. Reload the page.")
    choices.place(build, project, offered[0])
    return _onward(build, project)


def _leave(build: Build, _: str, project: str) -> str:
    choices.place(build, _placement(build, project).project, None)
    return _onward(build, project)


def _pick(build: Build, clicks: Sequence[list[float]], project: str) -> None:
    first, last = (parts.picture_of(build).spots_under(*click) for click in clicks)
    choices.place(build, _placement(build, project).project, picked(build.road_map, first, last))


PAGE = StepPage(
    "Projects",
    view,
    {
        "among": lambda build, typed: _url(build, among=typed[0].strip()),
        "take": _take,
        "leave": _leave,
        "pick": _pick,
        "reword": lambda build, typed, project: choices.reword(build, project, typed[0]),
        "reset": lambda build, _, project: choices.reword(build, project, ""),
    },
)
