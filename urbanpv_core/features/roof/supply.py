"""One supply point billed hour by hour in every year: for what the town-wide engine does not cover."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urbanpv_core.economics import billing
from urbanpv_core.vocabulary import BILLING_SCHEMES, Billing


class Supply(NamedTuple):
    """Arrays over all the hours of the model's year. Prices are before tax, at a price level of 1."""

    hours: pd.DatetimeIndex
    load_kwh: np.ndarray
    price: np.ndarray
    surplus_price: np.ndarray
    tax_factor: float


def lifetime_savings(
    supply: Supply, to_grid: np.ndarray, scheme: Billing, price_index: np.ndarray
) -> np.ndarray:
    """Nominal savings from `to_grid[year, hour]`, the kWh exported, or imported where negative."""
    imported, exported = np.maximum(-to_grid, 0), np.maximum(to_grid, 0)
    month_start = np.searchsorted(supply.hours.month, np.arange(1, 13))
    hourly = (
        imported,
        exported,
        imported * supply.price,
        exported * supply.surplus_price,
    )  # a ledger's columns
    ledger = np.column_stack([np.add.reduceat(column, month_start, axis=1).ravel() for column in hourly])
    settlement, savings = np.empty((len(ledger), 2)), np.empty(len(price_index))
    billing.settle(BILLING_SCHEMES.index(scheme), ledger, price_index, settlement)
    billing.yearly_savings(
        ledger, settlement, float(supply.load_kwh @ supply.price), price_index, supply.tax_factor, savings
    )
    return savings
