"""`planes`."""

from argparse import Namespace

import urbanpv_core as api
from urbanpv_core import reports
from urbanpv_core.cli.common import Commands, add_command, say, warn_about


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "planes", planes)
    parser.add_argument("town", metavar="TOWN_DIR")
    parser.add_argument("--out", required=True, metavar="FILE", help=".gpkg .geojson or .parquet")


def planes(arguments: Namespace) -> None:
    """write the roof planes, with their tilt and azimuth"""
    town = api.open_town(arguments.town)
    reports.export_planes(town, arguments.out)
    warn_about(town)
    say(f"{len(town.tables.planes):,} planes, in {arguments.out}")
