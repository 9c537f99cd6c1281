"""The Compare page: two to four plans side by side."""

from collections.abc import Sequence
from typing import Any

from dash import Input, Output, State, dcc, html, no_update, set_props

from netsched_core.impacts.priced import PricedPlan
from netsched_core.reports import palette
from netsched_core.reports.comparison import Figure, compare, feasibility, price_tag, spoken
from netsched_core.reports.figures import charts
from netsched_core.reports.figures.gantt import gantt_figure
from netsched_core.reports.figures.maps import difference_map, most_different_step
from netsched_core.schedule.starts import starts_of
from netsched_core.study.model import Study
from netsched_core.workspace.opened import OpenStudy, choices_of
from netsched_core.workspace.running.tasks import RANDOM_PLAN_COUNT, RANDOM_PLANS
from netsched_core.workspace.store.jobs import Job

from .shared import access, slow, widgets
from .shared.addresses import Address, study_url
from .shared.callbacks import Callbacks, Data
from .shared.cautions import caution_notes
from .shared.gantt import chart_of, lane_of
from .shared.moments import moment_of, moment_picker
from .shared.plans import chosen_plans, headline_of, may_edit, plan_chips, plan_notes
from .shared.widgets import PLAIN, PRIMARY, QUIET, Node, card, chart, hint, note, send_button

MOST_PLANS = 4
_PICTURE_WIDTH = 1400
callbacks = Callbacks()
# Only a callback with an output runs when its page appears.
callbacks.in_browser("drawCompared", Output("schedules", "hidden"), Input("compared-gantt", "data"))
callbacks.in_browser("savePicture", Input("gantt-picture", "data"))


def layout(opened: OpenStudy, address: Address) -> Node:
    if not opened.saved.plans:
        return widgets.empty_state(
            "No plans to compare yet",
            "Optimize, or move projects and save the result under a name. Then come back.",
            dcc.Link("Go to Schedule", href=study_url(opened.id, "schedule"), className=PRIMARY),
        )
    chosen = chosen_plans(opened, address, MOST_PLANS)
    export = dcc.Link(
        "Export these", href=study_url(opened.id, "export", plan=chosen), className=PLAIN
    )
    advice = "The others are measured against the first."
    if len(opened.saved.plans) == 1:
        advice = "This is the only plan. Optimize on the Schedule page to get one to compare."
    chips = plan_chips(opened, "compare", chosen, MOST_PLANS)
    return [
        dcc.Store(id="compared", data={"study": opened.id, "plans": chosen}),
        html.Div(
            [html.Div([chips, hint(advice)]), export],
            className="toolbar",
        ),
        *plan_notes(opened, [opened.saved_plan(plan) for plan in chosen]),
        slow.part("comparison", "Pricing the plans…", look="whole"),
        _gantt_card(opened, chosen),
        html.Div(id="compared-charts"),
    ]


def _gantt_card(opened: OpenStudy, chosen: Sequence[str]) -> Node:
    """It needs no prices, so it is there while they are worked out."""
    study = opened.study
    plans = [
        {"name": plan.name, "color": palette.plan_color(position)}
        | {"starts": [lane_of(study, start) for start in starts_of(study, plan)]}
        for position, plan in enumerate(map(opened.plan, chosen))
    ]
    return card(
        "Schedules",
        dcc.Store(id="compared-gantt", data={"chart": chart_of(opened.id, study), "plans": plans}),
        dcc.Store(id="gantt-picture"),
        dcc.Store(id="save-gantt"),
        html.Div(id="schedules", className="gantt-box"),
        tools=send_button("Save picture", "save-gantt", look=QUIET),
    )


@callbacks(Output("gantt-picture", "data"), Input("save-gantt", "data"), State("compared", "data"))
def draw_gantt_picture(_: Data, compared: Data) -> Data:
    opened = access.open_study(compared["study"])
    figure = gantt_figure(opened.study, _priced(opened, compared))
    return {"figure": figure, "filename": "schedules", "width": _PICTURE_WIDTH}


