"""The limits that a planner may set on a search, and its progress."""

from collections.abc import Collection

from netsched_core.errors import NetschedError
from netsched_core.impacts.moves import started_before
from netsched_core.search.methods import DEFAULT_TIME_LIMIT
from netsched_core.study.model import Plan, Study
from netsched_core.words import count, duration
from netsched_core.workspace.store.jobs import Job

from .callbacks import Data
from .widgets import Node, field, hint, progress_bar, select

_TIME_LIMITS = {"10": "10 s", "60": "1 min", "120": "2 min", "300": "5 min", "1800": "30 min"}
_DAYS = {"14": "2 weeks", "31": "1 month", "92": "3 months", "184": "6 months", "366": "1 year"}
_NO_LIMIT = " "
"""A list cannot hold an empty value."""


def time_field(id: str, label: str, seconds: float | None = None) -> Node:
    chosen = f"{seconds or 0:.0f}"
    usual = f"{DEFAULT_TIME_LIMIT:.0f}"
    return field(label, select(_TIME_LIMITS, chosen if chosen in _TIME_LIMITS else usual, id=id))


def time_limit_of(value: str) -> float:
    if value not in _TIME_LIMITS:
        raise NetschedError("Choose how long to search from the list.")
    return float(value)


def replan_field(id: str, study: Study, value: str | None = None) -> Node:
    periods = {_NO_LIMIT: "The start"} | {period.name: period.name for period in study.periods[1:]}
    control = select(periods, value if value in periods else _NO_LIMIT, id=id)
    return field("Replan from", control, "Projects that start earlier stay where they are.")


def shift_field(id: str, study: Study, value: int | None = None) -> Node:
    """In days, or in periods where the calendar has no dates."""
    limits = {str(n): count(n, "period") for n in range(1, min(len(study.periods) - 1, 7))}
    if study.timeline.has_dates:
        shortest = 1 if study.timeline.by_day else min(period.days for period in study.periods)
        limits = {days: words for days, words in _DAYS.items() if int(days) >= shortest}
    chosen = str(value) if str(value) in limits else _NO_LIMIT
    return field("Shift a project by at most", select({_NO_LIMIT: "Any"} | limits, chosen, id=id))


def starting_from(
    study: Study, plan: Plan, locked: Collection[str], replan_from: str | None, shift: str | None
) -> Data:
    """A job's options for a search from this plan, given the values of the fields above."""
    not_before = replan_from if replan_from in study.period_index else None
    staying = {*locked, *(started_before(study, plan, not_before) if not_before else ())}
    return {
        "locked": {project: start for project, start in plan.starts.items() if project in staying},
        "not_before": not_before,
        "max_shift": int(shift) if shift and shift.isdecimal() else None,
        "starts": dict(plan.starts),
        "closure_options": dict(plan.options),
    }


def progress_of(job: Job) -> list[Node]:
    progress = job.progress
    waits = "Starting" if job.state == "running" else "Waiting for other runs"
    clock = f"{progress.get('seconds', 0):.0f} s of up to {duration(job.options['time_limit'])}"
    is_over = progress.get("share") == 1
    return [
        progress_bar(None if is_over else progress.get("share") or None),
        hint(f"{progress.get('stage', waits)}. {'The search is over' if is_over else clock}."),
    ]
