"""The period and the price of each hour, by rule."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from urbanpv_core.assumptions import Tariff
from urbanpv_core.helpers.clock import is_holiday


def periods(tariff: Tariff, times: pd.DatetimeIndex, holidays: Collection[str]) -> np.ndarray:
    """The tariff period, from 1, of each local time."""
    working_day = np.empty((13, 24), int)
    for season in tariff.seasons:
        working_day[list(season.months)] = season.periods
    day_off = (times.day_of_week >= 5) | is_holiday(times, holidays)
    return np.where(day_off, tariff.day_off_period, working_day[times.month, times.hour])


def hourly_prices(tariff: Tariff, times: pd.DatetimeIndex, holidays: Collection[str]) -> np.ndarray:
    """€/kWh before tax."""
    return np.asarray(np.array(tariff.prices)[periods(tariff, times, holidays) - 1])