def _priced(opened: OpenStudy, compared: Data) -> list[PricedPlan]:
    return [opened.price(opened.plan(plan)) for plan in compared["plans"][:MOST_PLANS]]


@callbacks(
    Output("comparison", "children"),
    Output("compared-charts", "children"),
    Input("compared", "data"),
    slow.again("comparison"),
    on_load=True,
)
@slow.asks_again("comparison")
def show_comparison(compared: Data, _: str) -> tuple[Node, Node]:
    opened = slow.open_study(compared["study"])
    study, plans = opened.study, _priced(opened, compared)
    cautions = caution_notes(opened, plans)
    sentences = [
        headline_of(opened, opened.saved_plan(saved), plan, plans[0])
        for saved, plan in zip(compared["plans"][1:], plans[1:], strict=False)
    ]
    charted = [
        chart(
            "Road user cost by period",
            "user-cost-by-period",
            charts.period_figure(study, plans, "user_cost"),
        )
    ]
    if study.businesses:
        by_period = charts.period_figure(study, plans, "revenue_loss")
        by_business = charts.business_loss_figure(study, plans)
        charted += [
            chart("Revenue loss by period", "revenue-loss-by-period", by_period),
            chart("Revenue loss by business", "revenue-loss-by-business", by_business),
        ]
    faults = [
        note(
            [html.Strong(f"{p.name} is not feasible. "), *(f"{v} " for v in p.violations[:3])],
            "error",
        )
        for p in plans
        if not p.feasible
    ]
    return [
        *(html.P(text, className="headline") for text in sentences or [price_tag(plans[0])]),
        *faults,
        *cautions,
        _figures_card(study, plans),
    ], [
        html.Div([*charted, _random_card(opened, plans)], className="pairs"),
        _difference_card(study, plans) if len(plans) > 1 else None,
    ]


def _figures_card(study: Study, plans: Sequence[PricedPlan]) -> Node:
    headings = ["Figure", "No construction", plans[0].name]
    for plan in plans[1:]:
        headings += [plan.name, "Difference"]
    feasible = [html.Td(), html.Td(feasibility(plans[0]))]
    feasible += [cell for plan in plans[1:] for cell in (html.Td(feasibility(plan)), html.Td())]
    figures = compare(study, plans)
    rows = [*map(_figure_row, figures), html.Tr([html.Th("Feasible"), *feasible])]
    leading = widgets.table(headings, (_figure_row(f) for f in figures if f.leads), "numbers")
    rest = html.Details([html.Summary("All figures"), widgets.table(headings, rows, "numbers")])
    return card(None, leading, rest, look="compared-figures")


def _figure_row(figure: Figure) -> Node:
    cells = [html.Td(spoken(value, figure.unit)) for value in (figure.base, figure.values[0])]
    for position in range(1, len(figure.values)):
        difference = spoken(figure.differences[position], figure.unit, signed=True)
        cells += [
            html.Td(spoken(figure.values[position], figure.unit)),
            html.Td(difference, className=figure.verdict(position) or "same"),
        ]
    # With more plans there is no room for the help beside each name.
    help = html.Small(figure.help) if len(figure.values) <= 2 else None
    return html.Tr([html.Th([figure.label, help], scope="row", title=figure.help), *cells])


def _difference_card(study: Study, plans: Sequence[PricedPlan]) -> Node:
    others = {str(k): plan.name for k, plan in enumerate(plans) if k}
    step = most_different_step(study, plans[1], plans[0])
    tools = [
        widgets.field("Plan", widgets.select(others, "1", id="difference-plan")),
        *moment_picker("difference", study, step, (s for plan in plans for s in plan.schedule)),
        widgets.picture_button("flow-difference"),
    ]
    picture = widgets.graph("flow-difference", height="520px", is_map=True, wheel=False)
    content = slow.part("flow-difference", "Working out the traffic…", picture)
    return card(f"Where traffic differs from {plans[0].name}", content, tools=tools)


