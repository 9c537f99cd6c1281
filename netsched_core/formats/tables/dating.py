"""Brings together the calendar, the projects' dates and the plan that those dates make."""

import re
from datetime import date

import numpy as np
import pandas as pd

from netsched_core.formats.cells.draft import OWN, Draft, Drafts
from netsched_core.formats.notation.spans import Span
from netsched_core.formats.recognition.gantt import GAPS
from netsched_core.formats.tables.calendars import MOST_YEARS, add_budgets, months_table
from netsched_core.formats.tables.lengths import named_unit, settle_lengths
from netsched_core.formats.tables.work_days import DAY, WorkDays
from netsched_core.study.cells import parse_date, quoted
from netsched_core.words import count, listing

LISTED_PLAN = "As listed"
_LEAD_DAYS = "30"
_DEFAULT_YEARS = 3
_MONTHS, _DEFAULT = "months", "three years of four-month periods"


def settle_dates(drafts: Drafts, *, monthly: bool) -> None:
    projects, plans = drafts.new.get("projects"), drafts.new.get("plans")
    if plans and projects:
        _use_ids_for_names(plans, projects)
    _settle_calendar(drafts, monthly=monthly)
    calendar = WorkDays(drafts)
    is_let = plans is not None and re.search(r"(?i)\blet(ting)?\b", plans.heading("start"))
    if plans and is_let:
        plans.put("start", _after_letting(plans, "start", calendar), plans.given("start"))
    if projects:
        starts, finishes = _listed_dates(projects, plans, calendar)
        settle_lengths(projects, calendar, _spans(projects, starts, finishes, calendar))
        _count_periods(projects, starts, finishes, calendar)
        if plans is None and not projects.is_own_format:
            _add_listed_plan(projects, starts, drafts, calendar)
    if options := drafts.new.get("closure_options"):
        settle_lengths(options, calendar, [None] * len(options.cells))
    if plans and OWN + GAPS in plans.cells:
        _warn_of_gaps(plans, calendar)
        plans.cells = plans.cells.drop(columns=[OWN + GAPS, "finish"], errors="ignore")


def _use_ids_for_names(plans: Draft, projects: Draft) -> None:
    ids, names = projects.texts("project"), pd.Series(projects.texts("name"))
    is_clear = ((names != "") & ~names.duplicated(keep=False) & ~names.isin(ids)).to_numpy()
    by_name = dict(zip(names[is_clear], ids[is_clear], strict=True))
    if plans.has("project"):
        plans.put("project", [by_name.get(text, text) for text in plans.texts("project")])


def _days_under(drafts: Drafts, *columns: tuple[str, str]) -> list[date]:
    texts = (t for table, name in columns if table in drafts.new for t in drafts.texts(table, name))
    return [day for text in texts if (day := parse_date(text)) and 1900 < day.year < 2200]


def _settle_calendar(drafts: Drafts, *, monthly: bool) -> None:
    starts = _days_under(drafts, ("projects", "start_date"), ("plans", "start"))
    days = starts + _days_under(drafts, ("projects", "finish_date"), ("plans", "finish"))
    days += [] if starts else _days_under(drafts, ("projects", "letting_date"))
    if drafts.budgets:
        add_budgets(drafts, drafts.budgets, days, starts, seasonal=monthly)
    projects = drafts.new.get("projects")
    if "periods" in drafts or not projects or not days or projects.is_own_format:
        return
    first, last = min(days).year, max(days).year
    is_dated = projects.has("finish_date") or bool(drafts.texts("plans", "finish").any())
    in_periods = projects.has("duration") and named_unit(projects, "duration") in ("", "periods")
    if last - first >= MOST_YEARS or (in_periods and not is_dated):
        return
    is_long, is_early = last - first >= _DEFAULT_YEARS, any(day.month < 5 for day in starts)
    why = f" The dates run from {first} to {last}." * is_long
    why = why or " Some work starts from January to April, when the default allows none." * is_early
    answer = projects.review.ask(
        "calendar",
        f"Which calendar should the study have? The files give none.{why}",
        (_MONTHS, _DEFAULT),
        best=_MONTHS if monthly or is_long else _DEFAULT,
        status="assumed" if why and not monthly else "read",
    )
    if answer == _MONTHS:
        cover = Span(date(first, 1, 1), date(max(last, first + _DEFAULT_YEARS - 1), 12, 31))
        table = months_table(cover, starts, projects.review, seasonal=monthly)
        drafts.adopt("periods", table, projects.review)


def _after_letting(draft: Draft, column: str, calendar: WorkDays) -> np.ndarray:
    """A letting awards the contract. Work starts a lead time later, once the season is open."""
    answer = draft.review.ask(
        "lead_days",
        f"How many days after {quoted(draft.heading(column))} does work start? It also waits for "
        "the construction season.",
        best=_LEAD_DAYS,
        status="assumed",
    )
    if not re.fullmatch("[0-9]{1,3}", answer):
        draft.review.error(f"{quoted(answer)} is not a number of days.", "Give 0 to 999.")
        answer = _LEAD_DAYS
    starts, finishes = draft.texts(column), draft.texts("finish_date")
    for row, text in enumerate(starts):
        if text not in calendar.names and (let := calendar.day(text)):
            ready, finish = let + int(answer) * DAY, calendar.day(finishes[row], is_end=True)
            choices = (calendar.next_working(ready), ready)
            starts[row] = next((d for d in choices if not finish or d <= finish), let).isoformat()
    return starts


