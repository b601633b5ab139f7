"""Investment, cash flows, and what they are worth. Flows fall at the end of each year; year 0 is today."""

from typing import NamedTuple

import numpy as np

from urbanpv_core.assumptions import Assumptions
from urbanpv_core.helpers.compiled import compiled

_LOWEST_RATE, _HIGHEST_RATE = -0.95, 1000.0
_RATE_TOLERANCE, _MAX_STEPS = 1e-10, 100


class Terms(NamedTuple):
    """The assumptions that the compiled loops need. Arrays have one value a year, from the first."""

    module_kwp: float
    fixed_eur: float
    eur_per_kwp: float
    eur_per_kwp2: float
    large_from_kwp: float
    large_eur_per_kwp: float
    upkeep_eur_per_kwp: float
    replacement_share: float
    replacement_year: int
    size_as_study: bool
    ageing: np.ndarray
    price_index: np.ndarray
    discount: np.ndarray


def terms_of(assumptions: Assumptions) -> Terms:
    """Ageing and inflation start in the second year, and discounting in the first."""
    costs, finance = assumptions.costs, assumptions.finance
    elapsed = np.arange(finance.lifetime_years)
    return Terms(
        module_kwp=assumptions.module.power_kwp,
        fixed_eur=costs.fixed_eur,
        eur_per_kwp=costs.eur_per_kwp,
        eur_per_kwp2=costs.eur_per_kwp2,
        large_from_kwp=costs.large_from_kwp,
        large_eur_per_kwp=costs.large_eur_per_kwp,
        upkeep_eur_per_kwp=costs.upkeep_eur_per_kwp,
        replacement_share=costs.inverter_replacement_share,
        replacement_year=costs.inverter_replacement_year,
        size_as_study=finance.size_as_study,
        ageing=(1 - assumptions.module.degradation) ** elapsed,
        price_index=(1 + finance.inflation) ** elapsed,
        discount=(1 + finance.discount_rate) ** -(elapsed + 1.0),
    )


@compiled
def list_price(terms: Terms, kwp: float) -> float:
    """The investment in euros, VAT included: a parabola in the size, which goes on straight for large systems.

    It takes the place of eq. 3 of the Catarroja study, whose polynomial turns negative at 2.5 MWp.
    """
    if kwp <= 0:
        return 0.0
    small_kwp = min(kwp, terms.large_from_kwp)
    large_kwp = kwp - small_kwp
    eur_per_small_kwp = terms.eur_per_kwp + terms.eur_per_kwp2 * small_kwp
    return terms.fixed_eur + eur_per_small_kwp * small_kwp + terms.large_eur_per_kwp * large_kwp


@compiled
def cash_flows(
    terms: Terms,
    kwp: float,
    cost_level: float,
    cost_factor: float,
    savings_eur: np.ndarray,
    out: np.ndarray | None = None,
) -> np.ndarray:
    """Nominal euros from year 0, before any grant: the price, and then the savings less upkeep and one inverter.

    `cost_factor` is below 1 for an owner who reclaims VAT. `out` is an array to fill, as in numpy.
    """
    price = list_price(terms, kwp) * cost_level * cost_factor
    upkeep, new_inverter = terms.upkeep_eur_per_kwp * kwp * cost_factor, terms.replacement_share * price
    flows = np.empty(len(savings_eur) + 1) if out is None else out
    flows[0] = -price
    for year in range(1, len(flows)):
        costs = upkeep + new_inverter if year == terms.replacement_year else upkeep
        flows[year] = savings_eur[year - 1] - costs * terms.price_index[year - 1]
    return flows


@compiled
def npv(flows: np.ndarray, discount: np.ndarray) -> float:
    """The net present value in euros: the sum of each year's flow times its discount factor."""
    total = flows[0]
    for year in range(1, len(flows)):
        total += flows[year] * discount[year - 1]
    return float(total)


@compiled
def payback_rate(flows: np.ndarray, discount: np.ndarray) -> float:
    """One over the years in which the discounted flows first reach the investment; NaN with no investment.

    Past the lifetime, the time continues as lifetime × investment / discounted total, so that sizes which
    never pay back can still be ranked. As a rate it stays continuous even where that total is negative.
    That continuation has the form of eq. 6 of the Catarroja study.
    """
    investment, recovered = -flows[0], 0.0
    if not investment > 0:
        return np.nan
    for year in range(1, len(flows)):
        gain = flows[year] * discount[year - 1]
        if recovered + gain >= investment:
            return float(1 / (year - 1 + (investment - recovered) / gain))
        recovered += gain
    return float(recovered / investment / (len(flows) - 1))


@compiled
def lifetime_cost_rates(terms: Terms) -> tuple[float, float]:
    """In today's euros: what a euro of list price costs with its new inverter, and what a kWp costs in upkeep."""
    per_eur, per_kwp = 1.0, 0.0
    for year in range(len(terms.discount)):
        worth_today = terms.price_index[year] * terms.discount[year]
        per_eur += terms.replacement_share * worth_today * (year + 1 == terms.replacement_year)
        per_kwp += terms.upkeep_eur_per_kwp * worth_today
    return per_eur, per_kwp


@compiled
def irr(flows: np.ndarray) -> float:
    """The yearly rate at which the flows are worth nothing, or NaN: eq. 7 of the Catarroja study.

    It is positive only if they add up to a gain. Newton's method finds it, and bisection keeps that within bounds.
    """
    if not flows[0] < 0:
        return np.nan
    low, high = 0.0, _HIGHEST_RATE
    while _worth(flows, low)[0] < 0:
        low, high = low - 0.05, low
        if low < _LOWEST_RATE:
            return np.nan
    rate = min(max(flows[1] / -flows[0], low), high)  # as if the first year went on for ever
    for _ in range(_MAX_STEPS):
        worth, slope = _worth(flows, rate)
        low, high = (rate, high) if worth >= 0 else (low, rate)
        newton = rate - worth / slope
        previous, rate = rate, newton if slope < 0 and low <= newton <= high else (low + high) / 2
        if abs(rate - previous) < _RATE_TOLERANCE:
            break
    return float(rate)


@compiled
def _worth(flows: np.ndarray, rate: float) -> tuple[float, float]:
    """The flows' present value at this rate, and its derivative by the rate, both by Horner's rule."""
    total, by_factor, factor = 0.0, 0.0, 1 / (1 + rate)
    for year in range(len(flows) - 1, -1, -1):
        total, by_factor = total * factor + flows[year], by_factor * factor + total
    return total, -by_factor * factor**2
