"""What an engine is asked, what it answers, and the figures that follow from the answer by arithmetic."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urbanpv_core.economics import finance
from urbanpv_core.economics.consumers import Consumers, Meter, meter_of
from urbanpv_core.economics.finance import Terms
from urbanpv_core.economics.grant import apply_grant
from urbanpv_core.economics.schemes import curtailed_kwh
from urbanpv_core.helpers.compiled import compiled, in_chunks
from urbanpv_core.vocabulary import Billing

#: A table before pandas has it, which takes longer to make one than an engine takes to answer for a roof.
Columns = dict[str, np.ndarray]


class Cases(NamedTuple):
    """One row a roof under one set of levels."""

    building: np.ndarray
    kind: np.ndarray
    demand_kwh: np.ndarray
    price_level: np.ndarray
    cost_level: np.ndarray
    grant_share: np.ndarray
    tax_factor: np.ndarray
    cost_factor: np.ndarray
    fixed_bill_eur: np.ndarray  # a month, for all the building's meters
    max_modules: np.ndarray
    given_modules: np.ndarray  # NaN lets the engine choose

    def take(self, rows: np.ndarray | slice) -> "Cases":
        return Cases(*(column[rows] for column in self))


class Outcomes(NamedTuple):
    """One row a case. Energy is the first year's, as if all could be exported; money is nominal, a column a year."""

    modules: np.ndarray
    production_kwh: np.ndarray
    self_consumed_kwh: np.ndarray
    savings_eur: np.ndarray  # from year 1
    cash_flows_eur: np.ndarray  # from year 0, after the grant
    grant_eur: np.ndarray

    @classmethod
    def blank(cls, count: int, years: int) -> "Outcomes":
        return cls(
            np.zeros(count),
            np.zeros(count),
            np.zeros(count),
            np.zeros((count, years)),
            np.zeros((count, years + 1)),
            np.zeros(count),
        )

    def take(self, rows: np.ndarray | slice) -> "Outcomes":
        return Outcomes(*(column[rows] for column in self))


@compiled
def meter_for(consumers: Consumers, cases: Cases, row: int) -> Meter:
    return meter_of(
        consumers, cases.kind[row], cases.demand_kwh[row], cases.tax_factor[row], cases.fixed_bill_eur[row]
    )


@compiled
def write_cash_flows(terms: Terms, cases: Cases, outcomes: Outcomes, row: int) -> None:
    """Fill in a row's cash flows and grant, from its size and savings."""
    kwp, flows = outcomes.modules[row] * terms.module_kwp, outcomes.cash_flows_eur[row]
    finance.cash_flows(
        terms, kwp, cases.cost_level[row], cases.cost_factor[row], outcomes.savings_eur[row], out=flows
    )
    outcomes.grant_eur[row] = apply_grant(flows, cases.grant_share[row])


def figures(
    cases: Cases, outcomes: Outcomes, terms: Terms, scheme: Billing, surplus_kwh: np.ndarray | None = None
) -> pd.DataFrame:
    """`figure_columns` as a table."""
    return pd.DataFrame(figure_columns(cases, outcomes, terms, scheme, surplus_kwh))


def figure_columns(
    cases: Cases, outcomes: Outcomes, terms: Terms, scheme: Billing, surplus_kwh: np.ndarray | None = None
) -> Columns:
    """The result columns, and `payback_rate`, which unlike the payback has a value past the lifetime.

    Self-sufficiency and self-consumption are eq. 4 and 5 of the Catarroja study. `surplus_kwh` is given where it is
    not all that is left of the output, as behind a battery. An inverter that may not export does not produce it.
    """
    flows, worth = outcomes.cash_flows_eur, np.empty((len(outcomes.modules), 4))
    in_chunks(lambda rows: _appraise(flows[rows], terms.discount, worth[rows]), len(flows), 4096)
    rate, simple_rate, irr, npv = worth.T
    self_consumed, lifetime = outcomes.self_consumed_kwh, len(terms.discount)
    surplus = outcomes.production_kwh - self_consumed if surplus_kwh is None else surplus_kwh
    curtailed = curtailed_kwh(surplus, scheme)
    production = np.maximum(outcomes.production_kwh - curtailed, self_consumed)
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "modules": outcomes.modules,
            "kwp": (outcomes.modules * terms.module_kwp).round(9),
            "production_kwh": production,
            "demand_kwh": cases.demand_kwh,
            "self_consumed_kwh": self_consumed,
            "exported_kwh": surplus - curtailed,
            "curtailed_kwh": curtailed,
            "self_sufficiency": self_consumed / cases.demand_kwh,
            "self_consumption": self_consumed / production,
            "investment_eur": 0.0 - flows[:, 0],
            "grant_eur": outcomes.grant_eur,
            "savings_eur": outcomes.savings_eur[:, 0],
            "simple_payback_years": payback_years(simple_rate, lifetime),
            "payback_years": payback_years(rate, lifetime),
            "payback_rate": rate,
            "irr": irr,
            "npv_eur": npv,
        }


def payback_years(rate: np.ndarray, lifetime_years: int) -> np.ndarray:
    """NaN stands for never."""
    return np.asarray(1 / np.where(rate * lifetime_years >= 1, rate, np.nan))


@compiled
def _appraise(flows: np.ndarray, discount: np.ndarray, worth: np.ndarray) -> None:
    no_discount = np.ones(len(discount))
    for row in range(len(flows)):
        worth[row, 0] = finance.payback_rate(flows[row], discount)
        worth[row, 1] = finance.payback_rate(flows[row], no_discount)
        worth[row, 2] = finance.irr(flows[row])
        worth[row, 3] = finance.npv(flows[row], discount)
