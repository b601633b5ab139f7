"""How far a real building may be from the one that was worked out, given what is known of it.

The parameters are in data/likely.toml, and `tools/fit_likely.py` fits them.
"""

import math
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from urbanpv_core.demand.household import Household
from urbanpv_core.economics.consumers import HOME
from urbanpv_core.features.roof.own_roof import shape_is_unknown
from urbanpv_core.features.roof.own_supply import Consumption
from urbanpv_core.features.roof.project import Project


class Unknowns(NamedTuple):
    """An array holds the 10th, 50th and 90th percentiles."""

    #: The standard deviation of the logarithm of the yearly use.
    use: float
    #: How much more the use leans to the day, and to the winter, than its profile does: see `daytime`.
    day: np.ndarray
    winter: np.ndarray
    #: The roof's yield over the model's, for its shape.
    shape: np.ndarray
    #: The standard deviation of the logarithm of the yield, on a known roof.
    specific_yield: float


def unknowns_of(project: Project, consumption: Consumption, fit: SimpleNamespace) -> Unknowns:
    """In a block, the flats' own ways even out."""
    row, unread = int(project.case.building[0]), 1 - project.supply.share_read
    leans = fit.leans.home if project.case.kind[0] == HOME else fit.leans.business
    left, hemisphere = math.sqrt(unread / project.meters), math.copysign(1, project.town.manifest.latitude)
    shape = np.ones(3)
    if project.roof.as_built and shape_is_unknown(project.town, row):
        shape = np.array(fit.roof.over_flat) / project.roof.places.shape_factor[0]
    return Unknowns(
        use=_use(project, consumption, fit.use),
        day=left * np.array(leans.day),
        winter=left * hemisphere * np.array(leans.winter),
        shape=shape,
        specific_yield=fit.roof.specific_yield,
    )


def _use(project: Project, consumption: Consumption, fit: SimpleNamespace) -> float:
    if consumption.annual_kwh is not None:
        return 0.0
    if consumption.monthly_bill_eur is not None:
        return float(fit.from_bill)
    if isinstance(consumption.load, Household):
        return float(fit.home * fit.left_by_people)
    if consumption.load is not None:
        return float(fit.unread_year * (1 - project.supply.share_read))
    if (
        project.town.demand_sources(project.case.building, project.scenario)[0] == "metered"
        and project.purchase.share == 1
    ):
        return 0.0
    if project.case.kind[0] != HOME:
        return float(fit.business)
    return math.sqrt(fit.block**2 + (fit.home**2 - fit.block**2) / project.meters)
