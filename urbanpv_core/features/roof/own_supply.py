"""One building's hourly load and prices: the town's, except where its owner knows better."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from urbanpv_core.demand.household import Household, demand_from_bill, household_load
from urbanpv_core.demand.metered import metered_year, size_warnings
from urbanpv_core.economics import consumers
from urbanpv_core.economics.consumers import Consumers
from urbanpv_core.economics.tariffs import hourly_prices, prices_from_series, series_warnings
from urbanpv_core.engines.cases import Cases
from urbanpv_core.errors import InputError
from urbanpv_core.i18n import Message
from urbanpv_core.io.meters.reader import Load
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import HIGHEST_PRICE

#: Before tax: one price of a kWh, one for each period of the tariff, or hourly ones by zone-aware time.
Price: TypeAlias = float | Sequence[float] | pd.Series

_MIN_HOME_KWH = 1000
_MAX_KWH = 1e10


class Consumption(NamedTuple):
    """A yearly total or a bill, never both, sets the size of the load."""

    annual_kwh: float | None = None
    monthly_bill_eur: float | None = None
    load: Load | Household | None = None


class Supply(NamedTuple):
    """Arrays over all the hours of the model's year. Prices are before tax, at a price level of 1."""

    hours: pd.DatetimeIndex
    load_kwh: np.ndarray
    price: np.ndarray
    surplus_price: np.ndarray
    #: The share of the hours that a meter file gave.
    share_read: float = 0.0
    #: What the owner said of her use.
    told: Consumption = Consumption()

    def as_consumers(self, active: np.ndarray) -> Consumers:
        """As the only kind of consumer. `active` lists the hours in which the system can give anything."""
        shape = self.load_kwh / self.load_kwh.sum()
        return consumers.make_consumers(shape[None], self.price[None], self.surplus_price, self.hours, active)


def own_supply(
    town: Town,
    case: Cases,
    scenario: Scenario,
    consumption: Consumption,
    price: Price | None,
    surplus_price: Price | None,
    one_flat: bool,
) -> tuple[Supply, tuple[str, ...]]:
    """The supply, with the demand level applied; and what the owner should know about it."""
    kind, demand_kwh = case.kind[0], case.demand_kwh[0] / scenario.demand_level
    homes = town.buildings["homes"].iloc[case.building[0]]
    home_kwh = demand_kwh / town.meters[case.building[0]]
    demand_kwh, meters = (home_kwh, 1) if one_flat else (demand_kwh, town.meters[case.building[0]])
    shape, priced_at, warnings, share_read = (
        town.loads_for(scenario)[kind],
        town.hours,
        tuple[str, ...](),
        0.0,
    )
    if consumption.load is not None:
        if isinstance(consumption.load, Household):
            usual_kwh = home_kwh if homes and town.assumptions.demand.kwh_per_dwelling is None else None
            kwh = household_load(
                consumption.load,
                town.weather["temp_air"],
                town.assumptions,
                town.manifest.latitude < 0,
                usual_kwh,
            )
        else:
            kwh, priced_at, warnings, share_read = metered_year(consumption.load, town.hours, shape)
            if consumption.annual_kwh is None and consumption.monthly_bill_eur is None:
                warnings += size_warnings(kwh.sum(), case.demand_kwh[0] / scenario.demand_level, homes > 0)
        shape, demand_kwh = kwh / kwh.sum(), kwh.sum()

    market = town.assumptions.market
    tariff = market.tariff[consumers.KINDS[kind]]
    if price is None and priced_at is town.hours:
        bought = town.prices[kind]
    else:
        bought = _hourly(
            town, tariff, town.assumptions.tariffs[tariff].prices if price is None else price, priced_at
        )
    sold = _hourly(town, tariff, market.surplus_price if surplus_price is None else surplus_price, priced_at)
    if consumption.annual_kwh is not None:
        demand_kwh = consumption.annual_kwh
        if not 0 < demand_kwh < _MAX_KWH:
            raise InputError.of("roof.demand_not_positive", kwh=demand_kwh)
    elif consumption.monthly_bill_eur is not None:
        demand_kwh = demand_from_bill(
            consumption.monthly_bill_eur, float(shape @ bought), town.assumptions, meters
        )
    if (
        homes > 2
        and not one_flat
        and demand_kwh < _MIN_HOME_KWH * homes
        and any(c is not None for c in consumption)
    ):
        warnings += (Message("roof.little_for_a_block", homes=homes),)
    load_kwh = shape * demand_kwh * scenario.demand_level
    supply = Supply(town.hours, load_kwh, bought, sold, share_read, consumption)
    return supply, warnings + series_warnings(price, surplus_price)


def _hourly(town: Town, tariff_name: str, price: Price, times: pd.DatetimeIndex) -> np.ndarray:
    if isinstance(price, pd.Series):
        return prices_from_series(price, times, town.manifest.timezone)
    tariff, prices = town.assumptions.tariffs[tariff_name], np.atleast_1d(np.array(price, float))
    if len(prices) not in (1, len(tariff.prices)):
        raise InputError.of("prices.wrong_number_of_periods", periods=len(tariff.prices), tariff=tariff_name)
    if not ((prices >= 0) & (prices <= HIGHEST_PRICE)).all():
        raise InputError.of("prices.out_of_range", most=HIGHEST_PRICE)
    if len(prices) == 1:
        return np.full(len(times), prices[0])
    own = tariff.model_copy(update={"prices": tuple(prices)})
    return hourly_prices(own, times, town.assumptions.market.holidays)
