"""Recognise a weather file and hand it to the reader of its format."""

from pathlib import Path

from urbanpv_core.errors import InputError, naming
from urbanpv_core.io import limits
from urbanpv_core.io.mistaken_files import HEAD_BYTES, refuse_other_kinds
from urbanpv_core.io.tables.table import read_table
from urbanpv_core.io.text import decode, read_bytes
from urbanpv_core.io.weather import epw, plain_table, pvgis, tmy3
from urbanpv_core.io.weather.samples import Weather

_WEATHER_TABLES = (pvgis, tmy3, plain_table)


def read_weather(path: str | Path) -> Weather:
    with naming(path):
        refuse_other_kinds(read_bytes(Path(path), HEAD_BYTES), "")
        limits.check_size(Path(path).stat().st_size, limits.WEATHER_BYTES)
        content = read_bytes(Path(path))
        text = decode(content)
        if epw.is_epw(text):
            return epw.read_epw(text)
        if text.lstrip().startswith("{"):
            return pvgis.from_json(text)
        if (table := read_table(content, is_weather_header)) is None:
            raise InputError.of("weather.unknown_format")
        reader = next((each for each in _WEATHER_TABLES if each.is_header(list(table.cells))), plain_table)
        weather: Weather = reader.from_table(table)
        return weather


def is_weather_header(names: list[str]) -> bool:
    return any(reader.is_header(names) for reader in _WEATHER_TABLES)
