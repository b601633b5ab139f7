"""`serve`."""

from argparse import Namespace

from urbanpv_core.cli.common import Commands, add_command
from urbanpv_core.features import serving


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "serve", serve)
    parser.add_argument("towns", nargs="*", metavar="TOWN_DIR")
    parser.add_argument(
        "--site", metavar="FILE", help="the council's name, prices, rebate, real demand and lists"
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free one from 8501")
    parser.add_argument("--address", default=serving.LOOPBACK, help="default: this computer only")
    parser.add_argument(
        "--add-towns",
        choices=("on", "off"),
        help="let every visitor add towns, or none; default: only from this computer",
    )


def serve(arguments: Namespace) -> int:
    """start the app, on the demo town if none is given"""
    add_towns = arguments.add_towns and arguments.add_towns == "on"
    return serving.serve(arguments.towns, arguments.port, arguments.address, add_towns, arguments.site)
