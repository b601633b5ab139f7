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
#: A sum of hours' kWh, and what they are worth at the price of buying and at that of the surplus.
_Energy = tuple[float, float, float]


@compiled
def matched_ages(ageing: np.ndarray) -> tuple[float, float, float]:
    """The three shares of the first year's output at which the hours are matched."""
    return 1.0, (1.0 + ageing[-1]) / 2, ageing[-1]


@compiled
def match_hours(
    output_kwh: np.ndarray, multiples: np.ndarray, ages: tuple[float, float, float], meter: Meter
) -> np.ndarray:
    """A ledger of twelve months for each of these multiples of the hourly output, at each of the three ages.

    In each hour the output beyond the load is exported, and the rest is self-consumed.
    """
    years = np.empty((len(multiples), len(ages), 12, _COLUMNS))
    for month in range(12):
        # Unsigned, or numba would check each hour for a negative index and use no vector instructions.
        hours = range(np.uint64(meter.month_start[month]), np.uint64(meter.month_start[month + 1]))
        produced = (0.0, 0.0, 0.0)
        for h in hours:
            produced = _plus(produced, output_kwh[h], meter.price[h], meter.surplus_price[h])
        for size, multiple in enumerate(multiples):
            shares = multiple * ages[0], multiple * ages[1], multiple * ages[2]
            new = middle = old = (0.0, 0.0, 0.0)
            for h in hours:
                output, load = output_kwh[h], meter.demand_kwh * meter.load[h]
                prices = meter.price[h], meter.surplus_price[h]
                new = _plus(new, max(shares[0] * output - load, 0.0), *prices)
                middle = _plus(middle, max(shares[1] * output - load, 0.0), *prices)
                old = _plus(old, max(shares[2] * output - load, 0.0), *prices)
            for age, (exported, exported_charge, surplus_value) in enumerate((new, middle, old)):
                used = shares[age] * produced[0] - exported
                avoided_charge = shares[age] * produced[1] - exported_charge
                years[size, age, month, IMPORTED_KWH] = meter.demand_kwh * meter.month_load[month] - used
                years[size, age, month, EXPORTED_KWH] = exported
                years[size, age, month, ENERGY_CHARGE] = (
                    meter.demand_kwh * meter.month_charge[month] - avoided_charge
                )
                years[size, age, month, SURPLUS_VALUE] = surplus_value
    return years


@compiled
def _plus(total: _Energy, kwh: float, price: float, surplus_price: float) -> _Energy:
    return total[0] + kwh, total[1] + kwh * price, total[2] + kwh * surplus_price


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
