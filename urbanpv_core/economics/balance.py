"""Match production to load hour by hour, and sum the result by month for every year of the lifetime.

Ageing scales the output smoothly and by little. So the hours are matched at three ages, new, half-way and
old, and each year's monthly sums are read off the parabola through the three. The first year is exact.
"""

import numpy as np

from urbanpv_core.economics.consumers import Meter
from urbanpv_core.helpers.compiled import compiled

#: A ledger's columns. It has a row for each month of the lifetime. Euros are before tax, at first-year prices.
IMPORTED_KWH, EXPORTED_KWH, ENERGY_CHARGE, SURPLUS_VALUE = range(4)
_COLUMNS = 4


@compiled
def matched_ages(ageing: np.ndarray) -> np.ndarray:
    """The three shares of the first year's output at which the hours are matched."""
    return np.array([1.0, (1.0 + ageing[-1]) / 2, ageing[-1]])


@compiled
def match_hours(output_kwh: np.ndarray, shares: np.ndarray, meter: Meter) -> np.ndarray:
    """A ledger of twelve months for each of these shares of the hourly output.

    In each hour the lesser of output and load is self-consumed, and the rest of the output is exported.
    """
    years = np.empty((len(shares), 12, _COLUMNS))
    for month in range(12):
        # Unsigned, or numba would check each hour for a negative index and use no vector instructions.
        first, stop = np.uint64(meter.month_start[month]), np.uint64(meter.month_start[month + 1])
        for year in range(len(shares)):
            used = avoided_charge = exported = surplus_value = 0.0
            for h in range(first, stop):
                self_consumed = min(shares[year] * output_kwh[h], meter.demand_kwh * meter.load[h])
                surplus = shares[year] * output_kwh[h] - self_consumed
                used += self_consumed
                avoided_charge += self_consumed * meter.price[h]
                exported += surplus
                surplus_value += surplus * meter.surplus_price[h]
            years[year, month, IMPORTED_KWH] = meter.demand_kwh * meter.month_load[month] - used
            years[year, month, EXPORTED_KWH] = exported
            years[year, month, ENERGY_CHARGE] = meter.demand_kwh * meter.month_charge[month] - avoided_charge
            years[year, month, SURPLUS_VALUE] = surplus_value
    return years


@compiled
def spread_over_lifetime(matched: np.ndarray, ageing: np.ndarray) -> np.ndarray:
    """The whole ledger from the years at `matched_ages`, by Lagrange's interpolation through three points."""
    new, middle, old = matched[0].ravel(), matched[1].ravel(), matched[2].ravel()
    years, whole_loss = np.empty((len(ageing), 12 * _COLUMNS)), 1.0 - ageing[-1]
    for year in range(len(ageing)):
        t = (1.0 - ageing[year]) / whole_loss if whole_loss > 0 else 0.0
        w_new, w_middle, w_old = (1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)
        for cell in range(12 * _COLUMNS):
            years[year, cell] = w_new * new[cell] + w_middle * middle[cell] + w_old * old[cell]
    return years.reshape(12 * len(ageing), _COLUMNS)
