"""The detailed engine: one roof with its equipment, strings, losses and returns."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from urbanpv_core.economics.billing import contract_for
from urbanpv_core.economics.consumers import make_consumers, meter_of
from urbanpv_core.economics.schemes import curtailed_kwh
from urbanpv_core.economics.tariffs import checked_series, prices_from_series, series_warnings
from urbanpv_core.economics.tax_relief import add_relief
from urbanpv_core.engines.cases import figures
from urbanpv_core.errors import InputError
from urbanpv_core.features.design import appraisal
from urbanpv_core.features.design.appraisal import Financing, Owner
from urbanpv_core.features.design.datasheets import (
    InverterSheet,
    ModuleSheet,
    generic_inverters,
    generic_module,
)
from urbanpv_core.features.design.electrical.wiring import extremes_of
from urbanpv_core.features.design.equipment import find_inverter, find_module
from urbanpv_core.features.design.hourly_files import DIRTIEST_KG_PER_KWH
from urbanpv_core.features.design.search import OBJECTIVES, Brief, Candidate, Objective, Search
from urbanpv_core.features.roof import Roof, bottom_line_of, likely_ranges, roof
from urbanpv_core.helpers.clock import typical_values
from urbanpv_core.helpers.json_values import json_ready
from urbanpv_core.helpers.parameters import parameters
from urbanpv_core.i18n import Message
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.relief import relief_for
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import CAPPED_SCHEMES, Status

#: The figures of a design that are single values, beyond those of `Roof`.
OWN_COLUMNS = (
    *(
        "module",
        "inverter",
        "inverters",
        "ac_kw",
        "dc_ac_ratio",
        "tilt",
        "specific_yield",
        "performance_ratio",
    ),
    *("lcoe_eur_per_kwh", "return_on_assets", "loan_eur", "loan_instalment_eur", "return_on_equity"),
    *("equity_irr", "net_co2_saved_kg", "energy_payback_years"),
)
_OWN_DETAIL = ("equity_cash_flows_eur", "strings", "limits", "nominal_kwh", "losses_kwh")
_STEEPEST_DEG = 60
_MAX_SHEETS = 30


@dataclass(frozen=True, eq=False)
class Design:
    """`figures` has those of `Roof` and the design's own, with None for a value that does not exist."""

    figures: dict[str, Any]
    town: Town = field(repr=False)
    scenario: Scenario
    warnings: tuple[str, ...] = ()
    #: The best design found for each module and tilt, this one first.
    alternatives: pd.DataFrame = field(repr=False, default_factory=pd.DataFrame)
    _chosen: Candidate | None = field(repr=False, default=None)

    @property
    def has_result(self) -> bool:
        return self._chosen is not None

    @cached_property
    def hourly(self) -> pd.DataFrame:
        """The first year's kWh, by the start of each hour."""
        town, pv = self.town, np.zeros(len(self.town.hours))
        pv[town.sky.hour] = self._candidate.output
        kind = town.kinds[town.row_of(self.figures["id"])]
        load = town.loads_for(self.scenario)[kind] * self.figures["demand_kwh"]
        used = np.minimum(pv, load)
        exported = pv - used - curtailed_kwh(pv - used, self.scenario.billing)
        hours = pd.DataFrame(
            {"pv_kwh": used + exported, "load_kwh": load, "self_consumed_kwh": used}, index=town.hours
        )
        return hours.assign(exported_kwh=exported, imported_kwh=load - used)

    @cached_property
    def layout(self) -> pd.DataFrame:
        """Each module's `plane`, `x` and `y`, its `string` and `inverter` from 1, and how it lies."""
        strings = sorted(enumerate(self._candidate.wiring.strings, 1), key=lambda entry: entry[1].field)
        labels = [(number, string.inverter + 1) for number, string in strings for _ in range(string.modules)]
        modules = self._candidate.array.modules
        columns = ["plane", "x", "y", "surface_tilt", "surface_azimuth", "across_m", "slant_m", "pitch_m"]
        return modules[columns].join(pd.DataFrame(labels, columns=["string", "inverter"]))

    @property
    def _candidate(self) -> Candidate:
        if self._chosen is None:
            raise InputError.of("town.no_result", building=self.figures["id"], status=self.figures["status"])
        return self._chosen


