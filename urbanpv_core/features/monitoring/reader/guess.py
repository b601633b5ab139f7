"""Which columns hold what, and in which unit. Whatever is a guess between rivals is said in a warning."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from urbanpv_core.errors import InputError
from urbanpv_core.features.monitoring.reader import names, units
from urbanpv_core.features.monitoring.reader.log import Log, Source
from urbanpv_core.features.monitoring.reader.units import UNITS, Quantity
from urbanpv_core.i18n import Message

#: AC over DC energy. A guessed DC column outside this range belongs to some other inverter.
_INVERTER_EFFICIENCY = (0.7, 1.01)


class ColumnChoice(NamedTuple):
    sources: dict[Quantity, Source]
    warnings: list[str]


def choose_columns(
    log: Log, kwp: float, columns: Mapping[Quantity, tuple[str, ...]], given_units: Mapping[Quantity, str]
) -> ColumnChoice:
    """Take the `columns` and units that are given, and guess the rest. No columns means that there are none."""
    choice = ColumnChoice({}, [])
    for quantity in UNITS:
        options = [columns[quantity]] if quantity in columns else _options(log, quantity, choice)
        found = [_source(log, quantity, option, kwp, given_units, choice) for option in options if option]
        if quantity not in columns:
            found = _likeliest_first(log, quantity, found, kwp, choice)
        if not found:
            continue
        source = choice.sources[quantity] = found[0]
        taken = " + ".join(source.columns)
        if len(found) > 1:
            choice.warnings.append(
                Message("monitoring.rival_column", taken=taken, rival=" + ".join(found[1].columns))
            )
        if quantity not in given_units and not _stated(log, quantity, source.columns):
            choice.warnings.append(Message("monitoring.unit_guessed", column=taken, unit=source.unit))
    return choice


def _options(log: Log, quantity: Quantity, choice: ColumnChoice) -> list[tuple[str, ...]]:
    """Each set of columns that could add up to the quantity."""
    taken = {column for source in choice.sources.values() for column in source.columns}
    free = {name: column for column, name in log.columns.items() if column not in taken}
    free = {name: column for name, column in free.items() if log.has_digits(column)}
    suited = names.candidates(quantity, list(free))
    if quantity == "ac" and not suited and len(free) == 1 and not _named_otherwise(list(free)):
        suited = list(free)
    if quantity != "ac":
        suited = [name for name in suited if _usable(log, free[name], choice.warnings)]
    if quantity == "dc" and "ac" in choice.sources:
        inverters = {names.inverter(log.columns[column]) for column in choice.sources["ac"].columns}
        if None not in inverters:
            return [tuple(free[name] for name in suited if names.inverter(name) in inverters)]
    families: dict[str, tuple[str, ...]] = {}
    for name in suited:
        key = name if quantity in ("poa", "temp_air") else names.family(name)
        families[key] = (*families.get(key, ()), free[name])
    return list(families.values())


def _usable(log: Log, column: str, warnings: list[str]) -> bool:
    """A column that nobody asked for must not stand in the way of the rest."""
    try:
        log.values(column)
    except InputError:
        warnings.append(Message("monitoring.column_left_out", column=column))
        return False
    return True


def _named_otherwise(simplified: list[str]) -> bool:
    return any(names.candidates(quantity, simplified) for quantity in UNITS)


def _stated(log: Log, quantity: Quantity, columns: tuple[str, ...]) -> str | None:
    stated = {units.stated_unit(quantity, log.columns[column]) for column in columns} - {None}
    if len(stated) > 1:
        raise InputError.of("monitoring.units_differ", columns=", ".join(columns))
    return stated.pop() if stated else None


def _source(
    log: Log,
    quantity: Quantity,
    columns: tuple[str, ...],
    kwp: float,
    given_units: Mapping[Quantity, str],
    choice: ColumnChoice,
) -> Source:
    if quantity in given_units:
        return Source(columns, given_units[quantity])
    values, name, ac = log.values(columns[0]), log.columns[columns[0]], choice.sources.get("ac")
    unit = stated = _stated(log, quantity, columns)
    # A file that states no unit for its production is all in one unit.
    if not unit and quantity in ("dc", "load") and ac and not _stated(log, "ac", ac.columns):
        unit = ac.unit.removesuffix("-total")
    unit = unit or units.likely_unit(quantity, name, values, kwp / len(columns))
    may_count = UNITS[quantity] == units.POWER_UNITS and (stated is None or "h" in stated)
    if may_count and units.is_running_total(values):
        unit = unit.removesuffix("h") + "h-total"
    return Source(columns, unit)


def _likeliest_first(
    log: Log, quantity: Quantity, found: list[Source], kwp: float, choice: ColumnChoice
) -> list[Source]:
    if quantity == "ac":
        # In the file's order, but for counters, which are coarse, and for more than this array can give.
        most = kwp * _brightest(log)
        return sorted(
            found, key=lambda s: (log.series("ac", s).quantile(0.99) > most, s.unit.endswith("-total"))
        )
    if not found or "ac" not in choice.sources:
        return found
    ac = log.series("ac", choice.sources["ac"]).to_numpy()
    pairs = {source: _both_known(ac, log.series(quantity, source).to_numpy()) for source in found}
    if quantity == "dc":
        low, high = _INVERTER_EFFICIENCY
        return [s for s, (out, dc) in pairs.items() if low * dc.sum() <= out.sum() <= high * dc.sum()]
    if quantity == "poa":
        # The sensor in the array's own plane is the one whose day has the output's shape.
        return sorted(found, key=lambda s: -pairs[s][0] @ pairs[s][1] / (np.linalg.norm(pairs[s][1]) + 1e-9))
    return found


def _both_known(one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    known = ~np.isnan(one + other)
    return one[known], other[known]


def _brightest(log: Log) -> float:
    """The strongest usual light on record, in suns; one sun where the file has none in W/m²."""
    sensors = names.candidates("poa", list(log.columns.values()))
    columns = [column for column, name in log.columns.items() if name in sensors and _usable(log, column, [])]
    peaks = [log.values(column).quantile(0.99) / 1000 for column in columns]
    return float(max((peak for peak in peaks if peak > 0.2), default=1.0)) * 1.1
