"""Open-Meteo's hourly or quarter-hourly weather, as CSV, xlsx or JSON.

Light is the mean of the step before the stamp, unless its name ends in `_instant`. One offset holds all year.
"""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.io.tables.timestamps import parse_times
from urbanpv_core.io.weather import plain_table
from urbanpv_core.io.weather.samples import IRRADIANCE, Position, Weather
from urbanpv_core.io.weather.sheet import END, INSTANT, WeatherSheet, zone_offset

CREDIT = "Open-Meteo.com"

_OWN_NAMES = ("shortwave_radiation", "diffuse_radiation", "direct_radiation", "global_tilted_irradiance")
_DEFAULT_UNITS = {"wind_speed_10m": "kmh", "windspeed_10m": "kmh"}
_UNIX_TIME = r"\d{9,10}"


def is_header(names: list[str]) -> bool:
    return any(name.startswith(_OWN_NAMES) for name in names)


def from_sheet(sheet: WeatherSheet) -> Weather:
    return _weather(sheet, sheet.site(), sheet.stated("utc_offset_seconds"))


def from_json(document: dict[str, Any], chosen: Mapping[str, str]) -> Weather:
    if not (block := next((name for name in ("hourly", "minutely_15") if name in document), None)):
        raise InputError.of("weather.rows_too_sparse")
    units = document.get(f"{block}_units", {}) | {"time": ""}
    rows = pd.DataFrame(document[block]).rename(columns=lambda name: f"{name} {units.get(name, '')}".strip())
    site = float(document["latitude"]), float(document["longitude"])
    return _weather(WeatherSheet.of_json(rows, chosen), site, float(document["utc_offset_seconds"]))


def _weather(sheet: WeatherSheet, site: Position | None, offset_s: float | None) -> Weather:
    column = (
        "time"
        if "time" in sheet.table.cells and "time" not in sheet.chosen
        else plain_table.time_column(sheet)
    )
    text = sheet.table.text(column)
    # The days' table may follow the hours', under a header of its own.
    sheet = sheet.only(~text.str.lower().eq("time").cummax())
    text = sheet.table.text(column)
    if text.str.fullmatch(_UNIX_TIME).all():
        stamps = pd.to_datetime(text.astype(int), unit="s")
    else:
        wall, own_offset = parse_times(text)
        stated = (
            zone_offset(offset_s and offset_s / 3600, "Open-Meteo")
            if own_offset.isna().any()
            else pd.Timedelta(0)
        )
        stamps = wall - own_offset.fillna(stated)
    instants = {"_instant" in theirs for ours, theirs in sheet.quantities().items() if ours in IRRADIANCE}
    if len(instants) > 1:
        raise InputError.of("weather.means_and_instants")
    return sheet.weather(stamps, INSTANT if True in instants else END, [column], site, CREDIT, _DEFAULT_UNITS)
