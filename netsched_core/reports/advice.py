"""The briefing's first page: which moves to make, and what to watch for."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from netsched_core.analysis.conflicts import Conflicts
from netsched_core.analysis.flags import conflict_flags
from netsched_core.analysis.kinds import Analysis
from netsched_core.analysis.moves.reasons import Reasons
from netsched_core.analysis.queues.closure_hours import ClosureHours
from netsched_core.analysis.routes.connectivity import Connectivity
from netsched_core.analysis.routes.detours import Detours
from netsched_core.analysis.what_if.overruns import Overruns
from netsched_core.impacts.priced import PricedPlan
from netsched_core.reports.comparison import moved_projects, start_words
from netsched_core.reports.exhibits.closure_hours import together_words
from netsched_core.reports.exhibits.connectivity import cut_off_words
from netsched_core.reports.exhibits.overruns import handover_words
from netsched_core.study.model import Study
from netsched_core.words import count, dollars, listing


class Change(NamedTuple):
    project: str
    was: str
    now: str
    worth: str
    """What undoing it alone would cost; "" where that is not known."""


def changes(plan: PricedPlan, against: PricedPlan, analyses: Sequence[Analysis]) -> list[Change]:
    """The most valuable first or, where values are not known, the costliest projects."""
    worth = {
        move.project: move.change
        for found in analyses
        if isinstance(found, Reasons) and (found.plan, found.against) == (plan.name, against.name)
        for move in found.moves
    }
    moves = moved_projects(plan, against)
    return [
        Change(
            move.project.label,
            start_words(move.was, move.was_option),
            start_words(move.now, move.now_option),
            dollars(worth[move.project.id]) if move.project.id in worth else "",
        )
        for move in sorted(moves, key=lambda m: -worth.get(m.project.id, sum(m.project.cost)))
    ]


def warnings(study: Study, plan: PricedPlan, analyses: Sequence[Analysis]) -> list[tuple[str, str]]:
    """The worst matter of each kind, under a heading. The gravest kind comes first."""
    found = dict(_matters(study, plan, analyses))
    order = ("Not feasible", "Cut off", "Queues", "Detours", "Conflicts", "Late work")
    return [(heading, found[heading]) for heading in order if heading in found]


def _matters(
    study: Study, plan: PricedPlan, analyses: Sequence[Analysis]
) -> Iterator[tuple[str, str]]:
    if violations := plan.violations:
        yield "Not feasible", violations[0].message + _more(len(violations), "violation")
    if plan.cutoff_trips >= 0.5:
        yield "Cut off", f"Closures leave {plan.cutoff_trips:,.0f} trips without any route."
    for found in analyses:
        match found:
            case Connectivity(plan.name) if found.cut_offs:
                first = cut_off_words(study, found.cut_offs[0])
                yield "Cut off", first + _more(len(found.cut_offs), "cut-off")
            case ClosureHours(plan.name) if any(own.with_plan.breach for own in found.projects):
                yield "Queues", _queues(study, found)
            case Detours(plan.name) if found.collisions:
                yield "Detours", found.collisions[0].words + _more(len(found.collisions), "case")
            case Conflicts():
                flags = conflict_flags(study, plan.schedule, found)
                if words := list(dict.fromkeys(flag.words for flag in flags)):
                    yield "Conflicts", words[0] + _more(len(words), "pair")
            case Overruns():
                risks = (own for own in found.plans if own.plan.name == plan.name and own.handovers)
                yield from (("Late work", handover_words(study, own)) for own in risks)


def _queues(study: Study, found: ClosureHours) -> str:
    failing = [own for own in found.projects if own.with_plan.breach]
    verb = "breaks" if len(failing) == 1 else "break"
    worst = study.projects[study.project_index[failing[0].project]].label
    words = f"{count(len(failing), 'work zone')} {verb} the queue policy"
    words += f", the worst being {worst}." if len(failing) > 1 else f": {worst}."
    if together := next((own for own in failing if own.fails_only_together), None):
        return f"{words} {together_words(study, together)}"
    if curable := [own for own in failing if own.passing_times]:
        times = listing(dict.fromkeys(listing(own.passing_times) for own in curable), joiner="or")
        return f"{words} Of those, {len(curable):,} would pass if closed only at {times}."
    return words


def _more(number: int, noun: str) -> str:
    verb = "is" if number == 2 else "are"
    return f" There {verb} {count(number - 1, f'more {noun}')}." if number > 1 else ""
