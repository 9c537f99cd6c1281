"""A look through a binary Excel workbook's records (MS-XLSB), to bound it before it is loaded."""

import re
import struct
from collections.abc import Iterator

from netsched_core.formats.files.workbook_parts import Parts, SheetSurvey, part_names, surveyed
from netsched_core.formats.sheet import MOST_SHADED, check_extent
from netsched_core.formats.sources import (
    Allowance,
    check_slow_format,
)

_NEEDED_PARTS = re.compile(
    r"xl/(workbook|styles|sharedstrings|worksheets/[^/]*)\.bin|xl/_rels/workbook\.bin\.rels"
)
_ROW, _BLANK, _SHARED_CELL, _SHARED_TEXT, _FILL, _STYLE = 0, 1, 7, 19, 45, 47
_BOOK_OPTIONS, _SHEET, _BEGIN_CELL_STYLES = 153, 156, 617
_CELLS, _ERROR_CELLS = range(1, 12), (3, 11)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_ROW_IS_HIDDEN = 0x10


def survey_binary_workbook(
    data: bytes, allowance: Allowance
) -> tuple[bytes, dict[str, SheetSurvey]]:
    def admit(size: int) -> None:
        check_slow_format(size, len(data), ".xlsb")
        allowance.spend(size, len(data))

    return surveyed(data, _NEEDED_PARTS, admit, lambda parts: _survey_parts(parts, allowance))


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """Each record's kind and content. Both kind and size are written seven bits to a byte."""
    at = 0
    while at < len(part):
        header = []
        for most_bytes in (2, 4):
            number = 0
            for place in range(most_bytes):
                number, at = number | (part[at] & 0x7F) << 7 * place, at + 1
                if part[at - 1] < 0x80:
                    break
            header.append(number)
        kind, size = header
        # The loader reserves a record's size before reading it.
        if at + size > len(part):
            raise ValueError("A record runs past the end.")
        yield kind, part[at : at + size]
        at += size


def _number(record: bytes, at: int = 0) -> int:
    number: int = struct.unpack_from("<I", record, at)[0]
    return number


def _text(record: bytes, at: int) -> tuple[str, int]:
    end = at + 4 + 2 * _number(record, at)
    if end > len(record):
        raise ValueError("A text runs past its record.")
    return record[at + 4 : end].decode("utf-16-le"), end


def _survey_parts(parts: Parts, allowance: Allowance) -> dict[str, SheetSurvey]:
    targets = part_names(parts["xl/_rels/workbook.bin.rels"])
    shared = _records(parts.get("xl/sharedstrings.bin", b""))
    lengths = [len(record) // 2 for kind, record in shared if kind == _SHARED_TEXT]
    fills = _fill_by_style(parts.get("xl/styles.bin", b""))
    surveys: dict[str, SheetSurvey] = {}
    unread, is_from_1904 = dict(parts), False
    for kind, record in _records(parts["xl/workbook.bin"]):
        if kind == _BOOK_OPTIONS:
            is_from_1904 = bool(record[0] & 1)
        elif kind == _SHEET and _number(record, 8) != 0xFFFFFFFF:
            relation, at = _text(record, 8)
            name, target = _text(record, at)[0], targets[relation]
            if name in surveys:
                raise ValueError("Two sheets have one name.")
            if target in parts:
                surveys[name] = _survey_sheet(name, unread.pop(target), lengths, fills, allowance)
                surveys[name].is_from_1904 = is_from_1904
    return surveys


def _fill_by_style(part: bytes) -> list[int]:
    shaded: list[bool] = []
    styles: list[int] = []
    for kind, record in _records(part):
        if kind == _FILL:
            shaded.append(bool(_number(record)) and record[8:11] != b"\xff\xff\xff")
        elif kind == _BEGIN_CELL_STYLES:
            styles.clear()
        elif kind == _STYLE:
            styles.append(struct.unpack_from("<H", record, 6)[0])
    return [fill if fill < len(shaded) and shaded[fill] else 0 for fill in styles]


def _survey_sheet(
    name: str, part: bytes, lengths: list[int], fills: list[int], allowance: Allowance
) -> SheetSurvey:
    survey = SheetSurvey()
    row = height = width = filled = shared_length = 0
    for kind, record in _records(part):
        if kind == _ROW:
            row = _number(record)
            if record[11] & _ROW_IS_HIDDEN:
                survey.hidden_rows.add(row + 1)
        elif kind in _CELLS:
            column, style = _number(record), _number(record, 4) & 0xFFFFFF
            if style < len(fills) and fills[style] and len(survey.shading) < MOST_SHADED:
                survey.shading[row, column] = fills[style]
            if kind != _BLANK:
                filled, height, width = filled + 1, max(height, row + 1), max(width, column + 1)
            if kind == _SHARED_CELL:
                shared_length += lengths[_number(record, 8)]
            elif kind in _ERROR_CELLS:
                survey.faults[row, column] = _ERRORS.get(record[8], "#VALUE!")
    check_extent(height, width, filled, name)
    allowance.span(height * width, filled)
    # The loader copies a shared text into every cell that uses it.
    allowance.spend(shared_length, 0)
    return survey
