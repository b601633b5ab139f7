"""`roof`."""

from argparse import Namespace

import urbanpv_core as api
from urbanpv_core import reports
from urbanpv_core.cli import design
from urbanpv_core.cli.common import (
    Commands,
    add_command,
    add_json,
    add_reading,
    add_scenario,
    add_site,
    answered_by,
    say,
    setting_of,
    show,
    warn_about,
)
from urbanpv_core.errors import InputError
from urbanpv_core.vocabulary import ENGINES


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "roof", roof)
    parser.add_argument("town", metavar="TOWN_DIR")
    parser.add_argument("id", metavar="ID")
    add_json(parser)
    parser.add_argument("--engine", choices=(*ENGINES, "detailed"), default="physical")
    parser.add_argument("--kwp", type=float, metavar="X", help="this size, instead of the best")
    parser.add_argument("--annual-demand", type=float, metavar="KWH")
    parser.add_argument("--load", metavar="FILE", help="a meter file")
    parser.add_argument("--battery-kwh", type=float, default=0.0, metavar="X", help="usable capacity")
    parser.add_argument("--report", metavar="FILE.pdf", help="write a two-page report")
    parser.add_argument("--language", choices=("en", "es", "ca"), default="en", help="of the report")
    parser.add_argument("--hourly", metavar="FILE", help="write the first year's hours to a .csv")
    add_reading(parser)
    add_scenario(parser)
    add_site(parser)
    design.add_design_options(parser)


def roof(arguments: Namespace) -> None:
    """print the result of one building"""
    for path, suffix in ((arguments.hourly, ".csv"), (arguments.report, ".pdf")):
        if path:
            reports.check_suffix(path, (suffix,))
    town, scenario, _ = setting_of(arguments)
    if arguments.engine == "detailed":
        return _detailed(town, scenario, arguments)
    design.refuse_design_options(arguments)
    load, zone = None, arguments.timezone or town.manifest.timezone
    if arguments.load:
        with answered_by():
            load = api.read_load(
                arguments.load, zone, columns=dict(arguments.columns), unit=arguments.load_unit
            )
    elif arguments.timezone or arguments.columns or arguments.load_unit:
        raise InputError("--timezone, --columns and --load-unit need --load")
    result = api.roof(
        town,
        arguments.id,
        scenario,
        engine=arguments.engine,
        kwp=arguments.kwp,
        annual_demand_kwh=arguments.annual_demand,
        load=load,
        battery_kwh=arguments.battery_kwh,
    )
    if arguments.hourly:
        reports.write_csv(result.hourly.reset_index(), arguments.hourly)
    if arguments.report:
        api.write_report(result, arguments.report, language=arguments.language)
    warn_about(town)
    for warning in result.warnings:
        say(f"warning: {warning}")
    return show(result.figures, arguments.json)


def _detailed(town: "api.Town", scenario: "api.Scenario", arguments: Namespace) -> None:

    for name in ("load", "load_unit", "battery_kwh", "report"):
        if getattr(arguments, name):
            raise InputError(f"--{name.replace('_', '-')} does not go with --engine detailed")
    result = design.design_roof(town, scenario, arguments)
    if arguments.hourly:
        reports.write_csv(result.hourly.reset_index(), arguments.hourly)
    warn_about(town)
    show(result.figures, arguments.json)
