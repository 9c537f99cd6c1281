"""Reads a study from files."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from netsched_core.formats.account import Account, Imported
from netsched_core.formats.corrections import Corrections
from netsched_core.formats.delimited import decode, read_delimited
from netsched_core.formats.review import Reviews
from netsched_core.formats.sources import Allowance, FileError, SourceFile, load_files, unzipped
from netsched_core.formats.spreadsheets import read_xlsx
from netsched_core.formats.version_mark import apply_mark
from netsched_core.study.build import inspect_tables
from netsched_core.study.model import Study
from netsched_core.study.problems import Findings, StudyError
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import Table, Tables

__all__ = ["Corrections", "Imported", "SourceFile", "import_files", "read_study"]


def import_files(
    files: Sequence[SourceFile],
    corrections: Corrections | None = None,
    *,
    existing: Tables | None = None,
) -> Imported:
    """Read files into tables. Bad input gives problems, never an exception."""
    reviews, allowance = Reviews(corrections or Corrections()), Allowance()
    tables, problems, queue = {}, [], list(files)
    for file in queue:
        try:
            if file.suffix == ".zip":
                queue += unzipped(file, allowance)
                continue
            if file.suffix in (".xlsx", ".xlsm"):
                sheets = apply_mark(read_xlsx(file, reviews, allowance))
            else:
                review = reviews.open(file.name)
                sheets = [read_delimited(decode(file.data, review), review)]
        except FileError as fault:
            problems.append(fault.problem(file.name))
            continue
        for sheet in sheets:
            name = (sheet.review.sheet or file.stem).lower()
            if name in SCHEMA and len(sheet.cells):
                cells = pd.DataFrame(sheet.cells[1:], sheet.rows[1:], sheet.cells[0], dtype=object)
                tables[name] = Table(cells, file.name, sheet.review.sheet)
    return Imported(tables, tuple(problems), Account(()))


def read_study(*paths: str | Path, corrections: Corrections | None = None) -> Study:
    """Read and check a study, or raise StudyError with all its problems."""
    imported = import_files(load_files(paths), corrections)
    if imported.has_errors:
        raise StudyError(imported.problems)
    findings = Findings(imported.tables)
    if (study := inspect_tables(imported.tables, findings)) is None:
        raise StudyError(findings.problems)
    return study
