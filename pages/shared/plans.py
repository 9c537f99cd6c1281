"""Choosing among a study's plans, and saying how far each can be trusted."""

from collections.abc import Sequence

from dash import dcc, html

from netsched_core.impacts.priced import PricedPlan
from netsched_core.reports import palette
from netsched_core.reports.comparison import headline, moved_projects
from netsched_core.search.methods import STATUSES
from netsched_core.words import duration, listing
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.tasks import OPTIMIZE
from netsched_core.workspace.store.plans import Ending, Origin, SavedPlan
from netsched_core.workspace.store.sharing import Role

from . import access
from .addresses import Address, study_url
from .widgets import Node, attributes, note, send_button

_STATUS_TITLES = {
    "optimal": "Proven best",
    "local optimum": "Best nearby",
    "best found": "Best found",
}
STATUS_WORDS = {status: (title, STATUSES[status]) for status, title in _STATUS_TITLES.items()}
_ENDINGS = {
    "interrupted": ("Interrupted.", "netsched was shut down, or the run failed, before its end."),
    "stopped": ("Stopped early.", "The search was still gaining."),
    "out of time": ("Cut short.", "The search ran out of its {time} while it was still gaining."),
}


def may_edit(opened: OpenStudy) -> bool:
    """A page offers a viewer nothing that would then be refused."""
    return access.role_in(opened.id) >= Role.EDITOR


def plan_options(opened: OpenStudy) -> dict[str, str]:
    def mark(saved: SavedPlan) -> str:
        if opened.is_out_of_date(saved):
            return " (out of date)"
        return " (interrupted)" if ending_of(opened, saved) == "interrupted" else ""

    return {saved.id: saved.name + mark(saved) for saved in opened.saved.plans}


def default_plan(opened: OpenStudy) -> str | None:
    """The latest optimized plan; else the planner's first."""
    optimized = [saved for saved in opened.saved.plans if saved.origin]
    return next((saved.id for saved in [*optimized[-1:], *opened.saved.plans]), None)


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
            color = {"background": palette.plan_color(chosen.index(plan))}
            content: Node = [html.Span(className="swatch", style=color), labels[plan], " ×"]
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
        f" The inputs have changed since the run that found {listing(stale)}. The figures are for "
        "today's inputs, but there may now be a better plan."
    )
    return note([html.Strong("Out of date."), text], "warning")


def plan_notes(opened: OpenStudy, plans: Sequence[SavedPlan]) -> list[Node]:
    """Why a plan may not be the best: it is out of date, or its run did not reach its end."""
    notes = [out_of_date_note(opened, plans)]
    for saved in plans:
        if (
            saved.origin
            and (ending := ending_of(opened, saved))
            and not opened.is_out_of_date(saved)
        ):
            title, cause = _ENDINGS[ending]
            seconds = time_to_go_on(saved.origin)
            text = f" {cause.format(time=duration(saved.origin.options['time_limit']))}"
            text += f" {saved.name} is the best plan it had found, and may not be a good one."
            value = f"{opened.id} {saved.id}"
            button = send_button(f"Go on for {duration(seconds)}", "go-on", value)
            action = button if may_edit(opened) else None
            notes.append(note([html.Strong(title), text, action], "warning"))
    return notes


def ending_of(opened: OpenStudy, saved: SavedPlan) -> Ending:
    """An earlier release kept an interruption only with the run."""
    if saved.origin is None or saved.origin.ending:
        return saved.origin.ending if saved.origin else ""
    job = opened.latest_job(OPTIMIZE)
    return "interrupted" if job and (job.id, job.state) == (saved.id, "interrupted") else ""


def time_to_go_on(origin: Origin) -> float:
    return origin.suggested_time_limit or float(origin.options["time_limit"])


def headline_of(
    opened: OpenStudy, saved: SavedPlan | None, plan: PricedPlan, against: PricedPlan
) -> str:
    """A search that was cut short has not shown that the plan it began with is the best."""
    if saved and ending_of(opened, saved) and not moved_projects(plan, against):
        return f"The search was cut short before it found anything better than {against.name}."
    return headline(plan, against)
