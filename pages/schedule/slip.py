"""This project slipped: a new finish, what it then collides with, and saving it."""

import json

from dash import Input, Output, State, dcc, html

from netsched_core.analysis.days import during
from netsched_core.analysis.moves.slip import Meeting, Slip, slip_of, slipped
from netsched_core.errors import NetschedError
from netsched_core.impacts.moves import moved
from netsched_core.reports.comparison import spoken
from netsched_core.reports.figures.bars import span_words
from netsched_core.schedule.layout import Start
from netsched_core.schedule.starts import start_in, starts_of
from netsched_core.study.model import Plan, Study
from netsched_core.words import count, dollars, listing
from netsched_core.workspace.editing.slips import with_slip
from netsched_core.workspace.opened import choices_of

from ..shared import access, slow
from ..shared.callbacks import Callbacks, Data, notify, redraw
from ..shared.moments import date_box
from ..shared.widgets import (
    PLAIN,
    PRIMARY,
    Node,
    attributes,
    field,
    hint,
    note,
    select,
    send_button,
)
from .chart import violation_list
from .draft import plan_on_screen, save_draft

_LONGER = "longer"
_CAUSES = {_LONGER: "It runs long", "later": "It starts late"}
_MOST_LISTED = 8
callbacks = Callbacks()


def panel() -> Node:
    stores = (dcc.Store(id=store) for store in ("try-slip", "save-slip"))
    return html.Div([*stores, slow.part("slip", "Checking…")])


def form(study: Study, start: Start) -> Node:
    if start.project.days:
        control = date_box(study, start.last_day, required=True)
    else:
        later = {period.name: period.name for period in study.periods[(start.last or 0) + 1 :]}
        control = select(later, next(iter(later), None), required=True)
    parts = [
        field("New finish", control),
        field("Because", select(_CAUSES, _LONGER)),
        html.Button("Show what it collides with", className=PLAIN, type="submit"),
    ]
    sends = attributes(data_send="try-slip", data_value=start.project.id)
    return html.Details(
        [html.Summary("This project slipped"), html.Form(parts, className="project-form", **sends)]
    )


def _starts(study: Study, plan: Plan, project: str, finish: str, cause: str) -> tuple[Start, Start]:
    if project not in study.project_index:
        raise NetschedError("That project is no longer in the study.")
    was = start_in(study, study.projects[study.project_index[project]], plan)
    return was, slipped(study, was, finish, runs_longer=cause == _LONGER)


@callbacks(
    Output("slip", "children"),
    Input("try-slip", "data"),
    Input("selected-project", "data"),
    Input("draft", "data"),
    slow.again("slip"),
)
@slow.asks_again("slip")
def show_slip(sent: Data | None, selected: str | None, draft: Data, _: str) -> Node:
    opened = slow.open_study(draft["study"])
    if not sent or sent["value"] != selected:
        return None
    study, plan, asked = opened.study, plan_on_screen(opened, draft), (sent["value"], *sent["text"])
    try:
        was, now = _starts(study, plan, *asked)
    except NetschedError as fault:
        return note(str(fault), "error")
    slip = opened.answer(
        ("slip", choices_of(plan), asked),
        lambda watch: slip_of(study, starts_of(study, plan), now, watch),
    )
    saves = "Saves this plan with the project locked"
    if now.project.duration != was.project.duration:
        saves += f", and its {now.project.length_words} in Inputs, for every plan"
    if len({(own.project.latest_finish, own.project.latest_day) for own in (was, now)}) > 1:
        saves += ". Its latest finish moves too"
    return [
        *_findings(study, now, slip),
        send_button("Save the slip", "save-slip", json.dumps(asked), look=PRIMARY),
        hint(f"{saves}."),
    ]


def _findings(study: Study, now: Start, slip: Slip) -> list[Node]:
    span = span_words(study.timeline, now.begin or 0, now.end or 0)
    change = html.Strong(spoken(slip.change, "$", signed=True))
    parts = [html.H3(f"If it runs {span}"), hint(["Disruption changes by ", change, "."])]
    if slip.violations:
        parts += [html.H3("It would break", className="worse"), *violation_list(slip.violations)]
    items = [html.Li(_collision(study, own)) for own in slip.collisions[:_MOST_LISTED]]
    if items:
        title = f"It would collide with {count(len(slip.collisions), 'project')}"
        parts += [html.H3(title), html.Ul(items, className="findings-list")]
    else:
        parts.append(html.H3("It would collide with no other project"))
    if slip.harmless:
        others = count(slip.harmless, "more work zone" if items else "work zone")
        parts.append(hint(f"It would newly overlap {others} in time, at no extra cost."))
    return parts


def _collision(study: Study, meeting: Meeting) -> Node:
    where = f", on {listing(meeting.roads)}" if meeting.roads else ""
    detail = (
        f"Together {during(study.timeline, meeting.runs)}{where}. They cost "
        f"{dollars(meeting.extra_per_hour)} more in a busy hour than they would apart."
    )
    return html.Span([meeting.other.label, html.Small(detail)])


@callbacks(Input("save-slip", "data"), State("draft", "data"))
def save_slip(sent: Data, draft: Data) -> None:
    opened = access.edit_study(draft["study"])
    plan = plan_on_screen(opened, draft)
    was, now = _starts(opened.study, plan, *json.loads(sent["value"]))
    project, changed = now.project, with_slip(opened.inputs.tables, was, now)
    plan = moved(plan, project.id, now.text, project.option)
    save_draft(opened, draft, plan, dict.fromkeys([*draft["locked"], project.id]))
    if changed:
        # Saving the plan was one revision.
        opened.save(opened.saved.revision + 1, changed)
    notify(f"Saved the slip, and locked {project.label}. Best moves finds what else to move.")
    redraw()
