"""A made-up monitoring file, for visitors who have none."""

import numpy as np
import pandas as pd

from urbanpv_core.solar.production import roof_hours, without_inverter
from urbanpv_core.solar.yearly import open_places
from urbanpv_core.town.town import Town

EXAMPLE_KWP = 4.0
_DEMAND_KWH = 3500
#: By the day of the year, from 0.
_OUTAGE, _DUSTY, _UNLOGGED = [130, 131], range(200, 206), [280, 281, 282]


def example_file(town: Town) -> bytes:
    """A year of an unshaded home system in the town's weather, with an outage, a dusty week and a gap."""
    random, sky = np.random.default_rng(0), town.sky
    places = open_places(np.array([25.0]), np.array([180.0 * (town.manifest.latitude >= 0)]))
    poa, ac, dc = np.zeros((3, len(town.hours)))
    poa[sky.hour], ac[sky.hour] = roof_hours(sky, town.system, places, 0, 1)
    dc[sky.hour] = roof_hours(sky, without_inverter(town.system), places, 0, 1)[1]
    condition = random.normal(1, 0.01, 365)
    condition[_OUTAGE], condition[_DUSTY] = 0, 0.8
    watts = 1000 * EXAMPLE_KWP * condition.repeat(24)
    table = pd.DataFrame(
        {
            "Production (W)": ac * watts,
            "DC power (W)": dc * watts,
            "Consumption (W)": 1000 * _DEMAND_KWH * town.loads()[0],
            "Irradiance (W/m2)": poa,
            "Air temperature (C)": town.weather["temp_air"].to_numpy(),
        },
        index=town.hours.tz_localize(None).rename("Time"),
    )
    logged = ~np.isin(np.arange(len(table)) // 24, _UNLOGGED)
    return str(table[logged].to_csv(float_format="%.1f")).encode()
