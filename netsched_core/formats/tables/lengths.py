"""How long each project's work takes: from its dates, or from a duration in any unit."""

import math
import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from netsched_core.formats.cells.draft import OWN, Draft
from netsched_core.formats.notation.numbers import PLAIN, number_text
from netsched_core.formats.notation.spans import Span
from netsched_core.formats.notation.units import DAYS_A_MONTH, WORK_LENGTH
from netsched_core.formats.questions.account import Status
from netsched_core.formats.tables.project_rows import PHASE_DATES
from netsched_core.formats.tables.work_days import DAY, WorkDays, length_of
from netsched_core.study.cells import quoted
from netsched_core.words import listing

Amount = tuple[float, str]
"""A number, and the unit that its cell names."""
_DEFAULT_PERIODS = 9
_UNDATED_PERIOD_DAYS = 4 * DAYS_A_MONTH
_DATES = "the dates"


def _amounts(text: str) -> list[Amount]:
    """One for each phase; none if the cell is blank or cannot be read."""
    items = [item.partition(" ")[::2] for item in text.split("; ")]
    is_sound = all(
        PLAIN.fullmatch(digits) and 0 < float(digits) < 1e6 and unit in ("", *WORK_LENGTH.names)
        for digits, unit in items
    )
    return [(float(digits), unit) for digits, unit in items] if is_sound else []


def named_unit(draft: Draft, name: str) -> str:
    """The unit that the heading, or else the cells, give to a column of lengths."""
    heading = draft.heading(name)
    in_cells = [unit for text in draft.texts(name) for _, unit in _amounts(text) if unit]
    unit = "periods" if re.search("(?i)period", heading) else WORK_LENGTH.named_in(heading)
    if not unit and not draft.is_as_template(name):
        unit = max(in_cells, key=in_cells.count, default="")
    return unit or ("days" if name == "days" else "")


def settle_lengths(draft: Draft, calendar: WorkDays, spans: Sequence[Span | None]) -> None:
    """Leave each row with `days` or a `duration` in periods. `spans` are the rows' own dates."""
    given = {name: draft.texts(name) for name in ("days", "duration") if draft.has(name)}
    units = {name: _unit(draft, name, calendar, spans) for name in given}
    uses_dates = np.array([span is not None for span in spans], dtype=bool)
    for name in given:
        uses_dates &= _dates_prevail(draft, name, units[name], calendar, spans)
        if units[name] != ("days" if name == "days" else "periods"):
            draft.put(OWN + draft.heading(name), given[name])
        draft.put(name, "")
    is_literal = all(map(draft.is_as_template, given))
    days, periods, factors = (draft.texts(n) for n in ("days", "duration", "capacity_during"))
    for name, texts in given.items():
        for row in np.flatnonzero((texts != "") & ~uses_dates).tolist():
            amounts = [(number, unit or units[name]) for number, unit in _amounts(texts[row])]
            if days[row] and not is_literal:
                continue
            if not amounts:
                (days if name == "days" else periods)[row] = texts[row]
            elif calendar.is_dated and all(unit != "periods" for _, unit in amounts):
                days[row] = _in_days(amounts, 1 if is_literal else factors[row].count(";") + 1)
            elif name == "days" and draft.is_as_template(name):
                days[row] = texts[row]
            else:
                periods[row], factors[row] = _in_periods(draft, amounts, factors[row])
    for name, texts in (("days", days), ("duration", periods), ("capacity_during", factors)):
        if texts.any():
            draft.put(name, texts)
        elif name in given:
            draft.cells = draft.cells.drop(columns=name)
    _count_days(
        draft, calendar, [s if used else None for s, used in zip(spans, uses_dates, strict=True)]
    )
    if re.search(r"(?i)(per|each|/)[ _]?(period|season)", draft.heading("cost")):
        draft.put_numbers("cost", draft.numbers("cost") * draft.numbers("duration"))
        draft.review.assume("A cost given once is spent in each period of work.")


def _in_days(amounts: list[Amount], phases: int) -> str:
    """One length for several capacities is shared evenly among them."""
    if len(amounts) == 1:
        amounts = [(amounts[0][0] / phases, amounts[0][1])] * phases
    ends = np.cumsum([number * WORK_LENGTH.size(unit) for number, unit in amounts])
    return "; ".join(str(max(int(days), 1)) for days in np.diff(np.ceil(ends - 0.5), prepend=0))


def _in_periods(draft: Draft, amounts: list[Amount], factors: str) -> tuple[str, str]:
    """The duration, and the capacities with each phase's repeated for its periods."""
    lengths = []
    for number, unit in amounts:
        if unit != "periods":
            number = max(
                1, math.ceil(number * WORK_LENGTH.size(unit) / _UNDATED_PERIOD_DAYS - 0.05)
            )
            draft.review.warn(
                "The periods have no dates, so durations were rounded up to periods of four "
                "months.",
                "Give every period its start and end, to count the days.",
            )
        lengths.append(number)
    by_phase = factors.split("; ")
    if len(by_phase) == len(lengths) > 1 and sum(lengths) <= 1000:
        pairs = zip(by_phase, lengths, strict=True)
        factors = "; ".join(factor for factor, length in pairs for _ in range(int(length)))
    return number_text(sum(lengths)), factors


def _fits(number: float, unit: str, span: Span, calendar: WorkDays) -> bool:
    """Whether a duration is what these dates hold, with or without weekends and off-season."""
    if unit == "periods":
        working = [is_working for _, is_working in calendar.parts(span)]
        return number in (len(working), sum(working))
    # Scheduling programs write "days" for working days.
    sizes = [WORK_LENGTH.size(u) for u in (unit, "working days" if unit == "days" else unit)]
    return any(
        abs(number * size - days) <= max(0.12 * days, size + 2)
        for size in sizes
        for days in (length_of(span), calendar.worked(span))
    )


