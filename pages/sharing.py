"""The Share page: who may view or edit a study."""

from dash import Input, State, dcc, html

from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.store.database import NotFoundError
from netsched_core.workspace.store.people import Person
from netsched_core.workspace.store.sharing import Role

from .account import account_options, person_cell, person_select
from .shared import access, widgets
from .shared.addresses import Address
from .shared.callbacks import Callbacks, Data, notify, redraw
from .shared.widgets import PRIMARY, QUIET, ROLE_WORDS, Node, card, field, hint, send_button

callbacks = Callbacks()


def layout(opened: OpenStudy, _: Address) -> Node:
    if access.visitor() is None:
        raise NotFoundError("Sharing needs a server with sign-in. Export the study to send it.")
    is_owner = access.role_in(opened.id) == Role.OWNER
    rows = [
        html.Tr(
            [
                html.Th(person_cell(person), scope="row"),
                html.Td(ROLE_WORDS[role]),
                html.Td(
                    _actions(person) if is_owner and role != Role.OWNER else None,
                    className="actions",
                ),
            ]
        )
        for person, role in access.members_of(opened.id).items()
    ]
    headings = ("Person", "Access", html.Span("Actions", className="visually-hidden"))
    return html.Div(
        [
            dcc.Store(id="shared-study", data={"study": opened.id}),
            *(dcc.Store(id=store) for store in ("share", "unshare", "hand-over")),
            card("Who can open this study", widgets.table(headings, rows)),
            _form(opened.id) if is_owner else hint("Only its owner can share it."),
        ],
        className="narrow",
    )


def _actions(person: Person) -> Node:
    return [
        send_button(
            "Make owner",
            "hand-over",
            person.id,
            look=QUIET,
            ask=f"Hand this study to {person.label}?",
            detail="You will still be able to edit it, but not to share or delete it.",
        ),
        send_button("Remove", "unshare", person.id, look=QUIET),
    ]


def _form(study: str) -> Node:
    roles = {role.name: ROLE_WORDS[role] for role in (Role.VIEWER, Role.EDITOR)}
    controls = [
        field("Colleague", person_select(account_options(access.colleagues_for(study)))),
        field("Access", widgets.select(roles, Role.VIEWER.name)),
        html.Button("Share", className=PRIMARY, type="submit"),
    ]
    return card(
        "Share with a colleague",
        hint(
            "Colleagues are listed once they have signed in here. If two look alike, ask for the "
            "ID on their Account page. Viewers can try moves, download and duplicate. Editors can "
            "also save and optimize. Share again to change someone's access."
        ),
        html.Form(controls, className="share-form", **widgets.attributes(data_send="share")),
    )


@callbacks(Input("share", "data"), State("shared-study", "data"))
def share(sent: Data, source: Data) -> None:
    person, role = sent["text"]
    access.share_study(source["study"], person, Role[role])
    notify("Shared. It is now on their Studies page.")
    redraw()


@callbacks(Input("hand-over", "data"), State("shared-study", "data"))
def hand_over(sent: Data, source: Data) -> None:
    access.share_study(source["study"], sent["value"], Role.OWNER)
    redraw()


@callbacks(Input("unshare", "data"), State("shared-study", "data"))
def unshare(sent: Data, source: Data) -> None:
    access.unshare_study(source["study"], sent["value"])
    redraw()
