"""The regression engine. It reads each roof's yearly sums, and never an hour."""

from typing import NamedTuple

import numpy as np

from urbanpv_core.economics.finance import Terms
from urbanpv_core.engines import sizing
from urbanpv_core.engines.balanced import RATIOS, balanced_size, log_merit, ratios_in_reach
from urbanpv_core.engines.cases import Cases, Outcomes
from urbanpv_core.engines.regression.model import GRID_POINTS, PREDICTORS, SectorFit, overlap_scale
from urbanpv_core.helpers.compiled import compiled, in_chunks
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
    opens_group: np.ndarray
    timing: np.ndarray
    mean_price: np.ndarray  # before tax, by kind of consumer


class _Tabulated(NamedTuple):
    tables: np.ndarray
    first_knot: np.ndarray
    last_knot: np.ndarray
    centre: np.ndarray
    scale: np.ndarray


def estimate(fit: SectorFit, roofs: RoofSums, terms: Terms, cases: Cases, scheme: Billing) -> Outcomes:
    """Size each case by the default criterion, unless its size is given."""
    taxes = np.unique(cases.tax_factor)
    if len(taxes) == 1:
        return _estimate_alike(_tabulated(fit, scheme, taxes[0]), roofs, terms, cases, scheme)
    outcomes = Outcomes.blank(len(cases.building), len(terms.ageing))
    for tax_factor in taxes:
        rows = np.flatnonzero(cases.tax_factor == tax_factor)
        for column, part in zip(outcomes, estimate(fit, roofs, terms, cases.take(rows), scheme), strict=True):
            column[rows] = part
    return outcomes


def _tabulated(fit: SectorFit, scheme: Billing, tax_factor: float) -> _Tabulated:
    chosen = fit.self_consumed, fit.schemes[scheme].first_year, fit.schemes[scheme].later_years
    return _Tabulated(
        np.array([fit.self_consumed.table, *fit.savings_tables(scheme, tax_factor)]),
        np.array([curve.knots[0] for curve in chosen]),
        np.array([curve.knots[-1] for curve in chosen]),
        np.array(fit.centre),
        np.array(fit.scale),
    )


def _estimate_alike(
    curves: _Tabulated, roofs: RoofSums, terms: Terms, cases: Cases, scheme: Billing
) -> Outcomes:
    """For cases that all bear the taxes that `curves` were tabulated for."""
    outcomes = Outcomes.blank(len(cases.building), len(terms.ageing))
    energy_bill = cases.demand_kwh * roofs.mean_price[cases.kind] * cases.tax_factor
    max_eur = energy_bill if scheme == "virtual-battery" else np.full(len(energy_bill), np.inf)
    in_chunks(
        lambda rows: _estimate(curves, roofs, terms, cases.take(rows), max_eur[rows], outcomes.take(rows)),
        len(cases.building),
        1024,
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
    return np.asarray(alike & (log_ratio >= knots[0]) & (log_ratio <= knots[-1]))


@compiled
def predictors(roofs: RoofSums, cases: Cases, modules: np.ndarray) -> np.ndarray:
    values = np.empty((len(modules), _PREDICTORS))
    for row in range(len(modules)):
        _describe(roofs, cases.building[row], modules[row], values[row])
    return values


@compiled
def _describe(roofs: RoofSums, building: int, modules: float, values: np.ndarray) -> float:
    """Write the predictors of a roof's first `modules`, and return the sum of their specific yields."""
    values[:] = 0.0
    total = 0.0
    for place in range(roofs.start[building], roofs.start[building + 1]):
        if modules <= 0:
            break
        weight = min(modules, roofs.modules[place]) * roofs.specific_yield[place]
        for column in range(_PREDICTORS):
            values[column] += weight * roofs.timing[place, column]
        total += weight
        modules -= roofs.modules[place]
    for column in range(_PREDICTORS):
        values[column] /= total
    return total


@compiled
def _estimate(
    curves: _Tabulated, roofs: RoofSums, terms: Terms, cases: Cases, max_eur: np.ndarray, outcomes: Outcomes
) -> None:
    """`max_eur` is the most that each case can save in a year at a price level of 1, but for the bill's fixed part."""
    values, merits, trials = np.empty(_PREDICTORS), np.empty(len(RATIOS)), sizing.new_trials()
    log_ageing = np.log(terms.ageing)
    for row in range(len(cases.building)):
        building, demand, savings = cases.building[row], cases.demand_kwh[row], outcomes.savings_eur[row]
        given, most = cases.given_modules[row], cases.max_modules[row]
        if sizing.is_direct(sizing.BALANCED, terms, cases, row):
            places = slice(roofs.start[building], roofs.start[building + 1])
            room, yields = roofs.modules[places], roofs.specific_yield[places]
            ratios = ratios_in_reach(room, yields, demand, terms)
            _standardised(curves, roofs, building, 1.0, values)
            for step, ratio in enumerate(ratios):
                used = _operate(
                    curves, terms, log_ageing, values, ratio * demand, demand, max_eur[row], savings
                )
                merits[step] = log_merit(used, savings, terms)
            opens = roofs.opens_group[places]
            given = balanced_size(merits[: len(ratios)], room, yields, opens, most, demand, terms)
        whole_bill, count, final = max_eur[row] + 12 * cases.fixed_bill_eur[row], 0, False
        while not final:
            modules, final = sizing.propose(sizing.BALANCED, given, float(most), trials, count)
            production = terms.module_kwp * _standardised(curves, roofs, building, modules, values)
            used = _operate(curves, terms, log_ageing, values, production, demand, whole_bill, savings)
            outcomes.modules[row], outcomes.production_kwh[row] = modules, production
            outcomes.self_consumed_kwh[row] = used
            for year in range(len(savings)):
                savings[year] *= cases.price_level[row]
            count = sizing.record(sizing.BALANCED, terms, cases, outcomes, row, trials, count)


@compiled
def _standardised(
    curves: _Tabulated, roofs: RoofSums, building: int, modules: float, values: np.ndarray
) -> float:
    """`_describe`, with the predictors on the scale that they were fitted on."""
    total = _describe(roofs, building, modules, values)
    for column in range(_PREDICTORS):
        values[column] = (values[column] - curves.centre[column]) / curves.scale[column]
    return total


@compiled
def _operate(
    curves: _Tabulated,
    terms: Terms,
    log_ageing: np.ndarray,
    values: np.ndarray,
    production: float,
    demand: float,
    max_eur: float,
    savings: np.ndarray,
) -> float:
    """Write each year's nominal savings at a price level of 1, and give the first year's kWh self-consumed."""
    log_ratio = np.log(production / demand)
    _read_years(curves, log_ratio, log_ageing, values, savings)
    for year in range(len(savings)):
        saved = savings[year] * overlap_scale(production * terms.ageing[year], demand)
        savings[year] = min(saved, max_eur) * terms.price_index[year]
    used = _read(curves, _SELF_CONSUMED, log_ratio, values) * overlap_scale(production, demand)
    return min(used, production, demand)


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
        level, step = levels[first], (levels[last] - levels[first]) / (last - first)
        for years in range(1, _YEARS_A_READING):
            if first + years < last:
                levels[first + years] = level + step * years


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
