"""`netsched mpcc`: the 2019 report's single program, to write out or to audit a plan with."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netsched_core.cli.outcome import Outcome, new_command
from netsched_core.cli.study_files import add_study_arguments, load_study
from netsched_core.words import exact_dollars

if TYPE_CHECKING:
    from netsched_core.search.mpcc import Audit


def add_command(commands: Any) -> None:
    summary = "Write out the 2019 report's single program, or audit a plan against it."
    parser = new_command(commands, "mpcc", summary, _run)
    add_study_arguments(parser)
    parser.add_argument(
        "--write", type=Path, metavar="FILE.gms|.nl", help="write it for GAMS or an AMPL solver"
    )
    parser.add_argument(
        "--audit", metavar="PLAN", help="load this plan's traffic into it and show the residuals"
    )


def _run(options: argparse.Namespace) -> Outcome:
    from netsched_core.cli import display
    from netsched_core.search import mpcc

    study = load_study(options)
    display.print_warnings(study)
    plan = None if options.audit is None else study.plan(options.audit)
    size = mpcc.size_of(study)
    facts: dict[str, object] = {"conditions": size.conditions, "solvable": size.solvable}
    print(f"The program has {size}.")
    if size.solvable:
        print("`netsched optimize --method mpcc` takes a study of this size.")
    else:
        print(f"That is too many to solve: `--method mpcc` takes {mpcc.MOST_TO_SOLVE:,}.")
    if options.write:
        with display.working("Writing the program", quiet=options.json):
            files = mpcc.write_program(study, options.write)
        for file in files:
            print(f"Wrote {file}")
        facts["files"] = [str(file) for file in files]
    if plan is not None:
        with display.working("Auditing the plan", quiet=options.json):
            found = mpcc.audit(study, plan)
        if not options.json:
            _print_audit(found)
        facts["audit"] = found.to_dict()
    return Outcome(facts)


def _print_audit(audit: "Audit") -> None:
    from netsched_core.cli import display

    display.print_table(
        ["Constraints", "Report", "Unit", "Worst in", "How many", "Largest residual"],
        [
            [
                r.family,
                r.equations,
                r.unit,
                r.period or "",
                f"{r.constraints:,}",
                f"{r.largest:.1e}",
            ]
            for r in audit.residuals
        ],
        left=4,
    )
    worst = audit.worst
    print(f"Largest residual: {worst.largest:.1e} {worst.unit} ({worst.family}).")
    print(
        f"The program's objective is {exact_dollars(audit.objective)}, and the plan's disruption "
        f"is {exact_dollars(audit.disruption)}: they differ by "
        f"{exact_dollars(abs(audit.objective - audit.disruption))}."
    )
    for violation in audit.violations:
        print(f"{audit.plan}: {violation}")
