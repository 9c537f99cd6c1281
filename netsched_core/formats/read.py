"""Reads a study's files into tables."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from netsched_core.study.build import build_study
from netsched_core.study.model import Study
from netsched_core.study.schema import SCHEMA
from netsched_core.study.tables import FIRST_DATA_ROW, Table, Tables


def read_tables(paths: Sequence[Path]) -> Tables:
    tables = {}
    for folder in paths:
        for name in SCHEMA:
            if (path := folder / f"{name}.csv").exists():
                cells = pd.read_csv(path, dtype=object, keep_default_na=False)
                cells.index += FIRST_DATA_ROW
                tables[name] = Table(cells, path.name)
    return tables


def read_study(*paths: str | Path) -> Study:
    """Read and check a study."""
    return build_study(read_tables([Path(path) for path in paths]))
