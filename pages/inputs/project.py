"""The form that adds or changes one project. With `plan` in its address it returns to that plan."""

from typing import Any

import dash_bootstrap_components as dbc
from dash import ALL, Input, State, dcc, html

from netsched_core.analysis.routes.road_names import own_name
from netsched_core.study.cells import listed_ids
from netsched_core.study.closures import road_of
from netsched_core.study.model import Project, Study
from netsched_core.study.schema import SCHEMA
from netsched_core.workspace.editing import entries
from netsched_core.workspace.editing.edits import row_of, whole_table
from netsched_core.workspace.inputs import Inputs
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.database import ConflictError, NotFoundError

from ..shared import access, widgets
from ..shared.addresses import Address, back_to
from ..shared.callbacks import Callbacks, Data, go_to, notify
from ..shared.widgets import PLAIN, PRIMARY, Node, attributes, card, field, hint, send_button
from . import picker
from .fields import cell_fields, control, heading_of, typed_values

_USUAL = (
    "project name type {length} closure lanes_closed closed_at cost earliest_start latest_finish"
)
_MORE = (
    "off_season crew required capacity_during speed_during_mph wait_minutes capacity_before "
    "capacity_after"
)
_MOST_LINKS = 80
callbacks = Callbacks()


def layout(opened: OpenStudy, address: Address) -> Node:
    access.edit_study(opened.id)
    tables, project = opened.inputs.tables, address.value("project")
    projects = whole_table(tables, "projects")
    row = row_of(projects, project=project) if project else None
    if project and row is None:
        raise NotFoundError(f"The study has no project {project}. It may have been deleted.")
    values = {str(c): str(text) for c, text in projects.cells.loc[row].items()} if row else {}
    plan = next((own for own in opened.saved.plans if own.id == address.value("plan")), None)
    is_dated = not (whole_table(tables, "periods").cells["start"] == "").any()
    usual = _USUAL.format(length="days" if is_dated and not values.get("duration") else "duration")
    source = {"study": opened.id, "revision": opened.saved.revision, "is_new": row is None}
    start = dbc.Input(id="project-start", type="date" if is_dated else "text")
    form = [
        cell_fields(tables, "projects", usual.split(), values, helped=False),
        html.Div(field(f"Start in {plan and plan.name}", start), hidden=not plan or bool(row)),
        html.Details(
            [
                html.Summary("More"),
                cell_fields(tables, "projects", _MORE.split(), values, helped=False),
            ]
        ),
    ]
    picked = {"row": row or 0, "links": listed_ids(values.get("links", "")), "end": None}
    back = back_to(opened.id, address.value("plan"), "projects")
    return [
        card(
            f"Project {project}" if row else "New project",
            dcc.Store(id="place-source", data=source | {"plan": address.value("plan")}),
            dcc.Store(id="save-project"),
            html.Div(
                [html.Div(form), html.Div(picker.layout(opened.inputs.network, picked))],
                className="placing with-form",
            ),
            tools=[
                dcc.Link("Cancel", href=back, className=PLAIN),
                send_button("Save project", "save-project", look=PRIMARY),
            ],
        ),
        _by_link(opened, project),
    ]


def _by_link(opened: OpenStudy, id: str) -> Node:
    study = opened.inputs.study
    if study is None or id not in study.project_index:
        return None
    project = study.projects[study.project_index[id]]
    closures, schema = whole_table(opened.inputs.tables, "link_closures"), SCHEMA["link_closures"]
    rows = []
    for link in project.links[:_MOST_LINKS]:
        row = row_of(closures, project=id, option="", link=link)
        road, lanes, *worked_out = _link_facts(study, project, link)
        cells = [
            html.Td(
                [
                    html.Span(words),
                    html.Label(
                        control(
                            schema.column(name),
                            str(closures.cells.at[row, name]) if row else "",
                            {"link": link, "column": name},
                            size="sm",
                        ),
                        **attributes(aria_label=f"{heading_of(schema.column(name))} on {link}"),
                    ),
                ]
            )
            for name, words in zip(entries.LINK_COLUMNS, worked_out, strict=True)
        ]
        rows.append(html.Tr([html.Td(road), html.Td(lanes), *cells]))
    headings = ["Road", "Lanes each way", "Closure", "Capacity left", "Speed", "Wait"]
    more = " The rest go in the table Closures by link." if len(project.links) > _MOST_LINKS else ""
    return card(
        "What the closure leaves, link by link",
        hint(f"As last saved. To give a link a figure of your own, type it beside it.{more}"),
        widgets.table(headings, rows, "by-link"),
    )


def _link_facts(study: Study, project: Project, link: str) -> tuple[str, ...]:
    network, zone = study.network, project.tightest_zone
    arc = network.arcs_of_link[link][0]
    at, road = project.arcs.index(arc), road_of(network, study.general.roads, arc)
    drive = zone.drive_minutes[at]
    is_slowed = drive > study.general.roads.free_flow_minutes[arc]
    return (
        f"{own_name(network, arc)} (link {link})".strip(),
        f"{road.lanes:g}, {road.road_class}" + (" (assumed)" if road.guessed else ""),
        "",
        f"{zone.capacity[at]:.0%}",
        f"{60 * network.length_miles[arc] / drive:.0f} mph" if is_slowed else "usual",
        f"{zone.wait_minutes[at]:.1f} min",
    )


@callbacks(
    Input("save-project", "data"),
    State("place-source", "data"),
    State("picked", "data"),
    State("project-start", "value"),
    State({"cell": ALL}, "id"),
    State({"cell": ALL}, "value"),
    State({"link": ALL, "column": ALL}, "id"),
    State({"link": ALL, "column": ALL}, "value"),
)
def save_project(
    _: Data,
    source: Data,
    picked: Data,
    start: str | None,
    ids: list[Data],
    typed: list[Any],
    link_ids: list[Data],
    link_texts: list[str | None],
) -> None:
    opened = access.edit_study(source["study"])
    if opened.saved.revision != source["revision"]:
        raise ConflictError("study")
    values = {"project": ""} | typed_values(ids, typed) | {"links": "; ".join(picked["links"])}
    by_link: dict[str, dict[str, str]] = {}
    for id, text in zip(link_ids, link_texts, strict=True):
        by_link.setdefault(id["link"], {})[id["column"]] = text or ""
    tables = opened.inputs.tables
    changed = entries.entered_project(tables, values, by_link, is_new=source["is_new"])
    if start:
        inputs, plan = Inputs.check({**tables, **changed}), opened.saved_plan(source["plan"]).name
        plans = entries.with_start(inputs, opened.tables["plans"], plan, values["project"], start)
        changed["plans"] = plans
    opened.save(source["revision"], changed)
    notify(f"Saved {values['project']}. Undo is on the Inputs page.")
    go_to(back_to(opened.id, source["plan"], "projects"))
