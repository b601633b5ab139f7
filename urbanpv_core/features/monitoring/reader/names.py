"""What the simplified name of a monitoring file's column suggests, in English, Spanish and Catalan."""

import re

from urbanpv_core.features.monitoring.reader.units import Quantity

_TIME = re.compile(
    r"((local|utc|start|end|statistical|measured?|reading|log|interval)_)?"
    r"(date|time|measured_on|fecha|hora|data|dia|day|hour|period|periodo|stamp)"
    r"(_?(time|hora|stamp|y|i|and|of|de|utc|local|start|end|inicio|fin|[dmyahs])){0,20}"
)
_VALUE = re.compile(r"\d[\d_]*([etz][\d_]*)*([ap]m)?")
_ELECTRICAL = (
    r"volt(?!aic)|tensio|current(?!_power)|corrient|corrent|freq|reactiv|kvar|apparent|factor"
    r"|(^|_)([vaui]|[vui]_?[ad]c\d*|hz|va)$"
)
_NOT_A_POWER = re.compile(
    rf"{_ELECTRICAL}|temp|irradia|batter|bateri|charg|pric|preci|cost|revenue|co2|effici|specific|kwp"
    r"|expected|forecast|theoret|limit|loss|status|self|autocon|direct|export|import|feed|vertid|excedent"
    r"|grid|(^|_)(red|xarxa|net[oa]?|ratio)(_|$)"
)
_LOAD = r"consum|demand|usage|(^|_)(load|carga|gc)(_|$)"
_DC = r"(^|_|\d)p?(dc|cc)(\d|_|$)|mppt|array|string|pv_?\d(_|$)"
#: For each quantity, patterns from the surest to the least sure.
_PATTERNS: dict[Quantity, tuple[str, ...]] = {
    "ac": (
        r"(^|_|\d)[pe]?(ac|ca)(\d|_|$)",
        r"produc|genera|solar|yield|output|(^|_)(pv|fv|gg|p_?out)(_|$)",
        r"power|potencia|energ|inver|^p$|^k?wh?$",
    ),
    "dc": (_DC,),
    "load": (_LOAD,),
    "poa": (r"poa|in_?plane|tilt|inclin|(^|_)(gti|g_?i)(_|$)", r"radia|w_?m_?2"),
    "temp_air": (
        r"amb|temp_?air|air_?temp|outdoor|exterior|^(t2m|dbt|ta)(_|$)",
        r"^temp(eratur[ae])?(_[cf])?$",
    ),
}
_NOT_THE_PLANE = re.compile(r"horiz|diffus|difus|direct|beam|temp|(^|_)(ghi|dni|dhi|bni)(_|$)")


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(name))


def is_header(names: list[str]) -> bool:
    """Beside a time column, or beside a nameless first column as pandas writes it."""
    unnamed_first = names[:1] == [""] and any(candidates(quantity, names) for quantity in _PATTERNS)
    return is_header_of_any_kind(names) and (unnamed_first or any(map(is_time, names)))


def is_header_of_any_kind(names: list[str]) -> bool:
    """Two columns or more, and no number or date among their names."""
    named = [name for name in names if name]
    return len(named) + (names[:1] == [""]) >= 2 and not any(map(_VALUE.fullmatch, named))


def candidates(quantity: Quantity, names: list[str]) -> list[str]:
    """The names that suit a quantity best, in their order."""
    if quantity == "poa":
        names = [name for name in names if not _NOT_THE_PLANE.search(name)]
    elif quantity != "temp_air":
        names = [name for name in names if not _NOT_A_POWER.search(name)]
    if quantity == "ac":
        names = [name for name in names if not re.search(rf"{_LOAD}|{_DC}|poa|radia|w_?m_?2", name)]
    suited = ([name for name in names if re.search(pattern, name)] for pattern in _PATTERNS[quantity])
    return next(filter(None, suited), [])


def family(name: str) -> str:
    """Columns that differ only in a number are parts of one whole, as `inv1_ac` and `inv2_ac` are."""
    return re.sub(r"(?<!\d)\d{1,2}(?!\d)", "#", name)  # A longer number is a sensor's own.


def inverter(name: str) -> str | None:
    """The number of the inverter that a column belongs to."""
    found = re.search(r"inv(?:erter|ersor)?_?(\d+)", name)
    return found[1] if found else None
