"""The units that monitoring files use, and how to tell which one a column is in."""

import re
from typing import Literal

import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.features.monitoring.reader.clock import Grid

Quantity = Literal["ac", "poa", "load", "dc", "temp_air"]

#: A power is the mean of its interval, and an energy the sum. A total is a meter's running count.
POWER_UNITS = ("W", "kW", "MW", "Wh", "kWh", "MWh", "Wh-total", "kWh-total", "MWh-total")
UNITS: dict[Quantity, tuple[str, ...]] = {
    "ac": POWER_UNITS,
    "poa": ("W/m²", "kW/m²", "Wh/m²", "kWh/m²"),
    "load": POWER_UNITS,
    "dc": POWER_UNITS,
    "temp_air": ("°C", "°F"),
}

_STATED = re.compile(r"(?:^|_|(?<=[a-z])(?=kwh?(?:_|$)))((?:[km]_?)?w(?:_?h)?)(?:_?m_?2)?(?=_|$)")
_ENERGY = re.compile(r"energ|yield|irradiation|irradiacio")


def stated_unit(quantity: Quantity, name: str) -> str | None:
    """The unit in a column's simplified name."""
    if quantity == "temp_air":
        return "°F" if re.search(r"(_|deg)f$|fahrenheit", name) else "°C"
    if not (found := _STATED.findall(name)):
        return None
    unit = found[-1].replace("_", "").replace("w", "W").replace("m", "M") + (
        "/m²" if quantity == "poa" else ""
    )
    return unit if unit in UNITS[quantity] else None


def likely_unit(quantity: Quantity, name: str, values: pd.Series, kwp: float) -> str:
    """From the size of the numbers. Size cannot tell a power from an energy, so only the name can."""
    energy = "h" if _ENERGY.search(name) else ""
    if quantity == "poa":
        return f"{'W' if values.quantile(0.99) > 2 else 'kW'}{energy}/m²"
    amounts = values.diff() if is_running_total(values) else values
    usual = amounts.mean() if quantity == "load" else amounts.quantile(0.99)
    return f"{'W' if usual > 5 * kwp else 'kW'}{energy}"


def is_running_total(values: pd.Series) -> bool:
    """A counter rises all day, and falls only when it is reset. Any other reading falls as often as it rises."""
    changes = values.dropna().diff()
    rises = (changes > 0).sum()
    return bool(rises >= 12 and (changes < 0).sum() <= min(rises / 6, values.index.normalize().nunique()))


def convert(values: pd.Series, unit: str, grid: Grid) -> pd.Series:
    """Values on the grid, to kW, W/m² or °C."""
    if unit.startswith("°"):
        return (values - 32) / 1.8 if unit == "°F" else values
    scaled = values * {"W": 1e-3, "k": 1.0, "M": 1e3}[unit[0]] * (1000 if unit.endswith("/m²") else 1)
    if unit.endswith("-total"):
        rise = scaled.diff().shift(-1)
        scaled = rise.where(rise >= 0)
    elif "h" in unit and not grid.even:
        raise InputError.of("monitoring.uneven_rows")
    return scaled / (grid.step / pd.Timedelta(hours=1)) if "h" in unit else scaled
