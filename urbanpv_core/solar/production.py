"""Hourly output of the modules at one place.

The loop repeats pvlib's `temperature.ross`, `pvsystem.pvwatts_dc` and `inverter.pvwatts`, because a town
has some hundred million place-hours. The tests hold it to pvlib's own chain.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np

from urbanpv_core.assumptions import Assumptions
from urbanpv_core.helpers.compiled import compiled
from urbanpv_core.solar.sky import Sky

Daily = TypeVar("Daily", float, np.ndarray)

IAM_STEPS = 2048
# The PVWatts inverter's part-load curve: efficiency = nominal / reference * (a load + b / load + c).
_CURVE, _CURVE_REFERENCE = (-0.0162, -0.0059, 0.9858), 0.9637


class System(NamedTuple):
    """One kWp of modules with its share of the inverter."""

    iam: np.ndarray  # the share of the beam that enters the glass, by cos(incidence) in equal steps
    heating: float  # °C above the air per W/m²
    gamma_pdc: float
    derate: float  # what the fixed losses leave
    ac_slope: float  # AC = ac_slope DC + ac_bend DC² + ac_offset, from 0 up to ac_limit
    ac_bend: float
    ac_offset: float
    ac_limit: float
    low_irradiance: tuple[float, float, float]  # a, b and c of `low_irradiance_efficiency`; a = 0 is no loss


class Places(NamedTuple):
    """The places of all roofs. Those of building `b`, sunniest first, are `start[b]` to `start[b + 1]`."""

    start: np.ndarray
    modules: np.ndarray
    surface_tilt: np.ndarray
    surface_azimuth: np.ndarray
    sky_view: np.ndarray
    skyline: np.ndarray


def _iam_table(angle_loss: bool) -> np.ndarray:
    import pvlib

    incidence = np.degrees(np.arccos(np.linspace(0, 1, IAM_STEPS + 1)))
    return np.asarray(pvlib.iam.physical(incidence) if angle_loss else np.ones_like(incidence))


def system_of(assumptions: Assumptions, iam: np.ndarray | None = None) -> System:
    """`iam` is the table of a system made earlier, which saves importing pvlib."""
    module, production = assumptions.module, assumptions.production
    inverter = 1.0, 0.0, 0.0, math.inf
    if production.inverter_model == "pvwatts":
        ac_limit = 1 / production.dc_ac_ratio
        dc_rating = ac_limit / production.inverter_efficiency
        a, b, c = (term * production.inverter_efficiency / _CURVE_REFERENCE for term in _CURVE)
        inverter = c, a / dc_rating, b * dc_rating, ac_limit
    dull = production.low_irradiance
    return System(
        _iam_table(production.angle_loss) if iam is None else iam,
        (module.noct - 20) / 800,
        module.gamma_pdc,
        float(math.prod(1 - loss for loss in production.losses.values())),
        *inverter,
        (dull.a if dull.enabled else 0.0, dull.b, dull.c),
    )


def without_inverter(system: System) -> System:
    """The system whose output is the array's own, in DC."""
    return system._replace(ac_slope=1.0, ac_bend=0.0, ac_offset=0.0, ac_limit=math.inf)


@compiled
def low_irradiance_efficiency(reference_yield: Daily, a: float, b: float, c: float) -> Daily:
    """The share of a day's output that weak light leaves, by the day's irradiation in kWh/m²."""
    return 1 - a * reference_yield**c * np.exp(b * reference_yield)


@compiled
def _dim_dull_days(sky: Sky, system: System, poa: np.ndarray, ac: np.ndarray) -> None:
    a, b, c = system.low_irradiance
    dawn = 0
    for stop in range(1, len(ac) + 1):
        if stop == len(ac) or sky.hour[stop] // 24 != sky.hour[dawn] // 24:
            ac[dawn:stop] *= low_irradiance_efficiency(poa[dawn:stop].sum() / 1000, a, b, c)
            dawn = stop


@compiled
def shine(sky: Sky, system: System, places: Places, place: int, poa: np.ndarray, ac: np.ndarray) -> None:
    """Write the plane's irradiance (W/m²) and the output (kWh per kWp) of each daylight hour."""
    tilt, azimuth = np.radians(places.surface_tilt[place]), np.radians(places.surface_azimuth[place])
    lean, up = np.sin(tilt), np.cos(tilt)
    east, north = lean * np.sin(azimuth), lean * np.cos(azimuth)
    view, skyline = places.sky_view[place], places.skyline[place]
    # The look-ups go first, so that the arithmetic below runs on vector instructions.
    for h in range(len(ac)):
        cos_incidence = max(east * sky.east[h] + north * sky.north[h] + up * sky.up[h], 0.0)
        poa[h] = cos_incidence * (sky.elevation[h] > skyline[sky.ray[h]])
        ac[h] = system.iam[np.uint32(cos_incidence * IAM_STEPS + 0.5)]
    for h in range(len(ac)):
        sunlit, iam = poa[h], ac[h]
        dome = view * (sky.isotropic[h] * (1 + up) / 2 + sky.horizon[h] * lean)
        diffuse = max(sunlit * sky.circumsolar[h] + dome, 0.0) + sky.ground[h] * (1 - up) / 2
        poa[h] = sunlit * sky.beam[h] + diffuse
        temp_cell = sky.temp_air[h] + system.heating * poa[h]
        effective = sunlit * sky.beam[h] * iam + diffuse
        dc = effective / 1000 * (1 + system.gamma_pdc * (temp_cell - 25)) * system.derate
        ac[h] = min(
            max(dc * (system.ac_slope + system.ac_bend * dc) + system.ac_offset, 0.0), system.ac_limit
        )
    if system.low_irradiance[0] > 0:
        _dim_dull_days(sky, system, poa, ac)


def roof_hours(
    sky: Sky, system: System, places: Places, building: int, modules: float
) -> tuple[np.ndarray, np.ndarray]:
    """Mean irradiance and output per kWp, in each daylight hour, of a roof's sunniest `modules`."""
    mean, hourly = np.zeros((2, len(sky.hour))), np.empty((2, len(sky.hour)))
    left = modules
    for place in range(places.start[building], places.start[building + 1]):
        if left <= 0:
            break
        shine(sky, system, places, place, hourly[0], hourly[1])
        mean += hourly * min(left, places.modules[place]) / modules
        left -= places.modules[place]
    return mean[0], mean[1]
