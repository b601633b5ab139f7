"""What is worth doing on a set of roofs, beside all that they could hold."""

import numpy as np
import pandas as pd

from urbanpv_core.features.planning.breakdown import demand_without_result
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.selection import rows_of
from urbanpv_core.town.totals import expected, totals, with_result
from urbanpv_core.town.town import Town


def potential(town: Town, results: pd.DataFrame, scenario: Scenario) -> dict[str, float]:
    """The `totals` of the roofs that are worth doing, and what sets them among all these rows of `run`.

    `covered` is their share of `all_demand_kwh`, the use of every building, with panels or not. The payback is the
    median of all the `candidates`, so that it compares from one scenario to another; NaN is never. The `room` is
    their total with every roof filled.
    """
    everything = totals(results)
    worthwhile = totals(results[results["worth_it"]])
    roofs = with_result(results)
    demand_kwh = everything["demand_kwh"] + demand_without_result(town, results, scenario)
    payback, places = roofs["lasting_payback_years"].fillna(np.inf).median(), town.tables.places
    full_kwh = np.bincount(places["building"], places["modules"] * places["specific_yield"], len(town.ids))
    return worthwhile | {
        "candidates": everything["roofs"],
        "no_result": everything["no_result"],
        "all_demand_kwh": demand_kwh,
        "covered": worthwhile["self_consumed_kwh"] / demand_kwh if demand_kwh else np.nan,
        "lasting_payback_years": float(payback) if np.isfinite(payback) else np.nan,
        "room_kwp": float(expected(roofs, "max_kwp").sum()),
        "room_kwh": float(roofs["in_use"] @ full_kwh[rows_of(town, roofs)] * town.module_kwp),
    }
