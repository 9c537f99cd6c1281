"""A count station's record, hour after hour, as its average weekday and weekend day.

It may have a row for each hour or part of one, or a row for each day with 24 columns.
"""

import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from netsched_core.formats.sheet import Sheet
from netsched_core.formats.sources import FileError
from netsched_core.words import count

MOST_RECORDS = 1_000_000
"""Counts in one file: about 28 years of quarter hours."""
_MOST_VEHICLES = 1e5
_MOST_UNREAD = 0.1
_MOST_DISAGREEING = 0.02
_HEADINGS = {
    "date": r"(count |start )?(date|day|date ?time|time ?stamp)",
    "hour": r"(start )?(hour|hr|time)( of day| beginning| starting)?",
    "vehicles": r"(traffic |hourly |total )?(volume|vol|count|vehicles|flow|total)",
    "holiday": r"(is )?holiday",
    "link": r"link( id)?",
    "station": r"(station|site|atr)( id)?|dir(ection)?|lane",
}
_HOUR_HEADING = r"(?:h|hr|hour)? ?(\d\d?)(?: ?00)? ?(am|pm)?"
_DAY = r"^\s*(?:(\d{4})[-/](\d\d?)[-/](\d\d?)|(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d))(?!\d)"
_CLOCK = r"(?i)(?:^|[\sT])(\d\d?)(?::(\d\d)(?::\d\d)?)?\s*([ap]m)?\s*$"


def read_hourly_counts(sheet: Sheet) -> Sheet | None:
    """The `hourly_counts` table, or None if the sheet is no such record. Raises FileError."""
    if sheet.table or len(sheet.cells) < 2:
        return None
    headings = [" ".join(re.findall("[a-z0-9]+", text[:50].lower())) for text in sheet.cells[0]]
    places = {
        name: [n for n, heading in enumerate(headings) if re.fullmatch(pattern, heading)]
        for name, pattern in _HEADINGS.items()
    }
    hours = _hour_columns(headings)
    if not places["date"] or not (hours or (places["vehicles"] and _has_clock(sheet, places))):
        return None
    if (len(sheet.cells) - 1) * (24 if hours else 1) > MOST_RECORDS:
        cause = f"There are over {MOST_RECORDS:,} counts."
        raise FileError(cause, "Keep the last year or two.", sheet=sheet.review.sheet)
    records = _readable(sheet, _records(sheet, places, hours))
    rows = [row for link, own in records.groupby("link") for row in _days(sheet, str(link), own)]
    if not places["link"]:
        sheet.review.assume(
            "The hourly counts name no link, so they give only the shape of the day, for every "
            "road. To use them as one road's own traffic, fill in its link."
        )
    numbered = list(enumerate(rows, start=2))
    columns = ("link", "day", "vehicles")
    return Sheet.from_numbered(sheet.review, "hourly_counts", columns, numbered, "hourly counts")


def _hour_columns(headings: Sequence[str]) -> list[int]:
    """By hour from midnight, where 24 headings in a row count 0 to 23, 1 to 24, or am and pm."""
    hours = [
        (int(found[1]) % 12 + 12 * (found[2] == "pm") if found[2] else int(found[1]))
        if found
        else -1
        for found in (re.fullmatch(_HOUR_HEADING, heading) for heading in headings[:100])
    ]
    runs = (range(first, first + 24) for first in range(len(hours) - 23))
    days = ([*range(24)], [*range(1, 25)])
    return next(([*run] for run in runs if hours[run.start : run.stop] in days), [])


def _has_clock(sheet: Sheet, places: dict[str, list[int]]) -> bool:
    """A table of stations has dates and volumes too, but no hour after hour."""
    column = sheet.cells[1:200, (places["hour"] or places["date"])[0]]
    found = (re.search(_CLOCK, text[:50]) for text in column)
    return len({own[1] for own in found if own}) >= 12


