"""Bill the members of a shared system. Every meter has its own load and its own bill.

A meter gets its coefficient times each hour's production. What it does not use is its own surplus, and does
not pass to a neighbour.
"""

from typing import NamedTuple

import numpy as np

from urbanpv_core.economics import balance, billing
from urbanpv_core.economics.consumers import Consumers
from urbanpv_core.economics.finance import Terms
from urbanpv_core.helpers.compiled import compiled
from urbanpv_core.vocabulary import BILLING_SCHEMES, Billing


class Pool(NamedTuple):
    """A member is one meter, or several alike, such as a block's flats, which split its share evenly."""

    #: One row a meter.
    meters: Consumers
    member_of: np.ndarray
    #: One row a member: the yearly kWh of all its meters, their number, and what a euro of charge costs it.
    demand_kwh: np.ndarray
    meter_count: np.ndarray
    tax_factor: np.ndarray
    terms: Terms
    price_level: float
    scheme: Billing


class Bills(NamedTuple):
    """One row a member. Energy is the first year's; savings are nominal, with a column a year."""

    received_kwh: np.ndarray
    self_consumed_kwh: np.ndarray
    savings_eur: np.ndarray
    lifetime_savings_eur: np.ndarray  # discounted


def bill(pool: Pool, production: np.ndarray, shares: np.ndarray) -> Bills:
    """`production` is in kWh, for the pool's hours. `shares` has a row a member, and a column an hour or just one."""
    count = pool.meter_count[pool.member_of]
    used, savings = np.zeros(len(shares)), np.zeros((len(shares), len(pool.terms.ageing)))
    _bill(
        pool.meters,
        pool.member_of,
        shares * production / pool.meter_count[:, None],
        pool.demand_kwh[pool.member_of] / count,
        pool.tax_factor,
        BILLING_SCHEMES.index(pool.scheme),
        pool.terms.ageing,
        pool.terms.price_index * pool.price_level,
        used,
        savings,
    )
    received = shares[:, 0] * production.sum() if shares.shape[1] == 1 else shares @ production
    savings[received == 0] = 0.0  # and not the rounding error of a subtraction
    return Bills(received, used, savings, savings @ pool.terms.discount)


@compiled
def _bill(
    meters: Consumers,
    member_of: np.ndarray,
    output: np.ndarray,
    demand_kwh: np.ndarray,
    tax_factor: np.ndarray,
    scheme: int,
    ageing: np.ndarray,
    price_index: np.ndarray,
    used: np.ndarray,
    savings: np.ndarray,
) -> None:
    months, ledger = np.empty((3, 12, 4)), np.empty((12 * len(ageing), 4))
    settlement, saved = np.empty((len(ledger), 2)), np.empty(len(ageing))
    for meter, member in enumerate(member_of):
        balance.match_hours(output[member], meters, meter, demand_kwh[meter], ageing, months)
        balance.spread_over_lifetime(months, ageing, ledger)
        billing.settle(scheme, ledger, price_index, settlement)
        charge_without_pv = demand_kwh[meter] * meters.month_charge[meter].sum()
        billing.yearly_savings(ledger, settlement, charge_without_pv, price_index, tax_factor[member], saved)
        used[member] += output[member].sum() - months[0, :, balance.EXPORTED_KWH].sum()
        for year in range(len(saved)):
            savings[member, year] += saved[year]
