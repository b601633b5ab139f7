"""One verdict on a system. Its thresholds are this project's own; docs/monitoring.md lists them."""

import math
from typing import Literal, NamedTuple

import pandas as pd

Verdict = Literal["healthy", "low", "poor", "dropped", "stopped", "doubtful", "unknown"]
Basis = Literal["irradiance", "cadastre"]

#: Without a light sensor, fewer days say more about the weather than about the system.
MIN_DAYS_WITHOUT_SENSOR = 28
_RECENT_DAYS = 7
_LOW, _POOR, _DROPPED = 0.92, 0.8, 0.85
#: Outside these performance ratios, a wrong size or unit is likelier than any fault.
_CREDIBLE_RATIOS = (0.05, 1.05)
_MAX_CREDIBLE_SHARE = 1.5


class Health(NamedTuple):
    verdict: Verdict
    basis: Basis | None = None
    #: What was produced, over what was expected.
    share: float | None = None


def judge(sunlit: pd.DataFrame, daily: pd.DataFrame) -> Health:
    """By the measured light if it covers most days, or else by the cadastre's typical year.

    `sunlit` is `sunlit_days`. `daily` has `production_kwh`, `coverage`, `outage`, and `expected_kwh` or NaN.
    """
    recorded = daily[daily["coverage"] > 0.5]
    if len(recorded) and recorded["outage"].iloc[-1] and _hardly_ran(recorded):
        return Health("stopped")
    if len(sunlit) and len(sunlit) >= len(recorded) / 2:
        return _by_irradiance(sunlit)
    if len(recorded) >= MIN_DAYS_WITHOUT_SENSOR and recorded["expected_kwh"].sum() > 0:
        return _by_cadastre(recorded)
    return Health("unknown")


def _hardly_ran(recorded: pd.DataFrame) -> bool:
    """On the last day. A stop of an hour or two that day is no standstill."""
    return bool(recorded["production_kwh"].iloc[-1] <= 0.05 * recorded["production_kwh"].max())


def _by_irradiance(days: pd.DataFrame) -> Health:
    light = days["reference_yield"]
    produced, expected = days["performance_ratio"] * light, days["losses"] * light
    share = float(produced.sum() / expected.sum())
    if not _CREDIBLE_RATIOS[0] <= produced.sum() / light.sum() <= _CREDIBLE_RATIOS[1]:
        return Health("doubtful", "irradiance", share)
    # Medians of the brighter days, so that neither one bad day nor a dull week passes for a lasting fall.
    shares = (produced / expected)[light >= 2]
    if len(shares) >= 3 * _RECENT_DAYS:
        recent, before = shares.iloc[-_RECENT_DAYS:].median(), shares.iloc[:-_RECENT_DAYS].median()
        if recent < min(_DROPPED * before, _LOW):
            return Health("dropped", "irradiance", float(recent / before))
    return Health(_grade(share, 0.0), "irradiance", share)


def _by_cadastre(days: pd.DataFrame) -> Health:
    share = float(days["production_kwh"].sum() / days["expected_kwh"].sum())
    allowance = weather_allowance(len(days))
    if not _CREDIBLE_RATIOS[0] <= share <= _MAX_CREDIBLE_SHARE + allowance:
        return Health("doubtful", "cadastre", share)
    return Health(_grade(share, allowance), "cadastre", share)


def weather_allowance(days: int) -> float:
    """How far the sunshine of so many days may fall short of a typical year's: 5 % in a year, 18 % in a month."""
    return 1 / math.sqrt(days)


def _grade(share: float, allowance: float) -> Verdict:
    return "healthy" if share >= _LOW - allowance else "low" if share >= _POOR - allowance else "poor"
