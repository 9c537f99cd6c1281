"""The selected project: its facts, its start, its detour, and what other starts would cost."""

from collections.abc import Sequence
from typing import Any

from dash import Input, Output, State, dcc, html

from netsched_core.analysis.routes.detours import Detour, main_detour
from netsched_core.impacts.moves import OtherStart, other_starts
from netsched_core.reports.comparison import spoken
from netsched_core.reports.figures.bars import bars_of, span_words, type_words
from netsched_core.reports.figures.maps import project_map
from netsched_core.schedule.layout import Start
from netsched_core.schedule.starts import allowed_starts, start_in
from netsched_core.study.model import Study
from netsched_core.words import dollars, listing
from netsched_core.workspace.background import counting
from netsched_core.workspace.opened import choices_of

from ..shared import access, slow, widgets
from ..shared.addresses import study_url
from ..shared.callbacks import Callbacks, Data
from ..shared.moments import date_box
from ..shared.plans import may_edit
from ..shared.widgets import PLAIN, QUIET, Node, attributes, card, field, hint, select
from . import slip
from .draft import NEW_PLAN, plan_on_screen

_ALL_LISTED, _BEST_LISTED = 9, 5
_MAP_HEIGHT = 190
_OWN_ROW = " "
"""A list cannot hold an empty value."""
_LIMITS = {
    "budget": "the budget",
    "max_active": "the limit on projects at work",
    "crew": "its crew's limit",
    "keep_connected": "the rule that keeps trips connected",
}
callbacks = Callbacks()
callbacks.in_browser(
    "showProject", Output("project-card", "hidden"), Input("selected-project", "data")
)


def panel() -> Node:
    parts = [
        html.Div(id="project-panel"),
        slip.panel(),
        slow.part("detour", "Tracing…"),
        slow.part("other-starts", "Pricing…"),
    ]
    return card(None, *parts, id="project-card", hidden=True)


@callbacks(
    Output("project-panel", "children"), Input("selected-project", "data"), Input("draft", "data")
)
def show_project(project_id: str | None, draft: Data) -> Node:
    opened = access.open_study(draft["study"])
    study = opened.study
    if project_id not in study.project_index or project_id is None:
        return None
    own = study.projects[study.project_index[project_id]]
    start = start_in(study, own, plan_on_screen(opened, draft))
    project, bars = start.project, bars_of(study, start)
    facts = [type_words(project), project.length_words]
    facts += [dollars(sum(project.cost))] if any(project.cost) else []
    when = span_words(study.timeline, bars[0].begin, bars[-1].end) if bars else "Not scheduled"
    zones = dict.fromkeys(bar.words for bar in bars if bar.look == project.kind)
    close = attributes(data_draft="select", aria_label="Close the project")
    title = [html.H2(project.label), html.Button("×", className=QUIET, **close)]
    may_slip = may_edit(opened) and draft["plan"] != NEW_PLAN and start.begin is not None
    parts = [
        html.Div(title, className="panel-head"),
        hint(
            [
                html.Strong(f"{when}. "),
                ", ".join(facts),
                ". ",
                "; then ".join(zones),
                "." * bool(zones),
            ]
        ),
        *(widgets.note(f"It {fault}.", "error") for fault in start.faults if bars),
    ]
    if project.fixed:
        parts.append(hint("This is someone else's work zone, so it is the same in every plan."))
    else:
        parts.append(_move_form(study, start, [way.option for way in own.alternatives]))
        if may_edit(opened):
            url = study_url(opened.id, "inputs", "project", project=project_id, plan=draft["plan"])
            parts.append(dcc.Link("Change this project", href=url, className="link-line"))
        parts.append(slip.form(study, start) if may_slip else None)
    # A new key, so that the boxes show the new start and not what was last typed.
    return html.Div(parts, key=f"{project_id} {start.choice}")


def _move_form(study: Study, start: Start, options: Sequence[str]) -> Node:
    project, periods = start.project, {period.name: period.name for period in study.periods}
    control = select(periods, start.text, required=True)
    if project.days:
        control = date_box(study, start.first_day, required=True)
    parts = [field("Start", control)]
    if options:
        ways = {_OWN_ROW: "As listed"} | {option: option for option in options}
        parts.append(field("Closure", select(ways, project.option or _OWN_ROW)))
    parts.append(html.Button("Move", className=PLAIN, type="submit"))
    if start.begin is not None and not project.required:
        out = attributes(data_draft="move", data_project=project.id)
        parts.append(html.Button("Leave it out", className=QUIET, type="button", **out))
    return html.Form(parts, className="project-form", **attributes(data_move=project.id))


@callbacks(
    Output("detour", "children"),
    Input("selected-project", "data"),
    slow.again("detour"),
    State("saved-plan", "data"),
)
@slow.asks_again("detour")
def show_detour(project_id: str | None, _: str, saved: Data) -> Node:
    opened = slow.open_study(saved["study"])
    study = opened.study
    if project_id not in study.project_index or project_id is None:
        return None
    index = study.project_index[project_id]

    def trace(_: object) -> tuple[Detour | None, Any]:
        detour = main_detour(study, index)
        arcs = detour.arcs if detour else ()
        return detour, project_map(study, study.projects[index], arcs, height=_MAP_HEIGHT)

    detour, figure = opened.answer(("detour", index), trace)
    picture = widgets.graph("project-map", figure, is_map=True, wheel=False)
    return [picture, hint(_detour_words(detour))]


