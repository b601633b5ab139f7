"""Kinds of consumer: a load profile with its prices and taxes. Many buildings share each kind."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from urbanpv_core.assumptions import Assumptions
from urbanpv_core.demand.profiles import smooth_profile, spiky_profile
from urbanpv_core.economics.tariffs import hourly_prices
from urbanpv_core.helpers.compiled import compiled
from urbanpv_core.vocabulary import SECTORS, LoadProfile, Sector

#: A block's load is taken as that of the nearest of these numbers of homes.
_HOMES = (1, 2, 3, 5, 10, 20, 50)
#: Each kind's sector and number of homes; the first kinds are the sectors' smooth profiles.
KINDS: tuple[tuple[Sector, float], ...] = (
    *((sector, np.inf) for sector in SECTORS),
    *(("residential", homes) for homes in _HOMES),
)


class Consumers(NamedTuple):
    """One row a kind, for a demand of 1 kWh a year. Hourly arrays hold only the hours when a roof can help."""

    load: np.ndarray
    price: np.ndarray
    surplus_price: np.ndarray
    month_start: np.ndarray  # where each month begins in the hourly arrays, and where December ends
    month_load: np.ndarray  # these two count every hour
    month_charge: np.ndarray


class Meter(NamedTuple):
    """One supply point: a row of `Consumers`, with its own yearly kWh and what a euro of charge really costs it."""

    load: np.ndarray
    price: np.ndarray
    surplus_price: np.ndarray
    month_start: np.ndarray
    month_load: np.ndarray
    month_charge: np.ndarray
    demand_kwh: float
    tax_factor: float


@compiled
def meter_of(consumers: Consumers, kind: int, demand_kwh: float, tax_factor: float) -> Meter:
    """A meter of that kind. It shares the consumers' arrays."""
    return Meter(
        consumers.load[kind],
        consumers.price[kind],
        consumers.surplus_price,
        consumers.month_start,
        consumers.month_load[kind],
        consumers.month_charge[kind],
        demand_kwh,
        tax_factor,
    )


def kind_of(sector: pd.Series, homes: pd.Series) -> np.ndarray:
    """Each building's position in `KINDS`."""
    nearest = np.abs(np.log(np.maximum(homes.to_numpy(), 1))[:, None] - np.log(_HOMES)).argmin(axis=1)
    return np.where(homes > 0, len(SECTORS) + nearest, sector.map(SECTORS.index)).astype(np.int64)


def variability(assumptions: Assumptions) -> np.ndarray:
    """Of each kind's load. Homes stray independently, so their sum strays less by the root of their number."""
    return np.asarray(assumptions.demand.home_variability / np.sqrt([homes for _, homes in KINDS]))


def tax_factors(assumptions: Assumptions) -> tuple[np.ndarray, np.ndarray]:
    """For each kind, what a euro of energy charge and a euro of VAT-inclusive cost really cost the owner.

    VAT is charged on the electricity tax too. A business gets its VAT back.
    """
    market = assumptions.market
    vat_borne = np.array([1.0 if sector in market.reclaims_vat else 1 + market.vat for sector, _ in KINDS])
    return (1 + market.electricity_tax) * vat_borne, vat_borne / (1 + market.vat)


def standard_loads(
    assumptions: Assumptions, hours: pd.DatetimeIndex, variant: LoadProfile, southern: bool
) -> np.ndarray:
    """Each kind's share of its yearly demand in every hour."""
    smooth = {
        sector: smooth_profile(sector, hours, assumptions.market.holidays, variant, southern)
        for sector in SECTORS
    }
    return loads_of_kinds(assumptions, smooth)


def loads_of_kinds(assumptions: Assumptions, smooth: Mapping[Sector, np.ndarray]) -> np.ndarray:
    """From each sector's profile."""
    spread = variability(assumptions)
    return np.array([spiky_profile(smooth[sector], spread[kind]) for kind, (sector, _) in enumerate(KINDS)])


def standard_prices(assumptions: Assumptions, hours: pd.DatetimeIndex) -> np.ndarray:
    """Each kind's €/kWh before tax in every hour."""
    market = assumptions.market
    prices = {
        name: hourly_prices(tariff, hours, market.holidays) for name, tariff in assumptions.tariffs.items()
    }
    return np.array([prices[market.tariff[sector]] for sector, _ in KINDS])


def make_consumers(
    load: np.ndarray,
    price: np.ndarray,
    surplus_price: np.ndarray,
    hours: pd.DatetimeIndex,
    active: np.ndarray,
) -> Consumers:
    """From arrays over all `hours`; `active` lists the hours to keep."""
    month_start = np.searchsorted(hours.month, np.arange(1, 14))
    return Consumers(
        load=np.ascontiguousarray(load[:, active]),
        price=np.ascontiguousarray(price[:, active]),
        surplus_price=np.ascontiguousarray(surplus_price[active]),
        month_start=np.searchsorted(active, month_start),
        month_load=np.add.reduceat(load, month_start[:-1], axis=1),
        month_charge=np.add.reduceat(load * price, month_start[:-1], axis=1),
    )
