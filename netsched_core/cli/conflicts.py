"""`netsched conflicts`: which projects hurt each other, and which are cheaper together."""

import argparse
import sys
from typing import Any

from netsched_core.cli.outcome import Outcome, add_workers, new_command
from netsched_core.cli.study_files import add_study_arguments, load_study

_MOST_PAIRS_SHOWN = 15


def add_command(commands: Any) -> None:
    summary = "Price each project's work zone alone, and each pair together."
    parser = new_command(commands, "conflicts", summary, _run)
    add_study_arguments(parser)
    parser.add_argument(
        "--all-pairs", action="store_true", help="price every pair, even of a large study"
    )
    add_workers(parser)


def _run(options: argparse.Namespace) -> Outcome:
    from netsched_core.analysis.conflicts import find_conflicts
    from netsched_core.analysis.watch import Watch
    from netsched_core.cli import display
    from netsched_core.reports.exhibits.conflicts import screening_note
    from netsched_core.words import exact_dollars

    study = load_study(options)
    display.print_warnings(study)
    with display.working("Pricing projects alone and in pairs", quiet=options.json):
        most_pairs = sys.maxsize if options.all_pairs else None
        found = find_conflicts(study, Watch(workers=options.workers), most_pairs=most_pairs)
    if not options.json:
        label = {project.id: project.label for project in study.projects}
        dearest = sorted(found.projects, key=lambda alone: -alone.alone_per_hour)
        display.print_table(
            ["Project", "Alone, an hour"],
            [[label[alone.project], exact_dollars(alone.alone_per_hour)] for alone in dearest],
        )
        for title, pairs in (("Worse", found.harmful), ("Cheaper", found.helpful)):
            rows = [
                [label[pair.project], label[pair.other], exact_dollars(pair.extra_per_hour)]
                for pair in pairs[:_MOST_PAIRS_SHOWN]
            ]
            if rows:
                display.print_table([f"{title} together", "", "Extra, an hour"], rows, left=2)
            if len(pairs) > len(rows):
                print(f"... and {len(pairs) - len(rows):,} more: --json lists every pair.")
        if not (found.harmful or found.helpful):
            print("No pair costs notably more or less together than apart.")
    if found.pairs_skipped:
        print(f"{screening_note(found)} Use --all-pairs to price them all.")
    return Outcome(
        {
            "projects": [
                {"project": alone.project, "alone_per_hour": alone.alone_per_hour}
                for alone in found.projects
            ],
            "pairs": [
                {"project": p.project, "other": p.other, "extra_per_hour": p.extra_per_hour}
                for p in found.pairs
            ],
            "pairs_skipped": found.pairs_skipped,
        }
    )
