"""What each billing scheme gives for the surplus, month by month.

Each takes a ledger (see `balance`) and one price index a year, and gives a settlement with the same rows.
"""

import numpy as np

from urbanpv_core.economics.balance import ENERGY_CHARGE, EXPORTED_KWH, IMPORTED_KWH, SURPLUS_VALUE
from urbanpv_core.helpers.compiled import compiled
from urbanpv_core.vocabulary import BILLING_SCHEMES, Billing

NET_BILLING = BILLING_SCHEMES.index("net-billing")
NET_METERING = BILLING_SCHEMES.index("net-metering")
VIRTUAL_BATTERY = BILLING_SCHEMES.index("virtual-battery")
FEED_IN = BILLING_SCHEMES.index("feed-in")
NO_EXPORT = BILLING_SCHEMES.index("no-export")
#: A settlement's columns, in the euros of each month's own year: taken off the bill before tax, and paid out,
#: which is also what comes off the bill after tax.
CREDITED, PAID_OUT = range(2)


def curtailed_kwh(surplus_kwh: np.ndarray, scheme: Billing) -> np.ndarray:
    """How much of the surplus is never produced: all of it, where the inverter may not export."""
    return surplus_kwh if scheme == "no-export" else np.zeros_like(surplus_kwh)


@compiled
def settle(
    scheme: int, ledger: np.ndarray, price_index: np.ndarray, tax_factor: float, fixed_eur: float
) -> np.ndarray:
    """The euros that each month gets for its surplus. `scheme` is a position in `BILLING_SCHEMES`."""
    if scheme == NET_BILLING:
        return net_billing(ledger, price_index)
    if scheme == VIRTUAL_BATTERY:
        return virtual_battery(ledger, price_index, tax_factor, fixed_eur)
    if scheme == NET_METERING:
        return net_metering(ledger, price_index)
    if scheme == FEED_IN:
        return feed_in(ledger, price_index)
    assert scheme == NO_EXPORT, "this scheme has no rule"
    return _nothing(ledger)


@compiled
def net_billing(ledger: np.ndarray, price_index: np.ndarray) -> np.ndarray:
    """The surplus's value comes off the month's energy charge, and the rest is lost. Real Decreto 244/2019."""
    settlement = _nothing(ledger)
    for month in range(len(ledger)):
        index = price_index[month // 12]
        charge, value = ledger[month, ENERGY_CHARGE] * index, ledger[month, SURPLUS_VALUE] * index
        settlement[month, CREDITED] = _credit(value, charge)
    return settlement


@compiled
def virtual_battery(
    ledger: np.ndarray, price_index: np.ndarray, tax_factor: float, fixed_eur: float
) -> np.ndarray:
    """Net billing, but the euros that it loses are banked, and pay what is left of this bill and of later ones.

    That is the whole bill, with its taxes and its fixed part of `fixed_eur` a month. Retailers offer it.
    """
    settlement, banked = _nothing(ledger), 0.0
    for month in range(len(ledger)):
        index = price_index[month // 12]
        charge, value = ledger[month, ENERGY_CHARGE] * index, ledger[month, SURPLUS_VALUE] * index
        settlement[month, CREDITED] = credit = _credit(value, charge)
        on_offer, still_due = (
            max(banked + value - credit, 0.0),
            (charge - credit) * tax_factor + fixed_eur * index,
        )
        settlement[month, PAID_OUT] = paid = _credit(on_offer, still_due)
        banked = on_offer - paid
    return settlement


@compiled
def feed_in(ledger: np.ndarray, price_index: np.ndarray) -> np.ndarray:
    """All the surplus is paid for. The euros first cancel the year's charges, and their taxes with them."""
    settlement, owed, still_charged = _nothing(ledger), 0.0, 0.0
    for month in range(len(ledger)):
        index = price_index[month // 12]
        charge, value = ledger[month, ENERGY_CHARGE] * index, ledger[month, SURPLUS_VALUE] * index
        settlement[month, CREDITED] = credit = _credit(value, charge)
        owed += value - credit
        still_charged += max(charge, 0.0) - credit
        if month % 12 == 11 or month == len(ledger) - 1:
            offset = _credit(owed, still_charged)
            settlement[month, CREDITED] += offset
            settlement[month, PAID_OUT] = owed - offset
            owed = still_charged = 0.0
    return settlement


@compiled
def net_metering(ledger: np.ndarray, price_index: np.ndarray) -> np.ndarray:
    """Surplus kWh cancel imported ones at the month's mean price, oldest first, for twelve months."""
    settlement = _nothing(ledger)
    banked_kwh = spent_kwh = lapsed_kwh = 0.0  # running totals
    for month in range(len(ledger)):
        banked_kwh += ledger[month, EXPORTED_KWH]
        if month >= 12:
            lapsed_kwh += ledger[month - 12, EXPORTED_KWH]
        spent_kwh = max(spent_kwh, lapsed_kwh)
        imported_kwh = ledger[month, IMPORTED_KWH]
        if imported_kwh > 0:
            cancelled_kwh = min(banked_kwh - spent_kwh, imported_kwh)
            spent_kwh += cancelled_kwh
            charge = max(ledger[month, ENERGY_CHARGE], 0.0) * price_index[month // 12]
            settlement[month, CREDITED] = cancelled_kwh / imported_kwh * charge
    return settlement


@compiled
def _credit(on_offer: float, charge: float) -> float:
    """No more than the charge. Negative prices can cancel a credit, but never turn it into a charge."""
    return max(min(on_offer, charge), 0.0)


@compiled
def _nothing(ledger: np.ndarray) -> np.ndarray:
    return np.zeros((len(ledger), 2))
