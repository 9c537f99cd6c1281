"""What late work would cost, where it would collide, and what buffers buy."""

from netsched_core.analysis.moves.buffers import Shift
from netsched_core.analysis.routes.road_names import label_of
from netsched_core.analysis.what_if.overruns import DRAWS, USUAL_RANGE, Overruns, PlanRisk
from netsched_core.reports.exhibits.exhibit import Column, Exhibit, Listing, SheetChart
from netsched_core.reports.figures.what_if import overruns_figure
from netsched_core.study.model import Study
from netsched_core.words import count, dollars

_MOST_PROJECTS = 10


def overruns_exhibit(study: Study, found: Overruns) -> Exhibit:
    """Its first listing has a row for each plan, and the second for each handover of the last."""
    last, findings = found.plans[-1], []
    if len(found.plans) > 1:
        best = min(found.plans, key=lambda own: own.expected).plan.name
        safest = min(found.plans, key=lambda own: own.ninetieth).plan.name
        findings.append(
            f"{best} costs least, both on average and at the 90th percentile."
            if best == safest
            else f"{best} costs least on average, and {safest} at the 90th percentile."
        )
    findings += [handover_words(study, last), *_buffer_words(found)]
    plans = Listing(
        "Each plan's disruption",
        [
            Column("Plan"),
            Column("On time", "$"),
            Column("Expected", "$"),
            Column("90th percentile", "$"),
            Column("Expected collisions", "tenths"),
        ],
        [
            (own.plan.name, own.planned, own.expected, own.ninetieth, own.expected_collisions)
            for own in found.with_buffered
        ],
        SheetChart("column", 0, (1, 2, 3), "Disruption on time and with overruns"),
    )
    handovers = Listing(
        f"Handovers most likely to collide in {last.plan.name}",
        [
            Column("First"),
            Column("Then"),
            Column("Days between", "whole"),
            Column("Chance of overlap", "share"),
            Column("Expected extra cost", "$"),
        ],
        [
            (
                label_of(study, own.project),
                label_of(study, own.other),
                own.days_between,
                own.chance,
                own.expected_cost,
            )
            for own in last.handovers
        ],
    )
    shifts = Listing(
        f"Moves that give {found.buffer_days}-day buffers",
        [Column("First"), Column("Then"), Column("Move")],
        [(label_of(study, s.project), label_of(study, s.other), _move(s)) for s in found.shifts],
    )
    projects = Listing(
        "Where lateness costs most",
        [
            Column("Project"),
            Column("Expected cost of its late days", "$"),
            Column("Chance of running into the off-season", "share"),
        ],
        [
            (label_of(study, own.project), own.expected_cost, own.chance_past_season)
            for own in last.projects[:_MOST_PROJECTS]
            if own.expected_cost >= 0.5
        ],
    )
    is_usual = (found.least, found.most) == USUAL_RANGE
    return Exhibit(
        "If work runs late",
        f"With overruns, {last.plan.name} is expected to cost {dollars(last.expected)}, against "
        f"{dollars(last.planned)} on time. One time in ten it tops {dollars(last.ninetieth)}.",
        findings,
        f"Each project runs {found.least:.0%} to {found.most:.0%} over its length"
        f"{' (our choice, unchecked)' if is_usual else ''}, evenly and independently, in {DRAWS} "
        f"draws from seed {found.seed}. Others start on time unless a before rule makes them wait. "
        "The added cost is estimated from each project alone and from the pairs that interact.",
        [plans, handovers, shifts, projects],
        lambda: overruns_figure(found),
    )


def handover_words(study: Study, risk: PlanRisk) -> str:
    if not risk.handovers:
        return f"No overrun brings two conflicting projects of {risk.plan.name} together."
    first = risk.handovers[0]
    return (
        f"{label_of(study, first.project)} is likeliest to collide: it has a {first.chance:.0%} "
        f"chance of running into {label_of(study, first.other)}, which starts "
        f"{count(first.days_between, 'day')} after it should finish."
    )


def _buffer_words(found: Overruns) -> list[str]:
    last, buffered, days = found.plans[-1], found.buffered, count(found.buffer_days, "day")
    if not found.shifts:
        return [f"Every such handover already has {days} to spare."] if found.buffer_days else []
    sentences = []
    if buffered:
        moved = count(len({shift.moved for shift in found.shifts if shift.moved}), "project")
        sentences.append(
            f"Buffers of {days} take moving {moved}. "
            f"That {_change(buffered.planned - last.planned)} "
            f"if all is on time, {_change(buffered.expected - last.expected)} on average, and "
            f"{_change(buffered.ninetieth - last.ninetieth)} at the 90th percentile. Expected "
            f"collisions go from {last.expected_collisions:.1f} to "
            f"{buffered.expected_collisions:.1f}."
        )
    if stuck := sum(not shift.moved for shift in found.shifts):
        sentences.append(
            f"No single move gives {count(stuck, 'handover')} its {days}. Make that a rule, and "
            "optimize again."
        )
    return sentences


def _change(amount: float) -> str:
    if abs(amount) < 0.5:
        return "changes nothing"
    return f"{'costs' if amount > 0 else 'saves'} {dollars(abs(amount))}"


def _move(shift: Shift) -> str:
    return f"{shift.moved} from {shift.was} to {shift.now}" if shift.moved else "None is feasible"
