"""Which roofs to build, so that a council's money does the most."""

import math
from typing import NamedTuple

import pandas as pd

from urbanpv_core.errors import InputError
from urbanpv_core.features.planning.knapsack import best_basket
from urbanpv_core.features.planning.terms import GOALS
from urbanpv_core.town.totals import with_result


class BudgetPlan(NamedTuple):
    #: The chosen rows, best value for money first. Nobody builds on an empty house, so each is `in_use`.
    roofs: pd.DataFrame
    #: No other choice of roofs reaches more of the goal than this.
    ceiling: float


def plan_budget(results: pd.DataFrame, budget_eur: float, goal: str = "co2_saved_kg") -> BudgetPlan:
    """The rows of `run` that add up to the most of `goal`, for an `investment_eur` within the budget."""
    if goal not in GOALS:
        raise InputError.of("settings.not_one_of", name="goal", value=goal, options=GOALS)
    if not 0 <= budget_eur < math.inf:
        raise InputError.of("planning.negative_budget", budget=budget_eur)
    roofs = with_result(results).assign(in_use=1.0)
    basket = best_basket(roofs["investment_eur"].to_numpy(), roofs[goal].to_numpy(), budget_eur)
    return BudgetPlan(roofs.iloc[basket.items], basket.ceiling)
