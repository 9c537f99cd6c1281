"""Choosing among a study's plans, and saying how far each can be trusted."""

from collections.abc import Sequence

from dash import dcc, html

from netsched_core.reports import palette
from netsched_core.search.methods import STATUSES
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.plans import SavedPlan

from .addresses import Address, study_url
from .widgets import Node, attributes, note

_STATUS_TITLES = {
    "optimal": "Proven best",
    "local optimum": "Best nearby",
    "best found": "Best found",
}
STATUS_WORDS = {status: (title, STATUSES[status]) for status, title in _STATUS_TITLES.items()}


def plan_options(opened: OpenStudy) -> dict[str, str]:
    return {
        saved.id: f"{saved.name} (out of date)" if opened.is_out_of_date(saved) else saved.name
        for saved in opened.saved.plans
    }


def default_plan(opened: OpenStudy) -> str | None:
    """The latest optimised plan; else the planner's first."""
    optimised = [saved for saved in opened.saved.plans if saved.origin]
    return next((saved.id for saved in [*optimised[-1:], *opened.saved.plans]), None)


def chosen_plans(opened: OpenStudy, address: Address, most: int) -> list[str]:
    """Those that the address names and still exist; else the first and the latest."""
    known = [saved.id for saved in opened.saved.plans]
    named = [plan for plan in address.query.get("plan", []) if plan in known]
    return list(dict.fromkeys(named or known[:1] + known[-1:]))[:most]


def plan_chips(opened: OpenStudy, page: str, chosen: Sequence[str], most: int) -> Node:
    """A link for each plan that adds it to the choice or takes it out."""
    labels, chips = plan_options(opened), []
    for plan in dict.fromkeys([*chosen, *labels]):
        if plan in chosen:
            after = [other for other in chosen if other != plan] or [plan]
            colour = {"background": palette.plan_colour(chosen.index(plan))}
            content: Node = [html.Span(className="swatch", style=colour), labels[plan], " ×"]
        else:
            after, content = [*chosen[: most - 1], plan], ["+ ", labels[plan]]
        look = "chip chosen" if plan in chosen else "chip"
        title = "Take this plan out" if plan in chosen else "Add this plan"
        url = study_url(opened.id, page, plan=after)
        chips.append(dcc.Link(content, href=url, className=look, title=title))
    return html.Nav(chips, className="chips", **attributes(aria_label="Plans"))


def out_of_date_note(opened: OpenStudy, plans: Sequence[SavedPlan]) -> Node:
    stale = [saved.name for saved in plans if opened.is_out_of_date(saved)]
    if not stale:
        return None
    text = (
        f" The inputs have changed since the run that found {' and '.join(stale)}. The figures "
        "shown are for today's inputs, but there may now be a better plan. Optimise again."
    )
    return note([html.Strong("Out of date."), text], "warning")