def design(
    town: Town,
    building_id: str,
    scenario: Scenario | None = None,
    *,
    kwp: float | None = None,
    annual_demand_kwh: float | None = None,
    objective: Objective = "money",
    modules: Sequence[ModuleSheet | str] = (),
    inverters: Sequence[InverterSheet | str] = (),
    tilt: float | None = None,
    financing: Financing | None = None,
    market_prices: pd.Series | None = None,
    purchase_prices: pd.Series | None = None,
    grid_emissions: pd.Series | None = None,
) -> Design:
    """The best system of about `kwp` for one building, or else of the size that the physical engine chooses.

    `modules` and `inverters` are those to choose among: sheets, names in the CEC library or .toml files.
    The series are by hour, and are projected by month, weekday and hour: EUR/kWh before tax for the surplus
    (`market_prices`) and for what is bought, of which the last twelve months count; and kg of CO2 per kWh.
    """
    scenario = scenario or Scenario()
    financing = financing or Financing(loan_years=min(Financing().loan_years, len(town.terms.ageing)))
    _check(town, objective, tilt, kwp, financing)
    module_sheets = _sheets(modules, find_module) or [generic_module(town.assumptions.module)]
    inverter_sheets = _sheets(inverters, find_inverter) or generic_inverters()
    simple = roof(town, building_id, scenario, kwp=kwp, annual_demand_kwh=annual_demand_kwh)
    plain = simple.figures
    if plain["status"] != Status.OK:
        return Design(plain | dict.fromkeys((*OWN_COLUMNS, *_OWN_DETAIL)), town, scenario)
    row = town.row_of(building_id)
    series = market_prices, purchase_prices, grid_emissions
    owner = _owner(town, row, scenario, plain["demand_kwh"], *series)
    size = _size(town, scenario, plain["kwp"], kwp is None and scenario.sizing == "whole-roof")
    search = Search(town, row, owner, Brief(*size, objective, module_sheets, inverter_sheets, tilt))
    ranked = search.ranked()
    tried = [_appraise(owner, candidate, financing) for candidate in ranked]
    best, limit_kw = ranked[0], town.assumptions.market.net_billing_limit_kw
    if scenario.limit_power and best.equipment.ac_kw > limit_kw:
        raise InputError.of("design.over_power_limit", kwp=plain["kwp"], limit=limit_kw)
    own = {
        "engine": "detailed",
        "max_kwp": max(plain["max_kwp"], tried[0]["kwp"]),
        "over_power_limit": scenario.billing in CAPPED_SCHEMES and best.equipment.ac_kw > limit_kw,
        "likely": _likely(simple, owner, best, tried[0]),
        **_engineering(town, best),
    }
    given = {sheet.name for sheet in (*module_sheets, *(inverter_sheets if inverters else ()))}
    passed_over = [search.unsuited[name] for name in sorted(given & set(search.unsuited))]
    warnings = (
        *_warnings(best, plain["kwp"]),
        *dict.fromkeys([*passed_over, *series_warnings(*series)]),
    )
    figures = plain | json_ready(tried[0] | own)
    rate = town.assumptions.finance.discount_rate
    figures |= bottom_line_of(figures, figures["cash_flows_eur"], plain["bill_eur"], rate)
    if purchase_prices is not None:  # That bill was at the town's prices.
        figures |= {"bill_eur": None, "bill_after_eur": None}
    # As objects, the names stay messages.
    names = {name: pd.Series([each[name] for each in tried], dtype=object) for name in ("module", "inverter")}
    return Design(
        figures,
        town,
        scenario,
        warnings,
        pd.DataFrame(tried).assign(**names),
        best,
    )


