"""What the search found: the saving against the number of moves, and the moves at one point."""

from dataclasses import replace

from dash import Input, Output, State, dcc, html

from netsched_core.analysis.moves.few_moves import Move, MoveCurve, MovePoint
from netsched_core.analysis.stored import from_json
from netsched_core.errors import NetschedError
from netsched_core.reports.comparison import spoken
from netsched_core.reports.figures.moves import moves_figure
from netsched_core.study.cells import parse_date
from netsched_core.study.model import Study
from netsched_core.words import count, day_words, dollars
from netsched_core.workspace.opened import OpenStudy
from netsched_core.workspace.running.tasks import FEW_MOVES
from netsched_core.workspace.store.jobs import Job

from ..shared import access, slow, widgets
from ..shared.addresses import study_url
from ..shared.callbacks import Callbacks, Data, go_to
from ..shared.cautions import unpriced_caution_notes
from ..shared.plans import may_edit
from ..shared.widgets import PRIMARY, Node, attributes, card, hint, note, send_button

_UNPRICED = "The total is exact. These moves were not priced one by one."
callbacks = Callbacks()


def found_by(job: Job | None) -> MoveCurve | None:
    return from_json(MoveCurve, job.result) if job and job.result else None


def layout(opened: OpenStudy, job: Job, curve: MoveCurve, chosen: str) -> list[Node]:
    """`chosen` is a number of moves, from the address."""
    name = job.options["name"]
    lead = [html.P(curve.headline, className="headline"), slow.part("moves-cautions", "Checking…")]
    if not curve.start_feasible:
        moves = count(curve.fewest_to_repair, "move")
        repair = f"It takes {moves} to repair it." if curve.fewest_proven else f"{moves} repair it."
        lead.append(note([html.Strong(f"{name} is not feasible. "), repair], "warning"))
    if not curve.points:
        return lead
    point = _point(curve, chosen) or curve.suggested or curve.points[0]
    chips = [
        dcc.Link(
            str(len(each.moves)),
            href=study_url(opened.id, "moves", job.options["plan"], moves=str(len(each.moves))),
            className="chip chosen" if each is point else "chip",
        )
        for each in curve.points
    ]
    picture = card(
        "Saving by number of moves",
        widgets.graph("moves-curve", moves_figure(curve, point)),
        html.Nav(["Moves:", *chips], className="chips", **attributes(aria_label="Number of moves")),
        hint(f"Each point is a feasible plan, priced exactly against {name}."),
        tools=widgets.picture_button("moves-curve"),
    )
    return [*lead, html.Div([picture, _moves(opened, point)], className="moves-found")]


def _point(curve: MoveCurve, moves: str) -> MovePoint | None:
    return next((point for point in curve.points if str(len(point.moves)) == moves), None)


def _moves(opened: OpenStudy, point: MovePoint) -> Node:
    number = count(len(point.moves), "move")
    verb = ("save" if point.saving >= 0 else "cost") + "s" * (len(point.moves) == 1)
    share = f", {point.share:.0%} of the most found" if point.share is not None else ""
    save = send_button(
        "Save as a plan…",
        "save-moves",
        str(len(point.moves)),
        look=PRIMARY,
        ask="Name the new plan",
        accept="Save",
        text=f"Best {number}",
    )
    rows = (_row(opened.study, move) for move in point.moves)
    return card(
        f"{number} {verb} {dollars(abs(point.saving))}{share}",
        dcc.Store(id="save-moves"),
        widgets.table(["Project", "From", "To", "Saves"], rows, "move-list"),
        hint(_UNPRICED) if point.moves[0].saving is None else None,
        hint("Proven: no other choice of this many moves saves more.") if point.proven else None,
        tools=save if may_edit(opened) else None,
    )


def _row(study: Study, move: Move) -> Node:
    def when(start: str | None, option: str) -> Node:
        day = None if start is None or start in study.period_index else parse_date(start)
        closure = (option or "As listed") if move.was_option != move.now_option else option
        return html.Td([day_words(day) if day else start or "Left out", html.Small(closure)])

    project = study.projects[study.project_index[move.project]]
    return html.Tr(
        [
            html.Th([project.label, html.Small(move.reason)], scope="row"),
            when(move.was, move.was_option),
            when(move.now, move.now_option),
            html.Td("" if move.saving is None else spoken(move.saving, "$")),
        ]
    )


@callbacks(
    Output("moves-cautions", "children"),
    slow.again("moves-cautions"),
    State("moves-source", "data"),
    on_load=True,
)
@slow.asks_again("moves-cautions")
def show_cautions(_: str, source: Data) -> Node:
    opened = slow.open_study(source["study"])
    curve = found_by(opened.latest_job(FEW_MOVES))
    return unpriced_caution_notes(
        opened, [point.plan for point in curve.points[-1:]] if curve else []
    )


@callbacks(Input("moves-curve", "clickData"), State("moves-source", "data"))
def choose_point(click: Data, source: Data) -> None:
    if moves := click["points"][0].get("customdata"):
        go_to(study_url(source["study"], "moves", source["plan"], moves=str(moves)))


@callbacks(Input("save-moves", "data"), State("moves-source", "data"))
def save_moves(sent: Data, source: Data) -> None:
    opened = access.edit_study(source["study"])
    job = opened.latest_job(FEW_MOVES)
    curve = found_by(job) if job and job.inputs_hash == opened.inputs.hash else None
    if job is None or curve is None or (point := _point(curve, sent["value"])) is None:
        raise NetschedError("The inputs or the search have changed. Reload the page.")
    plan = opened.plan_store.add(
        replace(point.plan, name=sent["text"]), locked=job.options["locked"]
    )
    go_to(study_url(opened.id, "schedule", plan))
