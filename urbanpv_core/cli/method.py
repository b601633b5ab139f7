"""`validate`."""

from argparse import Namespace

import urbanpv_core as api
from urbanpv_core.cli.common import Commands, add_command, add_json, report_progress, say, show, warn_about


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "validate", validate)
    parser.add_argument("town", metavar="TOWN_DIR")
    add_json(parser)


def validate(arguments: Namespace) -> None:
    """score the regressions on left-out buildings, beside the study's formulas"""
    report = api.validate(warn_about(api.open_town(arguments.town)), progress=report_progress)
    if not report["schemes"]:
        say("This town is too small for regressions to be scored; the physical model answers instead.")
    show(report, arguments.json)
