"""The model's year: 8,760 hours on the town's clock."""

from collections.abc import Collection

import numpy as np
import pandas as pd

HOURS_PER_YEAR = 8760


def model_year(year: int, timezone: str) -> pd.DatetimeIndex:
    """The start of each hour of a common year, from local midnight on 1 January."""
    return pd.date_range(f"{year}-01-01", periods=HOURS_PER_YEAR, freq="h", tz=timezone, name="time")


def is_holiday(times: pd.DatetimeIndex, holidays: Collection[str]) -> np.ndarray:
    """Whether each time falls on one of the fixed dates, given as `MM-DD`."""
    return np.isin(times.month * 100 + times.day, [int(day.replace("-", "")) for day in holidays])


def typical_values(series: pd.Series, hours: pd.DatetimeIndex) -> np.ndarray:
    """For each of `hours`, the series' mean in that month, on that weekday, at that hour of the local clock.

    Where the series has no such hour, the month and then the weekday are let go. Hours with no zone are on
    the series' own clock.
    """
    known = series.dropna().tz_convert(hours.tz) if hours.tz else series.dropna()
    values = pd.Series(np.nan, index=range(len(hours)))
    for parts in (("month", "day_of_week", "hour"), ("month", "hour"), ("day_of_week", "hour"), ("hour",)):
        have, want = (
            sum(getattr(times, part) * 100**i for i, part in enumerate(parts))
            for times in (known.index, hours)
        )
        values = values.fillna(pd.Series(want).map(known.groupby(have).mean()))
    return np.asarray(values.fillna(known.mean()))
