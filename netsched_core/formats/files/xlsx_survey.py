"""A streaming look through an xlsx file before it is loaded.

It bounds the memory that loading will take, and finds what the loader would pass over in
silence: error cells, formulas without a saved value, ids shown with leading zeros,
hidden rows and shading.
"""

import re
from functools import lru_cache
from itertools import takewhile

from netsched_core.formats.files.safe_xml import Attributes, elements_of, local_name, parse_xml
from netsched_core.formats.files.workbook_parts import (
    Parts,
    Position,
    SheetSurvey,
    part_names,
    surveyed,
)
from netsched_core.formats.sheet import MOST_SHADED, check_extent
from netsched_core.formats.sources import Allowance
from netsched_core.study.limits import MOST_COLUMNS

UNCALCULATED = "#UNCALCULATED!"
_NEEDED_PARTS = re.compile(r"(_rels/|xl/(_rels/|worksheets/|chartsheets/)?)[^/]*\.(xml|rels)")


def survey_workbook(data: bytes, allowance: Allowance) -> tuple[bytes, dict[str, SheetSurvey]]:
    def admit(size: int) -> None:
        allowance.spend(size, len(data))

    return surveyed(data, _NEEDED_PARTS, admit, lambda parts: _survey_parts(parts, allowance))


def padded_digits(number_format: str) -> int:
    return len(number_format) if re.fullmatch("00{1,30}", number_format) else 0


def _survey_parts(parts: Parts, allowance: Allowance) -> dict[str, SheetSurvey]:
    book = elements_of(parts["xl/workbook.xml"])
    targets = part_names(parts["xl/_rels/workbook.xml.rels"])
    never_calculated = any(a.get("fullCalcOnLoad") in ("1", "true") for _, a in book)
    padding = _padding_by_style(parts.get("xl/styles.xml", b"<none/>"))
    fills = _fill_by_style(parts.get("xl/styles.xml", b"<none/>"))
    is_from_1904 = any(a.get("date1904") in ("1", "true") for _, a in book)
    lengths = _shared_text_lengths(parts.get("xl/sharedstrings.xml", b"<none/>"))
    surveys, unread = {}, dict(parts)
    for attributes in (attributes for tag, attributes in book if tag == "sheet"):
        target = targets[{local_name(key): value for key, value in attributes.items()}["id"]]
        if target.startswith("xl/worksheets/") and target in parts:
            cells = _Cells(padding, fills, lengths)
            cells.survey.is_from_1904 = is_from_1904
            parse_xml(unread.pop(target), cells.start, cells.text, cells.end)
            check_extent(cells.height, cells.width, cells.filled, attributes["name"])
            allowance.span(cells.height * cells.width, cells.filled)
            # The loader copies a shared text into every cell that uses it.
            allowance.spend(cells.shared_length, 0)
            # Programs that write formulas without calculating them save 0 for each.
            if never_calculated and len(cells.zero_formulas) == cells.formulas:
                cells.survey.faults |= dict.fromkeys(cells.zero_formulas, UNCALCULATED)
            if attributes["name"] in surveys:
                raise ValueError("Two sheets have one name.")
            surveys[attributes["name"]] = cells.survey
    return surveys


class _Cells:
    """Follows the parser through one worksheet."""

    def __init__(self, padding: dict[str, int], fills: dict[str, int], lengths: list[int]) -> None:
        self._padding, self._fills, self._lengths = padding, fills, lengths
        self.survey = SheetSurvey()
        self.height = self.width = self.filled = self.shared_length = self.formulas = 0
        self.zero_formulas: list[Position] = []
        self._row = self._column = -1
        self._cell: Attributes = {}
        self._value, self._tag = "", ""
        self._has_formula = self._has_content = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._tag = tag = local_name(tag)
        if tag == "c":
            self._cell, self._value = attributes, ""
            self._has_formula = self._has_content = False
            self._column += 1
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self._row, self._column = int(reference[len(letters) :]) - 1, _column(letters)
            fill = self._fills.get(attributes.get("s", ""))
            if fill and len(self.survey.shading) < MOST_SHADED:
                self.survey.shading[self._row, self._column] = fill
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.survey.hidden_rows.add(self._row + 1)
        elif tag in ("v", "is", "f"):
            self._has_content = True
            self._has_formula |= tag == "f"

    def text(self, text: str) -> None:
        if self._tag == "v":
            self._value += text

    def end(self, tag: str) -> None:
        self._tag = ""
        if not self._has_content or local_name(tag) != "c":
            return
        if self._row < 0:
            raise ValueError("A cell lies above the sheet.")
        position, kind = (self._row, self._column), self._cell.get("t")
        self.filled += 1
        self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
        if kind == "s" and self._value:
            self.shared_length += self._lengths[int(self._value)]
        elif kind == "e":
            self.survey.faults[position] = self._value or "#VALUE!"
        elif digits := self._padding.get(self._cell.get("s", "")):
            self.survey.padding[position] = digits
        if self._has_formula:
            self.formulas += 1
            if self._value == "0":
                self.zero_formulas.append(position)
            elif not self._value and kind not in ("str", "inlineStr"):
                self.survey.faults[position] = UNCALCULATED


@lru_cache(MOST_COLUMNS)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("Not a column.")
    return sum((ord(c) - 64) * 26**place for place, c in enumerate(letters.upper()[::-1])) - 1


def _padding_by_style(xml: bytes) -> dict[str, int]:
    digits: dict[str, int] = {}
    styles: list[str] = []
    for tag, attributes in elements_of(xml):
        if tag == "numFmt":
            digits.setdefault(attributes["numFmtId"], padded_digits(attributes["formatCode"]))
        elif tag == "cellXfs":
            styles.clear()
        elif tag == "xf":
            styles.append(attributes.get("numFmtId", ""))
    return {str(index): digits[style] for index, style in enumerate(styles) if digits.get(style)}


def _fill_by_style(xml: bytes) -> dict[str, int]:
    """A number from 1 for each style whose cells are shaded, other than in white."""
    shaded: list[bool] = []
    styles: list[int] = []
    for tag, attributes in takewhile(lambda element: element[0] != "dxfs", elements_of(xml)):
        if tag == "fill":
            shaded.append(False)
        elif tag in ("patternFill", "gradientFill") and shaded:
            shaded[-1] = attributes.get("patternType", "none") != "none" or tag == "gradientFill"
        elif tag == "fgColor" and shaded:
            is_white = attributes.get("rgb", "")[-6:].upper() == "FFFFFF"
            is_white |= attributes == {"theme": "0"} or attributes.get("indexed") in ("1", "9")
            shaded[-1] &= not is_white
        elif tag == "cellXfs":
            styles.clear()
        elif tag == "xf":
            styles.append(int(attributes.get("fillId", 0)))
    return {
        str(n): fill for n, fill in enumerate(styles) if 0 < fill < len(shaded) and shaded[fill]
    }


def _shared_text_lengths(xml: bytes) -> list[int]:
    lengths: list[int] = []

    def start(tag: str, attributes: Attributes) -> None:
        if local_name(tag) == "si":
            lengths.append(0)
        # The loader reserves room for this many at once.
        elif int(attributes.get("uniqueCount", 0)) > len(xml):
            raise ValueError("The count of texts is false.")

    def text(piece: str) -> None:
        if lengths:
            lengths[-1] += len(piece)

    parse_xml(xml, start, text)
    return lengths
