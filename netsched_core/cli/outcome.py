"""What a command hands back, and the arguments that several commands share."""

import argparse
import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from netsched_core.errors import NetschedError

BAD_INPUT = 2


class Outcome(NamedTuple):
    json: Mapping[str, object]
    exit_code: int = 0


def new_command(
    commands: Any, name: str, summary: str, run: Callable[[argparse.Namespace], Outcome]
) -> argparse.ArgumentParser:
    """A subcommand with `--json`. Flags must be spelled out, so that a new one breaks no script."""
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=summary, description=summary, allow_abbrev=False
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.set_defaults(run=run)
    return parser


def number(low: float, high: float = math.inf, *, whole: bool = False) -> Callable[[str], float]:
    """An argument's type: a finite number from `low` to `high`."""

    def parse(text: str) -> float:
        try:
            value = int(text) if whole else float(text)
        except ValueError:
            value = math.nan
        if not (low <= value <= high and math.isfinite(value)):
            span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"of {low:g} or more"
            raise argparse.ArgumentTypeError(f"{text} is not a {'whole ' * whole}number {span}")
        return value

    return parse


def add_workers(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--workers", type=number(1, 1024, whole=True), metavar="N", help="threads (one a core)"
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=number(0, whole=True), default=0, metavar="N", help="for random choices (0)"
    )


def add_data_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data-dir", type=Path, metavar="D", help="where studies are kept (your data folder)"
    )


def add_workbook_out(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="FILE.xlsx", help="write an Excel workbook")


def check_writable(path: Path | None, suffix: str = ".xlsx") -> None:
    """Refuse before the work, not after it, a file that could not be written."""
    if path is None:
        return
    if path.suffix.lower() != suffix:
        raise NetschedError(f"{path}: the name must end in {suffix}.")
    existed = path.exists()
    try:
        path.open("ab").close()
    except OSError as error:
        raise NetschedError(
            f"{path} cannot be written: {error.strerror}. "
            "Check the folder, and close the file if it is open in Excel."
        ) from error
    if not existed:
        path.unlink()


def check_not_an_input(path: Path | None, inputs: Iterable[Path]) -> None:
    if path and path.resolve() in {own.resolve() for own in inputs}:
        raise NetschedError(f"{path} is one of the files to read. Give --out another name.")


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise NetschedError(f"{path} cannot be written: {error.strerror}.") from error
