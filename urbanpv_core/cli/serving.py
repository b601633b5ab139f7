"""`serve` and `health`."""

import os
from argparse import Namespace

from urbanpv_core.cli.common import Commands, add_as_of, add_command
from urbanpv_core.features import serving


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "serve", serve)
    parser.add_argument("towns", nargs="*", metavar="TOWN_DIR")
    parser.add_argument(
        "--site", metavar="FILE", help="the council's name, prices, rebate, real demand and lists"
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free one from 8501")
    parser.add_argument(
        "--processes", type=int, default=1, metavar="N", help="on the ports from --port up, behind a proxy"
    )
    parser.add_argument("--address", default=serving.LOOPBACK, help="default: this computer only")
    parser.add_argument(
        "--add-towns",
        choices=("on", "off"),
        help="let every visitor add towns, or none; default: only from this computer",
    )

    add_as_of(parser)

    parser = add_command(commands, "health", health)
    parser.add_argument("--port", type=int, default=8501, metavar="N")
    parser.add_argument("--processes", type=int, default=1, metavar="N")
    parser.add_argument("--wait", type=float, default=0, metavar="SECONDS", help="for it to become ready")


def health(arguments: Namespace) -> int:
    """exit with 0 if the app on this computer is ready for visitors, and else with 1"""
    ports = serving.not_ready(range(arguments.port, arguments.port + arguments.processes), arguments.wait)
    print(f"not ready on port {', '.join(map(str, ports))}" if ports else "ready")
    return int(bool(ports))


def serve(arguments: Namespace) -> int:
    """start the app, on the demo town if none is given"""
    from urbanpv_core.scenario import AS_OF_VARIABLE, Scenario, dated

    if (day := dated(Scenario(as_of=arguments.as_of)).day) and arguments.as_of:
        os.environ[AS_OF_VARIABLE] = day.isoformat()  # The server's processes inherit it.
    add_towns = arguments.add_towns and arguments.add_towns == "on"
    return serving.serve(
        arguments.towns, arguments.port, arguments.address, add_towns, arguments.site, arguments.processes
    )
