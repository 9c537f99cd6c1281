"""The Analyses page: a menu of questions, and the answer to one."""

from collections.abc import Sequence
from typing import NamedTuple

from dash import Input, State, dcc, html

from netsched_core.analysis.what_if.budgets import has_budget
from netsched_core.building.demand import can_draw, fit_of
from netsched_core.reports.exhibits.certainty import fit_exhibit
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.analyses import analysis_of, in_saved_order
from netsched_core.workspace.running.analysis_kinds import ANALYSIS_KINDS
from netsched_core.workspace.store.database import NotFoundError

from ..shared.addresses import Address, study_url
from ..shared.callbacks import Callbacks, Data, go_to
from ..shared.cautions import unpriced_caution_notes
from ..shared.plans import chosen_plans, default_plan, plan_chips, plan_options
from ..shared.widgets import PRIMARY, Node, attributes, card, empty_state, field, hint, select
from . import results, runs
from .exhibits import exhibit_panels


class Topic(NamedTuple):
    label: str
    group: str
    kinds: tuple[str, ...]


_EXPLAIN, _WHAT_IF = "Explain a plan", "What if"
# By the word in their address.
_TOPICS = {
    "conflicts": Topic("Conflicts", _EXPLAIN, ("conflicts", "detours")),
    "closures": Topic("Closure hours", _EXPLAIN, ("closure-hours",)),
    "why": Topic("Why this start", _EXPLAIN, ("reasons", "certainty")),
    "projects": Topic("Project costs", _EXPLAIN, ("project-costs",)),
    "connectivity": Topic("Connectivity", _EXPLAIN, ("connectivity",)),
    "businesses": Topic("Businesses", _EXPLAIN, ("businesses",)),
    "trade-offs": Topic("Trade-offs", _WHAT_IF, ("frontier", "budgets")),
    "uncertainty": Topic("Uncertainty", _WHAT_IF, ("overruns", "sensitivity", "robustness")),
}
_BEFORE_A_RUN = {
    "conflicts": ("Conflicts", "Finds the pairs of projects that cost more, or less, together."),
    "reasons": ("Why this start", "Prices putting each moved project back."),
    "project-costs": ("Project costs", "Prices each project alone, a day and in total."),
    "connectivity": ("Connectivity", "Finds what each period's closures cut off or send around."),
    "businesses": ("Businesses", "Finds when each business loses most, and the lasting benefit."),
    "detours": ("Detours", "Traces each closure's detour, and finds those that collide."),
    "closure-hours": (
        "Closure hours",
        "Finds when each lane may close, and which projects break the queue policy.",
    ),
    "overruns": (
        "If work runs late",
        "Prices the plans with their work running over, and finds the handovers that collide.",
    ),
    "certainty": (
        "How sure is the saving?",
        "Prices both plans again under other trip tables that fit the counts as well.",
    ),
    "frontier": (
        "Road users or businesses",
        "Finds the plans between the best for road users and the best for businesses.",
    ),
    "budgets": (
        "A larger or smaller budget",
        "Optimizes again with 10% and 20% more and less money.",
    ),
    "sensitivity": (
        "Does the ranking hold",
        "Prices the plans again under other demand levels and elasticities.",
    ),
    "robustness": (
        "Plans for uncertain demand",
        "Finds the plan that costs least on average over these scenarios and the one that costs "
        "least at worst, and shows each plan's regret.",
    ),
}
_MOST_RANKED, _MOST_COMPARED = 4, 8
callbacks = Callbacks()


def layout(opened: OpenStudy, address: Address) -> Node:
    word, saved = address.item or next(iter(_TOPICS)), [plan.id for plan in opened.saved.plans]
    if word not in _TOPICS:
        raise NotFoundError("There is no analysis at this address.")
    plan = address.value("plan") if address.value("plan") in saved else default_plan(opened)
    others = [other for other in saved if other != plan]
    against = address.value("against") if address.value("against") in others else None
    chosen = [each for each in (plan, against or next(iter(others), None)) if each]
    ranked = chosen_plans(opened, address, _MOST_RANKED)
    about: dict[str, Sequence[str]] = {
        "conflicts": [],
        "reasons": chosen,
        "certainty": chosen,
        "sensitivity": in_saved_order(opened, ranked),
        "overruns": in_saved_order(opened, ranked),
    }
    is_what_if = _TOPICS[word].group == _WHAT_IF
    usual = (
        list(dict.fromkeys(saved[:1] + saved[1 - _MOST_COMPARED :])) if is_what_if else chosen[:1]
    )
    plans = {kind: about.get(kind, usual) for kind in _TOPICS[word].kinds}
    content = [
        *runs.frame(opened, plans),
        *(dcc.Store(id=store) for store in results.STORES),
        None if is_what_if or not plan else _plan_choice(opened, word, chosen),
        _ranked_choice(opened, about["sensitivity"]) if word == "uncertainty" and saved else None,
        *unpriced_caution_notes(opened, [opened.plan(plan) for plan in chosen[:1]]),
        *(_answer(opened, kind, ids, chosen[:1]) for kind, ids in plans.items()),
        _fit(opened) if word == "why" else None,
    ]
    menu = _menu(opened, word, "" if is_what_if else address.value("plan"))
    return html.Div([menu, html.Div(content)], className="with-menu analyses")


