"""What a reader understood of a file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from urbanpv_core.errors import InputError, error_context
from urbanpv_core.helpers.arguments import public
from urbanpv_core.io import limits
from urbanpv_core.io.buildings.notes import count_notes
from urbanpv_core.io.buildings.reader import holds_buildings, read_buildings
from urbanpv_core.io.buildings.stock import RANGES, Stock
from urbanpv_core.io.meters import reader
from urbanpv_core.io.series.formats import is_json
from urbanpv_core.io.series.layouts import find_table
from urbanpv_core.io.surveys import headers
from urbanpv_core.io.tables.table import read_table
from urbanpv_core.io.text import decode, read_bytes
from urbanpv_core.io.weather.reader import (
    WEATHER_COLUMNS,
    is_weather_document,
    is_weather_header,
    read_weather,
)
from urbanpv_core.io.weather.samples import WHOLE_YEAR_DAYS, Weather
from urbanpv_core.vocabulary import SPAIN


class Inspection(NamedTuple):
    summary: dict[str, Any]
    #: The rows as they were read.
    table: pd.DataFrame


@public
def inspect(
    path: str | Path,
    *,
    timezone: str = SPAIN,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
) -> Inspection:
    """Read a file of any kind that urbanpv takes, and show what was understood.

    Parameters
    ----------
    path : path
    columns : dict, optional
        As in `build` or `read_load`.
    timezone, unit : str, optional
        For a meter file, as in `read_load`.

    Returns
    -------
    Inspection
        With a `summary` dict and the `table` that was read.

    Examples
    --------
    >>> inspect("weather.csv").summary["kind"]
    'weather'
    """
    path = Path(path)
    with error_context(path):
        if survey := headers.describe(path, head := read_bytes(path, 1000)):
            return Inspection(survey, pd.DataFrame([survey]))
    if not _is_meters_json(head):
        if holds_buildings(path):
            return _of_buildings(read_buildings(path, columns))
        if _holds_weather(path, columns or {}):
            return _of_weather(read_weather(path, columns))
    with error_context(path):
        if (table := find_table(read_bytes(path))) is None:
            raise InputError.of("files.unknown_kind")
        return _of_load(reader.from_table(table, timezone, columns, unit))


def _is_meters_json(head: bytes) -> bool:
    """A list of records, as Datadis gives. No format of buildings or weather is one."""
    return is_json(head) and bool(re.match(r'\s*\[|.*"(cups|timeCurve)"', decode(head), re.DOTALL))


def _holds_weather(path: Path, columns: Mapping[str, str]) -> bool:
    """By what the user says of its columns, or else by its own look."""
    if named := columns.keys() - {"time"}:
        return named <= set(WEATHER_COLUMNS)
    with error_context(path):
        limits.check_size(path.stat().st_size, limits.WEATHER_BYTES)
        return is_weather_document(path) or read_table(read_bytes(path), is_weather_header) is not None


def _of_load(load: reader.Load) -> Inspection:
    hourly = load.whole_hours.rename("load_kwh")
    summary = {
        "kind": "load",
        "total_kwh": round(load.total_kwh, 6),
        "start": load.readings.index[0].isoformat(),
        "end": (load.readings.index[-1] + load.step).isoformat(),
        "step_minutes": load.step / pd.Timedelta(minutes=1),
        "missing_hours": int(hourly.isna().sum()),
        **load.how_read,
        "warnings": list(load.warnings),
    }
    return Inspection(summary, hourly.dropna().reset_index())


def _of_buildings(stock: Stock) -> Inspection:
    buildings = stock.buildings.fillna(stock.parts.groupby("building")[["height", "floors"]].max())
    summary = {
        "kind": "buildings",
        "count": len(buildings),
        "parts": len(stock.parts),
        "name": stock.name or None,
        "crs": buildings.crs.to_string() if buildings.crs else None,
        "uses": buildings["use"].fillna("unknown").value_counts().to_dict(),
        "known": buildings[[*RANGES, "address"]].count().to_dict(),
        "notes": {note.value: count for note, count in count_notes(buildings).items()},
        "columns": dict(stock.columns),
        "unused_columns": list(stock.unused_columns or ()),
        "warnings": list(stock.remarks),
    }
    return Inspection(summary, pd.DataFrame(buildings.drop(columns="geometry")))


def _of_weather(weather: Weather) -> Inspection:
    samples = weather.samples
    days = len(samples) * weather.step / pd.Timedelta(days=1)
    totals = {"ghi_kwh_m2": weather.ghi_kwh_m2}
    if weather.poa_kwh_m2 is not None:
        totals = {"poa_kwh_m2": weather.poa_kwh_m2, "derived_ghi_kwh_m2": weather.ghi_kwh_m2}
    summary = {
        "kind": "weather",
        **{name: round(total, 3) for name, total in totals.items()},
        "mean_temp_air": round(float(samples["temp_air"].mean()), 2) if samples["temp_air"].count() else None,
        "start": samples.index.min().isoformat(),
        "step_minutes": weather.step / pd.Timedelta(minutes=1),
        "days": round(days, 2),
        "part_year": days < WHOLE_YEAR_DAYS,
        "rows_with_gaps": int(samples.isna().any(axis=1).sum()),
        "site": weather.site,
        "columns": dict(weather.columns),
        "unused_columns": list(weather.unused_columns),
        "warnings": list(weather.warnings),
    }
    return Inspection(summary, samples.reset_index())
