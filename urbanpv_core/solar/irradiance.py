"""The light on a tilted plane, from the parts that `sky.split_sky` gives.

Irradiances are in W/m². The sky's parts are those of Perez et al. (1990), Solar Energy 44, 271-289.
"""

from typing import TypeVar

import numpy as np

from urbanpv_core.helpers.compiled import compiled

Irradiance = TypeVar("Irradiance", float, np.ndarray)


@compiled
def plane_normal(surface_tilt: float, surface_azimuth: float) -> tuple[float, float, float]:
    """East, north and up of the unit vector out of a plane. Angles are in degrees, the azimuth from north."""
    tilt, azimuth = np.radians(surface_tilt), np.radians(surface_azimuth)
    return np.sin(tilt) * np.sin(azimuth), np.sin(tilt) * np.cos(azimuth), np.cos(tilt)


@compiled
def dome_irradiance(
    isotropic: Irradiance, horizon: Irradiance, cos_tilt: float, sin_tilt: float
) -> Irradiance:
    """W/m² from an open sky, less the part around the sun: two of the three terms of Perez et al. (1990)."""
    return isotropic * (1 + cos_tilt) / 2 + horizon * sin_tilt


@compiled
def ground_irradiance(reflected: Irradiance, cos_tilt: float) -> Irradiance:
    """W/m² from level ground that sends `reflected` W/m² evenly upwards, as in pvlib's `get_ground_diffuse`."""
    return reflected * (1 - cos_tilt) / 2
