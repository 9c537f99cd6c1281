"""Step 4: the businesses, and what a visit to each kind is worth."""

from collections.abc import Sequence

import numpy as np
from dash import html

from netsched_core.building.business_kinds import KINDS, OTHER_SHOP, BusinessKind
from netsched_core.reports import palette
from netsched_core.reports.figures.style import hover
from netsched_core.study.tables import numbers, texts
from netsched_core.workspace.guided import choices
from netsched_core.workspace.guided.building import Build

from ..shared import widgets
from ..shared.addresses import Address
from ..shared.widgets import PLAIN, Node, hint
from . import parts
from .maps import markers
from .parts import StepPage, View, action_form, submit


def view(build: Build, _: Address) -> View:
    placed, picture = build.businesses, parts.picture_of(build)
    add = html.Button(
        "Add a list of businesses",
        className=PLAIN,
        **widgets.upload_target(build.store.study, "build"),
    )
    side = [
        *parts.sentences(placed.notes),
        _kinds(build) if placed.kinds else None,
        parts.problems(placed.problems),
        parts.assumed(placed.tables, is_open=True),
        parts.section(
            "Use a list of your own",
            hint(
                "It needs each business's name, longitude and latitude, and may give its type, "
                "spend per visit, and customers a day or annual sales."
            ),
            add,
            is_open=not placed.kinds,
        ),
    ]
    table = placed.tables.get("businesses")
    points = np.column_stack([numbers(table, "longitude"), numbers(table, "latitude")])
    columns = [texts(table, name) for name in ("business", "category", "node")]
    words = [
        hover(
            name, f"{kind.capitalize()}, ${spend:,.0f} a visit", f"{share:.1%} of trips to {zone}"
        )
        for name, kind, zone, spend, share in zip(
            *columns, numbers(table, "spend"), numbers(table, "customer_share"), strict=True
        )
    ]
    dot = {"color": palette.BUSINESS, "size": 8, "line": {"color": palette.PAPER, "width": 1}}
    return View(side, picture, [markers(points, "Businesses", words, dot)])


def _found(build: Build) -> list[BusinessKind]:
    return [kind for kind in (*KINDS, OTHER_SHOP) if kind.name in build.businesses.kinds]


def _kinds(build: Build) -> Node:
    own, kinds = build.corrections("businesses"), _found(build)
    rows = (
        html.Tr(
            [
                html.Th(kind.name.capitalize(), className="text-nowrap"),
                html.Td(f"{build.businesses.kinds[kind.name]:,}"),
                html.Td(parts.box(f"Spend, {kind.name}", own.spend.get(kind.name), kind.spend)),
                html.Td(
                    parts.box(f"Cars a day, {kind.name}", own.visits.get(kind.name), kind.visits)
                ),
            ]
        )
        for kind in kinds
    )
    table = widgets.table(["Kind", "Found", "$ a visit", "Cars a day at each"], rows)
    words = hint("A blank box takes the figure in gray. 0 cars leaves a kind out.")
    return action_form(
        [table, parts.line(words, submit("Use these"))], "kinds", [k.name for k in kinds]
    )


def _set_kinds(build: Build, typed: Sequence[str], kinds: Sequence[str]) -> None:
    figures = {
        name: {
            str(kind): value
            for kind, text in zip(kinds, typed[column::2], strict=True)
            if (value := choices.amount(text, f"Each figure for {kind}")) is not None
        }
        for column, name in enumerate(("spend", "visits"))
    }
    choices.correct(build, businesses=figures)


PAGE = StepPage("Businesses", view, {"kinds": _set_kinds})
