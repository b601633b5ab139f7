"""What each billing scheme gives for the surplus, month by month."""

import numpy as np

from urbanpv_core.economics.balance import ENERGY_CHARGE, EXPORTED_KWH, IMPORTED_KWH, SURPLUS_VALUE
from urbanpv_core.helpers.compiled import compiled
from urbanpv_core.vocabulary import BILLING_SCHEMES

NET_BILLING = BILLING_SCHEMES.index("net-billing")
NET_METERING = BILLING_SCHEMES.index("net-metering")
VIRTUAL_BATTERY = BILLING_SCHEMES.index("virtual-battery")
FEED_IN = BILLING_SCHEMES.index("feed-in")

#: A settlement's columns, in the euros of each month's own year: taken off the bill before tax, and paid out.
CREDITED, PAID_OUT = range(2)


@compiled
def settle(scheme: int, ledger: np.ndarray, price_index: np.ndarray, settlement: np.ndarray) -> None:
    """Write what each month of the ledger gets for its surplus. `price_index` has one value a year."""
    settlement[:] = 0.0
    if scheme == NET_METERING:
        _net_metering(ledger, price_index, settlement)
    elif scheme in (NET_BILLING, VIRTUAL_BATTERY, FEED_IN):
        unused = still_charged = 0.0
        for month in range(len(ledger)):
            index = price_index[month // 12]
            charge = max(ledger[month, ENERGY_CHARGE], 0.0) * index
            value = ledger[month, SURPLUS_VALUE] * index
            on_offer = value + unused if scheme == VIRTUAL_BATTERY else value
            # Negative prices can cancel a month's credit, but a self-consumer is never billed for exporting.
            credit = min(max(on_offer, 0.0), charge)
            settlement[month, CREDITED] = credit
            unused += (value if scheme == FEED_IN else max(value, -unused)) - credit
            still_charged += charge - credit
            if scheme == FEED_IN and (month % 12 == 11 or month == len(ledger) - 1):
                # What is owed first cancels the year's remaining charges, and their taxes with them.
                offset = min(max(unused, 0.0), still_charged)
                settlement[month, CREDITED] += offset
                settlement[month, PAID_OUT] = unused - offset
                unused = still_charged = 0.0


@compiled
def _net_metering(ledger: np.ndarray, price_index: np.ndarray, settlement: np.ndarray) -> None:
    """Surplus kWh cancel imported ones at the month's mean price, oldest first, for twelve months."""
    banked = spent = lapsed = 0.0  # running totals
    for month in range(len(ledger)):
        banked += ledger[month, EXPORTED_KWH]
        if month >= 12:
            lapsed += ledger[month - 12, EXPORTED_KWH]
        spent = max(spent, lapsed)
        imported = ledger[month, IMPORTED_KWH]
        if imported > 0:
            cancelled = min(banked - spent, imported)
            spent += cancelled
            charge = max(ledger[month, ENERGY_CHARGE], 0.0) * price_index[month // 12]
            settlement[month, CREDITED] = cancelled / imported * charge


@compiled
def yearly_savings(
    ledger: np.ndarray,
    settlement: np.ndarray,
    charge_without_pv: float,
    price_index: np.ndarray,
    tax_factor: float,
    savings: np.ndarray,
) -> None:
    """Write each year's fall in the bill, taxes included, plus anything paid out."""
    for year in range(len(savings)):
        charge = credited = paid_out = 0.0
        for month in range(12 * year, 12 * year + 12):
            charge += ledger[month, ENERGY_CHARGE]
            credited += settlement[month, CREDITED]
            paid_out += settlement[month, PAID_OUT]
        savings[year] = ((charge_without_pv - charge) * price_index[year] + credited) * tax_factor + paid_out
