"""`run`, and the commands that plan with its rows: `summary`, `experiment`, `budget` and `grant`."""

import math
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import urbanpv_core as api
from urbanpv_core import i18n, reports
from urbanpv_core.cli import design
from urbanpv_core.cli.common import (
    Commands,
    add_command,
    add_json,
    add_scenario,
    from_file,
    say,
    scenario_of,
    show,
    warn_about,
    warn_of_unknown,
)
from urbanpv_core.errors import InputError
from urbanpv_core.features import planning
from urbanpv_core.helpers.files import replacing
from urbanpv_core.vocabulary import ENGINES, SECTORS, TYPOLOGIES

if TYPE_CHECKING:
    import pandas as pd

    from urbanpv_core.town import Selection

_FORMATS = ".csv .xlsx .gpkg .geojson or .parquet"


def add_commands(commands: Commands) -> None:
    parser = _add(commands, run, (*ENGINES, "detailed"))
    design.add_design_options(parser)
    parser.add_argument("--out", required=True, metavar="FILE", help=_FORMATS)
    parser.add_argument(
        "--assumptions-out", metavar="FILE", help="a .csv of what the other formats hold inside"
    )

    parser = _add(commands, summary)
    add_json(parser)
    parser.add_argument("--report", metavar="FILE", help="write a .pdf brief for councillors")
    parser.add_argument("--language", choices=("en", "es", "ca"), default="en", help="of the brief")

    _add(commands, experiment).add_argument("name", choices=planning.EXPERIMENTS)

    parser = _add(commands, budget)
    parser.add_argument("eur", type=float, metavar="AMOUNT")
    parser.add_argument("--goal", choices=planning.GOALS, default=planning.GOALS[0])
    parser.add_argument("--out", metavar="FILE", help=f"write the chosen roofs: {_FORMATS}")
    add_json(parser)

    parser = _add(commands, grant)
    parser.add_argument("--roofs", type=int, required=True, metavar="N")
    parser.add_argument(
        "--years", type=float, required=True, metavar="X", help="the discounted payback to reach"
    )
    parser.add_argument("--simple", action="store_true", help="reach a simple payback instead")
    parser.add_argument("--out", metavar="FILE", help=f"write each roof's grant: {_FORMATS}")
    add_json(parser)


def _add(
    commands: Commands, act: Callable[[Namespace], None], engines: tuple[str, ...] = ENGINES
) -> ArgumentParser:
    parser = add_command(commands, act.__name__, act)
    parser.add_argument("town", metavar="TOWN_DIR")
    parser.add_argument("--engine", choices=engines, default="physical")
    add_scenario(parser)
    group = parser.add_argument_group("filters")
    group.add_argument("--typology", action="append", choices=TYPOLOGIES, default=[], help="may be repeated")
    group.add_argument("--use", action="append", choices=SECTORS, default=[], help="may be repeated")
    group.add_argument("--max-simple-payback", type=float, metavar="YEARS")
    group.add_argument("--max-payback", type=float, metavar="YEARS", help="discounted")
    group.add_argument("--min-kwp", type=float, metavar="X")
    group.add_argument("--max-kwp", type=float, metavar="X")
    group.add_argument("--districts", metavar="FILE", help="keep only the buildings inside these boundaries")
    group.add_argument(
        "--district", action="append", metavar="NAME", default=[], help="and only these of them"
    )
    group.add_argument(
        "--protected", action="append", metavar="FILE", default=[], help="ids or areas to leave out"
    )
    return parser


class _Asked(NamedTuple):
    town: "api.Town"
    results: "pd.DataFrame"
    scenario: "api.Scenario"
    selection: "Selection"

    def write(self, rows: "pd.DataFrame", path: str | None) -> None:
        if path:
            api.export(self.town, rows, path, self.scenario, self.selection)


def _asked(arguments: Namespace) -> _Asked:
    from urbanpv_core.town import select

    town = api.open_town(arguments.town)
    scenario, selection = scenario_of(arguments), _selection(arguments, town)
    if arguments.engine == "detailed":
        everything = design.design_town(town, scenario, arguments)
    else:
        everything = api.run(town, scenario, engine=arguments.engine)
    results = select(town, everything, selection)
    warn_of_unknown(arguments.scenario, town.unknown_ids(scenario))
    return _Asked(town, results, scenario, selection)


