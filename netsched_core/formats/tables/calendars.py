"""Makes a calendar of months, and puts budgets by fiscal year on the study's calendar."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from netsched_core.formats.cells.draft import Draft, Drafts
from netsched_core.formats.notation.spans import Span, fiscal_year, says_fiscal, year_named
from netsched_core.formats.questions.record import Review
from netsched_core.formats.tables.work_days import WorkDays, length_of
from netsched_core.study.calendar import calendar_table
from netsched_core.study.cells import parse_date, quoted
from netsched_core.study.defaults import OFF_MONTHS, monthly_calendar
from netsched_core.study.recalendar import with_budgets
from netsched_core.study.tables import Table
from netsched_core.words import listing

MOST_YEARS = 20
_SEASONS = {
    "April to November": OFF_MONTHS,
    "March to November": (1, 2, 12),
    "March to December": (1, 2),
    "all year": (),
    "May to October": (1, 2, 3, 4, 11, 12),
    "May to December": (1, 2, 3, 4),
}
"""The months that are off. The first that allows all the listed starts is taken."""
_FIRST_MONTHS = {"July 1": 7, "October 1": 10, "January 1": 1, "April 1": 4, "September 1": 9}
_MONTHS, _YEARS = "budgets on a monthly calendar", "the periods themselves"


def holds_yearly_budgets(draft: Draft, *, counts_periods: bool, has_calendar: bool) -> bool:
    """Whether a sheet of periods only says how much money each year brings."""
    is_own = draft.is_own_format or draft.has("hours")
    spans = _dated(draft)
    is_yearly = (
        all(span and 360 < length_of(span) < 370 for span in spans)
        if all(spans)
        else all(map(year_named, draft.texts("period")))
    )
    if is_own or not draft.has("budget") or not is_yearly:
        return False
    if has_calendar:
        return True
    is_fiscal = any(map(says_fiscal, draft.texts("period"))) or not draft.is_as_template("period")
    is_fiscal |= not all(spans) or any(span and span.first.month > 1 for span in spans)
    why = " The projects' durations are in periods." * counts_periods
    answer = draft.review.ask(
        "years",
        f"Are these years budgets, or the periods that work is scheduled in?{why}",
        (_MONTHS, _YEARS),
        best=_MONTHS if is_fiscal and not counts_periods else _YEARS,
        status="assumed" if is_fiscal and counts_periods else "read",
    )
    if answer == _YEARS and not all(spans):
        years = _years(draft)
        draft.put("start", [span.first.isoformat() for span in years])
        draft.put("end", [span.last.isoformat() for span in years])
    return answer == _MONTHS


def _dated(draft: Draft) -> list[Span | None]:
    dates = zip(*(map(parse_date, draft.texts(name)) for name in ("start", "end")), strict=True)
    return [
        Span(start, end) if start and end and 1900 < start.year < 2200 else None
        for start, end in dates
    ]


def _years(draft: Draft) -> list[Span]:
    if all(spans := _dated(draft)):
        return [span for span in spans if span]
    names = draft.texts("period")
    words = " ".join([draft.heading("period"), *names, draft.review.name])
    is_fiscal = says_fiscal(words) or not all(
        name[:4].isdigit() and len(name) < 5 for name in names
    )
    best = (
        "October 1"
        if re.search("(?i)ffy|federal", words)
        else "July 1"
        if is_fiscal
        else "January 1"
    )
    starts = [day for text in draft.texts("start") if (day := parse_date(text))]
    stated = [name for name, month in _FIRST_MONTHS.items() if starts and starts[0].month == month]
    answer = draft.review.ask(
        "year_starts",
        f"When does {quoted(names[0])} begin? A fiscal year is named for the year it ends in.",
        list(_FIRST_MONTHS),
        best=stated[0] if stated else best,
        status="read" if stated else "assumed",
    )
    return [fiscal_year(year_named(name) or 0, _FIRST_MONTHS[answer]) for name in names]


def months_table(cover: Span, starts: Sequence[date], review: Review, *, seasonal: bool) -> Table:
    """A period for each month of `cover`, in a season that allows the `starts`.

    Only a `seasonal` calendar takes a new study's levels of traffic by month.
    """
    used = {day.month for day in starts}
    best = next(name for name, off in _SEASONS.items() if used.isdisjoint(off))
    is_usual = _SEASONS[best] == OFF_MONTHS
    why = "The files do not say." if is_usual else "Your schedule starts work in other months too."
    text = f"Which months are the construction season? April to November is usual. {why}"
    season = review.ask("season", text, list(_SEASONS), best=best, status="assumed")
    table = monthly_calendar(*cover, _SEASONS[season])
    return table if seasonal else Table(table.cells.drop(columns="demand_factor"))


def add_budgets(
    drafts: Drafts, budgets: Draft, days: Sequence[date], starts: Sequence[date], *, seasonal: bool
) -> None:
    """Each year's money arrives in its first period. `days` are dates that the study must cover."""
    years, review = _years(budgets), budgets.review
    first, last = min(year.first for year in years), max(year.last for year in years)
    if last.year - first.year > 2 * MOST_YEARS:
        review.error(f"The years run from {first} to {last}.", "Keep only the study's years.")
        return
    if not WorkDays(drafts).is_dated:
        cause = "Budgets by year cannot be put on periods that have no dates."
        review.error(cause, "Give every period its start and end, or its own budget.")
        return
    if "periods" in drafts:
        periods = drafts.opened("periods", review)
    else:
        near = [day for day in days if last.year - MOST_YEARS < day.year < first.year + MOST_YEARS]
        cover = Span(min([first, *near]), max([last, *near]))
        if "projects" not in drafts.new and drafts.texts("projects", "duration").any():
            # The study's durations count the default periods, so those must stay.
            table = calendar_table(cover.first.year, years=cover.last.year - cover.first.year + 1)
        else:
            table = months_table(cover, starts, review, seasonal=seasonal)
        periods = drafts.adopt("periods", table, review)
    _put_years(periods, budgets, years)
    periods.review.assumptions += review.assumptions
    periods.review.assume("Each year's budget arrives in its first period, and carries over.")
    _name_days_for_years(drafts, dict(zip(budgets.texts("period"), years, strict=True)))


