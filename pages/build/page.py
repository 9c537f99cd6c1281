"""The guided path's frame: its steps, the job that a step waits for, and the map."""

import json
from collections.abc import Sequence
from typing import Any

from dash import dcc, html, no_update, set_props

from netsched_core.building.locating.lookup import NoSuchPlaceError, find_road
from netsched_core.errors import NetschedError
from netsched_core.reports import palette
from netsched_core.reports.figures.style import plain
from netsched_core.workspace.guided import building, choices
from netsched_core.workspace.guided.building import STEPS, Build
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.builds import BUILD, NO_BUILD
from netsched_core.workspace.store.database import NotFoundError
from netsched_core.workspace.store.sharing import Role

from ..shared import access, widgets
from ..shared.addresses import Address, study_url
from ..shared.callbacks import Data, go_to, notify, redraw
from ..shared.widgets import PLAIN, PRIMARY, Node, attributes, hint, note
from . import businesses, calendar, parts, projects, roads, traffic
from .parts import ACTION, StepPage, View, action_button

_PAGES: dict[str, StepPage] = dict(
    zip(STEPS, (m.PAGE for m in (roads, projects, traffic, businesses, calendar)), strict=True)
)
_DOING = {"roads": "Making the road network", "traffic": "Estimating the traffic"}
_OPENSTREETMAP = "© OpenStreetMap contributors"


def layout(opened: OpenStudy, address: Address) -> Node:
    step = address.item or STEPS[0]
    if step not in STEPS:
        raise NotFoundError("There is no page at this address.")
    if not opened.build_store.exists:
        start = dcc.Link("Go to your studies", href="/", className=PRIMARY)
        words = "To build a study, drop its roads, counts and project list on the first page."
        return widgets.empty_state(NO_BUILD, words, start)
    _set_going(opened.id, step)
    opened, build = access.open_study(opened.id), Build(opened.build_store)
    awaited = build.awaited(step)
    is_blocked = awaited is None and build.roads.has_errors
    view = _view(build, step, address, awaited, is_blocked=is_blocked)
    source = {"study": opened.id, "step": step, "awaited": awaited, "query": address.query}
    side = [
        html.Div(_status(opened, build, awaited), id="build-status"),
        *view.side,
        _forget(opened) if step == STEPS[-1] else None,
    ]
    panels: list[Node] = [html.Div([*side, view.wide], className="build-files")]
    if not view.wide:
        panels = [
            html.Section(side, className="panel build-side"),
            html.Section(_map(build, view, address), className="panel build-map"),
        ]
    return html.Div(
        [
            dcc.Store(id="build-source", data=source),
            dcc.Store(id=ACTION),
            dcc.Interval(id="build-clock", interval=700, max_intervals=int(awaited is not None)),
            html.Div(
                [
                    _bar(opened, build, step, view, can_go_on=not (awaited or is_blocked)),
                    *panels,
                ],
                className="build",
            ),
        ]
    )


def _set_going(study: str, step: str) -> None:
    if access.role_in(study) >= Role.EDITOR:
        building.set_going(access.edit_study(study), step)


def _view(
    build: Build, step: str, address: Address, awaited: str | None, *, is_blocked: bool
) -> View:
    if step == "roads":
        return roads.view(build, address)
    if is_blocked:
        back = dcc.Link("Go to Roads", href=study_url(build.store.study, "build", "roads"))
        return View([note(["The roads must be put right first. ", back], "error")])
    if awaited:
        return View([], parts.picture_of(build) if awaited == "traffic" else None)
    try:
        return _PAGES[step].view(build, address)
    except NetschedError as fault:
        # An earlier step's change can make this one's corrections impossible.
        reset = action_button("Drop this step's corrections", "drop", look=PLAIN)
        return View([note(str(fault), "error"), reset])


def _bar(opened: OpenStudy, build: Build, step: str, view: View, *, can_go_on: bool) -> Node:
    links = [
        dcc.Link(
            f"{number}  {page.label}",
            href=study_url(opened.id, "build", name),
            className="current" if name == step else "",
        )
        for number, (name, page) in enumerate(_PAGES.items(), 1)
    ]
    question, detail = view.question, "They stay in the study, and out of every plan."
    if step == STEPS[-1]:
        is_edited = opened.build_store.saved_revision not in (None, opened.saved.inputs_revision)
        label, question = "Open the study", "Replace the study's tables?" if is_edited else None
        detail = "What you have changed under Inputs is lost. Your saved plans stay."
    else:
        onward = _PAGES[STEPS[STEPS.index(step) + 1]].label.lower()
        label = f"{'Confirm all, and go' if step == 'projects' else 'Go'} on to {onward}"
    tools = [
        action_button("Undo", "undo", look=PLAIN) if build.choices.get("before") else None,
        action_button(
            label,
            "next",
            look=PRIMARY,
            disabled=not can_go_on,
            ask=question,
            detail=detail,
            accept="Go on",
        ),
    ]
    steps = html.Nav(links, className="build-steps", **attributes(aria_label="Steps"))
    return html.Div([steps, html.Div(tools)], className="toolbar")


