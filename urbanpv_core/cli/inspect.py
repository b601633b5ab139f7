"""`inspect`."""

from argparse import Namespace

import urbanpv_core as api
from urbanpv_core import reports
from urbanpv_core.cli.common import Commands, add_command, add_json, add_reading, answered_by, show
from urbanpv_core.vocabulary import SPAIN


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "inspect", inspect)
    parser.add_argument("file", metavar="FILE")
    add_json(parser)
    parser.add_argument("--out", metavar="FILE.csv", help="write the rows as they were read")
    add_reading(parser)


def inspect(arguments: Namespace) -> None:
    """print what a reader understood of a file"""
    with answered_by():
        found = api.inspect(
            arguments.file,
            timezone=arguments.timezone or SPAIN,
            columns=dict(arguments.columns),
            unit=arguments.load_unit,
        )
    if arguments.out:
        reports.write_csv(found.table, arguments.out)
    show(found.summary, arguments.json)
