"""Hourly prices, from ESIOS exports or a plain table; and other hourly series in the same shape."""

import re
from collections.abc import Collection

import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.helpers.names import simplify
from urbanpv_core.io.tables.intervals import by_start, read_intervals
from urbanpv_core.io.tables.table import Table, read_table
from urbanpv_core.vocabulary import HIGHEST_PRICE, SPAIN

_PRICE_NAMES = ("price", "precio", "preu", "pvpc", "eur")


def read_prices(content: bytes, timezone: str = SPAIN) -> pd.Series:
    """EUR/kWh before tax, by the UTC start of each hour. Prices may be negative."""
    series = read_hourly_values(content, _PRICE_NAMES, timezone)
    column = str(series.name)
    if "mwh" in column:
        series = series / 1000
    elif re.search(r"(^|_)(c|ct|cts|cents?|centimos)(_|$)", column):
        series = series / 100
    elif "kwh" not in column and series.abs().median() > 1:
        raise InputError.of("prices.unit_missing", column=column)
    if series.abs().max() > HIGHEST_PRICE:
        raise InputError.of("prices.impossible", price=series.abs().max(), column=column)
    return series


def read_hourly_values(content: bytes, names: Collection[str], timezone: str = SPAIN) -> pd.Series:
    """Hourly means by UTC start, named after their column: ESIOS's, or the first that begins with one of `names`.

    ESIOS gives every price and emission factor by the MWh, so its column is named `value_mwh`.
    """

    def column_in(columns: list[str]) -> str | None:
        found = (name for name in columns if name.startswith((*names, "value", "valor")))
        return next(found, None) if len(columns) > 1 and not any(map(str.isdigit, columns)) else None

    table = read_table(content, lambda columns: column_in(columns) is not None)
    if table is None:
        raise InputError.of("prices.column_missing", column=next(iter(names)))
    column, from_esios = str(column_in(list(table.cells))), "geoname" in table.cells
    table = _one_series(table) if from_esios else table
    values = by_start(table.numbers(column), read_intervals(table, timezone))
    return values.resample("h").mean().dropna().rename("value_mwh" if from_esios else column)


def _one_series(table: Table) -> Table:
    """An ESIOS export may hold several zones, of which the mainland is taken."""
    zone = table.text("geoname")
    mainland = zone.isin([name for name in zone.unique() if simplify(name) in ("peninsula", "espana")])
    table = table.where(mainland) if zone.nunique() > 1 and mainland.any() else table
    if any(table.text(name).nunique() > 1 for name in ("id", "geoname") if name in table.cells):
        raise InputError.of("prices.several_series")
    return table
