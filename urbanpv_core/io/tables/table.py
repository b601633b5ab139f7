"""The one reader of users' tables: CSV in any dialect, or xlsx."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.helpers.names import simplify
from urbanpv_core.io.tables.rows import TOTAL, Rows, readings

#: A year of one-minute rows with twenty columns fits.
MOST_CELLS, MOST_COLUMNS = 12_000_000, 2000

_HEADER_WITHIN_ROWS = 60
_UNIT = re.compile(
    r"[\[(]?([kM]?Wh?p?(/m\^?[2²])?|[°º]?C|m/s|[VA%-]|(EUR|€)(/[kM]Wh)?|units?|unidad(es)?|)[\])]?", re.I
)
_MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--"}
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(\{0}\d{{3}})+"


@dataclass(frozen=True)
class Table:
    """Cells as text, under simplified column names, indexed by their line in the file."""

    cells: pd.DataFrame
    #: The lines above the header.
    preamble: str
    #: The columns' names as they were written, with their units if those had a row of their own.
    headers: tuple[str, ...] = ()

    def find(self, names: Collection[str]) -> str | None:
        """The first of `names` that is a column."""
        return next((name for name in names if name in self.cells), None)

    def text(self, column: str) -> pd.Series:
        if list(self.cells).count(column) > 1:
            raise InputError.of("tables.column_twice", column=column)
        return self.cells[column]

    def where(self, keep: pd.Series) -> "Table":
        return Table(self.cells[keep], self.preamble, self.headers)

    def numbers(self, column: str) -> pd.Series:
        """A column as floats, with NaN for empty cells. Anything else that is no number is refused."""
        original = self.text(column)
        text = _bare(original)
        mark = _decimal_mark(text) or self._decimal_mark_elsewhere(text, column)
        group = "," if mark == "." else "."
        grouped = text.str.fullmatch(_GROUPED.format(group) + rf"(\{mark}\d*)?")
        text = text.mask(grouped, text.str.replace(group, ""))
        values = pd.to_numeric(text.str.replace(mark, "."), errors="coerce").astype(float)
        wrong = ~(np.isfinite(values) | text.str.lower().isin(_MISSING)) | text.str.contains(
            group, regex=False
        )
        if wrong.any():
            line = wrong.idxmax()
            raise InputError.of("tables.not_a_number", line=line, cell=original[line], column=column)
        return values

    def _decimal_mark_elsewhere(self, text: pd.Series, column: str) -> str:
        """For a column whose numbers all look like `1.234`, or are whole: what the other columns use."""
        doubtful = text[text.str.contains("[.,]")]
        if doubtful.empty:
            return "."
        marks = {_decimal_mark(_bare(cells)) for _, cells in self.cells.items()} - {None}
        if len(marks) != 1:
            raise InputError.of(
                "tables.decimals_or_thousands", line=doubtful.index[0], cell=doubtful.iloc[0], column=column
            )
        return str(marks.pop())


def _bare(cells: pd.Series) -> pd.Series:
    return cells.str.replace("[ \u00a0\u202f'’]", "", regex=True).str.replace("−", "-")


def _decimal_mark(text: pd.Series) -> str | None:
    """The mark that most numbers of a column prove to be decimal, if any does."""
    proofs = {
        mark: int(
            (
                text.str.fullmatch(rf"[+-]?[\d\{other}]*\{mark}\d+([eE][+-]?\d+)?")
                & ~text.str.fullmatch(_GROUPED.format(mark))
            ).sum()
        )
        for mark, other in (".,", ",.")
    }
    return max(proofs, key=proofs.__getitem__) if any(proofs.values()) else None


def read_table(content: bytes, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table under the first row whose simplified names satisfy `is_header`; None if no row does."""
    for rows in readings(content):
        above: list[str] = []
        for line, row in rows:
            if is_header([simplify(cell) for cell in row]):
                return _table(rows, [cell.strip() for cell in row], "\n".join(above))
            if line > _HEADER_WITHIN_ROWS:
                break
            above.append(" ".join(row))
    return None


def _table(rows: Rows, headers: list[str], preamble: str) -> Table:
    while headers and not headers[-1]:
        headers = headers[:-1]
    width, lowered, body = len(headers), [name.lower() for name in headers], dict[int, list[str]]()
    if width > MOST_COLUMNS:
        raise InputError.of("tables.too_many_columns", most=MOST_COLUMNS)
    for line, row in rows:
        cells = [cell.strip() for cell in row] + [""] * (width - len(row))
        # Empty rows are skipped, and so is the header where two exports were pasted together.
        if not any(cells) or (
            cells[0].lower() == lowered[0] and [c.lower() for c in cells[:width]] == lowered
        ):
            continue
        if any(cells[width:]) and any(map(str.isdigit, cells[0])):
            raise InputError.of("tables.row_too_wide", line=line, columns=width)
        if not body and all(_UNIT.fullmatch(cell) for cell in cells):
            headers = [f"{name} {unit}".strip() for name, unit in zip(headers, cells, strict=False)]
            continue
        body[line] = cells[:width]
        if len(body) * width > MOST_CELLS:
            raise InputError.of("tables.too_many_cells", most=MOST_CELLS)
    # A last row that sums the others is dropped; but in some tables every row begins with such a word.
    ends = [bool(TOTAL.fullmatch(next(filter(None, body[line]), ""))) for line in sorted(body)[-2:]]
    if ends in ([True], [False, True]):
        del body[max(body)]
    if not body:
        raise InputError.of("tables.no_rows")
    names = [simplify(header) for header in headers]
    cells_as_text = pd.DataFrame(list(body.values()), index=list(body), columns=names, dtype="str")
    return Table(cells_as_text, preamble, tuple(headers))
