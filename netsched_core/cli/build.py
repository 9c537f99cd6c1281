"""`netsched build`: a district's roads, counts and project list in; a study workbook out."""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netsched_core.cli.outcome import (
    Outcome,
    add_seed,
    check_not_an_input,
    check_writable,
    new_command,
    number,
    write_file,
)
from netsched_core.cli.study_files import add_study_arguments, corrections_of
from netsched_core.words import count, listing

if TYPE_CHECKING:
    from netsched_core.building.pipeline import BuildChoices, Built

_MOST_GAPS = 10
_NO_FIT = {"counts": 0} | dict.fromkeys(
    ("rmse_percent", "held_out_rmse_percent", "class_average_rmse_percent")
)


def add_command(commands: Any) -> None:
    summary = "Make a study from roads, traffic counts and a project list, with no travel model."
    parser = new_command(commands, "build", summary, _run)
    add_study_arguments(parser, metavar="FILES")
    parser.add_argument(
        "--out", type=Path, metavar="STUDY.xlsx", help="without it, only the account is printed"
    )
    add_seed(parser)
    group = parser.add_argument_group(
        "choices", "Write points with =, as in --area=-86.6,39.1,-86.4,39.2."
    )
    group.add_argument(
        "--county",
        action="append",
        default=[],
        metavar="NAME",
        help="keep only its roads; may be repeated",
    )
    group.add_argument(
        "--area",
        type=_points,
        default=(),
        metavar="LON,LAT,LON,LAT...",
        help="two opposite corners, or a polygon's",
    )
    group.add_argument(
        "--join",
        type=_pair,
        action="append",
        default=[],
        metavar="LON,LAT,LON,LAT",
        help="join the roads at two points; may be repeated",
    )
    group.add_argument(
        "--place",
        type=_placing,
        action="append",
        default=[],
        metavar="PROJECT=LOCATION",
        help="reword a project's location; may be repeated",
    )
    group.add_argument(
        "--zones", type=number(2, whole=True), metavar="N", help="the most zones to make"
    )
    group.add_argument(
        "--yearly-budget", type=number(1), metavar="DOLLARS", help="in place of the files' budgets"
    )


def _points(text: str) -> tuple[tuple[float, float], ...]:
    values = [number(-180, 180)(part) for part in text.split(",")]
    if len(values) < 4 or len(values) % 2:
        raise argparse.ArgumentTypeError("write two or more points, each as longitude,latitude")
    return tuple(zip(values[::2], values[1::2], strict=True))


def _pair(text: str) -> tuple[tuple[float, float], ...]:
    if len(points := _points(text)) != 2:
        raise argparse.ArgumentTypeError("write exactly two points")
    return points


def _placing(text: str) -> tuple[str, str]:
    project, _, location = (part.strip() for part in text.partition("="))
    if not (project and location):
        raise argparse.ArgumentTypeError("write it as PROJECT=LOCATION")
    return project, location


def _choices(options: argparse.Namespace) -> "BuildChoices":
    from netsched_core.building.demand import DemandCorrections
    from netsched_core.building.finishing import CalendarCorrections
    from netsched_core.building.locating import ProjectCorrections
    from netsched_core.building.pipeline import BuildChoices
    from netsched_core.building.roads import RoadCorrections

    return BuildChoices(
        files=corrections_of(options),
        roads=RoadCorrections(tuple(options.county), options.area, tuple(options.join)),
        projects=ProjectCorrections(reworded=dict(options.place)),
        demand=DemandCorrections(zones=options.zones),
        calendar=CalendarCorrections(yearly_budget=options.yearly_budget),
        seed=options.seed,
    )


def _run(options: argparse.Namespace) -> Outcome:
    from netsched_core.building.district import SUFFIXES
    from netsched_core.building.pipeline import build
    from netsched_core.formats.read import still_needed
    from netsched_core.formats.sources import load_files
    from netsched_core.formats.writing.workbook import write_study

    check_writable(options.out)
    check_not_an_input(options.out, options.study)
    files = load_files(options.study, also=SUFFIXES)
    built = build(files, _choices(options), _announcer())
    checked = still_needed(built.tables)
    needs = [problem for problem in checked if problem.severity == "error"]
    # The checks repeat some of what a stage has said of the same row.
    said = {(problem.table, problem.row) for problem in built.problems if problem.row}
    warnings = [
        *built.problems,
        *(p for p in checked if p not in needs and (p.table, p.row) not in said),
    ]
    if options.out:
        write_file(options.out, write_study(built.tables))

    assumptions = [text for table in built.tables.values() for text in table.assumptions]
    _print_account(built, assumptions)
    for label, problems in (("warning", warnings), ("still needed", needs)):
        for problem in problems:
            print(f"{label}: {problem.message}")
    state = "The study is not complete yet." if needs else "The study is ready."
    if unplaced := built.projects.unplaced:
        state += f" Left for you to place: {count(len(unplaced), 'project')} ({listing(unplaced)})."
    print(f"\nWrote {options.out}. {state}" if options.out else f"\n{state}")
    return Outcome(
        {
            "out": str(options.out) if options.out else None,
            "complete": not needs,
            "unplaced": list(unplaced),
            "fit": built.traffic.fit.to_dict() if built.traffic.fit else _NO_FIT,
            "tables": {name: len(table.cells) for name, table in built.tables.items()},
            "gaps": [
                {
                    "start": gap.start,
                    "end": gap.end,
                    "feet": gap.feet,
                    "road": gap.road,
                    "other_road": gap.other_road,
                    "joined": gap.is_joined,
                }
                for gap in built.roads.gaps
            ],
            "assumptions": assumptions,
            "problems": [problem.to_dict() for problem in warnings],
            "needs": [problem.to_dict() for problem in needs],
        }
    )


def _announcer() -> Callable[[str], None]:
    """Names each stage once, without the percentages that follow its colon."""
    said = set()

    def announce(progress: str) -> None:
        if (stage := progress.partition(":")[0]) not in said:
            said.add(stage)
            print(f"{stage}...", file=sys.stderr)

    return announce


def _print_account(built: "Built", assumptions: list[str]) -> None:
    notes = set()
    for title, stage in built.stages.items():
        notes |= {*stage.notes}
        if stage.notes:
            print(title, *stage.notes, sep="\n  ")
    print()
    for text in (text for text in assumptions if text not in notes):
        print(f"assumed: {text}")
    for gap in [gap for gap in built.roads.gaps if not gap.is_joined][:_MOST_GAPS]:
        points = ",".join(map(str, (*gap.start, *gap.end)))
        print(
            f"gap: {gap.road} stops {gap.feet:,.0f} feet short of {gap.other_road}: --join={points}"
        )
