"""`netsched restore`: the saved work as it was at a backup."""

import argparse
from pathlib import Path
from typing import Any

from netsched_core.cli.outcome import Outcome, add_data_dir, new_command
from netsched_core.words import count


def add_command(commands: Any) -> None:
    summary = "Replace the dashboard's saved work with a backup."
    parser = new_command(commands, "restore", summary, _run)
    parser.add_argument("backup", type=Path, metavar="FILE", help="made by netsched backup")
    add_data_dir(parser)


def _run(options: argparse.Namespace) -> Outcome:
    from netsched_core.workspace.store.backups import restore
    from netsched_core.workspace.store.folder import data_folder

    folder = data_folder(options.data_dir)
    studies, former = restore(folder, options.backup)
    print(f"Restored {count(studies, 'study', 'studies')} to {folder}")
    if former:
        print(f"What was there is kept in {former}. Restore that file to undo this.")
    return Outcome({"studies": studies, "former": former and str(former)})