def _records(sheet: Sheet, places: dict[str, list[int]], hours: Sequence[int]) -> pd.DataFrame:
    """A row for each count, with NaN for what cannot be read."""

    def texts(column: int) -> "pd.Series[str]":
        return pd.Series(sheet.cells[1:, column], dtype=str).str[:50]

    def numbers(column: int) -> "pd.Series[float]":
        # A comma before three digits parts thousands. Any other is a decimal mark.
        plain = texts(column).str.replace(r",(?=\d{3}\b)", "", regex=True).str.replace(",", ".")
        values = pd.to_numeric(plain, errors="coerce").astype(float)
        return values.where(values.between(0, _MOST_VEHICLES))

    frame = pd.DataFrame({"row": sheet.rows[1:], "day": _dates(texts(places["date"][0]))})
    frame["link"] = texts(places["link"][0]) if places["link"] else ""
    is_usual = texts((places["holiday"] or [0])[0]).str.fullmatch("(?i)|none|no?|false|0")
    frame["holiday"] = ~is_usual if places["holiday"] else False
    for column in places["station"]:
        if (texts(column).replace("", None).groupby(frame["link"]).nunique() > 1).any():
            raise FileError(
                f'The counts mix several of "{sheet.cells[0, column][:50]}".',
                "Keep one station and direction, all lanes together; or add a link column.",
                sheet=sheet.review.sheet,
            )
    if hours:
        parts = (frame.assign(hour=h, minute=0, vehicles=numbers(c)) for h, c in enumerate(hours))
        return pd.concat(parts, ignore_index=True)
    clock = texts((places["hour"] or places["date"])[0]).str.extract(_CLOCK)
    hour, half = pd.to_numeric(clock[0], errors="coerce"), clock[2].fillna("").str.lower()
    hour = hour.where(half == "", hour % 12 + 12 * (half == "pm"))
    # Hours from 1 to 24 are named by their ends.
    hour -= hour.min() == 1 and hour.max() == 24
    minute = pd.to_numeric(clock[1], errors="coerce").fillna(0)
    vehicles = numbers(places["vehicles"][0])
    return frame.assign(hour=hour.where(hour < 24), minute=minute, vehicles=vehicles)


def _dates(texts: "pd.Series[str]") -> "pd.Series[pd.Timestamp]":
    """Month first, unless some first number cannot be a month."""
    parts = texts.str.extract(_DAY).apply(pd.to_numeric, errors="coerce")
    month, day = (4, 3) if (parts[3] > 12).sum() > (parts[4] > 12).sum() else (3, 4)
    year = parts[0].fillna(parts[5].where(parts[5] > 99, parts[5] + 2000))
    code = year * 10_000 + parts[1].fillna(parts[month]) * 100 + parts[2].fillna(parts[day])
    digits = code.where(year.between(1900, 2200)).fillna(0).astype(int).astype(str)
    days: pd.Series[pd.Timestamp] = pd.to_datetime(digits, format="%Y%m%d", errors="coerce")
    return days


def _readable(sheet: Sheet, records: pd.DataFrame) -> pd.DataFrame:
    """A blank count is a gap. A date or hour that cannot be read is a fault."""
    is_unread = records[["day", "hour"]].isna().any(axis=1) & records["vehicles"].notna()
    remedy = "Write them like 2024-05-03 17:00."
    if is_unread.any():
        rows = records["row"][is_unread]
        cause = f"The date or hour of {count(rows.nunique(), 'row')} cannot be read."
        if is_unread.mean() > _MOST_UNREAD:
            raise FileError(cause, remedy, int(rows.iloc[0]), sheet.review.sheet)
        sheet.review.warn(f"{cause} They are left out.", remedy, int(rows.iloc[0]))
    if (read := records.dropna()).empty:
        cause = "No count is a number of vehicles."
        raise FileError(cause, "Give each as a plain number.", sheet=sheet.review.sheet)
    return read


def _days(sheet: Sheet, link: str, records: pd.DataFrame) -> Iterator[list[str]]:
    moments = records.groupby(["day", "hour", "minute"])["vehicles"].agg(["mean", "min", "max"])
    if (moments["min"] < moments["max"]).mean() > _MOST_DISAGREEING:
        raise FileError(
            "Many hours appear twice with different counts.",
            "Keep one station and direction, all lanes together; or add a link column.",
            sheet=sheet.review.sheet,
        )
    hours = moments["mean"].groupby(["day", "hour"]).agg(["sum", "size"]).reset_index()
    hours = hours[hours["size"] == hours["size"].mode().max()]
    span = 24 * ((hours["day"].max() - hours["day"].min()).days + 1)
    holidays = records["day"][records["holiday"]].unique()
    sheet.review.assume(
        f"The hourly counts{f' of link {link}' if link else ''} are the average of "
        f"{count(len(hours), 'hour')} from {hours['day'].min():%Y-%m-%d} to "
        f"{hours['day'].max():%Y-%m-%d}. Left out: {len(records) - len(moments):,} repeated, "
        f"{span - len(hours):,} missing, and {count(len(holidays), 'holiday')}."
    )
    hours = hours[~hours["day"].isin(holidays)]
    for day, is_weekend in (("weekday", False), ("weekend", True)):
        own = hours[(hours["day"].dt.day_of_week >= 5) == is_weekend]
        means = own.groupby("hour")["sum"].mean().reindex(range(24)).to_numpy()
        if not np.isnan(means).any():
            yield [link, day, "; ".join(f"{mean:.0f}" for mean in means.clip(0, _MOST_VEHICLES))]
        elif not is_weekend:
            cause = f"No weekday has a count from {int(np.isnan(means).argmax())}:00."
            raise FileError(cause, "Give all 24 hours of a weekday.", sheet=sheet.review.sheet)
        else:
            sheet.review.assume("The counts hold no whole weekend day, so the usual one is used.")
