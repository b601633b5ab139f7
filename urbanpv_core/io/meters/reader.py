"""Electricity meter files: Datadis, the CNMC's format, i-DE, e-distribución, and plain tables."""

import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from urbanpv_core.errors import InputError, naming
from urbanpv_core.i18n import Message
from urbanpv_core.io.tables.intervals import HOUR, by_start, read_intervals
from urbanpv_core.io.tables.table import Table, read_table
from urbanpv_core.io.text import read_bytes
from urbanpv_core.vocabulary import SPAIN

_IMPORTS = re.compile(r"consum|(^|_)(ae|load|demanda?|import(s|ed|ada)?|usage)(_|$)")
_ENERGY = re.compile(r"^(energy|energia|energia_activa|power|potencia|value|valor)(_|$)|^k?wh?$")
_EXPORTS = re.compile(r"vertid|export|generaci|excedent|^as(_|$)")
_NEITHER = re.compile(r"autocon|self|reactiv|kvar|precio|price|eur|cost|acumul|cumul")
_TIME = re.compile(r"([a-z]+_){0,2}(fecha|data|dia|day|date|time|hora|start|end|inicio|fin)[a-z_]{0,20}")
_UNIT = re.compile(r"(?:^|_|(?<=[a-z])(?=kwh))(kwh|mwh|wh|kw|w)(?:_|$)")
_KWH_PER_UNIT = {"kwh": 1.0, "wh": 1e-3, "mwh": 1e3, "kw": 1.0, "w": 1e-3}
#: No building draws this much, in kW.
_MOST_KW = 200_000


@dataclass(frozen=True, eq=False)
class Load:
    """Electricity taken from the grid, as read: `total_kwh`, `hourly`, and any `warnings` for the user."""

    #: kWh by the zone-aware start of each step. A missing reading has no row.
    readings: pd.Series
    step: pd.Timedelta
    warnings: tuple[str, ...] = ()

    @property
    def total_kwh(self) -> float:
        return float(self.readings.sum())

    @property
    def hourly(self) -> pd.Series:
        """kWh in every hour from the first to the last; NaN where there is no reading."""
        return self.readings.resample("h").sum(min_count=1).rename("load_kwh")

    @property
    def whole_hours(self) -> pd.Series:
        """The same, with an hour that lacks some of its readings scaled up from the others."""
        return self.readings.resample("h").mean() * (HOUR / self.step)


def is_header(names: list[str]) -> bool:
    """A title above the table may speak of consumption too, but does not name a time column beside it."""
    column = _import_column(names)
    others = [name for name in names if name != column]
    return column is not None and (names[0] == "" or any(map(_TIME.fullmatch, others)))


def _import_column(names: list[str]) -> str | None:
    fit = [name for name in names if not (_EXPORTS.search(name) or _NEITHER.search(name))]
    return next((name for pattern in (_IMPORTS, _ENERGY) for name in fit if pattern.search(name)), None)


def read_load(path: str | Path, timezone: str = SPAIN) -> Load:
    """A meter file. Times that state no offset are on the clock of `timezone`."""
    with naming(path):
        return load_from_bytes(read_bytes(Path(path)), timezone)


def load_from_bytes(content: bytes, timezone: str = SPAIN) -> Load:
    table = read_table(content, is_header)
    if table is None:
        raise InputError.of("meters.unknown_format")
    return from_table(table, timezone)


def from_table(table: Table, timezone: str = SPAIN) -> Load:
    names = list(table.cells)
    column = _import_column(names) or ""
    if "geoname" in names:
        raise InputError.of("meters.esios_export")
    if (
        "cups" in names
        and (supplies := table.text("cups").str.upper().str[:20].replace("", None).nunique()) > 1
    ):
        raise InputError.of("meters.several_supplies", supplies=supplies)
    intervals = read_intervals(table, timezone, meter_style="cups" in names)
    values = table.numbers(column)
    kwh, warnings = _in_kwh(values, column, intervals.step)
    if (wrong := (kwh < 0) | (kwh * (HOUR / intervals.step) > _MOST_KW)).any():
        raise InputError.of("meters.impossible_value", line=wrong.idxmax(), value=values[wrong.idxmax()])
    readings = by_start(kwh, intervals)
    if (phantom := kwh[intervals.skipped_hour & (kwh > 0)]).size:
        readings = readings.add(phantom.groupby(intervals.start).sum(), fill_value=0)
        warnings.append(Message("meters.ignores_clock_changes"))
    if len(readings) > 48 and readings.is_monotonic_increasing and readings.iloc[-1] > readings.iloc[0]:
        raise InputError.of("meters.only_rises")
    if any(
        table.numbers(name).abs().sum() > 0 for name in names if _EXPORTS.search(name) and _UNIT.search(name)
    ):
        warnings.append(Message("meters.also_exports"))
    return Load(readings.rename_axis("time").tz_convert(timezone), intervals.step, tuple(warnings))


def _in_kwh(values: pd.Series, column: str, step: pd.Timedelta) -> tuple[pd.Series, list[str]]:
    if unit := _UNIT.search(column):
        return values * _KWH_PER_UNIT[unit[1]] * (1 if unit[1].endswith("h") else step / HOUR), []
    if values.median() > 20 or column.startswith(("power", "potencia")):
        raise InputError.of("meters.unit_missing", column=column)
    return values, [Message("meters.unit_guessed", column=column)]
