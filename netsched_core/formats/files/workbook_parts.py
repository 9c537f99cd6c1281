"""What the surveys of .xlsx and .xlsb files share: the zip's parts, and a copy with only those."""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from xml.parsers import expat

from netsched_core.formats.files.safe_xml import elements_of
from netsched_core.formats.sources import SAVE_AGAIN, FileError, opened_zip, read_member

Position = tuple[int, int]
Parts = dict[str, bytes]
"""By name, in lower case."""


@dataclass
class SheetSurvey:
    faults: dict[Position, str] = field(default_factory=dict)
    padding: dict[Position, int] = field(default_factory=dict)
    """The number of digits that a cell's format pads it to."""
    hidden_rows: set[int] = field(default_factory=set)
    shading: dict[Position, int] = field(default_factory=dict)
    is_from_1904: bool = False


def surveyed(
    data: bytes,
    needed: re.Pattern[str],
    admit: Callable[[int], None],
    survey: Callable[[Parts], dict[str, SheetSurvey]],
) -> tuple[bytes, dict[str, SheetSurvey]]:
    """A copy with only the parts that were looked through, and what each sheet holds.

    `admit` gets the parts' size before they are unpacked, and may refuse it.
    """
    with opened_zip(data) as archive:
        members = {m.filename.replace("\\", "/").lower(): m for m in archive.infolist()}
        members = {name: m for name, m in members.items() if needed.fullmatch(name)}
        admit(sum(member.file_size for member in members.values()))
        parts = {name: read_member(archive, member) for name, member in members.items()}
    try:
        surveys = survey(parts)
    except (expat.ExpatError, LookupError, ValueError, struct.error):
        raise FileError("The workbook is damaged.", SAVE_AGAIN) from None
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, content in parts.items():
            archive.writestr(members[name].filename, content)
    return copy.getvalue(), surveys


def part_names(relationships: bytes) -> dict[str, str]:
    """The part that each of a workbook's relationship ids stands for."""
    return {
        own["Id"]: posixpath.normpath(posixpath.join("/xl", own["Target"]))[1:].lower()
        for tag, own in elements_of(relationships)
        if tag == "Relationship"
    }
