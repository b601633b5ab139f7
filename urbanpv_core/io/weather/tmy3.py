"""NREL's TMY3 and SolarAnywhere's variants of it. A row ends at its stamp, in local standard time.

pvlib's `read_tmy3` takes no comma in the station's name, and no file that a spreadsheet has saved.
"""

from urbanpv_core.errors import InputError
from urbanpv_core.io.tables.timestamps import parse_times
from urbanpv_core.io.weather.samples import Weather
from urbanpv_core.io.weather.sheet import END, WeatherSheet, number, zone_offset

_DATE, _TIME, _BOTH = "date_mm_dd_yyyy", "time_hh_mm", "observationtime_lst"


def is_header(names: list[str]) -> bool:
    return (_DATE in names and _TIME in names) or _BOTH in names


def from_sheet(sheet: WeatherSheet) -> Weather:
    name, zone_h, latitude, longitude = _station(sheet.table.above)
    table, time = sheet.table, [_BOTH] if _BOTH in sheet.table.cells else [_DATE, _TIME]
    text = table.text(time[0])
    if _TIME in time:
        text = text.str.removesuffix(" 00:00:00") + " " + table.text(_TIME)
    stamps = parse_times(text)[0] - zone_offset(zone_h, "TMY3")
    return sheet.weather(stamps, END, time, (latitude, longitude), f"{name}, TMY3")


def _station(above: list[list[str]]) -> tuple[str, float, float, float]:
    """Its row has a number, a name and a state; then the zone, latitude, longitude and elevation; and perhaps more."""
    for row in above:
        for start in range(3, len(row) - 3):
            zone_h, latitude, longitude, elevation = map(number, row[start : start + 4])
            if (
                zone_h is not None
                and latitude is not None
                and longitude is not None
                and elevation is not None
            ):
                return " ".join(map(str.strip, row[1:start])), zone_h, latitude, longitude
    raise InputError.of("weather.no_zone", source="TMY3")
