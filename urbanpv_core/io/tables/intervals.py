"""When each row of a table of readings began, from whichever way the table tells the time."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.io.tables.table import Table
from urbanpv_core.io.tables.timestamps import looks_like_date, parse_times

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)

_HOUR_COLUMNS = ("hora", "hour", "time", "h", "hora_fin", "hora_inicio", "start_time", "end_time")
_SUMMER_COLUMNS = ("inv_ver", "verano_1_invierno_0")
_STARTS = {"start", "begin", "from", "inicio", "inici", "desde"}
_ENDS = {"end", "ending", "fin", "final", "hasta"}


class Intervals(NamedTuple):
    #: In UTC, by line.
    start: pd.Series
    step: pd.Timedelta
    #: Which rows are at the hour that the spring clock change skips. They are put on the hour after.
    skipped_hour: pd.Series


def read_intervals(table: Table, timezone: str, meter_style: bool = False) -> Intervals:
    """From one column of stamps, or a date and an hour. Stamps with no offset are on `timezone`'s clock.

    A stamp starts its interval, unless the table shows otherwise; with `meter_style` it ends it, unless so.
    """
    name = _date_column(table)
    words = set(name.split("_"))
    wall, offset = parse_times(table.text(name), day_leads=meter_style or "fecha" in words)
    hour_name = table.find([other for other in _HOUR_COLUMNS if other != name])
    ends_shown = bool(table.text(name).str.contains(r"[ T]24:00").any())
    if hour_name and (wall == wall.dt.normalize()).all():
        words |= set(hour_name.split("_"))
        hours = table.text(hour_name)
        if hours.str.contains(r"[:hH]").mean() < 0.5:
            return _numbered(wall, table.numbers(hour_name), timezone)
        wall, offset, ends_shown = _with_clock_time(wall, hours)
    if "utc" in words:
        offset = offset.fillna(pd.Timedelta(0))
    if offset.notna().any() and offset.isna().any():
        raise InputError.of("tables.offset_missing", line=offset.isna().idxmax())
    step = _step(wall)
    first, last = (stamp - stamp.normalize() for stamp in (wall.min(), wall.max()))
    if offset.isna().all():
        ends_shown |= (first, last) == (step, pd.Timedelta(0))
        ends_shown |= meter_style and (first, last) != (pd.Timedelta(0), DAY - step)
    back = step if words & _ENDS or (ends_shown and not words & _STARTS) else pd.Timedelta(0)
    if offset.notna().all():
        return Intervals((wall - offset - back).dt.tz_localize("UTC"), step, pd.Series(False, wall.index))
    summer = table.find(_SUMMER_COLUMNS)
    return _on_local_clock(wall, step, back, timezone, table.numbers(summer) == 1 if summer else None)


def _date_column(table: Table) -> str:
    dated = [str(name) for name, cells in table.cells.items() if looks_like_date(cells.head(50)).mean() > 0.5]
    # A supply code or a serial number can begin with eight digits too.
    stamped = [
        name
        for name in dated
        if not table.text(name).head(50).str.fullmatch(r"\d{9}\d?|\d{11}|\d{13}|\d{15,}\w*|0\d+").any()
    ]
    if not stamped:
        raise InputError.of("tables.no_dates")
    return stamped[0]


def _step(wall: pd.Series) -> pd.Timedelta:
    gaps = wall.drop_duplicates().sort_values().diff().dropna()
    step = gaps.mode().min()
    if gaps.empty or step > HOUR or HOUR % step:
        raise InputError.of("tables.rows_too_sparse")
    return step


def _with_clock_time(days: pd.Series, hours: pd.Series) -> tuple[pd.Series, pd.Series, bool]:
    """Also tells whether a day ends at 24:00, which a spreadsheet may have turned into the same day's 0:00."""
    wall, offset = parse_times(
        days.dt.strftime("%Y-%m-%d ") + hours.str.replace(r"\s*[-–]\s*\d+:\d\d$| ?[hH]$", "", regex=True)
    )
    forwards = 1 if days.iloc[0] <= days.iloc[-1] else -1
    closing = (wall == days) & (days == days.shift(forwards)) & (wall.shift(forwards) - days >= 23 * HOUR)
    if closing.sum() > 0.5 * (wall == days).sum():
        wall = wall.mask(wall == days, wall + DAY)
    return wall, offset, bool((wall - days == DAY).any())


def _numbered(days: pd.Series, number: pd.Series, timezone: str) -> Intervals:
    """Hours 1 to 24, or quarters 1 to 96, with more or fewer on the days when the clock changes."""
    step = HOUR if number.median() <= 25 else HOUR / 4
    wrong = ~number.between(0, 25 * (HOUR / step)) | (number % 1 != 0)
    if wrong.any():
        raise InputError.of("tables.bad_hour", line=wrong.idxmax())
    if number.min() == 0:
        return _on_local_clock(days + number * step, step, pd.Timedelta(0), timezone)
    midnight, next_midnight = (_localised(day, timezone) for day in (days, days + DAY))
    start, day_length = midnight + (number - 1) * step, next_midnight - midnight
    beyond = number * step > np.maximum(day_length, DAY)
    if beyond.any():
        raise InputError.of("tables.bad_hour", line=beyond.idxmax())
    # A day of 23 or 25 hours that is numbered up to 24 all the same follows the clock.
    by_clock = (number.groupby(days).transform("max") * step == DAY) & (day_length != DAY)
    clock = _on_local_clock(days + number * step, step, step, timezone)
    return Intervals(start.mask(by_clock, clock.start), step, clock.skipped_hour & by_clock)


def _localised(wall: pd.Series, timezone: str, summer: pd.Series | None = None) -> pd.Series:
    flags = np.ones(len(wall), bool) if summer is None else summer.to_numpy()
    return wall.dt.tz_localize(timezone, ambiguous=flags, nonexistent=HOUR).dt.tz_convert("UTC")


def _on_local_clock(
    wall: pd.Series, step: pd.Timedelta, back: pd.Timedelta, timezone: str, summer: pd.Series | None = None
) -> Intervals:
    """Of two rows at one autumn time, the earlier is on summer time, unless a column says which is."""
    if summer is None:
        summer = ~wall.duplicated(keep="first" if wall.iloc[0] <= wall.iloc[-1] else "last")
    # An end stamp is either the clock at that moment, or the clock at the start plus the step. They differ
    # only at a change of the clock, and the one that leaves no row doubled or impossible is the file's.
    options = []
    for before, after in ((pd.Timedelta(0), back), (back, pd.Timedelta(0))):
        start = _localised(wall - before, timezone, summer)
        skipped = start.dt.tz_convert(timezone).dt.tz_localize(None) != wall - before
        options.append(Intervals(start - after, step, skipped))
    return min(options, key=lambda option: option.skipped_hour.sum() + option.start.duplicated().sum())


def by_start(values: pd.Series, intervals: Intervals) -> pd.Series:
    """Values in time order, without the empty ones. A row given twice counts once; a clash is refused."""
    rows = (
        pd.DataFrame({"start": intervals.start, "value": values})[~intervals.skipped_hour]
        .dropna()
        .drop_duplicates()
    )
    if (clash := rows["start"].duplicated()).any():
        raise InputError.of("tables.time_repeated", line=clash.idxmax())
    if rows.empty:
        raise InputError.of("tables.no_values")
    return rows.set_index("start")["value"].sort_index().rename_axis("time")
