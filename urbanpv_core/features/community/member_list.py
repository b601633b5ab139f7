"""Who takes part in an energy community, and the table that lists them."""

import re
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from urbanpv_core.errors import InputError, naming
from urbanpv_core.io.buildings.uses import sectors
from urbanpv_core.io.tables.table import Table, read_table
from urbanpv_core.vocabulary import Sector

MOST_BYTES = 1_000_000
_COLUMNS = ("id", "name", "use", "meters", "annual_demand_kwh")
_LOOKS_MEANT = r"kwh|dem|an+ual|consum|met|co[nm]p?tador|^us|sector"


class Member(NamedTuple):
    """One meter in a building, or several alike. What is left out is taken from the building."""

    building_id: str
    use: Sector | None = None
    meters: int | None = None
    #: Of each meter.
    annual_demand_kwh: float | None = None
    name: str = ""


def read_members(path: str | Path) -> list[Member]:
    """From a CSV or xlsx table with the column `id`, and any of `name`, `use`, `meters`, `annual_demand_kwh`."""
    with naming(path), Path(path).open("rb") as file:
        return parse_members(file.read(MOST_BYTES + 1))


def parse_members(content: bytes) -> list[Member]:
    if len(content) > MOST_BYTES:
        raise InputError.of("community.list_too_large")
    table = read_table(content, lambda names: "id" in names)
    if table is None:
        raise InputError.of("community.list_without_id")
    # A misspelt column would leave the member with the building's typical figures, and nobody would notice.
    if unknown := [name for name in table.cells if name not in _COLUMNS and re.search(_LOOKS_MEANT, name)]:
        raise InputError.of("community.unknown_column", column=unknown[0], options=_COLUMNS)
    ids, words, names = (_text(table, name) for name in ("id", "use", "name"))
    meters, demand = (_numbers(table, name) for name in ("meters", "annual_demand_kwh"))
    uses = sectors(words)
    for wrong, column in (
        (ids == "", "id"),
        ((words != "") & uses.isna(), "use"),
        ((meters < 1) | (meters % 1 > 0), "meters"),
        (demand <= 0, "annual_demand_kwh"),
    ):
        if wrong.any():
            line = wrong.idxmax()
            raise InputError.of("community.bad_cell", line=line, cell=table.text(column)[line], column=column)
    return [
        Member(
            ids[line],
            None if pd.isna(uses[line]) else uses[line],
            None if pd.isna(meters[line]) else int(meters[line]),
            None if pd.isna(demand[line]) else float(demand[line]),
            names[line],
        )
        for line in ids.index
    ]


def _text(table: Table, column: str) -> pd.Series:
    return table.text(column) if column in table.cells else pd.Series("", table.cells.index)


def _numbers(table: Table, column: str) -> pd.Series:
    return table.numbers(column) if column in table.cells else pd.Series(float("nan"), table.cells.index)
