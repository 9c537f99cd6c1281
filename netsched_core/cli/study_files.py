"""The STUDY argument."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from netsched_core.study.model import Study


def add_study_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study", nargs="+", type=Path, metavar="STUDY", help="a workbook, folder, zip or CSV files"
    )


def load_study(options: argparse.Namespace) -> "Study":
    """Raises StudyError, with every problem."""
    from netsched_core.formats.read import read_study

    return read_study(*options.study)
