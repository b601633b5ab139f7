"""`run`, and the commands that plan with its rows: `summary`, `experiment`, `budget`, `rebate` and `grant`."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import urbanpv_core as api
from urbanpv_core import reports
from urbanpv_core.cli import design
from urbanpv_core.cli.common import (
    Commands,
    add_command,
    add_json,
    add_scenario,
    add_site,
    flag,
    setting_of,
    show,
    warn,
    warn_about,
    warn_of_unknown,
)
from urbanpv_core.cli.filters import add_filters, filters_of
from urbanpv_core.features import planning
from urbanpv_core.helpers.files import write_file
from urbanpv_core.vocabulary import ENGINES

if TYPE_CHECKING:
    import pandas as pd

    from urbanpv_core.features.site import Site
    from urbanpv_core.town import Selection

_FORMATS = ".csv .xlsx .gpkg .geojson or .parquet"


def add_commands(commands: Commands) -> None:
    parser = _add(commands, run, (*ENGINES, "detailed"))
    design.add_design_options(parser)
    flag(parser, "--out FILE", _FORMATS, required=True)
    flag(parser, "--assumptions-out FILE", "a .csv of what the other formats hold inside")
    flag(parser, "--language", "begin a workbook with sheets for people", choices=("en", "es", "ca"))

    parser = _add(commands, summary)
    add_json(parser)
    flag(parser, "--report FILE", "write a .pdf brief for councillors")
    flag(parser, "--language", "of the brief", choices=("en", "es", "ca"), default="en")

    _add(commands, experiment).add_argument("name", choices=planning.EXPERIMENTS)

    parser = _add(commands, budget)
    parser.add_argument("eur", type=float, metavar="AMOUNT")
    flag(parser, "--goal", choices=planning.GOALS, default=planning.GOALS[0])
    flag(parser, "--out FILE", f"write the chosen roofs: {_FORMATS}")
    add_json(parser)

    parser = _add(commands, rebate)
    flag(parser, "--years X", "the lasting payback to reach; default: 10", type=float, default=10)
    flag(parser, "--take-up X", "of those homes each year; default: 0.05", type=float, default=0.05)
    flag(parser, "--out FILE", f"write the buildings that it brings under: {_FORMATS}")
    add_json(parser)

    parser = _add(commands, grant)
    flag(parser, "--roofs N", type=int, required=True)
    flag(parser, "--years X", "the discounted payback to reach", type=float, required=True)
    which = parser.add_mutually_exclusive_group()
    flag(which, "--lasting", "reach a lasting payback instead, as Planning does")
    flag(which, "--simple", "reach a simple payback instead")
    flag(parser, "--out FILE", f"write each roof's grant: {_FORMATS}")
    add_json(parser)


def _add(
    commands: Commands, act: Callable[[Namespace], None], engines: tuple[str, ...] = ENGINES
) -> ArgumentParser:
    parser = add_command(commands, act.__name__, act)
    parser.add_argument("town", metavar="TOWN_DIR")
    flag(parser, "--engine", "Planning opens on regression", choices=engines, default="physical")
    add_scenario(parser)
    add_site(parser)
    add_filters(parser)
    return parser


class _Asked(NamedTuple):
    town: "api.Town"
    results: "pd.DataFrame"
    scenario: "api.Scenario"
    selection: "Selection"
    site: "Site"
    #: The results before `--worth-doing`, among which a summary for people counts those that are worth it.
    candidates: "pd.DataFrame"

    def write(self, rows: "pd.DataFrame", path: str | None) -> None:
        if path:
            api.export(self.town, rows, path, self.scenario, self.selection)


def _asked(arguments: Namespace) -> _Asked:
    from urbanpv_core.town import select, unknown_ids

    town, _, site = setting = setting_of(arguments)
    selection, scenario, names = filters_of(arguments, setting)
    if arguments.engine == "detailed":
        everything = design.design_town(town, scenario, arguments)
    else:
        everything = api.run(town, scenario, engine=arguments.engine)
    candidates = planning.named(select(town, everything, replace(selection, worth_doing=False)), names)
    warn_of_unknown(arguments.scenario or arguments.site, unknown_ids(town, scenario))
    return _Asked(town, select(town, candidates, selection), scenario, selection, site, candidates)


def run(arguments: Namespace) -> None:
    """write the results of every building"""
    reports.check_suffix(arguments.out)
    if arguments.engine != "detailed":
        design.refuse_design_options(arguments)
    if arguments.assumptions_out:
        reports.check_suffix(arguments.assumptions_out, (".csv",))
    if arguments.language:
        reports.check_suffix(arguments.out, (".xlsx",))
    town, results, scenario, selection, site, candidates = asked = _asked(arguments)
    if arguments.language:
        first = planning.peoples_sheets(
            reports.texts_for(town, arguments.language),
            town,
            candidates,
            scenario,
            selection,
            council=site.name,
        )
        write_file(
            arguments.out,
            reports.export_bytes(town, results, ".xlsx", scenario, selection, first_sheets=first),
        )
    else:
        asked.write(results, arguments.out)
    if arguments.assumptions_out:
        reports.write_csv(reports.assumptions_table(town, scenario, selection), arguments.assumptions_out)
    warn_about(town)
    if large := results["over_power_limit"].sum():
        warn(f"{large:,} systems are too large for net billing; --limit-power keeps them within it.")


def summary(arguments: Namespace) -> None:
    """print the town's totals, by typology"""
    from urbanpv_core.helpers.json_values import json_ready
    from urbanpv_core.town import totals

    town, results, scenario, selection, site, candidates = _asked(arguments)
    if arguments.report:
        reports.check_suffix(arguments.report, (".pdf",))
        write_file(
            arguments.report,
            planning.town_brief(
                reports.texts_for(town, arguments.language), town, candidates, scenario, selection, site=site
            ),
        )
    warn_about(town)
    show(
        {name: json_ready(row) for name, row in totals.by_typology(results).to_dict("index").items()},
        arguments.json,
    )


def experiment(arguments: Namespace) -> None:
    """print, as CSV, the town's totals under each variant of one choice"""
    town, results, scenario, *_ = _asked(arguments)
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
    show(
        json_ready(totals.totals(plan.roofs) | counted)
        | {"ids": list(plan.roofs["id"]), "places": list(planning.words.places(plan.roofs))},
        arguments.json,
    )


def rebate(arguments: Namespace) -> None:
    """count the homes that a rebate or a grant brings under a payback, and what it costs the council"""
    asked = _asked(arguments)
    effect = planning.subsidy_effect(*asked[:3], arguments.years, arguments.take_up, arguments.engine)
    asked.write(effect.gained, arguments.out)
    warn_about(asked.town)
    costs = {
        name: getattr(effect, name)
        for name in ("more_homes", "takers", "first_year_eur", "full_year_eur", "all_homes_year_eur")
    }
    show(costs | effect.homes.to_dict("index"), arguments.json)


def grant(arguments: Namespace) -> None:
    """find the least grant that brings a number of roofs under a payback"""
    asked = _asked(arguments)
    payback = ("lasting_" if arguments.lasting else "simple_" if arguments.simple else "") + "payback_years"
    plan = planning.least_grant(planning.grants_needed(*asked[:3], arguments.years, payback), arguments.roofs)
    asked.write(plan.roofs, arguments.out)
    warn_about(asked.town)
    figures = {name: value for name, value in plan._asdict().items() if name != "roofs"}
    show({"tailored_eur": plan.tailored_eur, **figures}, arguments.json)