def size_and_demand(answer: Roof) -> dict[str, Any]:
    """The arguments of `design` that carry over from an owner's own answer.

    A design is of the whole system on the surveyed roof: a flat's demand is not its building's, and a slope
    that the owner gave may hold more than that roof.
    """
    town, figures = answer.town, answer.figures
    most = town.cases(np.array([town.row_of(figures["id"])]), answer.scenario).max_modules[0]
    demand_kwh = None if "share" in figures else figures["demand_kwh"] / answer.scenario.demand_level
    return {"kwp": min(figures["kwp"], most * town.terms.module_kwp), "annual_demand_kwh": demand_kwh}


def _check(town: Town, objective: str, tilt: float | None, kwp: float | None, financing: Financing) -> None:
    if objective not in OBJECTIVES:
        raise InputError.of("settings.not_one_of", name="objective", value=objective, options=OBJECTIVES)
    if tilt is not None and not 0 <= tilt <= _STEEPEST_DEG:
        raise InputError.of("design.tilt_out_of_range", most=_STEEPEST_DEG, tilt=tilt)
    if kwp == 0:
        raise InputError.of("design.size_not_positive")
    if financing.loan_years > (lifetime := len(town.terms.ageing)):
        raise InputError.of("design.loan_too_long", lifetime=lifetime)


def _warnings(chosen: Candidate, wanted_kwp: float) -> tuple[str, ...]:
    equipment, rules, found = chosen.equipment, parameters("design").search, []
    if equipment.kwp < wanted_kwp * (1 - rules.size_tolerance) - equipment.module.power_kwp:
        found.append(Message("design.size_reduced", kwp=equipment.kwp, wanted=wanted_kwp))
    if (loading := equipment.kwp / equipment.ac_kw) < rules.oversized_below:
        found.append(Message("design.inverters_idle", loading=loading))
    return tuple(found)


def _sheets(given: Sequence[Any], find: Callable[[str], Any]) -> list[Any]:
    given = [given] if isinstance(given, str) else given
    if len(given) > _MAX_SHEETS:
        raise InputError.of("design.too_many_sheets", most=_MAX_SHEETS)
    return list(dict.fromkeys(find(sheet) if isinstance(sheet, str) else sheet for sheet in given))


def _size(town: Town, scenario: Scenario, kwp: float, fill: bool) -> tuple[float, float | None, float]:
    """The start of a `Brief`. A size that net billing allows is kept within its limit where it can be."""
    limit_kwp, limit_kw = town.assumptions.limit_kwp, town.assumptions.market.net_billing_limit_kw
    limited = scenario.limit_power or (scenario.billing in CAPPED_SCHEMES and kwp <= limit_kwp)
    ceiling = limit_kwp if scenario.limit_power else math.inf
    return kwp, ceiling if fill else None, limit_kw if limited else math.inf


def _owner(
    town: Town,
    row: int,
    scenario: Scenario,
    demand_kwh: float,
    market_prices: pd.Series | None,
    purchase_prices: pd.Series | None,
    grid_emissions: pd.Series | None,
) -> Owner:
    assumptions, kind, zone = town.assumptions, town.kinds[row], town.manifest.timezone
    price, surplus_price = town.prices[kind], np.full(len(town.hours), assumptions.market.surplus_price)
    grid = np.full(len(town.hours), assumptions.emissions.grid_kg_per_kwh)
    if purchase_prices is not None:
        price = prices_from_series(purchase_prices, town.hours, zone)
    if market_prices is not None:
        surplus_price = prices_from_series(market_prices, town.hours, zone)
    if grid_emissions is not None:
        grid = typical_values(checked_series(grid_emissions), town.hours)
    if not (grid.min() >= 0 and grid.max() <= DIRTIEST_KG_PER_KWH):
        raise InputError.of("design.emissions_out_of_range", most=DIRTIEST_KG_PER_KWH)
    load = town.loads_for(scenario)[[kind]]
    consumers = make_consumers(load, price[None], surplus_price, town.hours, town.sky.hour)
    case = town.cases(np.array([row]), scenario)._replace(demand_kwh=np.array([float(demand_kwh)]))
    meter = meter_of(consumers, 0, float(demand_kwh), case.tax_factor[0], case.fixed_bill_eur[0])
    contract = contract_for(scenario.billing, town.terms, scenario.price_level)
    relief = relief_for(town, case.building, scenario)
    return Owner(
        assumptions, town.terms, case, meter, scenario.billing, contract, relief, grid[town.sky.hour]
    )


