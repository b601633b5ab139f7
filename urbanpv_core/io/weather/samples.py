"""Weather as read from a file, before it is laid on a town's year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.io import limits

IRRADIANCE = ("ghi", "dni", "dhi")
COLUMNS = (*IRRADIANCE, "temp_air", "wind_speed")
#: A file with fewer days is a part year, not a year with gaps.
WHOLE_YEAR_DAYS = 350

_LIMITS = {
    "poa_global": (-50, 1800, "W/m²"),
    "ghi": (-50, 1600, "W/m²"),
    "dni": (-50, 1500, "W/m²"),
    "dhi": (-50, 1200, "W/m²"),
    "temp_air": (-70, 60, "°C"),
    "wind_speed": (0, 80, "m/s"),
}


@dataclass(frozen=True)
class Weather:
    """Evenly spaced samples, each standing for the `step` that starts at its UTC stamp."""

    samples: pd.DataFrame
    step: pd.Timedelta
    #: Latitude and longitude, where the file states them.
    site: tuple[float, float] | None = None
    credit: str = ""
    #: The total as read, where the file gave the light on a tilted plane and the rest was worked out from it.
    poa_kwh_m2: float | None = None
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.site and not (abs(self.site[0]) <= 90 and abs(self.site[1]) <= 180):
            raise InputError.of("weather.not_on_earth", latitude=self.site[0], longitude=self.site[1])

    @property
    def ghi_kwh_m2(self) -> float:
        return float(self.samples["ghi"].sum() * (self.step / pd.Timedelta(hours=1)) / 1000)


def check_range(values: pd.Series) -> None:
    """Refuse a column, indexed by line, that holds what its quantity cannot be."""
    if len(values) > limits.WEATHER_ROWS:
        raise InputError.of("weather.too_many_rows", most=limits.WEATHER_ROWS)
    column = str(values.name)
    low, high, unit = _LIMITS[column]
    if (wrong := (values < low) | (values > high)).any():
        line = wrong.idxmax()
        raise InputError.of(
            "weather.out_of_range",
            line=line,
            column=column,
            value=values[line],
            least=low,
            most=high,
            unit=unit,
        )


def checked_samples(values: pd.DataFrame, starts: pd.Series) -> pd.DataFrame:
    """Values indexed by line, checked against what weather can be and put under their stamps."""
    if values.empty:
        raise InputError.of("weather.no_rows")
    for column in COLUMNS:
        check_range(values[column])
    if len(values) > 48 and not values["ghi"].max() > 20:
        raise InputError.of("weather.ghi_too_low")
    samples = values[list(COLUMNS)].set_axis(pd.DatetimeIndex(starts, name="time").tz_localize("UTC"))
    samples[list(IRRADIANCE)] = np.maximum(samples[list(IRRADIANCE)], 0.0)
    # A row that is there twice says nothing new; two different rows for one time cannot both be right.
    repeated = samples.reset_index().duplicated().to_numpy()
    clash = samples.index.duplicated() & ~repeated
    if clash.any():
        raise InputError.of("tables.time_repeated", line=values.index[clash.argmax()])
    return samples[~repeated]
