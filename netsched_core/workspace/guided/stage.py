"""A slow stage's result as JSON, which is how it passes from a job's process to the pages."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from netsched_core.building.step import Step
from netsched_core.formats.questions.account import (
    Account,
    ColumnAccount,
    Imported,
    Question,
    SheetAccount,
)
from netsched_core.study.problems import Problem
from netsched_core.study.tables import Table


@dataclass(frozen=True, kw_only=True)
class Stage(Step):
    facts: Mapping[str, Any] = field(default_factory=dict)
    """What its page and later stages need, besides the tables."""

    def frame(self, name: str) -> pd.DataFrame | None:
        return None if self.facts.get(name) is None else pd.DataFrame(self.facts[name])

    @property
    def imported(self) -> Imported:
        """How the roads stage read the files, as the review of an import shows it."""
        sheets = []
        for sheet in self.facts["account"]["sheets"]:
            columns = tuple(ColumnAccount(**column) for column in sheet["columns"])
            questions = tuple(
                Question(**asked | {"options": tuple(asked["options"])})
                for asked in sheet["questions"]
            )
            sheets.append(SheetAccount(**sheet | {"columns": columns, "questions": questions}))
        problems = tuple(Problem(**problem) for problem in self.facts["reading"])
        return Imported(self.tables, problems, Account(tuple(sheets)))

    def to_json(self) -> dict[str, Any]:
        return {
            "tables": {name: _table_to_json(table) for name, table in self.tables.items()},
            "notes": self.notes,
            "problems": [asdict(problem) for problem in self.problems],
            "facts": self.facts,
        }

    @classmethod
    def from_json(cls, saved: Mapping[str, Any]) -> "Stage":
        return cls(
            tables={name: _table_from_json(table) for name, table in saved["tables"].items()},
            notes=tuple(saved["notes"]),
            problems=tuple(Problem(**problem) for problem in saved["problems"]),
            facts=saved["facts"],
        )


def frame_to_json(frame: pd.DataFrame | None) -> Any:
    return None if frame is None or frame.empty else json.loads(frame.to_json(orient="records"))


def _table_to_json(table: Table) -> dict[str, Any]:
    return {
        "cells": {str(name): table.cells[name].tolist() for name in table.cells},
        "rows": table.cells.index.tolist(),
        "source": [table.file, table.sheet, dict(table.headings)],
        "assumptions": table.assumptions,
    }


def _table_from_json(saved: Mapping[str, Any]) -> Table:
    cells = pd.DataFrame(saved["cells"], index=saved["rows"], dtype=object)
    file, sheet, headings = saved["source"]
    return Table(cells, file, sheet, headings, tuple(saved["assumptions"]))
