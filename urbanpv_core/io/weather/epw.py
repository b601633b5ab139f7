"""EnergyPlus weather files."""

import io
import re

import pandas as pd

from urbanpv_core.errors import InputError, refusing
from urbanpv_core.io.weather import pvgis
from urbanpv_core.io.weather.samples import COLUMNS, Weather, checked

_HEADER_LINES = 8
_MISSING_FROM = {"ghi": 9999, "dni": 9999, "dhi": 9999, "temp_air": 99.9, "wind_speed": 999}


def is_epw(text: str) -> bool:
    return text.lstrip()[:9].upper() == "LOCATION,"


def read_epw(text: str) -> Weather:
    from pvlib import iotools

    text = text.lstrip()
    with refusing(
        "weather.epw_damaged", ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError
    ):
        data, meta = iotools.read_epw(io.StringIO(text))
        lines = pd.RangeIndex(len(data)) + _HEADER_LINES + 1
        values = data[list(COLUMNS)].astype(float).set_axis(lines)
    if data.index.duplicated().mean() > 0.4:
        raise InputError.of("weather.epw_not_hourly")
    starts = data.index.tz_convert(None)
    header = "\n".join(text.split("\n", _HEADER_LINES)[:_HEADER_LINES])
    stated = re.search(r"Irradiance Time Offset \(h\):\s*(-?[\d.]+)", header)
    from_pvgis = bool(stated) or "ECMWF/ERA" in header
    if from_pvgis:
        # PVGIS writes UTC rows whatever zone the header names, and counts its offset from the hour's end.
        offset_h = 1 + float(stated[1]) if stated else pvgis.USUAL_OFFSET_H
        starts = data.index.tz_localize(None) + pvgis.instant_to_start(offset_h)
    time = ["year", "month", "day", "hour"]
    return checked(
        values.mask(values >= pd.Series(_MISSING_FROM)),
        starts,
        step=pd.Timedelta(hours=1),
        columns={"time": " + ".join(time)} | {name: name for name in COLUMNS},
        unused_columns=tuple(name for name in data if name not in (*time, *COLUMNS)),
        site=(meta["latitude"], meta["longitude"]),
        credit=pvgis.CREDIT if from_pvgis else f"{meta['city']}, {meta['data_type']}",
    )
