"""The bill of one meter over a system's life. The engines, an owner's roof, communities and designs all use it.

There are four steps: match the hours and spread them over the years (`ledger`), settle the surplus by the
billing scheme (`schemes`), and take the fall in the bill.
"""

from typing import NamedTuple

import numpy as np

from urbanpv_core.billing.consumers import Meter
from urbanpv_core.billing.ledger import (
    ENERGY_CHARGE,
    EXPORTED_KWH,
    match_hours,
    matched_ages,
    spread_over_lifetime,
)
from urbanpv_core.billing.schemes import CREDITED, PAID_OUT, settle
from urbanpv_core.helpers.compiled import compiled
from urbanpv_core.vocabulary import BILLING_SCHEMES, Billing


class Contract(NamedTuple):
    """What a meter is billed by, apart from its hourly prices."""

    scheme: int  # a position in `BILLING_SCHEMES`
    price_index: np.ndarray  # each year's prices over the meter's own


class Bill(NamedTuple):
    """The ledger and its settlement have a row a month."""

    ledger: np.ndarray
    settlement: np.ndarray
    savings_eur: np.ndarray  # nominal, from year 1
    exported_kwh: float  # in the first year


def contract_for(scheme: Billing, price_index: np.ndarray, price_level: float) -> Contract:
    """Return a contract whose prices, and the fixed part of the bill, start at `price_level` and follow the index."""
    return Contract(BILLING_SCHEMES.index(scheme), price_index * price_level)


@compiled
def bill_meter(output_kwh: np.ndarray, ageing: np.ndarray, meter: Meter, contract: Contract) -> Bill:
    """For the first year's kWh in each of the meter's hours, of which each year keeps its share in `ageing`."""
    matched = match_hours(output_kwh, np.ones(1), matched_ages(ageing), meter)
    return bill_ledger(spread_over_lifetime(matched[0], ageing), meter, contract, _is_idle(output_kwh))


def bill_years(output_kwh: np.ndarray, meter: Meter, contract: Contract) -> Bill:
    """For `output_kwh[year, hour]`, where the years differ by more than ageing, as they do behind a battery."""
    years = [match_hours(year, np.ones(1), (1.0, 1.0, 1.0), meter)[0, 0] for year in output_kwh]
    return bill_ledger(np.concatenate(years), meter, contract, not output_kwh.any())


@compiled
def yearly_savings(
    ledger: np.ndarray,
    settlement: np.ndarray,
    charge_without_pv: float,
    price_index: np.ndarray,
    tax_factor: float,
) -> np.ndarray:
    """Each year's fall in the bill in nominal euros, with its taxes, plus anything paid out, which bears none."""
    savings = np.empty(len(price_index))
    for year in range(len(savings)):
        charge = credited = paid_out = 0.0
        for month in range(12):
            charge += ledger[12 * year + month, ENERGY_CHARGE]
            credited += settlement[12 * year + month, CREDITED]
            paid_out += settlement[12 * year + month, PAID_OUT]
        avoided = (charge_without_pv - charge) * price_index[year]
        savings[year] = (avoided + credited) * tax_factor + paid_out
    return savings


@compiled
def bill_ledger(ledger: np.ndarray, meter: Meter, contract: Contract, idle: bool) -> Bill:
    """The last two steps, for hours that are already matched. A system that is `idle` gives nothing in any."""
    settlement = settle(contract.scheme, (ledger, contract.price_index, meter.tax_factor, meter.fixed_eur))
    charge_without_pv = meter.demand_kwh * meter.month_charge.sum()
    savings = yearly_savings(ledger, settlement, charge_without_pv, contract.price_index, meter.tax_factor)
    if idle:
        savings[:] = 0.0  # and not the rounding error of a subtraction
    return Bill(ledger, settlement, savings, ledger[:12, EXPORTED_KWH].sum())


@compiled
def _is_idle(output_kwh: np.ndarray) -> bool:
    for kwh in output_kwh:  # noqa: SIM110 (numba compiles no generators)
        if kwh:
            return False
    return True
