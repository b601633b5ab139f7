"""Results for every building of a town, from either engine."""

from typing import Any

import numpy as np
import pandas as pd

from urbanpv_core.economics.consumers import KINDS
from urbanpv_core.economics.emissions import carbon_payback_years, co2_saved_kg
from urbanpv_core.economics.tax_relief import add_relief
from urbanpv_core.engines.cases import Cases, Outcomes, figures
from urbanpv_core.engines.physical import simulate
from urbanpv_core.engines.regression.intervals import with_intervals
from urbanpv_core.engines.regression.predict import estimate, within_fit
from urbanpv_core.errors import InputError
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.relief import relief_for
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import (
    CAPPED_SCHEMES,
    ENGINES,
    HEADLINE_FIGURES,
    LEVEL_RANGES,
    Engine,
    Sector,
    Status,
)

COLUMNS = (
    *("id", "typology", "status", "engine", "max_kwp", "kwp", "shading_loss", "production_kwh", "demand_kwh"),
    *("self_consumed_kwh", "exported_kwh", "self_sufficiency", "self_consumption", "investment_eur"),
    *("savings_eur", "payback_years", "irr", "npv_eur", "co2_saved_kg"),
    *("carbon_payback_years", "grant_eur", "modules", "over_power_limit", "notes"),
    *("simple_payback_years", "in_use", "demand_source", "curtailed_kwh", "deduction_eur", "rebate_eur"),
    *("address", "public"),
)
INTERVAL_COLUMNS = tuple(f"{figure}_{end}" for figure in HEADLINE_FIGURES for end in ("low", "high"))
_SECTOR_OF_KIND = np.array(KINDS)


def run(town: Town, scenario: Scenario | None = None, *, engine: Engine = "physical") -> pd.DataFrame:
    """One row for every input building; docs/commands.md lists the columns.

    The regression engine hands what it was not fitted for to the physical one; `engine` says which answered.
    """
    return run_rows(town, np.arange(len(town.buildings)), scenario or Scenario(), engine)


def run_rows(town: Town, rows: np.ndarray, scenario: Scenario, engine: Engine) -> pd.DataFrame:
    """`run` for some of the buildings."""
    usable = rows[town.status_for(scenario).to_numpy()[rows] == Status.OK]
    answers = answer(town, town.cases(usable, scenario), scenario, engine)
    return tabulate(town, rows, answers, scenario, engine)


def fitted_for(scenario: Scenario) -> bool:
    """Whether the scenario is of the kind that the regressions were fitted on."""
    in_range = all(low <= getattr(scenario, name) <= high for name, (low, high) in LEVEL_RANGES.items())
    in_range &= scenario.cost_level * (1 - scenario.grant_share) >= LEVEL_RANGES["cost_level"][0]
    usual_load = scenario.load_profile == "standard" and not scenario.local_demand.profiles
    return in_range and usual_load and scenario.sizing == "balanced"


def check_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise InputError.of("settings.not_one_of", name="engine", value=engine, options=ENGINES)


def answer(
    town: Town, cases: Cases, scenario: Scenario, engine: Engine, *, with_cash_flows: bool = False
) -> pd.DataFrame:
    """The figures of cases about distinct buildings, indexed by building.

    `with_cash_flows` adds a list of them to each row.
    """
    check_engine(engine)
    parts, pending = [], np.ones(len(cases.building), bool)
    if engine == "regression" and fitted_for(scenario):
        sectors = _SECTOR_OF_KIND[cases.kind]
        for sector, fit in town.regressions.sectors.items():
            # A town that was built before a scheme existed has no fit for it.
            if scenario.billing not in fit.schemes or not len(rows := np.flatnonzero(sectors == sector)):
                continue
            estimates, trusted = regress(town, cases.take(rows), sector, scenario, with_cash_flows)
            parts.append(estimates.set_axis(cases.building[rows])[trusted].assign(engine="regression"))
            pending[rows[trusted]] = False
    if pending.any() or not parts:
        rest = cases.take(np.flatnonzero(pending))
        outcomes = simulate(town.model_for(scenario), rest, scenario.billing, scenario.sizing)
        physical = _figures(town, rest, outcomes, scenario, with_cash_flows)
        parts.append(physical.set_axis(rest.building).assign(engine="physical"))
    return pd.concat(parts)


def regress(
    town: Town, cases: Cases, sector: Sector, scenario: Scenario, with_cash_flows: bool = False
) -> tuple[pd.DataFrame, np.ndarray]:
    """The regressions' figures with their intervals, and which of them lie within what was fitted."""
    fit, scheme = town.regressions.sectors[sector], scenario.billing
    outcomes = estimate(fit, town.roofs, town.terms, cases, scheme)
    estimates, typology = (
        _figures(town, cases, outcomes, scenario, with_cash_flows),
        town.typologies[cases.building],
    )
    return (
        with_intervals(estimates, cases, typology, fit.schemes[scheme].intervals, len(town.terms.ageing)),
        within_fit(fit, town.roofs, cases, outcomes, scheme),
    )


def _figures(
    town: Town, cases: Cases, outcomes: Outcomes, scenario: Scenario, with_cash_flows: bool
) -> pd.DataFrame:
    """Tax relief comes after the size is chosen, so that an owner sees the same system with it and without."""
    more: dict[str, Any] = add_relief(outcomes.cash_flows_eur, relief_for(town, cases.building, scenario))
    if with_cash_flows:
        more["cash_flows_eur"] = outcomes.cash_flows_eur.tolist()
    return figures(cases, outcomes, town.terms, scenario.billing).assign(**more)


def tabulate(
    town: Town, rows: np.ndarray, answers: pd.DataFrame, scenario: Scenario, engine: Engine
) -> pd.DataFrame:
    """The result columns of these buildings. One that `answers` lacks keeps only what describes it."""
    assumptions = town.assumptions
    described = {
        name: town.buildings[name] for name in ("id", "address", "typology", "notes", "shading_loss")
    }
    described["public"] = town.buildings["public"].astype("boolean")
    if town.needs_rebuild:
        described["public"] = pd.Series(pd.NA, town.buildings.index, "boolean")
    described["status"] = town.status_for(scenario)
    columns = {name: column.array[rows] for name, column in described.items()}
    columns |= {name: column.array for name, column in answers.reindex(rows).items()}
    kwp, production = np.asarray(columns["kwp"]), np.asarray(columns["production_kwh"])
    max_modules = town.buildings["max_modules"].to_numpy()[rows]
    capped = scenario.billing in CAPPED_SCHEMES
    columns.update(
        max_kwp=np.where(max_modules > 0, (max_modules * assumptions.module.power_kwp).round(9), np.nan),
        co2_saved_kg=co2_saved_kg(production, assumptions.emissions),
        carbon_payback_years=carbon_payback_years(kwp, production, town.terms.ageing, assumptions.emissions),
        in_use=np.where(np.isnan(kwp), np.nan, town.in_use_for(scenario)[rows]),
        demand_source=pd.Series(town.demand_sources(rows, scenario), dtype="str").mask(np.isnan(kwp)).array,
        over_power_limit=capped & (kwp > assumptions.limit_kwp + 1e-9),
    )
    columns["engine"] = pd.array(columns["engine"], dtype="str")
    names = COLUMNS + (INTERVAL_COLUMNS if engine == "regression" else ())
    return pd.DataFrame({name: columns.get(name, np.nan) for name in names})
