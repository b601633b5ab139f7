"""Options and printing that several commands share."""

import json
import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import urbanpv_core as api
from urbanpv_core.errors import ChoiceError, InputError, error_context
from urbanpv_core.io.text import read_bytes
from urbanpv_core.vocabulary import BILLING_SCHEMES, LEVEL_RANGES, LOAD_PROFILES, SIZING_CRITERIA

if TYPE_CHECKING:
    from urbanpv_core import Scenario, Town
    from urbanpv_core.features.site import Site

#: What `ArgumentParser.add_subparsers` returns; argparse keeps its type private.
Commands = Any
Read = TypeVar("Read")


def add_command(commands: Commands, name: str, act: Callable[[Namespace], int | None]) -> ArgumentParser:
    """The function's docstring is the command's help."""
    # Abbreviated flags would stop working whenever a later release adds one that begins alike.
    parser: ArgumentParser = commands.add_parser(
        name, help=act.__doc__, description=act.__doc__, allow_abbrev=False
    )
    parser.set_defaults(act=act)
    return parser


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of lines")


def add_scenario(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("scenario")
    group.add_argument("--scenario", metavar="FILE", help="a saved scenario; the flags below override it")
    group.add_argument("--billing", choices=BILLING_SCHEMES, help="default: net-billing")
    for level in LEVEL_RANGES:
        group.add_argument(
            f"--{level.replace('_', '-')}", type=float, metavar="X", help="a multiplier; default: 1"
        )
    group.add_argument("--grant-share", type=float, metavar="X", help="of the investment, such as 0.4")
    group.add_argument(
        "--deduction", metavar="NAME", help="of income tax: self-consumption-2026 or efficiency-2026"
    )
    group.add_argument(
        "--rebate-share", type=float, metavar="X", help="of the property tax (IBI), such as 0.5"
    )
    group.add_argument("--rebate-years", type=int, metavar="N", help="default: 3")
    group.add_argument(
        "--property-tax",
        dest="property_tax_eur",
        type=float,
        metavar="EUR",
        help="a year; default: a typical bill",
    )
    add_as_of(group)
    group.add_argument("--sizing", choices=SIZING_CRITERIA, help="default: balanced")
    group.add_argument("--load-profile", choices=LOAD_PROFILES, help="default: standard")
    group.add_argument(
        "--limit-power", action="store_true", default=None, help="stay within net billing's 100 kW"
    )


def add_as_of(parser: Any) -> None:
    parser.add_argument(
        "--as-of", metavar="DATE", help="the day for deadlines, such as 2026-12-31; default: today"
    )


def add_site(parser: ArgumentParser) -> None:
    """For a command about one town, which then calls `setting_of`."""
    group = parser.add_argument_group("the council's site")
    group.add_argument("--site", metavar="FILE", help="its prices, rebate, real demand and lists")
    group.add_argument(
        "--private-demand", action="store_true", help="also use what it knows of private buildings' use"
    )


class Setting(NamedTuple):
    town: "Town"
    scenario: "Scenario"
    site: "Site"


def setting_of(arguments: Namespace) -> Setting:
    """The town and the scenario, as the site file has them unless a scenario file or a flag says otherwise."""
    from urbanpv_core.features.site import Site, read_site
    from urbanpv_core.scenario import dated
    from urbanpv_core.town.cases import check_scenario, deduction_for, deduction_warnings

    if arguments.private_demand and not arguments.site:
        raise InputError("--private-demand goes with --site FILE")
    site, town = read_site(arguments.site) if arguments.site else Site(), api.open_town(arguments.town)
    with error_context(arguments.site) if arguments.site else nullcontext():
        site.check_is_for([town.name])
        site = site if arguments.private_demand else site.published(town)
        check_scenario(town, site.scenario)
    warn_of_unknown(arguments.site, site.unknown_ids(town))
    scenario = dated(scenario_of(arguments, site.scenario))
    deduction_for(town, scenario)  # It refuses one that is unknown, or abroad.
    for warning in deduction_warnings(town, scenario):
        say(f"warning: {warning}")
    return Setting(site.priced(town), scenario, site)


def scenario_of(arguments: Namespace, usual: "Scenario | None" = None) -> "Scenario":
    base = usual or api.Scenario()
    if arguments.scenario:
        saved = api.read_scenario(arguments.scenario)
        base = base.replace(**{name: getattr(saved, name) for name in saved.model_fields_set})
    given = {name: getattr(arguments, name, None) for name in api.Scenario.model_fields}
    for name in LEVEL_RANGES:
        if 10 <= (level := given[name] or 0) <= 100:
            say(f"warning: {name} is a multiplier, so {level:g} is {100 * level:,.0f} %.")
    return base.replace(**{name: value for name, value in given.items() if value is not None})


def from_file(path: str, read: Callable[[bytes], Read]) -> Read:
    """What `read` makes of a file's content, with the file's name on any complaint."""
    with error_context(path):
        return read(read_bytes(Path(path)))


def add_reading(
    parser: ArgumentParser, unit_help: str = "of a meter file's values, such as Wh or kW"
) -> None:
    """The answers to what a file of readings leaves in doubt."""
    group = parser.add_argument_group("reading the file", "Each is worked out from the file unless given.")
    group.add_argument("--timezone", metavar="ZONE", help="of times that state none, such as Atlantic/Canary")
    add_columns(group, "load=Consumo; end=Hora says that a time ends its row")
    group.add_argument("--load-unit", metavar="UNIT", help=unit_help)


def add_columns(parser: Any, example: str) -> None:
    def pair(text: str) -> tuple[str, str]:
        ours, _, theirs = text.partition("=")
        if not (ours.strip() and theirs.strip()):
            raise ArgumentTypeError(f"{text!r} is not OURS=THEIRS")
        return ours.strip(), theirs.strip()

    meaning = f"what the file's columns hold, such as {example}"
    parser.add_argument(
        "--columns", type=pair, nargs="+", action="extend", default=[], metavar="OURS=THEIRS", help=meaning
    )


@contextmanager
def answered_by(column: str = "--columns load=NAME", unit: str = "--load-unit") -> Iterator[None]:
    """Where a reader asks for a choice, add the flag that makes it."""
    try:
        yield
    except InputError as error:
        if isinstance(asked := error.__cause__, ChoiceError):
            raise InputError(f"{error} Say which with {unit if asked.about == 'unit' else column}.") from None
        raise


def say(message: str) -> None:
    print(message, file=sys.stderr)


def report_progress(done: float, step: str) -> None:
    say(f"{done:4.0%} {step}")


def warn_about(town: "Town") -> "Town":
    if town.made_up:
        say("warning: this is the demo town; its buildings and weather are made up.")
    for warning in town.warnings:
        say(f"warning: {warning}")
    return town


def warn_of_unknown(path: str, ids: Sequence[str]) -> None:
    if ids:
        say(f"warning: {path}: {len(ids):,} of its ids are not in this town, such as {ids[0]!r}.")


def show(result: Mapping[str, Any], as_json: bool) -> None:
    print(json.dumps(result, indent=1, allow_nan=False) if as_json else "\n".join(_lines(result)))


def _lines(result: Mapping[str, Any], indent: str = "") -> list[str]:
    lines = []
    for name, value in result.items():
        if isinstance(value, Mapping):
            lines += [f"{indent}{name}:", *_lines(value, indent + "  ")]
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            lines += [f"{indent}{name}:", *(f"{indent}  " + ", ".join(_lines(item)) for item in value)]
        else:
            lines.append(f"{indent}{name}: {_plain(value)}")
    return lines


def _plain(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_plain, value))
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "-" if value is None else str(value)
