"""Headings as agencies write them, and the fields that they stand for."""

import re
from collections.abc import Iterable, Mapping, Sequence

from netsched_core.formats.recognition.layout import TITLE_ROWS
from netsched_core.formats.sheet import Sheet

Patterns = Mapping[str, Sequence[str]]
"""For each field, its headings without their spaces and marks, the surest first."""
NOT_KNOWN = re.compile(r"(?i)|-+|n/?a|null|<null>|none|nan|\x1a")
"""What stands in a cell for a figure that the agency lacks."""
_WIDEST_SEARCH = 300


def squashed(heading: str) -> str:
    return re.sub("[^a-z0-9]", "", heading[:80].lower())


def places_of_fields(headings: Iterable[str], patterns: Patterns) -> dict[str, list[int]]:
    """For each field that some headings fit, their positions, the likeliest first."""
    keys = [squashed(heading) for heading in headings]
    found = {
        field: [p for pattern in own for p, key in enumerate(keys) if re.fullmatch(pattern, key)]
        for field, own in patterns.items()
    }
    return {field: list(dict.fromkeys(places)) for field, places in found.items() if places}


def heading_row(sheet: Sheet, patterns: Patterns) -> int:
    """The row that names the most fields."""
    rows = [0] if sheet.headed else range(min(TITLE_ROWS, len(sheet.cells)))
    return max(rows, key=lambda r: len(places_of_fields(sheet.cells[r, :_WIDEST_SEARCH], patterns)))


def year_in(heading: str) -> int:
    """The year of `AADT 2023`, `AADT_23` or `Y23 AADT`; 0 if it names none."""
    digits = re.search(r"(19|20)\d\d|(?<=dt)\d\d|\d\d(?=aa?w?dt|awdt)", squashed(heading))
    year = int(digits[0]) if digits else 0
    return year if year > 99 or not digits else year + (2000 if year < 70 else 1900)