def _put_years(periods: Draft, budgets: Draft, years: list[Span]) -> None:
    review, begins, ends = budgets.review, periods.texts("start"), periods.texts("end")
    if periods.has("budget"):
        cause = "These budgets replace those that the periods had."
        review.warn(cause, "If that is wrong, set this sheet to not used.")
    arrivals, unused = [], []
    for row, (year, amount) in enumerate(zip(years, budgets.numbers("budget"), strict=True)):
        own = (ends >= year.first.isoformat()) & (begins <= year.last.isoformat())
        if np.isnan(amount):
            cause = f"{quoted(budgets.texts('budget')[row])} is not an amount of money."
            review.error(
                cause, "Write the year's budget, or 0.", budgets.cells.index[row], "budget"
            )
        elif own.any():
            arrivals.append((year.first, amount))
        else:
            unused.append(budgets.texts("period")[row])
        for name in ("max_active", "demand_factor"):
            if text := budgets.texts(name)[row]:
                periods.put(name, text, own)
    if unused:
        cause = f"No period falls in {listing(unused)}, so that money is left out."
        review.warn(cause, "Extend the periods to use it.")
    periods.put("budget", with_budgets(Table(periods.cells), arrivals).cells["budget"].tolist())


def _name_days_for_years(drafts: Drafts, years: dict[str, Span]) -> None:
    """A start, a window or a finish may name a year, which is no period now."""
    calendar = WorkDays(drafts)
    spans = {year_named(name) or name: span for name, span in years.items()}
    for table, names in (
        ("projects", ("earliest_start", "start_date", "latest_finish", "finish_date")),
        ("plans", ("start", "finish")),
    ):
        if (draft := drafts.new.get(table)) is None:
            continue
        for name in filter(draft.has, names):
            texts = draft.texts(name)
            for row, text in enumerate(texts):
                if text not in calendar.names and (span := spans.get(year_named(text) or text)):
                    day = span.last if "finish" in name else calendar.next_working(span.first)
                    texts[row] = day.isoformat()
            draft.put(name, texts)
