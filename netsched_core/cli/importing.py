"""`netsched import`: any files in; an account of how they were read, and a clean workbook, out."""

import argparse
import json
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netsched_core.cli.outcome import (
    BAD_INPUT,
    Outcome,
    check_not_an_input,
    check_writable,
    new_command,
    write_file,
)
from netsched_core.cli.study_files import add_study_arguments, corrections_of
from netsched_core.words import count, listing

if TYPE_CHECKING:
    from netsched_core.formats.questions.account import SheetAccount

_MOST_LINES = 50


def add_command(commands: Any) -> None:
    parser = new_command(commands, "import", "Turn your files into a clean study workbook.", _run)
    add_study_arguments(parser, metavar="FILES")
    parser.add_argument(
        "--out", type=Path, metavar="STUDY.xlsx", help="without it, only the account is printed"
    )
    parser.add_argument(
        "--save-corrections", type=Path, metavar="FILE.json", help="for --corrections next time"
    )


def _run(options: argparse.Namespace) -> Outcome:
    from netsched_core.formats.read import import_files, still_needed
    from netsched_core.formats.sources import load_files
    from netsched_core.formats.writing.workbook import write_study

    check_writable(options.out)
    check_writable(options.save_corrections, ".json")
    check_not_an_input(options.out, options.study)
    corrections = corrections_of(options)
    imported = import_files(load_files(options.study), corrections)
    notes: tuple[str, ...] = ()
    if "fixed_zones" in imported.tables and not imported.has_errors:
        from netsched_core.workspace.editing.import_merge import with_zones_placed

        tables, notes = with_zones_placed(imported.tables, {})
        imported = replace(imported, tables=tables)
    checked = [] if imported.has_errors else still_needed(imported.tables)
    needs = [problem for problem in checked if problem.severity == "error"]
    problems = [*imported.problems, *(problem for problem in checked if problem not in needs)]
    is_written = bool(options.out) and not imported.has_errors
    if is_written:
        write_file(options.out, write_study(imported.tables))
    if options.save_corrections:
        write_file(options.save_corrections, json.dumps(corrections.to_dict(), indent=2).encode())

    for sheet in imported.account.sheets:
        print("\n".join(_described(sheet)), end="\n\n")
    _print_all("note", list(notes))
    _print_all("assumed", [assumption.text for assumption in imported.assumptions])
    _print_all("warning", [p.message for p in problems if p.severity == "warning"])
    _print_all("still needed", [problem.message for problem in needs])
    if imported.has_errors:
        errors = [problem.message for problem in problems if problem.severity == "error"]
        _print_all("error", errors, sys.stderr)
        print(f"{count(len(errors), 'error')}, so nothing was written.", file=sys.stderr)
    else:
        state = "The study is not complete yet." if needs else "The study is ready."
        print(f"Wrote {options.out}. {state}" if is_written else state)
    report = {
        "out": str(options.out) if is_written else None,
        "complete": not imported.has_errors and not needs,
        "tables": {name: len(table.cells) for name, table in imported.tables.items()},
        "sheets": imported.account.to_dict()["sheets"],
        "assumptions": [assumption.text for assumption in imported.assumptions],
        "problems": [problem.to_dict() for problem in problems],
        "needs": [problem.to_dict() for problem in needs],
    }
    return Outcome(report, BAD_INPUT if imported.has_errors else 0)


def _described(sheet: "SheetAccount") -> Iterator[str]:
    if not sheet.table:
        yield f"{sheet.label}: not used"
        return
    yield f"{sheet.label}: {sheet.table}, {count(sheet.rows, 'row')}"
    read = [column for column in sheet.columns if column.column]
    meanings = [f"{c.column} ({c.unit})" if c.unit else c.column for c in read]
    widths = max((len(c.heading) for c in read), default=0), max(map(len, meanings), default=0)
    for column, meaning in zip(read, meanings, strict=True):
        samples = " | ".join(" ".join(text.split())[:20] for text in column.samples[:3])
        yield f"  {column.heading:<{widths[0]}} -> {meaning:<{widths[1]}}  {samples}".rstrip()
    if unread := [column.heading for column in sheet.columns if not column.column]:
        yield f"  kept, not read: {listing(unread, most=_MOST_LINES)}"
    units = {f"{column.column}_unit" for column in read}
    if choices := [q for q in sheet.questions if q.key not in units and q.status != "proposed"]:
        yield "  " + ", ".join(f"{question.key}={question.answer or '?'}" for question in choices)
    for question in (q for q in sheet.questions if q.status == "proposed"):
        yield f"  proposed {question.key}: {question.answer or 'none'}"
    yield from (f"  {note}" for note in sheet.notes)


def _print_all(label: str, lines: list[str], stream: Any = None) -> None:
    for line in lines[:_MOST_LINES]:
        print(f"{label}: {line}", file=stream)
    if len(lines) > _MOST_LINES:
        print(f"{label}: {len(lines) - _MOST_LINES:,} more; --json lists all.", file=stream)
