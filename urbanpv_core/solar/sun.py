"""Where the sun is in each hour, and whether a weather file agrees."""

import numpy as np
import pandas as pd
import pvlib

from urbanpv_core.errors import InputError
from urbanpv_core.i18n import Message

_SAMPLES_AN_HOUR = 12
#: Of the year's GHI.
_IMPOSSIBLE_SHARE, _MISFIT_SHARE = 0.1, 0.15


def sun_position(hours: pd.DatetimeIndex, latitude: float, longitude: float) -> pd.DataFrame:
    """`apparent_elevation` and `azimuth` in the middle of each hour, or of its sunlit part at dawn and dusk."""

    def at(times: pd.DatetimeIndex) -> pd.DataFrame:
        return pvlib.solarposition.ephemeris(times, latitude, longitude)[["apparent_elevation", "azimuth"]]

    hours = hours.tz_convert("UTC")
    minutes = (np.arange(_SAMPLES_AN_HOUR) + 0.5) * 60 / _SAMPLES_AN_HOUR
    moments = hours.repeat(_SAMPLES_AN_HOUR) + pd.to_timedelta(np.tile(minutes, len(hours)), unit="min")
    up = at(moments)["apparent_elevation"].to_numpy().reshape(len(hours), -1) > 0
    middle = np.where(up.any(axis=1), up @ minutes / np.maximum(up.sum(axis=1), 1), 30)
    return at(hours + pd.to_timedelta(middle, unit="min")).reset_index(drop=True)


def check_against_sun(weather: pd.DataFrame, latitude: float, longitude: float) -> list[str]:
    """Warnings about weather whose clock does not fit this place's sun, by GHI = DHI + DNI cos(zenith).

    A wrong UTC offset would otherwise move all production against the load, and nobody would notice.
    Columns that could fit no sun at all are refused.
    """
    ghi, dni, dhi = (weather[name].to_numpy() for name in ("ghi", "dni", "dhi"))
    if np.abs(ghi - np.clip(ghi, dhi, dhi + dni)).sum() > _IMPOSSIBLE_SHARE * ghi.sum():
        raise InputError.of("weather.columns_swapped")
    elevation = sun_position(weather.index, latitude, longitude)["apparent_elevation"].to_numpy()
    cos_zenith = np.maximum(np.sin(np.radians(elevation)), 0)
    misfit = {
        late: np.abs(ghi - dhi - dni * np.roll(cos_zenith, late)).sum() / ghi.sum() for late in range(-12, 12)
    }
    late = min(misfit, key=misfit.__getitem__)
    if misfit[late] < 0.6 * misfit[0]:
        return [
            Message("weather.sun_late", hours=late) if late > 0 else Message("weather.sun_early", hours=-late)
        ]
    if misfit[0] > _MISFIT_SHARE:
        return [Message("weather.sun_misfit")]
    return []
