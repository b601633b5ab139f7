"""Weather as a plain table: a time column with an offset, and ghi, dni, dhi, temp_air, wind_speed."""

import re

import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.io.tables.table import Table
from urbanpv_core.io.tables.timestamps import looks_like_date, parse_times
from urbanpv_core.io.weather.samples import COLUMNS, Weather, checked_samples

# A name may be followed by its unit, as in "GHI (W/m2)", but only by the unit that we expect.
_UNIT = re.compile(r"_(w_?m_?2|(deg_?|o)?c|m_?s(_1)?)$")


def is_header(names: list[str]) -> bool:
    return len({_UNIT.sub("", name) for name in names} & set(COLUMNS)) >= 2


def from_table(table: Table) -> Weather:
    table = Table(table.cells.rename(columns=lambda name: _UNIT.sub("", name)), table.preamble)
    if missing := [name for name in COLUMNS if name not in table.cells]:
        raise InputError.of("weather.columns_missing", columns=", ".join(missing))
    name, text = _time_column(table)
    wall, offset = parse_times(text)
    if "utc" in name.split("_"):
        offset = offset.fillna(pd.Timedelta(0))
    if offset.isna().any():
        line = offset.isna().idxmax()
        raise InputError.of("weather.offset_missing", line=line, cell=text[line])
    stamps = wall - offset
    step = stamps.drop_duplicates().sort_values().diff().median()
    if pd.isna(step) or step > pd.Timedelta(hours=1):
        raise InputError.of("weather.rows_too_sparse")
    # A stamp on the hour, or on a finer step, starts its interval. Any other is an instant: the middle of one.
    starts = stamps.where(wall.dt.floor(step) == wall, stamps - step / 2)
    values = pd.DataFrame({column: table.numbers(column) for column in COLUMNS})
    return Weather(checked_samples(values, starts), step)


def _time_column(table: Table) -> tuple[str, pd.Series]:
    for name, cells in table.cells.items():
        if name not in COLUMNS and looks_like_date(cells.head(50)).mean() > 0.5:
            return str(name), cells
    raise InputError.of("weather.no_times")
