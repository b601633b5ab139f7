"""NREL's TMY3 files. A row is the hour that ends at its stamp, in local standard time."""

import re

import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.io.tables.table import Table
from urbanpv_core.io.weather.samples import Weather, checked_samples

_DATE, _TIME = "date_mm_dd_yyyy", "time_hh_mm"
_NAMES = {
    "ghi": "ghi_w_m_2",
    "dni": "dni_w_m_2",
    "dhi": "dhi_w_m_2",
    "temp_air": "dry_bulb_c",
    "wind_speed": "wspd_m_s",
}
_MISSING = -9900
_NUMBER = r"\s+(-?\d+(?:[.,]\d+)?)"


def is_header(names: list[str]) -> bool:
    return _DATE in names and _TIME in names


def from_table(table: Table) -> Weather:
    station = re.search(rf"^\s*\d+\s+(.*?){_NUMBER * 4}\s*$", table.preamble.replace("−", "-"), re.MULTILINE)
    if station is None or abs(float(station[2].replace(",", "."))) > 14:
        raise InputError.of("weather.tmy3_no_station")
    zone_h, latitude, longitude = (float(station[group].replace(",", ".")) for group in (2, 3, 4))
    if missing := [name for name in _NAMES.values() if name not in table.cells]:
        raise InputError.of("weather.columns_missing", columns=", ".join(missing))
    dates, times = table.text(_DATE), table.text(_TIME)
    days = pd.to_datetime(dates, format="%m/%d/%Y", errors="coerce")
    hours = pd.to_numeric(times.str.extract(r"^([01]?\d|2[0-4]):00(?::00)?$")[0])
    if (wrong := days.isna() | hours.isna()).any():
        line = wrong.idxmax()
        raise InputError.of("weather.tmy3_bad_time", line=line, date=dates[line], time=times[line])
    values = pd.DataFrame({ours: table.numbers(theirs) for ours, theirs in _NAMES.items()})
    starts = days + pd.to_timedelta(hours - 1 - zone_h, unit="h")
    samples = checked_samples(values.mask(values == _MISSING), starts)
    return Weather(samples, pd.Timedelta(hours=1), (latitude, longitude), f"{station[1]}, TMY3")
