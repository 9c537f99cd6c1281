"""`netsched flows`: each road's traffic, without construction or on one day of a plan."""

import argparse
import sys
from datetime import date
from typing import Any

from netsched_core.cli.outcome import Outcome, new_command
from netsched_core.cli.study_files import add_study_arguments, load_study

_MOST_SHOWN = 25


def add_command(commands: Any) -> None:
    parser = new_command(commands, "flows", "Show each road's hourly and daily traffic.", _run)
    add_study_arguments(parser)
    parser.add_argument("--plan", metavar="NAME", help="under this plan (no construction)")
    parser.add_argument(
        "--date", type=_date, metavar="D", help="like 2027-05-03 (when most work zones stand)"
    )


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not a date like 2027-05-03") from None


def _run(options: argparse.Namespace) -> Outcome:
    from netsched_core.building.demand.flows import link_flows
    from netsched_core.cli import display

    study = load_study(options, needs_projects=False)
    display.print_warnings(study)
    is_base = options.plan == "Base" and all(plan.name != "Base" for plan in study.plans)
    plan = study.plan(options.plan) if options.plan and not is_base else None
    cautions = display.print_cautions(study, [])
    with display.working("Loading the roads", quiet=options.json):
        found = link_flows(study, plan, options.date)
    network = study.network
    links = [
        {"link": link, "from": network.nodes[tail], "to": network.nodes[head]}
        | {"flow": flow, "daily": daily}
        for link, tail, head, flow, daily in zip(
            network.link,
            network.tail,
            network.head,
            found.flow.tolist(),
            found.daily.tolist(),
            strict=True,
        )
    ]
    heading = f"{plan.name if plan else 'No construction'} {found.when}".strip()
    print(f"{heading}, a row for each direction.", file=sys.stderr if options.json else sys.stdout)
    if not options.json:
        by_traffic = (-found.daily).argsort(kind="stable")
        busiest = by_traffic[~network.is_at_centroid[by_traffic]]
        display.print_table(
            ["Link", "Road", "From", "To", "An hour", "A day"],
            (
                [network.link[arc], network.name[arc]]
                + [network.nodes[ends[arc]] for ends in (network.tail, network.head)]
                + [f"{found.flow[arc]:,.0f}", f"{found.daily[arc]:,.0f}"]
                for arc in busiest[:_MOST_SHOWN]
            ),
            left=4,
        )
        if (more := len(links) - min(len(busiest), _MOST_SHOWN)) > 0:
            print(f"... and {more:,} more: --json lists every link.")
    return Outcome({"links": links, "when": found.when, "cautions": cautions})
