"""Tables with a row a building: lists of ids, their names, and known yearly consumption."""

import re

import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.io.tables.table import Table, read_table
from urbanpv_core.io.text import decode

#: The likeliest first: a council's table may have both a row number called `id` and a cadastral reference.
_ID = (
    *(
        "referencia_catastral",
        "referencia_cadastral",
        "ref_catastral",
        "ref_cadastral",
        "cadastral_reference",
    ),
    *("refcat", "ref_cat", "building_id", "id", "reference", "referencia"),
)
_NAME = (
    "name",
    "nombre",
    "nom",
    "edificio",
    "edifici",
    "building",
    "equipamiento",
    "equipament",
    "denominacion",
    "denominacio",
    "descripcion",
    "descripcio",
    "description",
)
_KWH = re.compile(r"(^|_)kwh(_|$)")
_NOT_A_YEARS_USE = re.compile(
    r"(^|_)(m2|month|monthly|mes|mensual|day|daily|dia|diario|eur|price|precio|production|produccion|exported"
    r"|self_consumed)(_|$)"
)


def _has_id(names: list[str]) -> bool:
    return not set(names).isdisjoint(_ID)


def _ids(table: Table) -> pd.Series:
    return table.text(str(table.find(_ID)))


def read_ids(content: bytes) -> list[str]:
    """From a table with a column of ids, or from text with one id a line and no header."""
    if table := read_table(content, _has_id):
        return list(filter(None, _ids(table)))
    lines = [line.strip(' \t";,') for line in decode(content).splitlines()]
    if content.startswith(b"PK") or any(re.search("[;,\t]", line) for line in lines):
        raise InputError.of("planning.list_without_id")
    return list(filter(None, lines))


def read_names(content: bytes) -> pd.Series:
    """A name for each id of a list, which is empty if the list gives none."""
    table = read_table(content, _has_id)
    if table is None or (column := table.find(_NAME) or _named_like(table)) is None:
        return pd.Series("", read_ids(content), dtype="str")
    return table.text(column).set_axis(_ids(table)).drop("", errors="ignore")


def _named_like(table: Table) -> str | None:
    """Such as `nombre_del_edificio`; but `nombre_de_la_calle` names something else."""
    return next((name for name in table.cells if len(set(name.split("_")) & set(_NAME)) > 1), None)


def gives_yearly_kwh(content: bytes) -> bool:
    table = read_table(content, _has_id)
    return table is not None and any(table.text(name).any() for name in _kwh_columns(list(table.cells)))


def _kwh_columns(names: list[str]) -> list[str]:
    return [name for name in names if _KWH.search(name) and not _NOT_A_YEARS_USE.search(name)]


def read_yearly_kwh(content: bytes) -> pd.Series:
    """A value for each row that has one, by id. An id comes more than once if its building has several meters."""
    table = read_table(content, lambda names: _has_id(names) and bool(_kwh_columns(names)))
    if table is None:
        raise InputError.of("planning.list_without_kwh")
    column, *others = _kwh_columns(list(table.cells))
    if others:
        raise InputError.of("planning.rival_kwh_columns", column=column, rival=others[0])
    kwh = table.numbers(column).dropna()
    if kwh.empty:
        raise InputError.of("tables.column_empty", column=column)
    ids = _ids(table)[kwh.index]
    if (wrong := ~kwh.between(0, 1e10)).any():
        raise InputError.of("planning.impossible_kwh", line=wrong.idxmax(), kwh=kwh[wrong.idxmax()])
    if (ids == "").any():
        raise InputError.of("planning.kwh_without_id", line=(ids == "").idxmax())
    # Two exports pasted together would double a building's demand.
    if (twice := table.cells.loc[kwh.index].duplicated()).any():
        raise InputError.of("planning.row_repeated", line=twice.idxmax())
    return kwh.set_axis(ids)
