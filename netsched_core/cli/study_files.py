"""The STUDY argument, and the corrections that say how its files are to be read."""

import argparse
import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from netsched_core.errors import NetschedError
from netsched_core.formats.questions.corrections import Correction, Corrections, Kind

if TYPE_CHECKING:
    from netsched_core.study.model import Study

_FLAGS: dict[Kind, tuple[str, str]] = {
    "table": ("SHEET=TABLE", "the table that a sheet or file holds, or ignore"),
    "column": ("SHEET:HEADING=COLUMN", "the column under a heading, or ignore"),
    "answer": ("SHEET:QUESTION=ANSWER", "settle a unit or another question"),
    "fill": ("SHEET:COLUMN=VALUE", "a value for a column's blank cells"),
    "keep": ("SHEET:HEADING=VALUES", "only the rows with one of these values, as A;B"),
}


def add_study_arguments(parser: argparse.ArgumentParser, metavar: str = "STUDY") -> None:
    parser.add_argument(
        "study",
        nargs="+",
        type=Path,
        metavar=metavar,
        help="a workbook, folder, zip, or CSV or travel-model files",
    )
    group = parser.add_argument_group(
        "corrections", "SHEET is the name of a sheet, a file or a table. Each may be repeated."
    )
    for kind, (form, summary) in _FLAGS.items():
        group.add_argument(
            f"--{kind}",
            dest="typed_corrections",
            action="append",
            default=[],
            type=_correction_reader(kind, form),
            metavar=form,
            help=summary,
        )
    group.add_argument(
        "--corrections", type=Path, metavar="FILE.json", help="those that an import saved"
    )


def _correction_reader(kind: Kind, form: str) -> Callable[[str], Correction]:
    def read(text: str) -> Correction:
        # A heading may hold = or :, while a sheet's name holds no : and a column's name no =.
        is_free_text = kind in ("fill", "keep", "answer")
        place, equals, value = text.partition("=") if is_free_text else text.rpartition("=")
        sheet, _, subject = (place, "", "") if kind == "table" else place.partition(":")
        if not (equals and sheet and value.strip() and (subject or kind == "table")):
            raise argparse.ArgumentTypeError(f"write it as {form}")
        return Correction(kind, sheet.strip(), subject.strip(), value.strip())

    return read


def corrections_of(options: argparse.Namespace) -> Corrections:
    saved = Corrections()
    if options.corrections:
        try:
            saved = Corrections.from_dict(json.loads(options.corrections.read_bytes()))
        except OSError as fault:
            raise NetschedError(f"{options.corrections}: {fault.strerror}.") from None
        except (ValueError, RecursionError):
            raise NetschedError(f"{options.corrections} is not a file of corrections.") from None
    return saved.plus(options.typed_corrections)


def load_study(options: argparse.Namespace, *, needs_projects: bool = True) -> "Study":
    """Raises StudyError, with every problem."""
    from netsched_core.formats.read import import_files, study_of
    from netsched_core.formats.sources import load_files

    imported = import_files(load_files(options.study), corrections_of(options))
    feed = imported.tables.get("fixed_zones")
    if feed and feed.file.lower().endswith("json") and not imported.has_errors:
        from netsched_core.workspace.editing.import_merge import with_zones_placed

        imported = replace(imported, tables=with_zones_placed(imported.tables, {})[0])
    return study_of(imported, needs_projects=needs_projects)
