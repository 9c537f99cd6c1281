"""How sure the saving is, and how well the trips fit the counts."""

import numpy as np

from netsched_core.analysis.routes.road_names import label_of
from netsched_core.analysis.what_if.certainty import Certainty, Move
from netsched_core.analysis.what_if.sensitivity import SAME_DOLLARS
from netsched_core.building.demand.report import Fit
from netsched_core.reports.comparison import start_words
from netsched_core.reports.exhibits.exhibit import Column, Exhibit, Listing, SheetChart
from netsched_core.reports.figures.count_fit import fit_scatter, saving_figure, table_names
from netsched_core.study.model import Study
from netsched_core.words import count, dollars, listing


def certainty_exhibit(study: Study, found: Certainty) -> Exhibit:
    trials = [
        (name, t.against, t.plan, t.saving, _share(t.rmse_percent))
        for name, t in zip(table_names(found), found.trials, strict=True)
    ]
    trial_columns = [Column("Trip table"), Column(found.against, "$"), Column(found.plan, "$")]
    trial_columns += [Column("Saving", "$"), Column("Error at the counts", "share")]
    moves = [
        (
            label_of(study, move.project),
            start_words(move.was, move.was_option),
            start_words(move.now, move.now_option),
            min(move.gains),
            max(move.gains),
            _verdict(move),
        )
        for move in found.moves
    ]
    move_columns = [Column("Project"), Column(f"In {found.against}"), Column(f"In {found.plan}")]
    move_columns += [Column("Least gain", "$"), Column("Most gain", "$"), Column("It gains under")]
    return Exhibit(
        f"How sure is the saving: {found.plan}",
        _headline(found),
        _findings(found),
        "Counts show how many vehicles pass, not where they go, so many trip tables fit them. "
        "Several were drawn at random, and both plans priced under each. A move's gain is what "
        "putting that project back alone would cost. The range leaves out other doubts, such as "
        "the roads' speeds and what a work zone leaves open, so the truth may lie outside it.",
        [
            Listing("Each table", trial_columns, trials, SheetChart("bar", 0, (3,), "Saving")),
            Listing("Each move", move_columns, moves),
        ],
        lambda: saving_figure(found),
    )


def _headline(found: Certainty) -> str:
    if not found.moves:
        return f"{found.plan} is the same schedule as {found.against}."
    (least, most), tables = found.saving_range, len(found.trials)
    wins = sum(trial.saving > SAME_DOLLARS for trial in found.trials)
    if wins == tables:
        return (
            f"{found.plan} saves from {dollars(least)} to {dollars(most)} on {found.against}, "
            f"and is ahead under all {tables} trip tables."
        )
    if not wins:
        return (
            f"{found.plan} saves nothing on {found.against} under any of {tables} trip tables: "
            f"it costs from {dollars(-most)} to {dollars(-least)} more."
        )
    return (
        f"The saving is not sure: {found.plan} beats {found.against} under {wins} of {tables} "
        f"trip tables. It may save {dollars(most)}, or cost {dollars(-least)} more."
    )


def _findings(found: Certainty) -> list[str]:
    own, *drawn = found.trials
    sure = [move.project for move in found.moves if move.always_gains]
    findings = [f"With the study's own trips the saving is {dollars(own.saving)}."]
    if sure:
        verb = "gains" if len(sure) == 1 else "gain"
        findings.append(
            f"{len(sure)} of {count(len(found.moves), 'move')} {verb} under every table: "
            f"{listing(sure)}."
        )
    elif found.moves:
        findings.append("No single move gains under every table.")
    if found.moves_untested:
        findings.append(f"The {count(found.moves_untested, 'move')} of least gain went untested.")
    moved = np.mean([trial.trips_moved for trial in drawn])
    errors = [trial.rmse_percent for trial in drawn if trial.rmse_percent is not None]
    how_well = "No count holds them in check."
    if errors:
        how_well = (
            f"They miss the counts by {max(errors):.0f}% at most, and the study's own by "
            f"{own.rmse_percent:.0f}%."
        )
    return [*findings, f"The drawn tables send about {moved:.0%} of trips elsewhere. {how_well}"]


def _share(percent: float | None) -> float | None:
    return None if percent is None else percent / 100


def _verdict(move: Move) -> str:
    wins = sum(gain > SAME_DOLLARS for gain in move.gains)
    return "All" if move.always_gains else f"{wins} of {len(move.gains)}" if wins else "None"


def fit_exhibit(fit: Fit) -> Exhibit:
    """How well estimated trips reproduce the counts."""
    columns = [Column("Road"), Column("Link"), Column("Year")]
    columns += [Column(label, "whole") for label in ("Counted", "Modeled", "Difference")]
    rows = [
        (
            row["road"],
            row["link"],
            "" if np.isnan(row["year"]) else f"{row['year']:.0f}",
            row["counted"],
            row["modeled"],
            row["miss"],
        )
        for row in fit.worst_misses.to_dict("records")
    ]
    size_columns = [Column(f"Count, in {fit.unit}"), Column("Counts", "whole")]
    size_columns += [Column(label, "share") for label in ("Fitted", "Hidden", "Class average")]
    sizes = [
        (
            name,
            part.counts,
            _share(part.rmse_percent),
            _share(part.held_out_rmse_percent),
            _share(part.class_average_rmse_percent),
        )
        for name, part in fit.by_size
    ]
    return Exhibit(
        "How well the traffic fits the counts",
        fit.headline,
        fit.summary,
        "The error is the root mean square difference over the average count (%RMSE). A fit can "
        "come close to any counts that it has seen, so only the hidden ones test it. A large miss "
        "may be an old count, one placed on the wrong road, or a road that the network lacks.",
        [
            Listing(f"Worst misses, in {fit.unit}", columns, rows),
            Listing("Error by size of road", size_columns, sizes),
        ],
        lambda: fit_scatter(fit),
    )
