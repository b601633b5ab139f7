"""Which kind of building each one is."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from urbanpv_core.assumptions import BuildingRules
from urbanpv_core.io.buildings.notes import add_note
from urbanpv_core.vocabulary import Note

#: Walls this close are one wall, drawn twice.
_WALL_GAP_M = 0.2


def classify(buildings: gpd.GeoDataFrame, rules: BuildingRules) -> gpd.GeoDataFrame:
    """Add `sector` and `typology`. A building of unknown use is taken for a home, with a note."""
    buildings = buildings.copy()
    add_note(buildings, buildings["use"].isna(), Note.USE_GUESSED)
    sector = buildings["use"].fillna("residential")
    store = (sector == "industrial") & (buildings["floor_area"] < rules.industrial_min_floor_area_m2)
    sector = sector.mask(store, "other")
    house = np.where(
        buildings["dwellings"] > 0,
        buildings["dwellings"] <= rules.house_max_dwellings,
        (buildings["floors"] <= rules.house_max_floors)
        & (buildings["floor_area"] <= rules.house_max_floor_area_m2),
    )
    attached = shares_a_wall(buildings.geometry.to_numpy(), rules.shared_wall_min_m)
    home = np.select(
        [house & attached, house, buildings["floors"] >= rules.block_min_floors], ["TH", "SFH", "AB"], "MFH"
    )
    typology = sector.mask(sector == "residential", pd.Series(home, buildings.index)).where(
        ~buildings.is_empty
    )
    return buildings.assign(sector=sector, typology=typology)


def shares_a_wall(footprints: np.ndarray, min_length_m: float) -> np.ndarray:
    one, other = shapely.STRtree(footprints).query(footprints, predicate="dwithin", distance=_WALL_GAP_M)
    one, other = one[one < other], other[one < other]
    reach = shapely.buffer(footprints, _WALL_GAP_M, join_style="mitre")
    contact = shapely.length(shapely.intersection(shapely.boundary(footprints[one]), reach[other]))
    wall = contact - 2 * _WALL_GAP_M >= min_length_m  # The reach also takes in a little of each side wall.
    return np.isin(np.arange(len(footprints)), np.concatenate([one[wall], other[wall]]))
