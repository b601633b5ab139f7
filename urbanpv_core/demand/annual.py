"""Yearly demand, where the data does not give it."""

import numpy as np
import pandas as pd

from urbanpv_core.assumptions import Demand

#: To guess the dwellings of a block: the mean home of the Catarroja study, Table 2.
_HOME_M2 = 107.22


def annual_demand_kwh(buildings: pd.DataFrame, rules: Demand) -> pd.Series:
    """kWh a year: the building's own figure; else by its dwellings; else by its m², as in the Catarroja study."""
    by_area = buildings["floor_area"] * buildings["sector"].map(rules.kwh_per_m2).astype(float)
    by_dwellings = (buildings["dwellings"] * rules.kwh_per_dwelling).where(
        buildings["sector"] == "residential"
    )
    return buildings["annual_demand_kwh"].fillna(by_dwellings.where(by_dwellings > 0)).fillna(by_area)


def homes(buildings: pd.DataFrame) -> pd.Series:
    """How many households make up each building's load; 0 where it is not a home."""
    guess = np.maximum(buildings["floor_area"] / _HOME_M2, 1).where(
        ~buildings["typology"].isin(["SFH", "TH"]), 1
    )
    counted = buildings["dwellings"].where(buildings["dwellings"] > 0).fillna(guess.round())
    return counted.where(buildings["sector"] == "residential").fillna(0)
