"""Results for every building of a town, from either engine."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from urbanpv_core.economics.consumers import KINDS
from urbanpv_core.economics.emissions import carbon_payback_years, co2_saved_kg
from urbanpv_core.economics.tax_relief import add_relief
from urbanpv_core.engines.cases import Cases, Columns, Outcomes, figure_columns
from urbanpv_core.engines.physical import simulate
from urbanpv_core.engines.regression.intervals import with_intervals
from urbanpv_core.engines.regression.predict import estimate, within_fit
from urbanpv_core.errors import InputError
from urbanpv_core.helpers.json_values import json_ready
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


def run(town: Town, scenario: Scenario | None = None, *, engine: Engine = "physical") -> pd.DataFrame:
    """One row for every input building; docs/commands.md lists the columns.

    The regression engine hands what it was not fitted for to the physical one; `engine` says which answered.
    """
    return run_rows(town, np.arange(len(town.buildings)), scenario or Scenario(), engine)


def run_rows(town: Town, rows: np.ndarray, scenario: Scenario, engine: Engine) -> pd.DataFrame:
    """`run` for some of the buildings."""
    usable = np.flatnonzero(town.status_for(scenario).array[rows] == Status.OK)
    answers = answer_columns(town, town.cases(rows[usable], scenario), scenario, engine)
    return pd.DataFrame(
        tabulate(town, rows, _merged(len(rows), [(usable, answers)]), scenario, engine), copy=False
    )


def fitted_for(scenario: Scenario) -> bool:
    """Whether the scenario is of the kind that the regressions were fitted on."""
    in_range = all(low <= getattr(scenario, name) <= high for name, (low, high) in LEVEL_RANGES.items())
    in_range &= scenario.cost_level * (1 - scenario.grant_share) >= LEVEL_RANGES["cost_level"][0]
    usual_load = scenario.load_profile == "standard" and not scenario.local_demand.profiles
    return in_range and usual_load and scenario.sizing == "balanced"


def check_engine(engine: str) -> None:
    if engine not in ENGINES:
        raise InputError.of("settings.not_one_of", name="engine", value=engine, options=ENGINES)


def answer(town: Town, cases: Cases, scenario: Scenario, engine: Engine) -> pd.DataFrame:
    """`answer_columns` as a table, indexed by building."""
    return pd.DataFrame(answer_columns(town, cases, scenario, engine), cases.building)


def answer_columns(
    town: Town, cases: Cases, scenario: Scenario, engine: Engine, *, with_cash_flows: bool = False
) -> Columns:
    """The figures of the cases, and the `engine` that gave each. `with_cash_flows` adds a row of them for each."""
    check_engine(engine)
    parts, pending = [], np.ones(len(cases.building), bool)
    if engine == "regression" and fitted_for(scenario):
        for sector, fit in town.regressions.sectors.items():
            rows = np.flatnonzero(np.equal(KINDS, sector)[cases.kind])
            # A town that was built before a scheme existed has no fit for it.
            if scenario.billing in fit.schemes and len(rows):
                estimates, trusted = _regress(town, cases.take(rows), sector, scenario, with_cash_flows)
                parts.append((rows[trusted], {name: column[trusted] for name, column in estimates.items()}))
                pending[rows[trusted]] = False
    if pending.any() or not parts:
        rest = cases.take(np.flatnonzero(pending))
        outcomes = simulate(town.model_for(scenario), rest, scenario.billing, scenario.sizing)
        parts.append((pending, _figures(town, rest, outcomes, scenario, with_cash_flows)))
    engines = np.array(["regression", "physical"], object)
    return _merged(len(pending), parts) | {"engine": engines[pending.astype(int)]}


def _merged(count: int, parts: list[tuple[np.ndarray, Columns]]) -> Columns:
    """Columns of `count` rows, from parts that each give some of the rows. What none gives is NaN."""
    merged: Columns = {}
    for rows, columns in parts:
        for name, column in columns.items():
            if name not in merged:
                merged[name] = np.full((count, *column.shape[1:]), np.nan, column.dtype)
            merged[name][rows] = column
    return merged


def regress(town: Town, cases: Cases, sector: Sector, scenario: Scenario) -> tuple[pd.DataFrame, np.ndarray]:
    """The regressions' figures with their intervals, and which of them lie within what was fitted."""
    estimates, trusted = _regress(town, cases, sector, scenario, with_cash_flows=False)
    return pd.DataFrame(estimates), trusted


def _regress(
    town: Town, cases: Cases, sector: Sector, scenario: Scenario, with_cash_flows: bool
) -> tuple[Columns, np.ndarray]:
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
) -> Columns:
    """Tax relief comes after the size is chosen, so that an owner sees the same system with it and without."""
    if scenario.deduction or scenario.rebate_share:
        more = add_relief(outcomes.cash_flows_eur, relief_for(town, cases.building, scenario))
    else:
        more = {name: np.zeros(len(cases.building)) for name in ("deduction_eur", "rebate_eur")}
    if with_cash_flows:
        more["cash_flows_eur"] = outcomes.cash_flows_eur
    return figure_columns(cases, outcomes, town.terms, scenario.billing) | more


def tabulate(
    town: Town, rows: np.ndarray, answers: Columns, scenario: Scenario, engine: Engine
) -> dict[str, Any]:
    """The result columns of these buildings. One whose `answers` are NaN keeps only what describes it."""
    assumptions, kwp, production = town.assumptions, answers["kwp"], answers["production_kwh"]
    max_modules, capped = town.max_modules[rows], scenario.billing in CAPPED_SCHEMES
    whole_town = len(rows) == len(town.ids) and (np.diff(rows) == 1).all()
    columns: dict[str, Any] = answers | {
        name: column.copy() if whole_town else column[rows] for name, column in town.descriptions.items()
    }
    columns.update(
        status=town.status_for(scenario).array[rows],
        engine=pd.array(answers["engine"], dtype="str"),
        max_kwp=np.where(max_modules > 0, (max_modules * assumptions.module.power_kwp).round(9), np.nan),
        co2_saved_kg=co2_saved_kg(production, assumptions.emissions),
        carbon_payback_years=carbon_payback_years(kwp, production, town.terms.ageing, assumptions.emissions),
        in_use=np.where(np.isnan(kwp), np.nan, town.in_use_for(scenario)[rows]),
        demand_source=pd.array(
            np.where(np.isnan(kwp), np.nan, town.demand_sources(rows, scenario)), dtype="str"
        ),
        over_power_limit=capped & (kwp > assumptions.limit_kwp + 1e-9),
    )
    names = COLUMNS + (INTERVAL_COLUMNS if engine == "regression" else ())
    return {name: columns[name] if name in columns else np.full(len(rows), np.nan) for name in names}


def result_of(town: Town, row: int, answers: Columns, scenario: Scenario, engine: Engine) -> dict[str, Any]:
    """`tabulate` for one building, in plain values. `answers` has one row, or none if there is no result."""
    filled = _merged(1, [(np.arange(len(answers["kwp"])), answers)])
    return first_row(tabulate(town, np.array([row]), filled, scenario, engine))


def first_row(columns: Mapping[str, Any]) -> dict[str, Any]:
    """In plain values, with None for one that does not exist."""
    return {name: json_ready(column[0]) for name, column in columns.items()}
