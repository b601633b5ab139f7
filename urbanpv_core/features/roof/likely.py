"""The range in which eight real cases in ten fall, for one system at today's prices.

A thousand possible buildings are drawn from the `Unknowns`, always the same ones. A few are worked out hour by hour
for their first year, and the rest are read off those.
"""

from collections.abc import Mapping
from functools import cache
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from urbanpv_core.economics import finance
from urbanpv_core.engines.cases import payback_years
from urbanpv_core.features.roof.offer import USUAL_PRICES
from urbanpv_core.features.roof.project import Project
from urbanpv_core.features.roof.unknowns import Unknowns

ENDS = (0.1, 0.9)
_DRAWS = 1000
#: The end of the range, in standard deviations.
_Z = NormalDist().inv_cdf(ENDS[1])
#: The hours are worked out at uses about this far apart, in their logarithm.
_USE_STEP = 0.4


class Margins(NamedTuple):
    """The two ends of each figure's range, as multiples of the figure."""

    self_sufficiency: np.ndarray
    self_consumption: np.ndarray
    savings_eur: np.ndarray


def margins_of(project: Project, modules: float, unknowns: Unknowns) -> Margins:
    z_use, z_day, z_winter, z_shape, z_yield = _standard_draws()
    use = np.exp(unknowns.use * z_use - unknowns.use**2 / 2)  # whose mean is 1
    output = np.exp(_at(z_shape, *np.log(unknowns.shape)) + unknowns.specific_yield * z_yield)

    # More output is the same as less use, on a larger scale. So only the use is varied.
    log_ratio = np.log(use / output)
    least, most = np.quantile(log_ratio, [0.01, 0.99])
    nodes = np.linspace(least, most, 3 + int((most - least) / _USE_STEP))
    (night, day, midday), (summer, season, winter) = unknowns.day, unknowns.winter
    leans = [(night, season), (midday, season), (day, summer), (day, winter), (day, season)]
    worked = project.first_years(
        modules, leaning(project, *np.transpose([*leans, (0, 0)])), np.exp([*nodes, 0])
    )

    def read_off(table: np.ndarray) -> np.ndarray:
        """As a multiple of the table's last cell, which is the building as it was worked out."""
        if not table[-1, -1] > 0:
            return np.ones(_DRAWS)
        by_night, by_day, in_summer, in_winter, usual = (
            np.interp(log_ratio, nodes, row) for row in table[:-1, :-1]
        )
        both = _at(z_day, by_night, usual, by_day) + _at(z_winter, in_summer, usual, in_winter) - usual
        return np.asarray(output * both / table[-1, -1])

    used, saved = map(read_off, worked)
    of_output = np.ones(_DRAWS) if project.scenario.billing == "no-export" else used / output
    return Margins(*np.quantile([used / use, of_output, saved], ENDS, axis=1).T)


def leaning(project: Project, to_day: np.ndarray, to_winter: np.ndarray) -> np.ndarray:
    """The project's hourly load, with the same yearly total, for each pair of leanings."""
    load, (day, winter) = project.supply.load_kwh, project.town.day_and_winter
    loads = load * np.exp(np.outer(to_day, day) + np.outer(to_winter, winter))
    return np.asarray(loads * (load.sum() / loads.sum(axis=1, keepdims=True)))


def likely_ranges(
    figures: Mapping[str, Any],
    margins: Margins,
    costs: np.ndarray,
    savings: np.ndarray,
    discount: np.ndarray,
    is_quoted: bool = False,
) -> dict[str, list[float | None]]:
    """Each figure's low and high end, with the figure between them. None is never, or no return.

    `costs` are the cash flows but for the `savings`, which start in year 1.
    """
    ends = {name: around_one(pair) for name, pair in margins._asdict().items()}
    ranges = {
        name: np.minimum(figures[name] * ends[name], 1) for name in ("self_sufficiency", "self_consumption")
    }
    ranges["savings_eur"] = figures["savings_eur"] * ends["savings_eur"]
    multiples = ends["savings_eur"] if is_quoted else _at_any_usual_price(ends["savings_eur"])
    worst, best = (costs + np.append(0, savings * multiple) for multiple in multiples)
    for name, factors in (("simple_payback_years", np.ones(len(discount))), ("payback_years", discount)):
        rates = np.array([finance.payback_rate(best, factors), finance.payback_rate(worst, factors)])
        ranges[name] = payback_years(rates, len(discount))
    ranges["irr"] = np.array([finance.irr(worst), finance.irr(best)])
    return {name: [None if np.isnan(end) else float(end) for end in pair] for name, pair in ranges.items()}


def _at_any_usual_price(saving: np.ndarray) -> np.ndarray:
    """To a payback, a higher price is a smaller saving. The two stray independently, so they add in squares."""
    spread = np.hypot(np.log(np.maximum(saving, 1e-9)), np.log(USUAL_PRICES[::-1]))
    return np.asarray(np.exp(spread * [-1, 1]))


def around_one(margin: np.ndarray) -> np.ndarray:
    """Widened, if need be, to hold the figure itself."""
    return np.array([min(margin[0], 1), max(margin[1], 1)])


def _at(z: np.ndarray, low: Any, middle: Any, high: Any) -> np.ndarray:
    """The value at `z` standard deviations, on straight lines from the middle through the two `ENDS`."""
    return np.asarray(middle + z / _Z * np.where(z < 0, middle - low, high - middle))


@cache
def _standard_draws() -> np.ndarray:
    """Five independent normal variables, evenly spread: Halton's sequence in the bases 2, 3, 5, 7 and 11."""
    numbers, places = np.arange(1, _DRAWS + 1)[:, None], np.arange(10)
    shares = [(numbers // base**places % base) @ (1 / base ** (places + 1.0)) for base in (2, 3, 5, 7, 11)]
    return np.asarray(np.vectorize(NormalDist().inv_cdf)(shares))
