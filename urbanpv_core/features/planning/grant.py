"""The least grant that brings a number of roofs under a payback."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urbanpv_core.economics.tax_relief import TaxRelief, add_relief
from urbanpv_core.engines.physical import simulate
from urbanpv_core.errors import InputError
from urbanpv_core.scenario import MAX_GRANT_SHARE, Scenario
from urbanpv_core.town.relief import relief_for
from urbanpv_core.town.totals import sized_cases, with_result
from urbanpv_core.town.town import Town

_MAX_STEPS = 200


class GrantPlan(NamedTuple):
    #: How many roofs meet the target with no grant at all.
    already: int
    #: The cheapest roofs to bring under it, those included, with the `grant_eur` and `grant_share` that each needs.
    roofs: pd.DataFrame
    #: Or else one share for all: the least that is enough, the roofs that it brings under, and its cost on those.
    flat_share: float
    flat_roofs: int
    flat_eur: float

    @property
    def tailored_eur(self) -> float:
        return float(self.roofs["grant_eur"].sum())


def grants_needed(
    town: Town, results: pd.DataFrame, scenario: Scenario, years: float, *, simple: bool = False
) -> pd.DataFrame:
    """Each roof's full `price_eur`, and the least grant that pays it back within `years`, at its present size.

    The payback is the discounted one, or else the `simple`. It counts the scenario's tax relief.
    """
    lifetime = town.assumptions.finance.lifetime_years
    if not 0 < years <= lifetime:
        raise InputError.of("planning.target_out_of_range", lifetime=lifetime, years=years)
    cases = sized_cases(town, results, scenario.replace(grant_share=0))
    flows = simulate(town.model_for(scenario), cases, scenario.billing).cash_flows_eur
    weights = np.clip(years - np.arange(lifetime), 0, 1) * (1 if simple else town.terms.discount)
    price = -flows[:, 0]
    grant = price - _affordable(flows, weights, relief_for(town, cases.building, scenario))
    roofs = with_result(results)
    return roofs[["id", "typology", "kwp", "co2_saved_kg"]].assign(
        price_eur=price, grant_eur=grant, grant_share=grant / price, **roofs.filter(["address", "name"])
    )


def _affordable(flows: np.ndarray, weights: np.ndarray, relief: TaxRelief) -> np.ndarray:
    """The most of the price that each owner can pay and have back in time.

    Relief shrinks with what is paid, so this steps down from the whole price until the two agree.
    """
    paid = -flows[:, 0]
    for _ in range(_MAX_STEPS):
        relieved = np.column_stack([-paid, flows[:, 1:]])
        add_relief(relieved, relief)
        # The most recovered by then, which is not the latest if a new inverter comes in between.
        recovered = (relieved[:, 1:] * weights).cumsum(axis=1).max(axis=1, initial=0)
        if (recovered >= paid - 1e-6).all():
            break
        paid = np.minimum(paid, recovered)
    return np.asarray(paid)


def least_grant(needs: pd.DataFrame, count: int) -> GrantPlan:
    """The two ways to have `count` roofs meet the target of `grants_needed`."""
    within_reach = needs[needs["grant_share"] <= MAX_GRANT_SHARE]
    if count < 1:
        raise InputError.of("planning.too_few_roofs", roofs=count)
    if count > len(within_reach):
        raise InputError.of("planning.grant_cannot_reach", most=len(within_reach))
    share = float(within_reach["grant_share"].nsmallest(count).max())
    takers = needs[needs["grant_share"] <= share]
    return GrantPlan(
        already=int((needs["grant_eur"] == 0).sum()),
        roofs=within_reach.sort_values(["grant_eur", "co2_saved_kg"], ascending=[True, False]).head(count),
        flat_share=share,
        flat_roofs=len(takers),
        flat_eur=share * float(takers["price_eur"].sum()),
    )
