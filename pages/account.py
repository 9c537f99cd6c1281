"""The Account page: who is signed in and, for an administrator, handing studies over."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from dash import Input, State, dcc, html

from netsched_core.errors import NetschedError
from netsched_core.words import count
from netsched_core.workspace.store.database import NotFoundError
from netsched_core.workspace.store.people import Account, Person

from .shared import access, widgets
from .shared.callbacks import Callbacks, Data, notify, redraw
from .shared.widgets import PRIMARY, Node, card, field, hint

_NO_ONE = "(no one)"
callbacks = Callbacks()


def layout() -> Node:
    person = access.visitor()
    if person is None:
        raise NotFoundError("Accounts need a server with sign-in.")
    own = card(
        "Your account",
        html.P(person_cell(person)),
        hint("Your studies belong to this ID, and follow you if your name or address changes."),
    )
    more = _administration(*access.all_accounts()) if access.is_administrator() else []
    return html.Div([html.H1("Account"), own, *more], className="narrow")


def person_cell(person: Person) -> Node:
    return [person.label, html.Small(f"ID {person.id}", className="account-id")]


def account_options(accounts: Sequence[Account]) -> dict[str, str]:
    return {each.person.id: f"{each.person.label}, ID {each.person.id}" for each in accounts}


def person_select(options: Mapping[str, str], **more: str) -> Node:
    """It starts on no one, so that a slip gives nothing away."""
    return widgets.select(options, None, placeholder="Choose…", required=True, **more)


def _administration(accounts: Sequence[Account], unowned: int) -> Node:
    rows = (
        html.Tr(
            [
                html.Th(person_cell(each.person), scope="row"),
                html.Td(f"{datetime.fromtimestamp(each.signed_in):%b %d, %Y}"),
                html.Td(f"{each.studies:,}"),
            ]
        )
        for each in accounts
    )
    owners = account_options([each for each in accounts if each.studies])
    if unowned:
        owners[_NO_ONE] = f"No one: {count(unowned, 'study', 'studies')} made without sign-in"
    controls = [
        field("Current owner", person_select(owners, id="current-owner")),
        field("New owner", person_select(account_options(accounts), id="new-owner")),
        widgets.send_button(
            "Hand over",
            "hand-over-all",
            look=PRIMARY,
            ask="Hand over all of these studies?",
            detail="Their current owner will no longer be able to open them.",
        ),
    ]
    return [
        dcc.Store(id="hand-over-all"),
        card(
            "Hand over the studies of someone who has left",
            hint(
                "All of their studies go to the new owner, deleted ones too. Other people's "
                "shares stand, and the log records the change."
            ),
            html.Div(controls, className="share-form hand-over"),
        ),
        card("People", widgets.table(("Person", "Last signed in", "Studies owned"), rows)),
    ]


@callbacks(
    Input("hand-over-all", "data"), State("current-owner", "value"), State("new-owner", "value")
)
def hand_over_all(_: Data, owner: str | None, heir: str | None) -> None:
    if not owner or not heir:
        raise NetschedError("Choose both the current owner and the new one.")
    handed = access.hand_over_all(None if owner == _NO_ONE else owner, heir)
    notify(f"Handed over {count(handed, 'study', 'studies')}.")
    redraw()