def _status(opened: OpenStudy, build: Build, awaited: str | None) -> Node:
    if awaited is None:
        return None
    job = building.job_for(opened, build, awaited)
    if job and not job.active and job.state != "done":
        words = job.error if job.state == "failed" else f"{_DOING[awaited]} was {job.state}."
        tone = "error" if job.state == "failed" else "warning"
        return [note(words, tone), action_button("Start again", "again", look=PLAIN)]
    if job is None and access.role_in(opened.id) < Role.EDITOR:
        return note("This step is worked out when someone who may edit the study opens it.")
    stage = job.progress.get("stage") if job else None
    waits = "Waiting for other runs" if job and job.state == "queued" else "Starting"
    return note(
        [
            parts.line(html.H2(_DOING[awaited]), action_button("Stop", "stop")),
            widgets.progress_bar(None),
            hint(f"{stage or waits}. You can leave this page and come back."),
        ]
    )


def _forget(opened: OpenStudy) -> Node:
    if opened.build_store.saved_revision is None:
        return None
    asking = {"ask": "Delete the source files?", "accept": "Delete"}
    detail = "The study stays as it is, but these steps can no longer be opened."
    button = action_button("Delete the source files", "forget", look=PLAIN, detail=detail, **asking)
    size = hint(f"They take {opened.build_store.size() / 1e6:.1f} MB, and let you build it again.")
    return parts.section("The source files", size, button)


def _map(build: Build, view: View, address: Address) -> Node:
    picture, wanted = view.picture, address.value("road")
    if picture is None:
        return widgets.empty_state("", "The map appears once the roads are made.")
    layers, focus, name = list(view.layers), view.focus, view.name
    if wanted and build.awaited("roads") is None and len(found := _road_lines(build, wanted)):
        mark = picture.trace(found, plain(wanted, 30), palette.LESS_FLOW, 10, opacity=0.6)
        layers, focus, name = [mark, *layers], found, f"{name} {wanted}"
    drawn = picture.figure(layers, focus, view=name, is_faint=view.draws_roads)
    search = parts.action_form(
        [parts.box("Find a road", wanted, "Find a road"), parts.submit("Find")], "road"
    )
    stage = build.last("roads")
    credit = _OPENSTREETMAP if stage and stage.facts["kind"] == "openstreetmap" else ""
    return [
        widgets.graph(
            "build-map",
            drawn,
            height="100%",
            is_map=True,
        ),
        html.Div([search, parts.zoom_button("Whole map", look=PLAIN)], className="tools"),
        hint("A sketch: these roads have no coordinates." if picture.is_sketch else credit),
    ]


def _road_lines(build: Build, name: str) -> Sequence[Any]:
    try:
        links = sorted(find_road(build.road_map, name).own)
    except NoSuchPlaceError:
        return []
    return [line for line in parts.picture_of(build).lines[links] if line is not None]


def act(sent: Data, source: Data) -> None:
    study, step = source["study"], source["step"]
    name, *values = json.loads(sent["value"])
    url = None
    if name == "road":
        url = _find_road(study, step, source["query"], sent["text"][0].strip())
    elif name == "next" and step != STEPS[-1]:
        url = study_url(study, "build", STEPS[STEPS.index(step) + 1])
    elif name == "among":
        url = _PAGES[step].actions[name](Build(access.open_study(study).build_store), sent["text"])
    else:
        url = _change(access.edit_study(study), step, name, sent["text"], values)
    if url and url != study_url(study, "build", step, **source["query"]):
        go_to(url)
    else:
        redraw()


def _find_road(study: str, step: str, query: dict[str, Any], name: str) -> str:
    if name:
        road = find_road(Build(access.open_study(study).build_store).road_map, name)
        if road.doubt:
            notify(road.doubt)
    return study_url(study, "build", step, **(query | {"road": name}))


def _change(opened: OpenStudy, step: str, name: str, typed: Any, values: list[Any]) -> str | None:
    build = Build(opened.build_store)
    match name:
        case "next":
            building.save_study(opened)
            return study_url(opened.id)
        case "forget":
            opened.stop_jobs(BUILD)
            opened.build_store.discard()
            return study_url(opened.id)
        case "undo":
            choices.undo(build)
        case "drop":
            choices.drop(build, step)
        case "stop":
            opened.stop_jobs(BUILD)
        case "again":
            building.set_going(opened, step, again=True)
        case _:
            return _PAGES[step].actions[name](build, typed, *values)
    return None


def follow(ticks: int, source: Data) -> Node:
    """Each answer allows one more tick, so that a busy server is never asked twice at once."""
    _set_going(source["study"], source["step"])
    opened = access.open_study(source["study"])
    build = Build(opened.build_store)
    if (awaited := build.awaited(source["step"])) != source["awaited"]:
        redraw()
        return no_update
    set_props("build-clock", {"max_intervals": ticks + 1})
    return _status(opened, build, awaited)
