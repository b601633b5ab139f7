"""The regression engine. It reads each roof's yearly sums, and never an hour."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urbanpv_core.economics.finance import Terms
from urbanpv_core.engines import sizing
from urbanpv_core.engines.cases import Cases, Outcomes
from urbanpv_core.engines.regression.model import GRID_POINTS, PREDICTORS, SectorFit, overlap_scale
from urbanpv_core.helpers.compiled import compiled, in_chunks
from urbanpv_core.solar.yearly import TIMING
from urbanpv_core.vocabulary import Billing

_PREDICTORS = len(PREDICTORS)
_SELF_CONSUMED, _FIRST_YEAR, _LATER_YEARS = range(3)
_YEARS_A_READING = 6
#: How far a predictor may lie outside those seen, as a share of their range.
_MARGIN = 0.1


class RoofSums(NamedTuple):
    """What the regressions know of a town. Places are ordered as in `Places`."""

    start: np.ndarray
    modules: np.ndarray
    specific_yield: np.ndarray
    timing: np.ndarray
    load_variability: np.ndarray  # by kind of consumer


class _Tabulated(NamedTuple):
    tables: np.ndarray
    first_knot: np.ndarray
    last_knot: np.ndarray
    centre: np.ndarray
    scale: np.ndarray


def estimate(fit: SectorFit, roofs: RoofSums, terms: Terms, cases: Cases, scheme: Billing) -> Outcomes:
    """Size each case by the default criterion, unless its size is given."""
    chosen = fit.self_consumed, fit.schemes[scheme].first_year, fit.schemes[scheme].later_years
    curves = _Tabulated(
        np.array([curve.table for curve in chosen]),
        np.array([curve.knots[0] for curve in chosen]),
        np.array([curve.knots[-1] for curve in chosen]),
        np.array(fit.centre),
        np.array(fit.scale),
    )
    outcomes = Outcomes.blank(len(cases.building), len(terms.ageing))
    in_chunks(
        lambda rows: _estimate(curves, roofs, terms, cases.take(rows), outcomes.take(rows)),
        len(cases.building),
    )
    return outcomes


def within_fit(
    fit: SectorFit, roofs: RoofSums, cases: Cases, outcomes: Outcomes, scheme: Billing
) -> np.ndarray:
    """Whether each estimate rests on roofs like those that were fitted."""
    values, low, high = predictors(roofs, cases, outcomes.modules), np.array(fit.low), np.array(fit.high)
    slack = _MARGIN * (high - low) + 1e-9
    knots = fit.schemes[scheme].first_year.knots
    log_ratio = np.log(outcomes.production_kwh / cases.demand_kwh)
    alike = ((values >= low - slack) & (values <= high + slack)).all(axis=1)
    return np.asarray(alike & pd.Series(log_ratio).between(knots[0], knots[-1]).to_numpy())


@compiled
def predictors(roofs: RoofSums, cases: Cases, modules: np.ndarray) -> np.ndarray:
    values = np.empty((len(modules), _PREDICTORS))
    for row in range(len(modules)):
        _describe(roofs, cases.building[row], cases.kind[row], modules[row], values[row])
    return values


@compiled
def _describe(roofs: RoofSums, building: int, kind: int, modules: float, values: np.ndarray) -> float:
    """Write the predictors of a roof's sunniest `modules`, and return the sum of their specific yields."""
    values[:] = 0.0
    total = 0.0
    for place in range(roofs.start[building], roofs.start[building + 1]):
        if modules <= 0:
            break
        weight = min(modules, roofs.modules[place]) * roofs.specific_yield[place]
        for column in range(len(TIMING)):
            values[column] += weight * roofs.timing[place, column]
        total += weight
        modules -= roofs.modules[place]
    for column in range(len(TIMING)):
        values[column] /= total
    values[-2], values[-1] = roofs.load_variability[kind], roofs.load_variability[kind] ** 2
    return total


@compiled
def _estimate(curves: _Tabulated, roofs: RoofSums, terms: Terms, cases: Cases, outcomes: Outcomes) -> None:
    values, trials, log_ageing = np.empty(_PREDICTORS), sizing.new_trials(), np.log(terms.ageing)
    for row in range(len(cases.building)):
        demand = cases.demand_kwh[row]
        count, final = 0, False
        while not final:
            modules, final = sizing.propose(sizing.BALANCED, terms, cases, row, trials, count)
            production = terms.module_kwp * _describe(
                roofs, cases.building[row], cases.kind[row], modules, values
            )
            for column in range(_PREDICTORS):
                values[column] = (values[column] - curves.centre[column]) / curves.scale[column]
            log_ratio = np.log(production / demand)
            used = _read(curves, _SELF_CONSUMED, log_ratio, values) * overlap_scale(production, demand)
            outcomes.modules[row], outcomes.production_kwh[row] = modules, production
            outcomes.self_consumed_kwh[row] = min(used, production, demand)
            savings = outcomes.savings_eur[row]
            _read_years(curves, log_ratio, log_ageing, values, savings)
            for year in range(len(savings)):
                price_index = cases.price_level[row] * terms.price_index[year]
                savings[year] *= overlap_scale(production * terms.ageing[year], demand) * price_index
            count = sizing.record(sizing.BALANCED, terms, cases, outcomes, row, trials, count)


@compiled
def _read_years(
    curves: _Tabulated, log_ratio: float, log_ageing: np.ndarray, values: np.ndarray, levels: np.ndarray
) -> None:
    """Write the savings curves' value in each year. Ageing moves along them so little that most are interpolated."""
    levels[0] = _read(curves, _FIRST_YEAR, log_ratio, values)
    levels[1] = _read(curves, _LATER_YEARS, log_ratio + log_ageing[1], values)
    for first in range(1, len(levels) - 1, _YEARS_A_READING):
        last = min(first + _YEARS_A_READING, len(levels) - 1)
        levels[last] = _read(curves, _LATER_YEARS, log_ratio + log_ageing[last], values)
        for year in range(first + 1, last):
            levels[year] = levels[first] + (levels[last] - levels[first]) * (year - first) / (last - first)


@compiled
def _read(curves: _Tabulated, curve: int, log_ratio: float, values: np.ndarray) -> float:
    position = (log_ratio - curves.first_knot[curve]) / (curves.last_knot[curve] - curves.first_knot[curve])
    position = min(max(position, 0.0), 1.0) * (GRID_POINTS - 1)
    point = min(int(position), GRID_POINTS - 2)
    below, above = curves.tables[curve, point, 0], curves.tables[curve, point + 1, 0]
    for column in range(_PREDICTORS):
        below += values[column] * curves.tables[curve, point, column + 1]
        above += values[column] * curves.tables[curve, point + 1, column + 1]
    return float(np.exp(below + (position - point) * (above - below)))
