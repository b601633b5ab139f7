"""Where the titles above a table of readings end, and what the rows of its header call each column."""

import re

import pandas as pd

from urbanpv_core.io.series.names import is_time, plain
from urbanpv_core.io.series.stamps import tells_time
from urbanpv_core.io.tables.table import UNIT, check_size

#: A file's first rows that are not empty, each with its line.
Top = list[tuple[int, list[str]]]

#: After so many dated rows, they are the readings and not a title's dates.
_SURELY_READINGS = 12
_NUMBER = re.compile(r"[-+]?[\d.,]+(e[-+]?\d+)?")
#: What SMA, Fronius and Victron write in a header that is no name: a kind of value, a time zone, a date's form.
_FORM = re.compile(
    r"-|analog|counter|status|((europe|atlantic|africa)/\w+|utc)( \([-+][\d:]+\))?|\[?[dmy]{1,4}[-./][dmy]{1,4}.*",
    re.IGNORECASE,
)


def first_reading(top: Top) -> tuple[int, int] | None:
    """Its place among the rows, and the column of its date. Dates that a header follows belong to a title."""
    found, dated, timed = None, 0, set[int]()
    for at, (_, row) in enumerate(top):
        column = next((i for i, cell in enumerate(row[:40]) if tells_time(cell, i in timed)), None)
        if column is not None and len(row) > 1:
            found, dated = found if dated else (at, column), dated + 1
            if dated == _SURELY_READINGS:
                break
        elif all(row != earlier for _, earlier in top[:at]):
            named = {i for i, cell in enumerate(row[:40]) if is_time(plain(cell))}
            words = list(filter(None, row))
            if len(words) > 1 and (named or not any(map(_NUMBER.fullmatch, words))):
                dated, timed = 0, timed | named
    return found


def header_rows(above: Top, dates: int) -> list[list[str]]:
    """The last row; with those before it that name no dates, or that name them where the later ones do not."""
    header: list[list[str]] = []
    named = False
    for _, row in reversed(above):
        own = "".join(row[dates : dates + 1])
        is_title = len(row) < 2 or (own and (named or len(list(filter(None, row))) < 2))
        # The names of groups do not stand over a first column that has a name of its own in a whole header.
        is_title = is_title or (named and row[0] and len(set(header[0])) == len(header[0]))
        if header and is_title:
            break
        header.insert(0, row)
        named |= _is_name(own) and (is_time(plain(own)) or sum(map(_is_name, row)) > 1)
    return header


def column_names(header: list[list[str]]) -> list[str]:
    """One name a column. Rows that only say which device it is of become a number, where there are several."""
    if len(header) == 1:
        return header[0]
    check_size(0, width := max(map(len, header)))
    rows = [row + [""] * (width - len(row)) for row in header]
    naming = [row for row in rows if any(map(_is_name, row))]
    if len(naming) <= 2:
        return _joined(rows)
    # The names are in the row that tells most columns apart, and of several such in the last.
    own = max(reversed(range(len(naming))), key=lambda at: (at > 1, len(set(filter(None, naming[at])))))
    names, devices = _joined(rows[rows.index(naming[own]) :]), list(zip(*naming[:own], strict=True))
    numbers = {device: f" {at}" for at, device in enumerate(dict.fromkeys(filter(any, devices)), start=1)}
    return [name + numbers.get(of, "") * (len(numbers) > 1) for name, of in zip(names, devices, strict=True)]


def _joined(rows: list[list[str]]) -> list[str]:
    """A cell that was merged over several columns names them all."""
    carried = pd.Series(rows[0]).replace("", None).ffill().fillna("")
    names = []
    for left, (top, *below) in zip(carried, zip(*rows, strict=True), strict=True):
        cells = [top or left * any(cell and not _FORM.fullmatch(cell) for cell in below), *below]
        names.append(" ".join(cell for cell in cells if cell and not _FORM.fullmatch(cell)) or cells[-1])
    return names


def _is_name(cell: str) -> bool:
    return not (UNIT.fullmatch(cell) or _FORM.fullmatch(cell))