def _unit(draft: Draft, name: str, calendar: WorkDays, spans: Sequence[Span | None]) -> str:
    rows = zip(map(_amounts, draft.texts(name)), spans, strict=True)
    bare = [(own[0][0], span) for own, span in rows if own and not own[0][1]]
    unit, why = named_unit(draft, name), ""
    status: Status = "read"
    if not unit and bare and not draft.is_as_template(name):
        dated = [(number, span) for number, span in bare if span]
        fitting = {u: sum(_fits(n, u, s, calendar) for n, s in dated) for u in WORK_LENGTH.names}
        longest, periods = max(n for n, _ in bare), len(calendar.periods) or _DEFAULT_PERIODS
        if max(fitting.values()) > len(dated) / 2:
            unit = max(fitting, key=fitting.__getitem__)
            status, why = (
                "read" if len(dated) == len(bare) else "assumed",
                f" The dates fit {unit}.",
            )
        elif longest > periods:
            unit, status = "days" if longest > 36 else "months", "open"
            why = f" It holds values up to {longest:g}, and the study has {periods} periods."
        elif not calendar.periods:
            status, why = "assumed", " The files do not say, and a period is four months."
    unit = draft.units[name] = draft.review.ask(
        f"{name}_unit",
        f"What unit is {quoted(draft.heading(name))} in?{why}",
        WORK_LENGTH.names,
        best=unit or "periods",
        status=status,
    )
    return unit


def _dates_prevail(
    draft: Draft, name: str, unit: str, calendar: WorkDays, spans: Sequence[Span | None]
) -> np.ndarray:
    """By row, whether the dates give the length rather than this column."""
    texts, heading = draft.texts(name), draft.heading(name)
    prevail, at_odds = np.ones(len(texts), dtype=bool), []
    for row, (amounts, span) in enumerate(zip(map(_amounts, texts), spans, strict=True)):
        if amounts and span:
            total, own_unit = sum(number for number, _ in amounts), amounts[0][1] or unit
            is_listed = len(amounts) > 1 or ";" in draft.texts("capacity_during")[row]
            prevail[row] = not is_listed and not (heading == "duration" and own_unit == "periods")
            at_odds += [] if _fits(total, own_unit, span, calendar) else [(row, span)]
    if at_odds:
        row, span = at_odds[0]
        ids = listing(draft.texts("project")[[row for row, _ in at_odds]])
        answer = draft.review.ask(
            f"{name}_or_dates",
            f"Which gives the length of the work, {quoted(heading)} or the dates? They disagree "
            f"for {ids}: {quoted(texts[row])}, but {length_of(span):,} days from {span.first} to "
            f"{span.last}.",
            (_DATES, heading),
            best=_DATES,
            status="open",
            row=draft.cells.index[row],
        )
        prevail[[row for row, _ in at_odds]] = answer == _DATES
    return prevail


def _count_days(draft: Draft, calendar: WorkDays, spans: Sequence[Span | None]) -> None:
    """The days that end each project on its own finish date."""
    if not any(spans):
        return
    names = ("project", "days", "off_season", "capacity_during", PHASE_DATES)
    ids, days, policies, factors, phases = map(draft.texts, names)
    through, early = [], []
    for row, span in ((row, span) for row, span in enumerate(spans) if span):
        ends = [calendar.is_working(day) for day in span]
        if False in ends and not policies[row]:
            policies[row] = "work through"
            through.append(ids[row])
        elif ends[1] is False and policies[row] != "work through":
            early.append(ids[row])
        lasts, factors[row] = _phases(phases[row], factors[row], span, calendar)
        works_through = policies[row] == "work through"
        done = [
            calendar.worked(Span(span.first, last), ids[row], through=works_through)
            for last in lasts
        ]
        kept = np.diff(done, prepend=0) > 0
        days[row] = "; ".join(map(str, np.diff(done, prepend=0)[kept]))
        if len(lasts) > 1 and factors[row]:
            factors[row] = "; ".join(np.array(factors[row].split("; "))[kept])
    draft.put("days", days)
    if factors.any():
        draft.put("capacity_during", factors)
    draft.review.assume("A project's days are those worked from its start to its finish date.")
    if through:
        draft.put("off_season", policies)
        draft.review.assume(
            f"These start or finish in the off-season, so they work through it: {listing(through)}."
        )
    if early:
        draft.review.warn(
            "These finish in the off-season, but pause in it, so they end before it: "
            f"{listing(early)}.",
            "To keep their dates, let them work through the off-season.",
        )


def _phases(dates: str, factors: str, span: Span, calendar: WorkDays) -> tuple[list[date], str]:
    """Each phase's last day and the capacities. Between two phases the road is open."""
    by_phase = factors.split("; ")
    own = [[calendar.day(text) for text in phase.split("/")] for phase in dates.split("; ")]
    if not factors or len(own) != len(by_phase) or not all(map(all, own)):
        steps = range(1, len(by_phase) + 1)
        return [
            span.first + (length_of(span) * n // len(by_phase) - 1) * DAY for n in steps
        ], factors
    lasts: list[date] = []
    capacities = []
    for (first, last), factor in zip(own, by_phase, strict=True):
        if first and lasts and first - DAY > lasts[-1]:
            lasts.append(first - DAY)
            capacities.append("1")
        lasts.append(last or span.last)
        capacities.append(factor)
    return lasts, "; ".join(capacities)
