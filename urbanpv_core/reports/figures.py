"""One figure as people read it."""

import math

from urbanpv_core.assumptions import bundled_names
from urbanpv_core.i18n import Texts, significant


def shown(t: Texts, figure: str, value: float | None) -> str:
    """One figure, rounded and with its unit."""
    if figure.endswith("payback_years"):
        return t.years(value)
    if value is None or math.isnan(value):
        return t("format.none")
    if figure.endswith("_eur"):
        return t.money(value)
    if figure.endswith("_kwh"):
        return t.energy(value)
    if figure.endswith("_kg"):
        return t("format.mass", value=t.number(significant(value, 2)))
    return t.power(value) if figure.endswith("kwp") else t.percent(value)


def prices_name(t: Texts, name: str) -> str:
    """A bundled set of assumptions in plain words. A user's own keeps its name."""
    return t(f"app.prices.{name}") if name in bundled_names() else name
