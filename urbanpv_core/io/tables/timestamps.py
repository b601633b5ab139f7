"""Dates and times, in the spellings that people and spreadsheets use."""

import pandas as pd

from urbanpv_core.errors import InputError

_DATE = (
    r"(?:(?P<a>\d{1,4})[-/. ](?P<b>\d{1,2}|[A-Za-z]{3,10})\.?[-/. ](?P<c>\d{1,4})"
    r"|(?P<compact>\d{8}))"
)
_TIME = (
    r"(?:(?:[Tt:_]|,?\s+)(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d{2}))?(?:[:.]?(?P<second>\d{2})(?:[.,]\d+)?)?"
    r"\s*(?P<half>[AaPp])?(?:\.? ?[Mm]\.?)?)?"
)
_OFFSET = (
    r"\s*(?P<utc>[Zz]|UTC|GMT)?\s*(?:(?P<sign>[+-])(?P<offset_hour>\d{1,2}):?(?P<offset_minute>\d{2})?)?"
)
_MONTHS = {
    name: number
    for number, names in enumerate(
        ("jan ene gen", "feb", "mar", "apr abr", "may mai", "jun", "jul", "aug ago", "sep set", "oct", "nov",
         "dec dic des"),
        start=1,
    )
    for name in names.split()
}  # fmt: skip


def looks_like_date(text: pd.Series) -> pd.Series:
    return text.str.match(_DATE)


def parse_times(text: pd.Series, day_leads: bool = False) -> tuple[pd.Series, pd.Series]:
    """The wall-clock time of each cell, and its offset from UTC (NaT where it states none).

    `day_leads` settles a date like 02/01/2022 where the other dates do not.
    """
    parts = text.str.replace("[\u00a0\u202f]", " ", regex=True).str.extract(f"^{_DATE}{_TIME}{_OFFSET}$")
    hour, minute, second, offset_hour, offset_minute = (
        pd.to_numeric(parts[name]).fillna(0)
        for name in ("hour", "minute", "second", "offset_hour", "offset_minute")
    )
    half = parts["half"].str.lower()
    hour = hour.where(half.isna(), hour % 12 + 12 * (half == "p"))
    seconds = (hour * 3600 + minute * 60 + second).where((hour <= 24) & (minute < 60) & (second < 60))
    wall = _dates(parts, text, day_leads) + pd.to_timedelta(seconds, unit="s")
    if wall.isna().any():
        line = wall.isna().idxmax()
        raise InputError.of("tables.not_a_time", line=line, cell=text[line])
    minutes = (offset_hour * 60 + offset_minute) * (1 - 2 * (parts["sign"] == "-"))
    return wall, pd.to_timedelta(minutes.where(parts["sign"].notna() | parts["utc"].notna()), unit="min")


def _dates(parts: pd.DataFrame, text: pd.Series, day_leads: bool) -> pd.Series:
    compact = parts["compact"]
    first = parts["a"].fillna(compact.str[:4])
    middle = parts["b"].fillna(compact.str[4:6])
    a, c = pd.to_numeric(first), pd.to_numeric(parts["c"].fillna(compact.str[6:]))
    b = pd.to_numeric(middle, errors="coerce").fillna(middle.str[:3].str.lower().map(_MONTHS))
    year_first = first.str.len() == 4
    year = a.where(year_first, c.where(c >= 100, c + 2000))

    def dates(month: pd.Series, day: pd.Series) -> pd.Series:
        number = year * 10_000 + month.where(~year_first, b) * 100 + day.where(~year_first, c)
        return pd.to_datetime(number.fillna(0).astype(int).astype(str), format="%Y%m%d", errors="coerce")

    day_first, month_first = dates(month=b, day=a), dates(month=a, day=b)
    if day_first.equals(month_first) or middle.str.isalpha().any():
        return day_first
    # The order that makes more real dates wins; failing that, the one in which the days follow each other.
    faults = [
        (int(days.isna().sum()), int((days.diff().abs() > pd.Timedelta(days=1)).sum()))
        for days in (day_first, month_first)
    ]
    if faults[0] == faults[1] and not faults[0][0] and not day_leads:
        line = (day_first != month_first).idxmax()
        raise InputError.of("tables.day_or_month_first", line=line, cell=text[line])
    return day_first if faults[0] <= faults[1] else month_first
