"""`community`."""

import json
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import urbanpv_core as api
from urbanpv_core import reports
from urbanpv_core.cli.common import (
    Commands,
    add_command,
    add_json,
    add_scenario,
    say,
    scenario_of,
    show,
    warn_about,
)
from urbanpv_core.features import community

if TYPE_CHECKING:
    import pandas as pd


def add_commands(commands: Commands) -> None:
    parser = add_command(commands, "community", community_command)
    parser.add_argument("town", metavar="TOWN_DIR")
    ids: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "ID", "default": []}
    parser.add_argument("--roof", required=True, help="the buildings that carry the panels", **ids)
    parser.add_argument("--member", help="the buildings that share their output", **ids)
    parser.add_argument("--members", metavar="FILE", help="a table: id, name, use, meters, annual_demand_kwh")
    parser.add_argument(
        "--suggest", action="store_true", help="add as many neighbours as the roofs can serve"
    )
    parser.add_argument("--distance", type=float, metavar="M", help="the legal distance; default: 5000")
    parser.add_argument("--kwp", type=float, metavar="X", help="this size, instead of the best")
    parser.add_argument(
        "--sharing",
        default="optimised",
        metavar="WAY",
        help="equal, by-demand, best-fixed, hourly or optimised (the default): whose members are listed",
    )
    parser.add_argument("--out", metavar="FILE", help="write the members to a .csv")
    parser.add_argument("--coefficients", metavar="FILE", help="write every hour's shares to a .csv")
    add_json(parser)
    add_scenario(parser)


def community_command(arguments: Namespace) -> None:
    """share roofs among members, and compare the ways of sharing"""
    sharing = community.check_sharing(arguments.sharing)
    for path in filter(None, (arguments.out, arguments.coefficients)):
        reports.check_suffix(path, (".csv",))
    result = _work_out(arguments)
    if arguments.out:
        reports.write_csv(result.members[sharing], arguments.out)
    if arguments.coefficients:
        reports.write_csv(community.views.coefficient_table(result, sharing), arguments.coefficients)
    warn_about(result.town)
    if result.figures["over_power_limit"]:
        say("warning: the system is too large for net billing; --limit-power keeps it within the limit.")
    totals = dict(zip(result.totals.index, _records(result.totals), strict=True))
    members: Any = _records(result.members[sharing])
    members = members if arguments.json else dict(enumerate(members, start=1))
    show({**result.figures, "totals": totals, "sharing": sharing, "members": members}, arguments.json)


def _work_out(arguments: Namespace) -> "community.Community":

    scenario, town = scenario_of(arguments), api.open_town(arguments.town)
    distance_m = community.LEGAL_DISTANCE_M if arguments.distance is None else arguments.distance
    members = [*arguments.member, *(community.read_members(arguments.members) if arguments.members else ())]
    if arguments.suggest:
        invited = community.suggest_members(town, arguments.roof, members, scenario, distance_m=distance_m)
        say(f"Neighbours suggested: {len(invited)}")
        members += invited
    return api.community(town, arguments.roof, members, scenario, kwp=arguments.kwp, distance_m=distance_m)


def _records(table: "pd.DataFrame") -> list[dict[str, Any]]:
    """With None for a value that does not exist."""
    return list(json.loads(table.to_json(orient="records", double_precision=15)))
