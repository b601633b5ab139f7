"""Match production to load hour by hour, and sum the result by month for every year of the lifetime.

Ageing scales the output smoothly and by little. So the hours are matched at three ages, new, half-way and
old, and each year's monthly sums are read off the parabola through the three. The first year is exact.
"""

import numpy as np

from urbanpv_core.economics.consumers import Consumers
from urbanpv_core.helpers.compiled import compiled

#: A ledger's columns. It has a row for each month of the lifetime. Euros are before tax, at first-year prices.
IMPORTED_KWH, EXPORTED_KWH, ENERGY_CHARGE, SURPLUS_VALUE = range(4)


@compiled
def ages(ageing: np.ndarray) -> tuple[float, float, float]:
    """The three shares of the first year's output at which the hours are matched."""
    return 1.0, (1.0 + ageing[-1]) / 2, ageing[-1]


@compiled
def match_hours(
    output: np.ndarray,
    consumers: Consumers,
    kind: int,
    demand_kwh: float,
    ageing: np.ndarray,
    months: np.ndarray,
) -> None:
    """Write `months[age, month]`, a ledger row for each of the three ages. `output` is in kWh."""
    for month in range(12):
        first, stop = consumers.month_start[month], consumers.month_start[month + 1]
        produced, load = output[first:stop], consumers.load[kind, first:stop]
        price, surplus_price = consumers.price[kind, first:stop], consumers.surplus_price[first:stop]
        for age, share in enumerate(ages(ageing)):
            used = avoided = exported = value = 0.0
            for h in range(len(produced)):
                self_consumed = min(share * produced[h], demand_kwh * load[h])
                surplus = share * produced[h] - self_consumed
                used += self_consumed
                avoided += self_consumed * price[h]
                exported += surplus
                value += surplus * surplus_price[h]
            months[age, month, IMPORTED_KWH] = demand_kwh * consumers.month_load[kind, month] - used
            months[age, month, EXPORTED_KWH] = exported
            months[age, month, ENERGY_CHARGE] = demand_kwh * consumers.month_charge[kind, month] - avoided
            months[age, month, SURPLUS_VALUE] = value


@compiled
def spread_over_lifetime(months: np.ndarray, ageing: np.ndarray, ledger: np.ndarray) -> None:
    """Write the ledger from `match_hours`' three years."""
    span = 1.0 - ageing[-1]
    new, middle, old = months[0].ravel(), months[1].ravel(), months[2].ravel()
    years = ledger.reshape(len(ageing), 48)
    for year in range(len(ageing)):
        t = (1.0 - ageing[year]) / span if span > 0 else 0.0
        w_new, w_middle, w_old = (1 - t) * (1 - 2 * t), 4 * t * (1 - t), t * (2 * t - 1)
        for cell in range(48):
            years[year, cell] = w_new * new[cell] + w_middle * middle[cell] + w_old * old[cell]