@callbacks(
    Output("flow-difference", "figure"),
    Input("difference-plan", "value"),
    Input("difference-period", "value"),
    Input("difference-time", "value"),
    slow.again("flow-difference"),
    State("compared", "data"),
    on_load=True,
)
@slow.asks_again("flow-difference")
def draw_difference(position: str, when: str | None, time: int, _: str, compared: Data) -> Any:
    opened = slow.open_study(compared["study"])
    study, plans = opened.study, _priced(opened, compared)
    pair = plans[int(position)], plans[0]
    if (moment := moment_of(study, when, time)) is None:
        return no_update
    question = ("difference", *((plan.name, choices_of(plan.plan)) for plan in pair), moment)
    return opened.answer(
        question, lambda _: difference_map(study, *pair, moment, height=None), is_large=True
    )


def _random_card(opened: OpenStudy, plans: Sequence[PricedPlan]) -> Node:
    job = opened.latest_job(RANDOM_PLANS)
    return card(
        f"Among {RANDOM_PLAN_COUNT} random feasible plans",
        dcc.Store(id="random-command"),
        dcc.Interval(id="random-clock", interval=700, disabled=not (job and job.active)),
        html.Div(_random_content(opened, plans, job), id="random-plans"),
    )


def _random_content(opened: OpenStudy, plans: Sequence[PricedPlan], job: Job | None) -> Node:
    if job and job.active:
        return [
            widgets.progress_bar(job.progress.get("share")),
            hint(f"{job.progress.get('stage', 'Starting')}. You can leave this page meanwhile."),
            send_button("Stop", "random-command", "stop") if may_edit(opened) else None,
        ]
    start = send_button(f"Price {RANDOM_PLAN_COUNT} random plans", "random-command", "start")
    start = start if may_edit(opened) else hint("Someone who can edit the study can price them.")
    if job and job.inputs_hash != opened.inputs.hash:
        return [
            note("Out of date: the inputs have changed since these were priced.", "warning"),
            start,
        ]
    if job and job.state == "failed":
        return [note(job.error, "error"), start]
    if not (job and job.result and job.result["disruptions"]):
        why = "Shows whether a plan is good, or only better than one other."
        return widgets.empty_state("", why, start)
    costs = job.result["disruptions"]
    ranks = [
        f"{plan.name} beats {sum(plan.disruption < cost - 0.5 for cost in costs)} of {len(costs)}."
        for plan in plans
    ]
    return [
        html.Div(
            [html.P(" ".join(ranks)), widgets.picture_button("among-random-plans")],
            className="panel-head",
        ),
        widgets.graph("among-random-plans", charts.random_plans_figure(plans, costs)),
        start if len(costs) < RANDOM_PLAN_COUNT else None,
    ]


@callbacks(Input("random-command", "data"), State("compared", "data"))
def command_random_plans(command: Data, compared: Data) -> None:
    opened = access.edit_study(compared["study"])
    if command["value"] == "stop":
        opened.stop_jobs(RANDOM_PLANS)
    else:
        opened.start_job(RANDOM_PLANS, {"count": RANDOM_PLAN_COUNT, "seed": 0})
        set_props("random-clock", {"disabled": False})
        set_props(
            "random-plans",
            {"children": _random_content(opened, [], opened.latest_job(RANDOM_PLANS))},
        )


@callbacks(Input("random-clock", "n_intervals"), State("compared", "data"))
def follow_random_plans(_: int, compared: Data) -> None:
    opened = access.open_study(compared["study"])
    plans, job = _priced(opened, compared), opened.latest_job(RANDOM_PLANS)
    set_props("random-clock", {"disabled": not (job and job.active)})
    set_props("random-plans", {"children": _random_content(opened, plans, job)})