def _detour_words(detour: Detour | None) -> str:
    if detour is None:
        return "No traffic uses this road today, so there is no detour."
    words = f"{detour.vehicles_per_hour:,.0f} vehicles pass in a busy hour."
    if not detour.arcs:
        return f"{words} They have no way around."
    stranded = f" {detour.cutoff_per_hour:,.0f} have none." if detour.cutoff_per_hour >= 0.5 else ""
    return f"{words} The main way around is {detour.words}.{stranded}"


@callbacks(
    Output("start-costs", "data"),
    Output("other-starts", "children"),
    Input("selected-project", "data"),
    Input("draft", "data"),
    slow.again("other-starts"),
)
@slow.asks_again("other-starts")
def price_other_starts(project: str | None, draft: Data, _: str) -> tuple[Data | None, Node]:
    opened = slow.open_study(draft["study"])
    study = opened.study
    if project not in study.project_index or project is None:
        return None, None
    plan = opened.price(plan_on_screen(opened, draft))
    others = opened.answer(
        ("other starts", choices_of(plan.plan), project),
        lambda watch: other_starts(study, plan, project, on_progress=counting(watch)),
    )
    start = plan.schedule[study.project_index[project]]
    costs = {"project": project, "option": start.project.option}
    return costs | {"costs": _costs(study, start, others)}, _choices(study, start, others)


def _costs(study: Study, start: Start, others: Sequence[OtherStart]) -> list[Data]:
    """For the project's row: each start under its present closure, a week or a period wide."""
    timeline = study.timeline
    option = start.project.option
    own = [(o.begin, o) for o in others if o.option == option and o.begin is not None]
    largest = max((abs(o.change) for _, o in own if not o.violations), default=0.0) or 1.0
    ends = [*(step for step, _ in own[1:]), timeline.steps]
    costs = []
    for (step, other), following in zip(own, ends, strict=False):
        end = timeline.edges[timeline.period_at(step) + 1]
        if start.project.days and study.settings.start_every == "week":
            end = step + 7
        costs.append(
            {"begin": step, "end": min(end, following), "size": min(abs(other.change) / largest, 1)}
            | {"text": _change_words(other), "look": _look(other)}
            | {"words": ". ".join(filter(None, (_breaks(other), _when(study, other))))}
        )
    return costs


def _choices(study: Study, start: Start, others: Sequence[OtherStart]) -> Node:
    own = study.projects[study.project_index[start.project.id]]
    if own.fixed:
        return None
    if not others:
        if allowed_starts(study, own):
            return hint("Its window and season allow no other start.")
        return hint("It does not fit its window anywhere. Check its length and dates in Inputs.")
    listed, title = list(others), "Other starts"
    if len(others) > _ALL_LISTED:
        ranked = sorted(others, key=lambda other: (bool(other.violations), other.change))
        # Neighboring weeks cost much the same, so each month offers only its best.
        best_of_month = {
            ((o.period or "")[:7] if own.days else o.period, o.option): o for o in reversed(ranked)
        }
        listed = [other for other in ranked if other in best_of_month.values()][:_BEST_LISTED]
        title = f"The best of {len(others):,} other starts"
    buttons = [
        html.Button(
            [
                html.Span(_when(study, other, with_option=bool(own.alternatives))),
                html.Strong(_change_words(other), className=_look(other)),
                html.Small(_breaks(other)) if other.violations else None,
            ],
            className="start-option",
            title="\n".join(violation.message for violation in other.violations),
            **attributes(data_draft="move", data_project=own.id, data_start=other.period),
            **attributes(data_option=other.option),
        )
        for other in listed
    ]
    estimated = "" if all(o.exact for o in others) else " Make the move to get its exact price."
    return [html.H3(title), hint(f"Each with the change in disruption.{estimated}"), *buttons]


def _when(study: Study, other: OtherStart, *, with_option: bool = False) -> str:
    if other.period is None or other.begin is None:
        return "Leave it out"
    words = other.period if other.period in study.period_index else study.timeline.name(other.begin)
    return f"{words}, {other.option or 'as listed'}" if with_option else words


def _change_words(other: OtherStart) -> str:
    return ("" if other.exact else "about ") + spoken(other.change, "$", signed=True)


def _look(other: OtherStart) -> str:
    if other.violations:
        return "barred"
    return "better" if other.change <= -0.5 else "worse" if other.change >= 0.5 else ""


def _breaks(other: OtherStart) -> str:
    kinds = (_LIMITS.get(v.kind, f"a rule ({v.kind})") for v in other.violations)
    return f"Breaks {listing(dict.fromkeys(kinds))}" if other.violations else ""
