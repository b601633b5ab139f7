"""The 90 % interval: quantile regressions of the estimate's own error."""

import numpy as np
import pandas as pd

from urbanpv_core.economics.consumers import KINDS
from urbanpv_core.engines.cases import Cases, payback_years
from urbanpv_core.engines.regression.model import Numbers
from urbanpv_core.engines.regression.quantile import fit_quantile

TAIL, _LEAST_TAIL = 0.05, 0.01
_LEAST_CASES_A_GROUP = 80
#: By kind of consumer.
_SEVERAL_HOMES = np.array([1 < homes < np.inf for _, homes in KINDS])
#: Errors in payback are taken on its inverse, which goes on smoothly where payback becomes "never".
_FIGURES = ("self_sufficiency", "self_consumption", "payback_rate", "irr")

ErrorBounds = dict[str, tuple[Numbers, Numbers]]


def _design(estimated: pd.DataFrame, cases: Cases) -> np.ndarray:
    """Most of the error is the choice of size, which is in doubt only where the roof has room to spare."""
    modules = estimated["modules"].to_numpy()
    room = modules < cases.most_modules
    return np.column_stack([np.ones(len(modules)), room, room / modules, room / np.sqrt(modules)])


def _unit(estimated: pd.DataFrame, figure: str) -> np.ndarray:
    """Errors grow with the figure itself; the floors keep that sensible near zero."""
    floor = {"payback_rate": 0.02, "irr": 0.05}.get(figure, 0.0)
    return np.asarray(np.abs(estimated[figure].to_numpy()) + floor)


def tail(buildings: int, cases: int, slopes: int) -> float:
    """The share of the fitted errors to leave out on each side, so that 5 % of a new building's fall there.

    Cases of one building err alike, so the sample is as large as its number of buildings, n. A new one exceeds
    the k-th largest of n with a chance of k / (n + 1), which is more than the (k - 1) / n seen to exceed it.
    Each fitted slope also bends the bound towards the cases at hand, by about half a case.
    """
    return max(TAIL - (1 - TAIL) / buildings - (0.5 - TAIL) * slopes / cases, _LEAST_TAIL)


def fit_intervals(estimated: pd.DataFrame, true: pd.DataFrame, cases: Cases) -> ErrorBounds:
    """Buildings of several homes err more, and are few: where there are enough, they get coefficients of their own."""
    design, several, intervals = _design(estimated, cases), _SEVERAL_HOMES[cases.kind], {}

    def bounds(error: np.ndarray, rows: np.ndarray) -> np.ndarray:
        if rows.sum() <= 20:
            return np.outer((-1, 1), np.eye(design.shape[1])[0])
        outside = tail(len(np.unique(cases.building[rows])), int(rows.sum()), design.shape[1] - 1)
        return np.array([fit_quantile(design[rows], error[rows], q) for q in (outside, 1 - outside)])

    for figure in _FIGURES:
        error = (true[figure] - estimated[figure]).to_numpy() / _unit(estimated, figure)
        known = np.isfinite(error)
        groups = known & ~several, known & several
        if min(rows.sum() for rows in groups) >= _LEAST_CASES_A_GROUP:
            low, high = np.hstack([bounds(error, rows) for rows in groups])
        else:
            low, high = bounds(error, known)
        intervals[figure] = tuple(low), tuple(high)
    return intervals


def _error(design: np.ndarray, cases: Cases, coefficients: Numbers) -> np.ndarray:
    """A single set of coefficients serves both groups."""
    by_group = design @ np.reshape(coefficients, (-1, design.shape[1])).T
    return np.where(_SEVERAL_HOMES[cases.kind], by_group[:, -1], by_group[:, 0])


def with_intervals(
    estimated: pd.DataFrame, cases: Cases, intervals: ErrorBounds, lifetime_years: int
) -> pd.DataFrame:
    """Add `_low` and `_high` to each headline figure. The estimate is always between them."""
    design, bounds = _design(estimated, cases), {}
    for figure, (low, high) in intervals.items():
        value, unit = estimated[figure].to_numpy(), _unit(estimated, figure)
        ceiling = 1.0 if figure.startswith("self_") else np.inf
        bounds[f"{figure}_low"] = value + unit * np.minimum(_error(design, cases, low), 0)
        bounds[f"{figure}_high"] = np.minimum(
            value + unit * np.maximum(_error(design, cases, high), 0), ceiling
        )
    bounds["payback_years_low"] = payback_years(bounds["payback_rate_high"], lifetime_years)
    bounds["payback_years_high"] = payback_years(bounds["payback_rate_low"], lifetime_years)
    return pd.concat([estimated, pd.DataFrame(bounds, index=estimated.index)], axis=1)