def _selection(arguments: Namespace, town: "api.Town") -> "Selection":
    from urbanpv_core.town import Selection

    within, without = None, frozenset[str]()
    if arguments.districts:
        areas = from_file(arguments.districts, lambda content: planning.read_districts(town, content))
        if absent := [name for name in arguments.district if name not in areas]:
            raise InputError(
                f"{arguments.districts}: {absent[0]!r} is not one of {', '.join(list(areas)[:20])}"
            )
        within = frozenset().union(*(areas[name] for name in arguments.district or areas))
    elif arguments.district:
        raise InputError("--district needs the boundary file, as --districts FILE")
    for path in arguments.protected:
        found, unknown = from_file(path, lambda content: planning.protected_buildings(town, content))
        warn_of_unknown(path, unknown)
        without |= found
    limits = arguments.max_payback, arguments.min_kwp, arguments.max_kwp
    if any(
        limit is not None and not 0 <= limit < math.inf for limit in (*limits, arguments.max_simple_payback)
    ):
        raise InputError("--max-payback, --max-simple-payback, --min-kwp and --max-kwp must be 0 or more")
    return Selection(
        tuple(arguments.typology),
        tuple(arguments.use),
        *limits,
        within,
        without,
        arguments.max_simple_payback,
    )


def run(arguments: Namespace) -> None:
    """write the results of every building"""
    reports.check_suffix(arguments.out)
    if arguments.engine != "detailed":
        design.refuse_design_options(arguments)
    if arguments.assumptions_out:
        reports.check_suffix(arguments.assumptions_out, (".csv",))
    town, results, scenario, selection = _asked(arguments)
    api.export(town, results, arguments.out, scenario, selection)
    if arguments.assumptions_out:
        reports.write_csv(reports.assumptions_table(town, scenario, selection), arguments.assumptions_out)
    warn_about(town)
    if large := results["over_power_limit"].sum():
        say(f"warning: {large:,} systems are too large for net billing; --limit-power keeps them within it.")


def summary(arguments: Namespace) -> None:
    """print the town's totals, by typology"""
    from urbanpv_core.helpers.json_values import json_ready
    from urbanpv_core.town import totals

    town, results, scenario, selection = _asked(arguments)
    if arguments.report:
        reports.check_suffix(arguments.report, (".pdf",))
        language = i18n.variant_for(arguments.language, town.manifest.latitude, town.manifest.longitude)
        t = i18n.Texts(language, town.assumptions.market.currency)
        with replacing(Path(arguments.report)) as draft:
            draft.write_bytes(planning.town_brief(t, town, results, scenario, selection))
    warn_about(town)
    show(
        {name: json_ready(row) for name, row in totals.by_typology(results).to_dict("index").items()},
        arguments.json,
    )


def experiment(arguments: Namespace) -> None:
    """print, as CSV, the town's totals under each variant of one choice"""
    town, results, scenario, _ = _asked(arguments)
    table = planning.experiment(town, results, scenario, arguments.name, arguments.engine)
    warn_about(town)
    sys.stdout.write(reports.csv_bytes(table.reset_index()).decode().replace("\r\n", "\n"))


def budget(arguments: Namespace) -> None:
    """choose the roofs that do the most for a sum of money"""
    from urbanpv_core.helpers.json_values import json_ready
    from urbanpv_core.town import totals

    asked = _asked(arguments)
    plan = planning.plan_budget(asked.results, arguments.eur, arguments.goal)
    asked.write(plan.roofs, arguments.out)
    warn_about(asked.town)
    counted = {"no_result": totals.totals(asked.results)["no_result"], "ceiling": plan.ceiling}
    show(json_ready(totals.totals(plan.roofs) | counted) | {"ids": list(plan.roofs["id"])}, arguments.json)


def grant(arguments: Namespace) -> None:
    """find the least grant that brings a number of roofs under a payback"""
    asked = _asked(arguments)
    plan = planning.least_grant(
        planning.grants_needed(
            asked.town, asked.results, asked.scenario, arguments.years, simple=arguments.simple
        ),
        arguments.roofs,
    )
    asked.write(plan.roofs, arguments.out)
    warn_about(asked.town)
    figures = {name: value for name, value in plan._asdict().items() if name != "roofs"}
    show({"tailored_eur": plan.tailored_eur, **figures}, arguments.json)
