"""`netsched backup`: every saved study, plan and run in one file."""

import argparse
from pathlib import Path
from typing import Any

from netsched_core.cli.outcome import Outcome, add_data_dir, new_command
from netsched_core.words import count


def add_command(commands: Any) -> None:
    parser = new_command(commands, "backup", "Copy the dashboard's saved work to a file.", _run)
    parser.add_argument(
        "target", type=Path, metavar="FILE", help="the backup, or a folder to put a dated one in"
    )
    add_data_dir(parser)


def _run(options: argparse.Namespace) -> Outcome:
    from netsched_core.workspace.store.backups import back_up
    from netsched_core.workspace.store.folder import data_folder

    file, studies = back_up(data_folder(options.data_dir), options.target)
    print(f"Backed up {count(studies, 'study', 'studies')} to {file}")
    return Outcome({"file": str(file), "studies": studies})
