"""Fit one sector's regressions to physical results."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from urbanpv_core.economics.finance import Terms
from urbanpv_core.engines.cases import Cases, Outcomes, figure_columns
from urbanpv_core.engines.regression.diagnostics import correlations, standard_errors
from urbanpv_core.engines.regression.intervals import fit_intervals
from urbanpv_core.engines.regression.model import Curve, SchemeFit, SectorFit, overlap_scale
from urbanpv_core.engines.regression.predict import RoofSums, estimate, predictors
from urbanpv_core.engines.regression.quantile import fit_quantile
from urbanpv_core.vocabulary import Billing

_KNOTS, _COARSE_KNOTS = 16, 4


class Sample(NamedTuple):
    """Physical results under one scheme and one tax: some at the best size, the rest at given sizes."""

    cases: Cases
    outcomes: Outcomes
    typology: np.ndarray
    #: What each case would save in each year if a virtual battery never ran out of bill to pay.
    free_savings_eur: np.ndarray


def fit_sector(
    samples: Mapping[Billing, Sample], roofs: RoofSums, terms: Terms, rng: np.random.Generator
) -> SectorFit:
    raw = {
        scheme: predictors(roofs, sample.cases, sample.outcomes.modules) for scheme, sample in samples.items()
    }
    seen = np.vstack(list(raw.values()))
    centre, scale = seen.mean(axis=0), np.where(seen.std(axis=0) > 1e-6, seen.std(axis=0), 1.0)

    def curve(scheme: Billing, quantity: np.ndarray, ageing: np.ndarray | float = 1.0) -> Curve:
        cases, outcomes, *_ = samples[scheme]
        return _fit_curve(outcomes.production_kwh * ageing, cases, (raw[scheme] - centre) / scale, quantity)

    def savings(scheme: Billing, first_year: int, last_year: int) -> Curve:
        """Each case contributes one year of its life, at first-year prices and a price level of 1."""
        cases = samples[scheme].cases
        year = rng.integers(first_year, last_year + 1, len(cases.building))
        nominal = samples[scheme].free_savings_eur[np.arange(len(year)), year]
        return curve(scheme, nominal / cases.price_level / terms.price_index[year], terms.ageing[year])

    schemes = {}
    for scheme in samples:
        first = savings(scheme, 0, 0)
        later = savings(scheme, 1, len(terms.ageing) - 1) if scheme == "net-metering" else first
        schemes[scheme] = SchemeFit(first_year=first, later_years=later, intervals={})
    ratio = np.concatenate(
        [outcomes.production_kwh / cases.demand_kwh for cases, outcomes, *_ in samples.values()]
    )
    fit = SectorFit(
        buildings=len(np.unique(np.concatenate([sample.cases.building for sample in samples.values()]))),
        tax_factor=samples["feed-in"].cases.tax_factor[0],
        centre=tuple(centre),
        scale=tuple(scale),
        low=tuple(seen.min(axis=0)),
        high=tuple(seen.max(axis=0)),
        # Feed-in's systems range widest, and the energy does not depend on the scheme.
        self_consumed=curve("feed-in", samples["feed-in"].outcomes.self_consumed_kwh),
        schemes=schemes,
        correlations=correlations(np.column_stack([np.log(ratio), seen])),
    )
    finished = {scheme: _add_intervals(fit, scheme, samples[scheme], roofs, terms) for scheme in samples}
    return fit.model_copy(update={"schemes": finished})


def _fit_curve(production: np.ndarray, cases: Cases, scaled: np.ndarray, quantity: np.ndarray) -> Curve:
    log_ratio = np.log(production / cases.demand_kwh)
    curve = Curve(
        knots=_knots(log_ratio, _KNOTS), coarse_knots=_knots(log_ratio, _COARSE_KNOTS), coefficients=()
    )
    target = np.log(np.maximum(quantity / overlap_scale(production, cases.demand_kwh), 1e-9))
    design = curve.design(log_ratio, scaled)
    coefficients = fit_quantile(design, target, 0.5)
    errors = standard_errors(design, target - design @ coefficients, cases.building, curve.tangent())
    return curve.model_copy(
        update={"coefficients": tuple(coefficients.tolist()), "tangent_errors": tuple(errors.tolist())}
    )


def _knots(log_ratio: np.ndarray, count: int) -> tuple[float, ...]:
    """Dense where the cases are, which is around the best sizes, but never absent from the tails."""
    quantiles = np.quantile(log_ratio, np.linspace(0, 1, count))
    return tuple((0.8 * quantiles + 0.2 * np.linspace(quantiles[0], quantiles[-1], count)).tolist())


def _add_intervals(
    fit: SectorFit, scheme: Billing, sample: Sample, roofs: RoofSums, terms: Terms
) -> SchemeFit:
    sized = np.flatnonzero(np.isnan(sample.cases.given_modules))
    cases = sample.cases.take(sized)
    estimated = figure_columns(cases, estimate(fit, roofs, terms, cases, scheme), terms, scheme)
    true = figure_columns(cases, sample.outcomes.take(sized), terms, scheme)
    intervals = fit_intervals(estimated, true, cases, sample.typology[sized])
    return SchemeFit(**{**dict(fit.schemes[scheme]), "intervals": intervals})
