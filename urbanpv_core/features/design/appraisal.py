"""A designed system as an investment: its price, its returns with and without a loan, and its life cycle."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from urbanpv_core.assumptions import Assumptions
from urbanpv_core.economics import finance
from urbanpv_core.economics.billing import Contract, bill_meter
from urbanpv_core.economics.consumers import Meter
from urbanpv_core.economics.emissions import embodied_kg, years_to_reach
from urbanpv_core.economics.finance import Terms
from urbanpv_core.economics.loan import loan_flows
from urbanpv_core.economics.schemes import curtailed_kwh
from urbanpv_core.economics.tax_relief import TaxRelief
from urbanpv_core.engines.cases import Cases, Outcomes, write_cash_flows
from urbanpv_core.features.design.datasheets import InverterSheet, ModuleSheet
from urbanpv_core.helpers.parameters import parameters
from urbanpv_core.helpers.records import Options
from urbanpv_core.vocabulary import Billing

_MJ_PER_KWH = 3.6
_DESIGN = parameters("design")


class Financing(Options):
    """A loan of a share of what the owner pays, repaid in equal yearly instalments."""

    loan_share: Annotated[float, Field(ge=0, le=1)] = _DESIGN.loan.share
    loan_rate: Annotated[float, Field(ge=0, le=0.5)] = _DESIGN.loan.rate
    loan_years: Annotated[int, Field(ge=1, le=50)] = _DESIGN.loan.years


class Equipment(NamedTuple):
    module: ModuleSheet
    modules: int
    inverter: InverterSheet
    inverters: int

    @property
    def kwp(self) -> float:
        return self.modules * self.module.power_kwp

    @property
    def ac_kw(self) -> float:
        return self.inverters * self.inverter.ac_kw


class Owner(NamedTuple):
    """One building's side of the meter. `case` has one row."""

    assumptions: Assumptions
    terms: Terms
    case: Cases
    meter: Meter
    scheme: Billing
    contract: Contract
    relief: TaxRelief
    #: By daylight hour.
    grid_kg_per_kwh: np.ndarray


def outcome_of(owner: Owner, equipment: Equipment, output: np.ndarray) -> Outcomes:
    """The town model's bills and cash flows, for the kWh of each daylight hour."""
    terms = owner.terms._replace(module_kwp=equipment.module.power_kwp)
    bill, outcomes = (
        bill_meter(output, terms.ageing, owner.meter, owner.contract),
        Outcomes.blank(1, len(terms.ageing)),
    )
    outcomes.modules[0], outcomes.production_kwh[0] = equipment.modules, output.sum()
    outcomes.self_consumed_kwh[0], outcomes.savings_eur[0] = (
        output.sum() - bill.exported_kwh,
        bill.savings_eur,
    )
    dearer = 1 + extra_price(equipment, owner.assumptions) / finance.list_price(terms, equipment.kwp)
    write_cash_flows(terms, owner.case._replace(cost_level=owner.case.cost_level * dearer), outcomes, 0)
    return outcomes


def produced(owner: Owner, output: np.ndarray) -> np.ndarray:
    """What the inverter lets through of each daylight hour's kWh."""
    surplus = np.maximum(output - owner.meter.demand_kwh * owner.meter.load, 0)
    return np.asarray(output - curtailed_kwh(surplus, owner.scheme))


def extra_price(equipment: Equipment, assumptions: Assumptions) -> float:
    """The euros that this equipment costs above the ordinary kind, which the town's cost curve includes."""
    prices = _DESIGN.prices

    def inverter_price(ac_kw: float) -> float:
        return float(prices.inverter_eur_at_1_kw * ac_kw**prices.inverter_exponent)

    ordinary_kw = equipment.kwp / assumptions.production.dc_ac_ratio
    units = max(ordinary_kw / prices.largest_ordinary_kw, 1)
    each = equipment.inverter.price_eur or inverter_price(equipment.inverter.ac_kw)
    extra = equipment.inverters * each - units * inverter_price(ordinary_kw / units)
    if equipment.module.price_eur:
        extra += equipment.modules * equipment.module.price_eur - equipment.kwp * prices.module_eur_per_kwp
    return extra


def embodied(equipment: Equipment, assumptions: Assumptions) -> tuple[float, float]:
    """The kg of CO2 and the kWh of primary energy that it takes to make and deliver the system."""
    cycle, emissions, kwp = _DESIGN.life_cycle, assumptions.emissions, equipment.kwp
    kwp_of_inverter = equipment.ac_kw * assumptions.production.dc_ac_ratio
    kg = embodied_kg(kwp, emissions) + (kwp_of_inverter - kwp) * cycle.inverter_kg_per_kwp
    mj = (
        kwp * (cycle.modules_mj_per_kwp + cycle.other_mj_per_kwp)
        + kwp_of_inverter * cycle.inverter_mj_per_kwp
    )
    return kg, mj / _MJ_PER_KWH


def life_cycle(owner: Owner, equipment: Equipment, output: np.ndarray) -> dict[str, float]:
    """The kg of CO2 saved, in the first year and net over the lifetime; and the years to earn back what is embodied."""
    ageing, (kg, primary_kwh) = owner.terms.ageing, embodied(equipment, owner.assumptions)
    output = produced(owner, output)
    saved_kg = float(output @ owner.grid_kg_per_kwh)
    saved_primary_kwh = output.sum() * _DESIGN.life_cycle.grid_primary_factor
    return {
        "co2_saved_kg": saved_kg,
        "net_co2_saved_kg": saved_kg * ageing.sum() - kg,
        "carbon_payback_years": float(years_to_reach(kg, saved_kg * ageing)),
        "energy_payback_years": float(years_to_reach(primary_kwh, saved_primary_kwh * ageing)),
    }


def levelised_cost(outcomes: Outcomes, terms: Terms, produced_kwh: float) -> float:
    """In €/kWh, whoever pays it: with no grant taken off, and from cash flows that have no tax relief yet."""
    flows = outcomes.cash_flows_eur[0]
    price, running_costs = outcomes.grant_eur[0] - flows[0], outcomes.savings_eur[0] - flows[1:]
    return float((price + running_costs @ terms.discount) / (produced_kwh * terms.ageing @ terms.discount))


def returns(outcomes: Outcomes, terms: Terms, financing: Financing) -> dict[str, Any]:
    """The mean yearly profit after depreciation, over the investment and over the equity."""
    flows, years = outcomes.cash_flows_eur[0], len(terms.ageing)
    investment = -flows[0]
    principal = financing.loan_share * investment
    loan = loan_flows(principal, financing.loan_rate, financing.loan_years, years)
    equity, equity_flows = investment - principal, flows + loan
    return {
        "return_on_assets": flows.sum() / years / investment,
        "loan_eur": principal,
        "loan_instalment_eur": -loan[1],
        "return_on_equity": equity_flows.sum() / years / equity if equity > 0 else math.nan,
        "equity_irr": finance.irr(equity_flows),
        "equity_cash_flows_eur": equity_flows.tolist(),
    }
