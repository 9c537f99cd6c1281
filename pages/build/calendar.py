"""Step 5: the calendar and its money, and a last check of the whole study."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from netsched_core.reports import palette
from netsched_core.reports.figures.style import Trace, hover
from netsched_core.study.tables import numbers, texts
from netsched_core.words import MONTHS, dollars, listing
from netsched_core.workspace.guided import choices
from netsched_core.workspace.guided.building import Build

from ..shared import widgets
from ..shared.addresses import Address
from ..shared.widgets import Node, field, hint, note, select
from . import parts
from .maps import markers
from .parts import StepPage, View, action_form, submit, written
from .projects import middle

_AS_IT_IS = " "
_LENGTHS = {"1": "1 month", "2": "2 months", "3": "3 months", "4": "4 months", "6": "6 months"}


def view(build: Build, _: Address) -> View:
    checked = build.checked
    errors = [problem for problem in checked.problems if problem.severity == "error"]
    ready = (
        "You can open the study now and correct these under Inputs."
        if errors
        else "The study is complete."
    )
    side = [
        *parts.sentences(build.calendar.notes),
        _years(build),
        note(ready, "warning" if errors else "good"),
        parts.section("Change the calendar", _form(build), is_open=not errors),
        parts.problems([*build.calendar.problems, *checked.problems]),
        parts.assumed(
            {
                name: t
                for name, t in checked.tables.items()
                if name in ("periods", "times", "settings")
            }
        ),
    ]
    return View(side, parts.picture_of(build), _by_year(build))


def _years(build: Build) -> Node:
    periods = build.checked.tables["periods"]
    years: dict[str, list[tuple[str, bool, float]]] = defaultdict(list)
    columns = (texts(periods, name) for name in ("start", "period", "working"))
    for start, name, working, budget in zip(*columns, numbers(periods, "budget"), strict=True):
        year = start[:4]
        years[year].append((name.replace(year, "").strip() or name, working != "no", budget))
    rows = []
    for year, own in years.items():
        working = [name for name, is_working, _ in own if is_working]
        is_run = "-" not in "".join("x" if w else "-" for _, w, _ in own).strip("-")
        span = f"{working[0]} to {working[-1]}" if is_run and len(working) > 1 else listing(working)
        money = sum(budget for _, _, budget in own)
        cells = (span or "none", dollars(math.inf if math.isnan(money) else money))
        rows.append(html.Tr([html.Th(year or "All"), *map(html.Td, cells)]))
    return widgets.table(("Year", "Work goes on", "New money"), rows)


def _form(build: Build) -> Node:
    own = build.corrections("calendar")
    off = own.off_months
    working = [month for month in range(1, 13) if month not in (off or ())]
    season = [
        next((str(m) for m in working if (m + step - 1) % 12 + 1 in (off or ())), edge)
        if off is not None
        else _AS_IT_IS
        for step, edge in ((-1, "1"), (1, "12"))
    ]
    months = {_AS_IT_IS: "As it is"} | {str(k): name for k, name in enumerate(MONTHS, 1)}

    def typed(label: str, value: object) -> Node:
        return field(label, dbc.Input(value=written(value), placeholder="As it is"))

    length = select({_AS_IT_IS: "As it is", **_LENGTHS}, written(own.months_a_period) or _AS_IT_IS)
    fields = [
        typed("First year", own.first_year),
        typed("Years", own.years),
        field("Work starts in", select(months, season[0])),
        field("Work ends with", select(months, season[1])),
        field("Period length", length),
        typed("Budget a year ($)", own.yearly_budget),
    ]
    words = hint("Inputs can change any single month later.")
    return action_form(
        [html.Div(fields, className="pairs"), parts.line(words, submit("Use these"))], "calendar"
    )


def _by_year(build: Build) -> list[Trace]:
    """The projects, by the year in which the first plan starts them."""
    picture, plans = parts.picture_of(build), build.checked.tables.get("plans")
    rows = list(zip(*(texts(plans, name) for name in ("plan", "project", "start")), strict=True))
    starts = {project: start for plan, project, start in rows if plan == rows[0][0]}
    years: dict[str, list[tuple[str, list[Any]]]] = defaultdict(list)
    for one in build.projects.placements:
        if one.is_placed and (shapes := picture.shapes(one.candidates[0].pieces)):
            start = starts.get(one.project, "")
            name = f"Starts in {start[:4]}" if start[:4].isdigit() else "Projects"
            years[name].append((hover(one.project, one.written, start), shapes))
    layers = []
    for position, (name, own) in enumerate(sorted(years.items())):
        color = palette.plan_color(position)
        points, words = [middle(shapes) for _, shapes in own], [text for text, _ in own]
        layers += [
            picture.trace([shape for _, shapes in own for shape in shapes], name, color, 5),
            markers(points, "", words, {"color": color, "size": 9}),
        ]
    return layers


def _set(build: Build, typed: Sequence[str]) -> None:
    labels = ("The first year", "The number of years", "A month", "A month", "The period length")
    year, years, first, last, months = (
        choices.amount(text, label, whole=True) for text, label in zip(typed, labels, strict=False)
    )
    changes = {
        "first_year": year,
        "years": years,
        "months_a_period": months,
        "off_months": choices.months_outside(first, last),
        "yearly_budget": choices.amount(typed[5], "The budget", unit="$"),
    }
    choices.set_calendar(build, changes)


PAGE = StepPage("Calendar", view, {"calendar": _set})