def _likely(simple: Roof, owner: Owner, chosen: Candidate, values: dict[str, Any]) -> dict[str, Any] | None:
    """Real life strays from a design as it does from the plain answer of that size."""
    if simple.margins is None:
        return None
    savings = appraisal.outcome_of(owner, chosen.equipment, chosen.output).savings_eur[0]
    costs = values["cash_flows_eur"] - np.append(0, savings)
    return likely_ranges(values, simple.margins, costs, savings, owner.terms.discount)


def _appraise(owner: Owner, candidate: Candidate, financing: Financing) -> dict[str, Any]:
    equipment, output = candidate.equipment, candidate.output
    outcomes = appraisal.outcome_of(owner, equipment, output)
    lcoe = appraisal.levelised_cost(outcomes, owner.terms, appraisal.produced(owner, output).sum())
    relief = add_relief(outcomes.cash_flows_eur, owner.relief)
    common = figures(
        owner.case, outcomes, owner.terms._replace(module_kwp=equipment.module.power_kwp), owner.scheme
    )
    return {
        **common.drop(columns="payback_rate").assign(**relief).iloc[0],
        "lcoe_eur_per_kwh": lcoe,
        "cash_flows_eur": outcomes.cash_flows_eur[0].tolist(),
        "module": equipment.module.name,
        "inverter": equipment.inverter.name,
        "inverters": equipment.inverters,
        "ac_kw": equipment.ac_kw,
        "dc_ac_ratio": equipment.kwp / equipment.ac_kw,
        "tilt": candidate.tilt,
        "specific_yield": output.sum() / equipment.kwp,
        **appraisal.returns(outcomes, owner.terms, financing),
        **appraisal.life_cycle(owner, equipment, output),
    }


def _engineering(town: Town, chosen: Candidate) -> dict[str, Any]:
    """The strings against the inverter's limits, and where the energy goes."""
    module, wiring = chosen.array.module, chosen.wiring
    left = pd.Series(chosen.array.before_wiring() | {name: kwh.sum() for name, kwh in chosen.hours.items()})
    extremes = extremes_of(module, town.weather["temp_air"].to_numpy())
    facing = chosen.array.modules.groupby("field")[["surface_tilt", "surface_azimuth"]].first().to_numpy()
    strings = [
        {
            "inverter": string.inverter + 1,
            "tracker": string.tracker + 1,
            "strings": count,
            "modules": string.modules,
            "tilt": facing[string.field, 0],
            "azimuth": facing[string.field, 1],
            **{
                name: string.modules * getattr(extremes, name)
                for name in ("v_oc_cold", "v_mp_cold", "v_mp_hot")
            },
            **{name: count * getattr(extremes, name) for name in ("i_mp", "i_sc")},
        }
        for string, count in Counter(wiring.strings).items()
    ]
    limits = {
        "coldest_cell": extremes.coldest_cell,
        "hottest_cell": extremes.hottest_cell,
        "max_voltage": min(wiring.inverter.max_voltage, module.max_system_voltage),
        **wiring.inverter.model_dump(include={"mppt_low", "mppt_high", "max_current"}),
        "max_short_circuit_current": wiring.inverter.short_circuit_limit,
    }
    return {
        "performance_ratio": left["ac"] / left["skyline"],
        "strings": strings,
        "limits": limits,
        "nominal_kwh": left["open"],
        "losses_kwh": (-left.diff()[1:]).to_dict(),
    }
