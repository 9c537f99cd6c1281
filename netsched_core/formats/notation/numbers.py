"""Numbers as people write them: $1,200,000, 1.200,5, 50%, (3), 1.2M, 5 min."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from netsched_core.arrays import Floats, Texts

Mark = Literal["point", "comma"]

_WRITTEN = re.compile(
    r"(?P<sign>[+-]?) ?(?:us ?\$|\$|usd)? ?(?P<late_sign>-?)"
    r"(?P<digits>\d(?:[\d.,' ]*\d)?\.?|[.,]\d+)(?P<exponent>e[+-]?\d{1,4})? ?(?P<unit>[^\d.,].*)?",
    re.ASCII,
)
_FORMS = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}((,\d{3})+|( \d{3})+|('\d{3})+))(\.\d*)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}((\.\d{3})+|( \d{3})+|('\d{3})+))(,\d+)?"),
}
PLAIN = re.compile(r"-?\d+(\.\d+)?([eE][+-]?\d+)?", re.ASCII)
# Whatever the rest of the file does, $600,000 is not $600.
_DOLLARS = re.compile(r"\$ ?[1-9]\d{0,2}(,\d{3})+(\.\d\d)?")
_PLAIN_DECIMAL = re.compile(r"[0-9]+\.(?![0-9]{3}$)[0-9]+")
_LONGEST = 80


def _parts(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST:
        return None
    text = unicodedata.normalize("NFKC", text).casefold().strip().lstrip("'")
    text = text.replace("−", "-").replace("’", "'")
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    return _WRITTEN.fullmatch(text)


def looks_numeric(text: str) -> bool:
    parts = _parts(text)
    return parts is not None and len((parts["unit"] or "").split()) <= 1


def is_bare_number(text: str) -> bool:
    parts = _parts(text)
    return parts is not None and parts["unit"] in (None, "%")


def parse_number(text: str, mark: Mark) -> tuple[str, str] | None:
    """The number in plain digits, and the unit written after it."""
    if not (parts := _parts(text)):
        return None
    digits = parts["digits"]
    if mark == "comma" and not _DOLLARS.fullmatch(text) and _FORMS["comma"].fullmatch(digits):
        digits = digits.replace(".", "").replace(",", ".")
    elif _FORMS["point"].fullmatch(digits):
        digits = digits.replace(",", "")
    else:
        return None
    sign = "-" if "-" in parts["sign"] + parts["late_sign"] else ""
    return sign + re.sub("[ ']", "", digits) + (parts["exponent"] or ""), parts["unit"] or ""


def sort_by_mark(texts: Iterable[str]) -> dict[str, list[str]]:
    """The texts that need a decimal `point`, a decimal `comma`, or differ under `either`."""
    found: dict[str, list[str]] = {"point": [], "comma": [], "either": []}
    for text in texts:
        if _PLAIN_DECIMAL.fullmatch(text):
            found["point"].append(text)
        elif (
            ("." in text or "," in text)
            and not _DOLLARS.fullmatch(text)
            and (parts := _parts(text))
        ):
            marks = [mark for mark, form in _FORMS.items() if form.fullmatch(parts["digits"])]
            if len(marks) == 1:
                found[marks[0]].append(text)
            elif marks:
                found["either"].append(text)
    return found


def list_items(text: str) -> list[str]:
    """The entries of a cell that may hold one number for each period."""
    items = re.split(r"[;|\n]|, +", text.strip("; "))
    if len(items) == 1 and "," in text and not any(_is_whole(text, m) for m in ("point", "comma")):
        items = text.split(",")
    return [item.strip() for item in items]


def _is_whole(text: str, mark: str) -> bool:
    parts = _parts(text)
    return bool(
        parts and _FORMS[mark].fullmatch(parts["digits"]) and "," not in (parts["unit"] or "")
    )


def number_text(value: float) -> str:
    """A computed number, without the noise that converting it left in the last digit."""
    return "" if value != value else f"{value:.15g}"


def as_numbers(texts: Texts) -> Floats:
    def number(text: str) -> float:
        try:
            return float(text)
        except ValueError:
            return np.nan

    codes, distinct = pd.factorize(texts)
    values = np.array([number(text) for text in distinct], dtype=float)[codes]
    return np.where(np.abs(values) < 1e100, values, np.nan)
