"""A monitoring file: its table, its clock, and the readings of the columns chosen from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.features.monitoring.reader.clock import Grid, Readings, read_grid
from urbanpv_core.features.monitoring.reader.names import is_header, is_header_of_any_kind, is_time
from urbanpv_core.features.monitoring.reader.units import UNITS, Quantity, convert
from urbanpv_core.helpers.names import simplify
from urbanpv_core.io.tables.table import Table, read_table
from urbanpv_core.io.tables.timestamps import looks_like_date

MOST_MB = 100
_DATE = r"\d{1,4}[-/. ]\w{1,10}\.?[-/. ]\d{1,4}|(19|20)\d{6}(\D|\d{4}|$)"


class Source(NamedTuple):
    """Where a quantity comes from: the columns that add up to it, as the file names them, and their unit."""

    columns: tuple[str, ...]
    unit: str


@dataclass(frozen=True, eq=False)
class Log:
    table: Table
    grid: Grid
    #: The simplified name of each column that may hold readings, by its name in the file.
    columns: dict[str, str]
    _read: dict[str, pd.Series] = field(default_factory=dict, repr=False)

    def resolve(self, wanted: str) -> tuple[str, ...]:
        """The columns in `A` or `A+B`, whatever their case, accents and punctuation."""
        if wanted in self.columns:
            return (wanted,)
        found = []
        for part in [wanted] if simplify(wanted) in self.columns.values() else wanted.split("+"):
            alike = [name for name, simple in self.columns.items() if simple == simplify(part)]
            if not alike:
                raise InputError.of(
                    "monitoring.no_such_column", column=part, options=", ".join(self.columns)[:300]
                )
            found.append(alike[0])
        return tuple(dict.fromkeys(found))

    def has_digits(self, column: str) -> bool:
        return bool(self.table.cells[[self.columns[column]]].iloc[:, 0].str.contains(r"\d").any())

    def values(self, column: str) -> pd.Series:
        """A column on the grid, in its own unit."""
        if column not in self._read:
            self._read[column] = self.grid.lay(self.table.numbers(self.columns[column]))
        return self._read[column]

    def series(self, quantity: Quantity, source: Source) -> pd.Series:
        """A sum is unknown while any of its columns is: half a system would look like a fault."""
        if source.unit not in UNITS[quantity]:
            raise InputError.of("monitoring.unknown_unit", unit=source.unit, options=UNITS[quantity])
        if len(source.columns) > 1 and quantity in ("poa", "temp_air"):
            raise InputError.of("monitoring.one_column_each")
        for column in source.columns:
            if self.values(column).isna().all():
                raise InputError.of("tables.column_empty", column=column)
        first, *others = (convert(self.values(column), source.unit, self.grid) for column in source.columns)
        return sum(others, first)

    def readings(self, sources: Mapping[Quantity, Source]) -> Readings:
        if "ac" not in sources:
            raise InputError.of("monitoring.no_production_column", options=", ".join(self.columns)[:300])
        values = {quantity: self.series(quantity, source) for quantity, source in sources.items()}
        return Readings(pd.DataFrame(values), self.grid.step / pd.Timedelta(hours=1))


def read_log(content: bytes, timezone: str) -> Log:
    """Any table with a time column and a row every hour or more often."""
    if len(content) > MOST_MB * 2**20:
        raise InputError.of("files.too_large", most_mb=MOST_MB)
    table = read_table(content, is_header) or read_table(content, is_header_of_any_kind)
    if table is None:
        raise InputError.of("monitoring.no_header")
    names = list(table.cells)
    dated = [name for name, cells in table.cells.items() if _holds_dates(cells)]
    if not dated:
        raise InputError.of("tables.no_dates")
    timing = [name for name in names if name == dated[0] or (is_time(name) and names.count(name) == 1)]
    if names.count(dated[0]) > 1:
        raise InputError.of("tables.column_twice", column=dated[0])
    grid = read_grid(replace(table, cells=table.cells[timing]), dated[0], timezone)
    named = zip(table.headers, names, strict=True)
    return Log(table, grid, {header: name for header, name in named if name and name not in timing + dated})


def _holds_dates(cells: pd.Series) -> bool:
    """A meter's count can begin with eight digits too."""
    first = cells.head(50)
    return bool((looks_like_date(first) & first.str.match(_DATE)).mean() > 0.5)
