"""A designed system as an investment: its price, its returns with and without a loan, and its life cycle."""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from urbanpv_core.assumptions import Assumptions
from urbanpv_core.economics import balance, billing, finance
from urbanpv_core.economics.consumers import Consumers
from urbanpv_core.economics.finance import Terms
from urbanpv_core.economics.loan import instalments
from urbanpv_core.engines.cases import Cases, Outcomes
from urbanpv_core.features.design.datasheets import InverterSheet, ModuleSheet
from urbanpv_core.helpers.parameters import parameters
from urbanpv_core.helpers.records import Options
from urbanpv_core.vocabulary import BILLING_SCHEMES, Billing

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
    """One building's side of the meter. `case` and `consumers` have one row each."""

    assumptions: Assumptions
    terms: Terms
    scheme: Billing
    case: Cases
    consumers: Consumers
    #: By daylight hour.
    grid_kg_per_kwh: np.ndarray


def bill(owner: Owner, equipment: Equipment, output: np.ndarray) -> Outcomes:
    """The town model's bills and cash flows, for the kWh of each daylight hour."""
    terms, case, consumers = owner.terms, owner.case, owner.consumers
    years, demand_kwh = len(terms.ageing), case.demand_kwh[0]
    outcomes, price_index = Outcomes.blank(1, years), terms.price_index * case.price_level[0]
    months, ledger, settlement = np.empty((3, 12, 4)), np.empty((12 * years, 4)), np.empty((12 * years, 2))
    balance.match_hours(output, consumers, 0, demand_kwh, terms.ageing, months)
    balance.spread_over_lifetime(months, terms.ageing, ledger)
    billing.settle(BILLING_SCHEMES.index(owner.scheme), ledger, price_index, settlement)
    savings, flows = outcomes.savings_eur[0], outcomes.cash_flows_eur[0]
    without_pv = demand_kwh * consumers.month_charge.sum()
    billing.yearly_savings(ledger, settlement, without_pv, price_index, case.tax_factor[0], savings)
    dearer = 1 + extra_price(equipment, owner.assumptions) / finance.list_price(terms, equipment.kwp)
    finance.cash_flows(terms, equipment.kwp, case.cost_level[0] * dearer, case.cost_factor[0], savings, flows)
    flows[0] *= 1 - case.grant_share[0]
    outcomes.modules[0], outcomes.production_kwh[0] = equipment.modules, output.sum()
    outcomes.self_consumed_kwh[0] = output.sum() - months[0, :, balance.EXPORTED_KWH].sum()
    return outcomes


def extra_price(equipment: Equipment, assumptions: Assumptions) -> float:
    """What this equipment costs above the ordinary kind, which the town's cost curve includes."""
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
    kg = kwp * (emissions.manufacture_kg_per_kwp + emissions.transport_kg_per_kwp)
    mj = (
        kwp * (cycle.modules_mj_per_kwp + cycle.other_mj_per_kwp)
        + kwp_of_inverter * cycle.inverter_mj_per_kwp
    )
    return kg + (kwp_of_inverter - kwp) * cycle.inverter_kg_per_kwp, mj / _MJ_PER_KWH


def life_cycle(owner: Owner, equipment: Equipment, output: np.ndarray) -> dict[str, float]:
    ageing, (kg, primary_kwh) = owner.terms.ageing, embodied(equipment, owner.assumptions)
    saved_kg = float(output @ owner.grid_kg_per_kwh)
    saved_primary_kwh = output.sum() * _DESIGN.life_cycle.grid_primary_factor
    return {
        "co2_saved_kg": saved_kg,
        "net_co2_saved_kg": saved_kg * ageing.sum() - kg,
        "carbon_payback_years": _years_to_reach(kg, saved_kg * ageing),
        "energy_payback_years": _years_to_reach(primary_kwh, saved_primary_kwh * ageing),
    }


def _years_to_reach(total: float, yearly: np.ndarray) -> float:
    return float(np.interp(total, np.append(0, yearly.cumsum()), np.arange(len(yearly) + 1), right=np.nan))


def returns(outcomes: Outcomes, terms: Terms, financing: Financing) -> dict[str, Any]:
    """The cost of a kWh; and the mean yearly profit after depreciation, over the investment and the equity."""
    flows, years = outcomes.cash_flows_eur[0], len(terms.ageing)
    investment, running_costs = -flows[0], outcomes.savings_eur[0] - flows[1:]
    loan = financing.loan_share * investment
    payments = instalments(loan, financing.loan_rate, financing.loan_years)
    equity_flows = flows - np.concatenate([[-loan], payments, np.zeros(years - len(payments))])
    equity = investment - loan
    return {
        "lcoe_eur_per_kwh": (investment + running_costs @ terms.discount)
        / (outcomes.production_kwh[0] * terms.ageing @ terms.discount),
        "return_on_assets": flows.sum() / years / investment,
        "loan_eur": loan,
        "loan_instalment_eur": payments[0],
        "return_on_equity": equity_flows.sum() / years / equity if equity > 0 else math.nan,
        "equity_irr": finance.irr(equity_flows),
        "equity_cash_flows_eur": equity_flows.tolist(),
    }
