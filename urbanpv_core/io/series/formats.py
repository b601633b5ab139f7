"""Formats that are not a plain table, rewritten as the rows of one: JSON, F5D, OMIE's and Home Assistant's."""

import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from urbanpv_core.errors import InputError
from urbanpv_core.io import limits
from urbanpv_core.io.series.headers import Top
from urbanpv_core.io.tables.rows import Rows, check_rows
from urbanpv_core.io.tables.table import check_size
from urbanpv_core.io.tables.timestamps import is_stamp
from urbanpv_core.io.text import decode

#: The distributors' F5D and P5D: a supply, the hour's end, a flag for summer, and Wh taken and given.
_F5D = ("CUPS", "Fecha y hora", "INV / VER", "AE Wh", "AS Wh")
#: OMIE keeps the mainland's clock, wherever the town is.
_OMIE_PERIOD = "Periodo (Europe/Madrid)"
_MARGINAL = ("Año", "Mes", "Día", _OMIE_PERIOD, "Precio Portugal (EUR/MWh)", "Precio España (EUR/MWh)")


def is_json(content: bytes) -> bool:
    return bool(re.match(r'\s*(\[\s*[\[{]|\{\s*")', decode(content[:1000])))


def json_rows(content: bytes) -> Rows:
    """The longest list of records in it, as Datadis and most portals answer. Each counts as a line."""
    text = decode(content)
    check_rows(text.count("{") + text.count("["))
    check_size(text.count(","), 1)
    try:
        records, unit = max(_lists(json.loads(text)), key=lambda found: len(found[0]), default=([], None))
    except RecursionError:
        raise InputError.of("files.nested_too_deep", most=limits.DEPTH) from None
    except ValueError:
        raise InputError.of("files.damaged") from None
    names = list(dict.fromkeys(chain.from_iterable(records)))
    check_size(len(records), len(names))
    yield 0, [f"{name} ({unit})" if name == "value" and isinstance(unit, str) else name for name in names]
    for number, record in enumerate(records, start=1):
        yield number, [_json_text(record.get(name)) for name in names]


def _lists(node: Any, unit: object = None, depth: int = 0) -> Iterator[tuple[list[dict[str, Any]], object]]:
    """Each list of records, with the unit that is stated above it."""
    if isinstance(node, list) and node and all(isinstance(each, dict) for each in node):
        yield node, unit
    elif isinstance(node, dict) and depth < limits.DEPTH:
        for child in node.values():
            yield from _lists(child, node.get("unit", unit), depth + 1)


def _json_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15e}"  # With an exponent, 1.234 cannot be taken for thousands.
    return str(value) if isinstance(value, str | int) else ""


def plain_rows(top: Top, rest: Rows) -> Rows:
    """The rows as they are, unless the `top` ones show a format that needs a header or a turn."""
    rows, first = chain(top, rest), top[0][1] if top else []
    if len(first) >= 4 and re.fullmatch(r"ES\w{18,20}", first[0]) and is_stamp(first[1]):
        return _under(_F5D[: len(first)], rows) if first[2] in ("0", "1") else rows
    if first[:1] == ["MARGINALPDBC"]:
        return _under(_MARGINAL, islice(rows, 1, None))
    if len(first) > 3 and first[0].startswith("OMIE") and len(top) > 2 and top[1][1][0] == "":
        return _omie_day(first[3], top[1:])
    if sum(map(is_stamp, first[:12])) >= min(6, len(first) - 3) > 1 and not is_stamp(first[0]):
        return _turned(first, islice(rows, 1, None)) if is_stamp(first[-1]) else rows
    return rows


def _under(header: tuple[str, ...], rows: Rows) -> Rows:
    yield 0, list(header)
    yield from ((line, row[: len(header)]) for line, row in rows if len(row) > 2)


def _omie_day(day: str, rows: Top) -> Rows:
    """A row for each quantity, and a column for each hour or quarter."""
    (line, periods), *others = rows
    named = [row for _, row in others if row[0] and len(row) >= len(list(filter(None, periods)))]
    yield line, ["Fecha", _OMIE_PERIOD, *(row[0] for row in named)]
    for at, period in enumerate(periods):
        if period:
            yield line, [day, period, *("".join(row[at : at + 1]) for row in named)]


def _turned(header: list[str], rows: Rows) -> Rows:
    """A row for each sensor and a column for each time, as in Home Assistant's energy.csv."""
    labels = next(at for at, cell in enumerate(header) if is_stamp(cell))
    # Its type says what a sensor measures more surely than its own name does.
    naming = header.index("type") if "type" in header[:labels] else 0
    sensors: list[list[str]] = []
    for _, row in rows:
        sensors += [row] if any(row) else []
        check_size(len(header), len(sensors))
    kinds = [" ".join(row[naming:labels]) for row in sensors]
    names = [
        f"{kind} T{kinds[: at + 1].count(kind)}" if kinds.count(kind) > 1 else kind
        for at, kind in enumerate(kinds)
    ]
    yield 1, ["start", *names]
    for at in range(labels, len(header)):
        yield 1, [header[at], *("".join(row[at : at + 1]) for row in sensors)]
