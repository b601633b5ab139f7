"""Lay a logger's rows, which may be late, doubled or missing, on an even grid of whole days."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.io.tables.intervals import DAY, HOUR, Intervals, read_intervals
from urbanpv_core.io.tables.table import Table

#: A little over two years of minutes.
MOST_INTERVALS = 1_100_000
_LEAST_FILLED = 0.02
_SECONDS = r"(\d:\d\d):\d\d(?:[.,]\d+)?"
_OFFSET = re.compile(r":\d\d ?(?:UTC|GMT)?([+-]\d\d):?(\d\d)?$")


@dataclass(frozen=True)
class Readings:
    """Those of `ac`, `dc`, `load` (kW), `poa` (W/m²) and `temp_air` (°C) that a file has. NaN is no reading."""

    #: By the start of each interval on the file's own clock, whose zone is often unknown.
    values: pd.DataFrame
    step_h: float


@dataclass(frozen=True)
class Grid:
    times: pd.DatetimeIndex
    step: pd.Timedelta
    #: Each line's position in `times`, and the time that it states.
    slot: pd.Series
    stated: pd.Series
    #: Whether nearly all rows are one step after the row before, gaps aside.
    even: bool

    def lay(self, values: pd.Series) -> pd.Series:
        """A column on the grid. A row given twice counts once; two values for one time are refused."""
        rows = pd.DataFrame({"time": self.stated, "value": values}).dropna().drop_duplicates()
        if (clash := rows["time"].duplicated()).any():
            raise InputError.of("tables.time_repeated", line=clash.idxmax())
        means = rows["value"].groupby(self.slot).mean()
        return means.reindex(range(len(self.times))).set_axis(self.times)


def read_grid(table: Table, stamps: str, timezone: str) -> Grid:
    """`stamps` is the column of dates. `timezone` matters only to a file that follows its summer time."""
    # Loggers drift by seconds, which would hide their step.
    minutes = {name: cells.str.replace(_SECONDS, r"\1", regex=True) for name, cells in table.cells.items()}
    intervals, zone = _on_its_clock(replace(table, cells=pd.DataFrame(minutes)), stamps, timezone)
    start, step = intervals.start, intervals.step
    local = start.dt.tz_convert(zone).dt.tz_localize(None)
    first, last = local[start.idxmin()], local[start.idxmax()]
    phase = (local - local.dt.floor(step)).mode()[0]
    dawn = start.min() - (first - first.normalize())
    count = (start.max() + (last.normalize() + DAY - last) - dawn) // step
    if count > MOST_INTERVALS or len(start) < _LEAST_FILLED * count:
        raise InputError.of("monitoring.span_too_long", rows=len(start), first=first, last=last)
    slot = ((start - dawn - phase) / step).round().clip(0, count - 1).astype(int)
    times = pd.date_range(dawn, periods=count, freq=step).tz_convert(zone).tz_localize(None)
    apart = np.diff(np.unique(slot))
    uneven = ((apart > 1) & (apart <= HOUR / step)).sum() + start.nunique() - slot.nunique()
    return Grid(times.rename("time"), step, slot, start, bool(uneven <= 0.1 * len(apart)))


def _on_its_clock(table: Table, stamps: str, timezone: str) -> tuple[Intervals, str]:
    """Many loggers never change their clock. The reading that leaves fewer rows doubled or missing is right."""
    steady = read_intervals(table, "UTC")
    offsets = steady.start.dt.tz_convert(timezone).dt.tz_localize(None) - steady.start.dt.tz_localize(None)
    if stated := _OFFSET.search(table.text(stamps).iloc[0]):
        own = f"{stated[1]}:{stated[2] or '00'}"
        follows = steady.start.iloc[0].tz_convert(own).utcoffset() == offsets.iloc[0]
        return steady, timezone if follows else own
    if offsets.nunique() == 1:
        return steady, "UTC"
    local = read_intervals(table, timezone)
    return (local, timezone) if _faults(local) < _faults(steady) else (steady, "UTC")


def _faults(intervals: Intervals) -> int:
    start = intervals.start
    short_gaps = start.sort_values().diff() == HOUR + intervals.step
    return int(start.duplicated().sum() + intervals.skipped_hour.sum() + short_gaps.sum())