def _listed_dates(
    projects: Draft, plans: Draft | None, calendar: WorkDays
) -> tuple[np.ndarray, np.ndarray]:
    """Each project's start and finish: its own, else its bar's in a plan, else from its letting."""
    starts, finishes = projects.texts("start_date"), projects.texts("finish_date")
    if plans and plans.has("project"):
        rows = {project: row for row, project in enumerate(projects.texts("project"))}
        begins, ends = plans.texts("start"), plans.texts("finish")
        is_chart = OWN + GAPS in plans.cells
        has_length = projects.given("days") | projects.given("duration")
        for bar, project in enumerate(plans.texts("project")):
            if (row := rows.pop(project, None)) is None or not begins[bar]:
                continue
            # A chart shows only the month, where the list may know the day.
            if is_chart and parse_date(starts[row]) and starts[row][:7] == begins[bar][:7]:
                begins[bar] = starts[row]
            if not has_length[row] and not (starts[row] and finishes[row]):
                is_exact = not ends[bar] or (is_chart and finishes[row][:7] == ends[bar][:7])
                starts[row], finishes[row] = begins[bar], finishes[row] if is_exact else ends[bar]
        if is_chart:
            plans.put("start", begins)
    waiting = (starts == "") & projects.given("letting_date")
    if plans is not None:
        waiting &= (finishes != "") & ~projects.given("days") & ~projects.given("duration")
    if waiting.any():
        starts = np.where(waiting, _after_letting(projects, "letting_date", calendar), starts)
    return starts, finishes


def _spans(
    draft: Draft, starts: np.ndarray, finishes: np.ndarray, calendar: WorkDays
) -> list[Span | None]:
    """None where a row has no two dates. Two periods' names give a duration instead."""
    spans: list[Span | None] = []
    for number, start, finish in zip(draft.cells.index, starts, finishes, strict=True):
        first, last = calendar.day(start), calendar.day(finish, is_end=True)
        is_usable = calendar.is_dated and not {start, finish} <= set(calendar.names)
        spans.append(Span(first, last) if is_usable and first and last and first <= last else None)
        if start and finish and not spans[-1] and not {start, finish} <= set(calendar.names):
            fault = (
                "runs backward"
                if first and last and last < first
                else "is not a span of dates in the periods"
            )
            cause = f"{quoted(start)} to {quoted(finish)} {fault}, so it gives no length."
            draft.review.warn(cause, "Correct the dates, or give the project's days.", number)
    return spans


def _count_periods(
    draft: Draft, starts: np.ndarray, finishes: np.ndarray, calendar: WorkDays
) -> None:
    durations, policies = draft.texts("duration"), draft.texts("off_season")
    for row in np.flatnonzero(~draft.given("days") & ~draft.given("duration")).tolist():
        if {starts[row], finishes[row]} <= set(calendar.names):
            first, last = map(calendar.names.index, (starts[row], finishes[row]))
            through = policies[row] == "work through"
            worked = sum(p.working or through for p in calendar.periods[first : last + 1])
            durations[row] = str(worked or 1) if first <= last else ""
    if durations.any():
        draft.put("duration", durations)


def _add_listed_plan(draft: Draft, starts: np.ndarray, drafts: Drafts, calendar: WorkDays) -> None:
    dated = (starts != "") & draft.given("project")
    days = [calendar.day(text) for text in starts[dated]]
    first_year = min((day.year for day in days if day), default=0)

    def is_inside(text: str, day: date | None) -> bool:
        if not calendar.periods:
            return day is not None and day.year < first_year + _DEFAULT_YEARS
        return text in calendar.names or (day is not None and calendar.is_working(day) is not None)

    if outside := len(days) - sum(map(is_inside, starts[dated], days)):
        draft.review.warn(
            f"The start dates were not made into a plan: {count(outside, 'start')} would fall "
            "outside the study's periods.",
            "To compare that schedule, add periods that cover it or keep fewer projects.",
        )
    elif days:
        cells = {
            "plan": LISTED_PLAN,
            "project": draft.texts("project")[dated],
            "start": starts[dated],
        }
        plan = drafts.add(
            "plans", pd.DataFrame(cells, draft.cells.index[dated], dtype=object), draft.review
        )
        plan.headings["start"] = draft.heading(
            "start_date" if draft.has("start_date") else "letting_date"
        )
        plan.review.assume(f'The projects\' start dates are the plan "{LISTED_PLAN}".')


def _warn_of_gaps(plans: Draft, calendar: WorkDays) -> None:
    def is_in_season(gap: str) -> bool:
        first, _, last = gap.partition("/")
        start, end = calendar.day(first), calendar.day(last, is_end=True)
        return not (start and end) or any(
            working for _, working in calendar.parts(Span(start, end))
        )

    bars = zip(plans.texts("project"), plans.texts(OWN + GAPS), strict=True)
    if broken := [
        project for project, gaps in bars if gaps and any(map(is_in_season, gaps.split("; ")))
    ]:
        plans.review.warn(
            f"The bars of {listing(broken)} have gaps within the season, which count as work.",
            "If the road reopens then, shorten the season or make each part a project.",
        )
