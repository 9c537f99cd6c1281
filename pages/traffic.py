"""The Map page: one plan's traffic, on a day or in a period, at a time of day."""

from collections.abc import Sequence
from typing import Any

from dash import Input, Output, State, dcc, html, no_update

from netsched_core.impacts.hourly import cutoff_cost, user_cost
from netsched_core.impacts.pricing import pricer_of
from netsched_core.reports.comparison import spoken
from netsched_core.reports.figures.bars import span_words, zone_words
from netsched_core.reports.figures.maps import MEASURES, Measure, Moment, traffic_map, zones_at
from netsched_core.schedule.layout import Start
from netsched_core.schedule.starts import base_plan, starts_of
from netsched_core.study.model import Plan, Study
from netsched_core.words import count, dollars
from netsched_core.workspace.opened import OpenStudy, choices_of

from .shared import slow, widgets
from .shared.addresses import Address, study_url
from .shared.callbacks import Callbacks, Data, go_to
from .shared.cautions import unpriced_caution_notes
from .shared.moments import moment_of, moment_picker
from .shared.plans import default_plan, plan_options
from .shared.widgets import Node, card, field, hint, note, select

BASE = "base"
callbacks = Callbacks()


def layout(opened: OpenStudy, address: Address) -> Node:
    study, plan = opened.study, address.item or default_plan(opened) or BASE
    schedule = starts_of(study, _plan(opened, plan))
    named = moment_of(study, address.value("date"), 0)
    options = plan_options(opened) | {BASE: "No construction"}
    controls = [
        field("Plan", select(options, plan, id="map-plan")),
        *moment_picker("map", study, named.step if named else _busiest(study, schedule), schedule),
        widgets.segments("map-measure", MEASURES, "flow" if plan == BASE else "change"),
    ]
    picture = widgets.graph("map", height="calc(100vh - 160px)", is_map=True)
    side = [
        slow.part("map-cautions", "Checking…"),
        html.Div(id="map-facts"),
    ]
    return [
        dcc.Store(id="map-source", data={"study": opened.id, "plan": plan}),
        html.Div([html.Div(controls), widgets.picture_button("map")], className="toolbar"),
        html.Div(
            [
                card(
                    None,
                    slow.part("map", "Working out the traffic…", picture),
                    widgets.basemap_switch("basemap", study.network),
                    look="map-panel",
                ),
                html.Aside(side),
            ],
            className="with-side",
        ),
    ]


def _plan(opened: OpenStudy, plan: str) -> Plan:
    return base_plan(opened.study) if plan == BASE else opened.plan(plan)


def _busiest(study: Study, schedule: Sequence[Start]) -> int:
    """The first step with the most work zones."""
    zones = [0] * study.timeline.steps
    for spell in (spell for start in schedule for spell in start.zone_spells):
        for step in range(spell.begin, spell.end):
            zones[step] += 1
    return zones.index(max(zones))


@callbacks(Input("map-plan", "value"), State("map-period", "value"), State("map-source", "data"))
def switch_plan(plan: str, when: str | None, source: Data) -> None:
    go_to(study_url(source["study"], "map", plan, date=when or ""))


@callbacks(
    Output("map", "figure"),
    Output("map-facts", "children"),
    Input("map-period", "value"),
    Input("map-time", "value"),
    Input("map-measure", "value"),
    Input("basemap", "value"),
    slow.again("map"),
    State("map-source", "data"),
    on_load=True,
)
@slow.asks_again("map")
def draw_map(
    when: str | None, time: int, measure: Measure, basemap: bool, _: str, source: Data
) -> tuple[Any, Node]:
    opened = slow.open_study(source["study"])
    study, plan = opened.study, _plan(opened, source["plan"])
    if (moment := moment_of(study, when, time)) is None:
        span = span_words(study.timeline, 0, study.timeline.steps)
        return no_update, note(f"Choose a day in the calendar, which runs {span}.", "warning")

    def draw(_: object) -> tuple[Any, Node]:
        schedule = starts_of(study, plan)
        figure = traffic_map(study, schedule, moment, measure, basemap=basemap, height=None)
        return figure, _facts(study, schedule, moment)

    return opened.answer(("map", choices_of(plan), moment, measure, basemap), draw, is_large=True)


@callbacks(
    Output("map-cautions", "children"),
    Input("map-source", "data"),
    slow.again("map-cautions"),
    on_load=True,
)
@slow.asks_again("map-cautions")
def show_cautions(source: Data, _: str) -> Node:
    opened = slow.open_study(source["study"])
    return unpriced_caution_notes(opened, [_plan(opened, source["plan"])])


def _facts(study: Study, schedule: Sequence[Start], moment: Moment) -> Node:
    timeline, settings = study.timeline, study.settings
    hourly = pricer_of(study).at(schedule, *moment).hourly
    figures = {"Road user cost": dollars(user_cost(settings, hourly))}
    if hourly.cutoff_trips:
        figures["Of that, cut-off penalty"] = dollars(cutoff_cost(settings, hourly.cutoff_trips))
        figures["Trips cut off"] = spoken(hourly.cutoff_trips, "trips")
    figures["Trips given up"] = spoken(max(hourly.trips_lost - hourly.cutoff_trips, 0), "trips")
    if study.businesses:
        figures["Revenue loss"] = dollars(float(hourly.business_loss.sum()))
    zones = [
        html.Li(
            [
                html.Span(className=f"swatch {project.kind}"),
                html.Span([project.label, html.Small(zone_words(study, project, zone))]),
            ]
        )
        for project, zone in sorted(zones_at(schedule, moment), key=lambda own: own[1].tightest)
    ]
    pairs = [part for name, text in figures.items() for part in (html.Dt(name), html.Dd(text))]
    title = ", ".join(filter(None, (timeline.name(moment.step), study.times[moment.time].name)))
    if not study.periods[timeline.period_at(moment.step)].working:
        title += " (off-season)"
    return [
        card(
            title, hint("In each hour, against no construction:"), html.Dl(pairs, className="facts")
        ),
        card(count(len(zones), "work zone"), html.Ul(zones, className="zones")),
    ]
