"""`netsched serve`: the dashboard."""

import argparse
from importlib import import_module
from typing import Any

from netsched_core.cli.outcome import Outcome, add_data_dir, number


def add_command(commands: Any) -> None:
    summary = "Open the dashboard in a browser."
    parser = commands.add_parser("serve", help=summary, description=summary, allow_abbrev=False)
    parser.add_argument(
        "--host", default="127.0.0.1", metavar="H", help="address (127.0.0.1); others need sign-in"
    )
    parser.add_argument(
        "--port", type=number(0, 65535, whole=True), default=8050, metavar="P", help="port (8050)"
    )
    add_data_dir(parser)
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run=_run)


def _run(options: argparse.Namespace) -> Outcome:
    # By name, because the dashboard depends on the core and never the other way round.
    import_module("netsched.app").serve(
        host=options.host,
        port=options.port,
        data_dir=options.data_dir,
        open_browser=not options.no_browser,
    )
    return Outcome({})