def _menu(opened: OpenStudy, current: str, plan: str) -> Node:
    items: list[Node] = []
    for group in (_EXPLAIN, _WHAT_IF):
        items.append(html.H2(group))
        items += [
            dcc.Link(
                topic.label,
                href=study_url(opened.id, "analyses", word, plan=plan if group == _EXPLAIN else ""),
                className="current" if word == current else "",
            )
            for word, topic in _TOPICS.items()
            if topic.group == group
        ]
    return html.Nav(items, className="menu", **attributes(aria_label="Analyses"))


def _plan_choice(opened: OpenStudy, word: str, chosen: Sequence[str]) -> Node:
    options, compares = plan_options(opened), word == "why" and len(chosen) > 1
    others = {plan: label for plan, label in options.items() if plan != chosen[0]}
    against = field("against", select(others, chosen[-1], id="analysis-against"))
    controls = [
        dcc.Store(id="analysis-topic", data={"study": opened.id, "topic": word}),
        field("Plan", select(options, chosen[0], id="analysis-plan")),
        against if compares else None,
    ]
    return html.Div(html.Div(controls), className="toolbar")


def _ranked_choice(opened: OpenStudy, ranked: Sequence[str]) -> Node:
    chips = plan_chips(opened, "analyses/uncertainty", ranked, _MOST_RANKED)
    return html.Div(chips, className="toolbar")


def _answer(opened: OpenStudy, kind: str, plans: Sequence[str], on_show: Sequence[str]) -> Node:
    title, purpose = _BEFORE_A_RUN[kind]
    if kind == "frontier" and not opened.study.businesses:
        return card(title, hint("This needs businesses. Add them on the Inputs page."), id=kind)
    if kind == "budgets" and not has_budget(opened.study):
        words = "This needs budgets and project costs. Add them on the Inputs page."
        return card(title, hint(words), id=kind)
    if kind == "certainty" and (len(plans) < 2 or not can_draw(opened.study)):
        return None
    if kind in ("sensitivity", "overruns", "detours") and not plans:
        return card(title, hint("This needs a plan. Make one on the Schedule page."), id=kind)
    needed = (
        2 if kind == "reasons" else int(kind != "conflicts" and not ANALYSIS_KINDS[kind].searches)
    )
    if len(plans) < needed:
        lacking = "two plans" if needed == 2 else "a plan"
        link = dcc.Link("Go to the schedule", href=study_url(opened.id), className=PRIMARY)
        return empty_state(f"This needs {lacking}", f"{purpose} Optimize to get a plan.", link)
    is_running = (job := opened.latest_job(kind)) is not None and job.active
    analysis = None if is_running else analysis_of(opened, kind, plans)
    if analysis is None:
        return runs.panel(opened, kind, title, purpose)
    return results.panels(opened, kind, analysis, plans, on_show)


def _fit(opened: OpenStudy) -> Node:
    fit = fit_of(opened.study.tables)
    return exhibit_panels("fit", fit_exhibit(fit)) if fit else None


@callbacks(Input("analysis-plan", "value"), State("analysis-topic", "data"))
def switch_plan(plan: str, place: Data) -> None:
    go_to(study_url(place["study"], "analyses", place["topic"], plan=plan))


@callbacks(
    Input("analysis-against", "value"),
    State("analysis-plan", "value"),
    State("analysis-topic", "data"),
)
def switch_against(against: str, plan: str, place: Data) -> None:
    go_to(study_url(place["study"], "analyses", place["topic"], plan=plan, against=against))
