"""The names that planners give to studies and plans."""

from collections.abc import Collection
from itertools import count

from netsched_core.errors import NetschedError

LONGEST_NAME = 120


def checked_name(text: str) -> str:
    name = " ".join(text.split())
    if not name:
        raise NetschedError("Type a name.")
    if len(name) > LONGEST_NAME:
        raise NetschedError(f"Shorten the name to {LONGEST_NAME} characters.")
    return name


def unused_name(name: str, taken: Collection[str]) -> str:
    """`name`, or else `name 2`, `name 3` and so on."""
    numbered = (name if number == 1 else f"{name} {number}" for number in count(1))
    return next(candidate for candidate in numbered if candidate not in taken)
