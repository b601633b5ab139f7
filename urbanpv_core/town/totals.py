"""Many roofs as one. Every share is a ratio of sums, never a mean of shares."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from urbanpv_core.engines.cases import Cases
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.selection import rows_of
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import TYPOLOGIES, Status

ALL = "all"
SUMMED = (
    *("kwp", "production_kwh", "demand_kwh", "self_consumed_kwh", "exported_kwh"),
    *("investment_eur", "grant_eur", "savings_eur", "npv_eur", "co2_saved_kg"),
    *("curtailed_kwh", "deduction_eur", "rebate_eur"),
)
#: Results that a program saved with the first release have none of these.
_LATER_COLUMNS = ("in_use", "simple_payback_years", *SUMMED[-3:])


def with_result(results: pd.DataFrame) -> pd.DataFrame:
    return results[results["status"] == Status.OK]


def expected(roofs: pd.DataFrame, name: str) -> pd.Series:
    """A column, weighed by each building's chance of being in use."""
    return roofs[name] * roofs["in_use"].fillna(1)


def totals(results: pd.DataFrame) -> dict[str, float]:
    """The sums of rows of `run`, their ratios, and how many rows have a result. A ratio of nothing is NaN.

    A row counts in the sums by its chance of being `in_use`, and in the counts as one.
    """
    roofs = with_result(results.reindex(columns=results.columns.union(_LATER_COLUMNS, sort=False)))
    sums = {name: float(expected(roofs, name).sum()) for name in SUMMED}
    ratios = {
        "self_sufficiency": ("self_consumed_kwh", "demand_kwh"),
        "self_consumption": ("self_consumed_kwh", "production_kwh"),
        "production_to_demand": ("production_kwh", "demand_kwh"),
    }
    return {
        "roofs": len(roofs),
        "no_result": len(results) - len(roofs),
        "never_pay_back": int((roofs["payback_years"].isna() & (roofs["kwp"] > 0)).sum()),
        "never_repaid": int((roofs["simple_payback_years"].isna() & (roofs["kwp"] > 0)).sum()),
        "over_power_limit": int(roofs["over_power_limit"].sum()),
        **sums,
        **{
            name: sums[top] / sums[bottom] if sums[bottom] else np.nan
            for name, (top, bottom) in ratios.items()
        },
    }


def table_of_totals(groups: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """A row of totals for each group of rows."""
    return pd.DataFrame([totals(rows) for rows in groups.values()], index=list(groups))


def typology_groups(results: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The groups that have a building, and then all of them. A building with no footprint may have no typology."""
    typology = results["typology"].where(results["typology"].isin(TYPOLOGIES), "other")
    return {name: results[typology == name] for name in TYPOLOGIES if (typology == name).any()} | {
        ALL: results
    }


def by_typology(results: pd.DataFrame) -> pd.DataFrame:
    """As in Table 8 of the Catarroja study."""
    return table_of_totals(typology_groups(results)).rename_axis("typology")


def sized_cases(town: Town, results: pd.DataFrame, scenario: Scenario) -> Cases:
    """The roofs that have a result, held at their sizes."""
    roofs = with_result(results)
    cases = town.cases(rows_of(town, roofs), scenario)
    return cases._replace(given_modules=roofs["modules"].to_numpy(float, copy=True))
