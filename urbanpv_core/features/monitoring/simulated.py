"""What the cadastre expects of a roof, in the terms of a monitored system."""

from typing import Any

import pandas as pd

from urbanpv_core.features.monitoring.indices import indices, overall
from urbanpv_core.features.roof import Roof
from urbanpv_core.solar.production import roof_hours, without_inverter
from urbanpv_core.town.town import Town


def typical_days(town: Town, building_id: str, kwp: float) -> pd.Series | None:
    """kWh per kWp on a mean day of each month, or None for a roof with no room.

    A system larger than the cadastre would fit is expected to yield, for each kWp, what the full roof does.
    """
    row = town.row_of(building_id)
    room = float(town.places.modules[town.places.start[row] : town.places.start[row + 1]].sum())
    if not room:
        return None
    _, output = roof_hours(town.sky, town.system, town.places, row, min(kwp / town.module_kwp, room))
    return pd.Series(town.all_hours(output)).groupby(town.hours.month).mean() * 24


def simulated_flows(roof: Roof) -> pd.DataFrame:
    """A simulated roof's first year, in the form that `indices` takes."""
    town, hourly, places = roof.town, roof.hourly, roof.layout.places
    poa, dc = roof_hours(town.sky, without_inverter(town.system), places, 0, roof.appraisal.modules)
    return pd.DataFrame(
        {
            "production_kwh": hourly["pv_kwh"],
            "array_kwh": town.all_hours(dc * roof.appraisal.own_kwp),
            "irradiation_kwh_m2": town.all_hours(poa / 1000),
            "demand_kwh": hourly["load_kwh"],
            "self_consumed_kwh": hourly["self_consumed_kwh"],
            "hours": 1.0,
            "covered_hours": 1.0,
        }
    )


def simulated_indices(roof: Roof) -> tuple[dict[str, Any], pd.DataFrame]:
    """A simulated roof's indices: for its first year, and month by month."""
    flows, kwp = simulated_flows(roof), roof.appraisal.own_kwp
    return overall(flows, kwp), indices(flows, kwp, "month")
