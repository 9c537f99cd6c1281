"""The cautions that go with any result, and the switch to surplus that one of them offers."""

from collections.abc import Sequence

from dash import Input, dcc

from netsched_core.impacts.cautions import cautions
from netsched_core.impacts.priced import PricedPlan
from netsched_core.study.model import Plan
from netsched_core.workspace.editing.edits import setting_values, settings_table
from netsched_core.workspace.opened import OpenStudy, choices_of

from . import access
from .addresses import study_url
from .callbacks import Callbacks, Data, notify, redraw
from .plans import may_edit
from .widgets import Node, note, send_button

callbacks = Callbacks()


def caution_notes(opened: OpenStudy, plans: Sequence[PricedPlan]) -> list[Node]:
    study = opened.study
    asked = tuple((plan.name, choices_of(plan.plan)) for plan in plans)
    remedies: dict[str, Node] = {}
    if may_edit(opened):
        remedies["false gain"] = send_button("Count surplus instead", "count-surplus", opened.id)
        place = study_url(opened.id, "inputs", "place")
        remedies["unplaced"] = dcc.Link("Place them", href=place)
    return [
        note([caution.text, " ", remedies.get(caution.kind)], "warning")
        for caution in opened.answer(("cautions", asked), lambda _: cautions(study, plans))
    ]


def unpriced_caution_notes(opened: OpenStudy, plans: Sequence[Plan]) -> list[Node]:
    """For a page that needs no whole plan's price: only a false gain does."""
    may_flatter = opened.study.settings.user_cost == "travel time"
    return caution_notes(opened, [opened.price(plan) for plan in plans if may_flatter])


@callbacks(Input("count-surplus", "data"))
def count_surplus(sent: Data) -> None:
    opened = access.edit_study(sent["value"])
    tables = opened.inputs.tables
    values = setting_values(tables) | {"user_cost": "surplus"}
    settings = settings_table(values, tables.get("settings"))
    opened.save(opened.saved.revision, {"settings": settings})
    notify("Road user cost now counts the trips that people give up. See Settings, under Inputs.")
    redraw()
