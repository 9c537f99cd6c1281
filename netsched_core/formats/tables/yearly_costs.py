"""Adds up a project's cost where a program splits it over columns for years."""

import re

import numpy as np

from netsched_core.formats.cells.draft import OWN, Draft
from netsched_core.formats.notation.numbers import Mark, number_text, parse_number
from netsched_core.formats.notation.spans import year_named
from netsched_core.formats.notation.units import MONEY, money_in_title
from netsched_core.formats.notation.vocabulary import without_asides
from netsched_core.study.cells import quoted
from netsched_core.words import listing

_MONEY_WORDS = re.compile(
    r"(?i)\b(costs?|amounts?|fund(s|ing)|budget|programmed|spend(ing)?|cn|con|total|dollars)\b"
    r"|\$\w*"
)
_OTHER_YEARS = re.compile(r"(?i)(prior|previous|future|later|out)( years?)?")


def is_a_years_heading(heading: str) -> bool:
    """`FY27`, `2028 cost`, `FY 2029 ($000)`."""
    return year_named(_bare(heading)) is not None


def _bare(heading: str) -> str:
    return _MONEY_WORDS.sub("", without_asides(heading).replace("_", " ")).strip()


def add_up_years(draft: Draft, mark: Mark, title: str) -> None:
    own = [str(name).removeprefix(OWN) for name in draft.cells if str(name).startswith(OWN)]
    parsed = {h: _amounts(draft, h, mark) for h in own if is_a_years_heading(h)}
    years = {heading: amounts for heading, amounts in parsed.items() if amounts is not None}
    # Ones and zeros mark the years of work.
    if not any(
        (np.nan_to_num(amounts) % 1).any() or (amounts > 1).any() for amounts in years.values()
    ):
        return
    columns = listing(map(quoted, years), most=4)
    if others := [quoted(heading) for heading in own if _OTHER_YEARS.fullmatch(_bare(heading))]:
        draft.review.assume(f"{listing(others)} is not part of a project's cost.")
    amounts = np.array(list(years.values()))
    totals = np.where(np.isnan(amounts).all(axis=0), np.nan, np.nansum(amounts, axis=0))
    lacking = ~draft.given("cost") & ~np.isnan(totals)
    if not lacking.any():
        return
    unit = MONEY.named_in(next(iter(years))) or "dollars"
    unit = (money_in_title(title) or unit) if unit == "dollars" else unit
    is_small = unit == "dollars" and np.nanmedian(totals) < 20_000
    unit = draft.review.ask(
        "yearly_cost_unit",
        f"What unit are {columns} in?" + " They are small for dollars." * bool(is_small),
        MONEY.names,
        best=unit,
        status="assumed" if is_small else "read",
    )
    draft.put("cost", [number_text(total * MONEY.size(unit)) for total in totals], lacking)
    draft.review.assume(f"A project's cost is the sum of {columns}, spread evenly over its work.")


def _amounts(draft: Draft, heading: str, mark: Mark) -> np.ndarray | None:
    """None unless the column holds only money."""
    amounts = []
    for text in draft.texts(OWN + heading):
        if not text.strip("$-–— "):
            amounts.append(np.nan)
            continue
        number = parse_number(text, mark)
        unit = MONEY.called(number[1] or "$") if number else ""
        if not number or not unit:
            return None
        amounts.append(float(number[0]) * MONEY.size(unit))
    return np.where(np.abs(amounts) > 1e100, np.nan, amounts)
