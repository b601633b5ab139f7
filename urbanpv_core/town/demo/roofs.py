"""Pitched roofs for the made-up houses, as a city model would give them."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

#: A long slope is made gentler, so that it rises no more than this.
_MAX_RISE_M = 3.0


def roof_faces(
    houses: gpd.GeoDataFrame, shapes: dict[str, Any], rng: np.random.Generator
) -> gpd.GeoDataFrame:
    """Parts for a stock. Each house is a rectangle whose first side is on the street, and keeps its mean height."""
    kinds = rng.choice(list(shapes["shares"]), len(houses), p=list(shapes["shares"].values()))
    slopes = np.tan(np.radians(rng.uniform(shapes["tilt"][0], shapes["tilt"][1], len(houses))))
    parts = []
    for house, kind, slope in zip(houses.itertuples(), kinds, slopes, strict=True):
        corners = shapely.get_coordinates(house.geometry)[:4]
        turns = {"gabled": 0, "gable_to_street": 1, "sloped": int(rng.integers(4)), "flat": 0}
        if kind in turns:
            faces = _faces(np.roll(corners, turns[kind], axis=0), kind, slope, house.height)
            parts += [{"building": house.Index, "height": house.height, "geometry": face} for face in faces]
    return gpd.GeoDataFrame(parts, crs=houses.crs).assign(is_roof_face=True)


def _faces(corners: np.ndarray, kind: str, slope: float, height: float) -> list[shapely.Polygon]:
    """The first two corners are the ends of an eave."""
    a, b, c, d = corners
    outlines = (
        [corners]
        if kind in ("sloped", "flat")
        else [[a, b, (b + c) / 2, (a + d) / 2], [c, d, (a + d) / 2, (b + c) / 2]]
    )
    run = np.hypot(*(c - b)) / len(outlines)
    rise = 0 if kind == "flat" else min(slope * run, _MAX_RISE_M)
    levels = height + rise * np.array([-0.5, -0.5, 0.5, 0.5])
    return [shapely.Polygon(np.column_stack([outline, levels])) for outline in outlines]
