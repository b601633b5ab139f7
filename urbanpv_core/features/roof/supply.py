"""One building's hourly load and prices: the town's, except where its owner knows better."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from urbanpv_core.billing.consumers import KINDS
from urbanpv_core.billing.tariffs import hourly_prices, prices_from_series, series_warnings
from urbanpv_core.demand.household import Household, demand_from_bill, household_load
from urbanpv_core.demand.metered import metered_year, size_warnings
from urbanpv_core.errors import InputError
from urbanpv_core.features.roof.inputs import OwnerInputs, Price
from urbanpv_core.i18n import Message
from urbanpv_core.scenario import Scenario
from urbanpv_core.town import Town, demand_for, loads_for
from urbanpv_core.vocabulary import HIGHEST_PRICE

_MIN_HOME_KWH = 1000


class Supply(NamedTuple):
    """Arrays over all the hours of the model's year. Prices are before tax, at a price level of 1."""

    demand_kwh: float
    #: How many homes or businesses use it.
    meters: float
    #: Each hour's share of the demand.
    profile: np.ndarray
    price: np.ndarray
    surplus_price: np.ndarray
    #: The share of the hours that a meter file gave.
    share_read: float
    warnings: tuple[str, ...]

    @property
    def load_kwh(self) -> np.ndarray:
        return self.profile * self.demand_kwh


def supply_for(town: Town, row: int, scenario: Scenario, inputs: OwnerInputs) -> Supply:
    """Return the supply of the whole building, or of one home if the owner has only a share of the system."""
    kind, homes, assumptions = town.kinds[row], town.buildings["homes"].iloc[row], town.assumptions
    building_kwh = demand_for(town, scenario)[row] / scenario.demand_level
    home_kwh = building_kwh / town.meters[row]
    demand_kwh, meters = (home_kwh, 1.0) if inputs.share < 1 else (building_kwh, town.meters[row])
    profile, priced_at, share_read = loads_for(town, scenario)[kind], town.hours, 0.0
    warnings: tuple[str, ...] = ()
    if inputs.load is not None:
        if isinstance(inputs.load, Household):
            usual_kwh = home_kwh if homes and assumptions.demand.kwh_per_dwelling is None else None
            southern = town.manifest.latitude < 0
            kwh = household_load(inputs.load, town.weather["temp_air"], assumptions, southern, usual_kwh)
        else:
            kwh, priced_at, warnings, share_read = metered_year(inputs.load, town.hours, profile)
            if inputs.annual_demand_kwh is None and inputs.monthly_bill_eur is None:
                warnings += size_warnings(kwh.sum(), building_kwh, homes > 0)
        profile, demand_kwh = kwh / kwh.sum(), kwh.sum()

    tariff = assumptions.market.tariff[KINDS[kind]]
    if inputs.price is None and priced_at is town.hours:
        bought = town.prices[kind]
    else:
        price = assumptions.tariffs[tariff].prices if inputs.price is None else inputs.price
        bought = _hourly(town, tariff, price, priced_at, "price")
    surplus_price = assumptions.market.surplus_price if inputs.surplus_price is None else inputs.surplus_price
    sold = _hourly(town, tariff, surplus_price, priced_at, "surplus_price")
    if inputs.annual_demand_kwh is not None:
        demand_kwh = inputs.annual_demand_kwh
    elif inputs.monthly_bill_eur is not None:
        demand_kwh = demand_from_bill(inputs.monthly_bill_eur, float(profile @ bought), assumptions, meters)
    if inputs.gives_use and homes > 2 and meters > 1 and demand_kwh < _MIN_HOME_KWH * homes:
        warnings += (Message("roof.little_for_a_block", homes=homes),)
    warnings += series_warnings(inputs.price, inputs.surplus_price)
    demand_kwh = round(float(demand_kwh * scenario.demand_level), 9)
    return Supply(demand_kwh, float(meters), profile, bought, sold, share_read, warnings)


def _hourly(town: Town, tariff_name: str, price: Price, times: pd.DatetimeIndex, argument: str) -> np.ndarray:
    if isinstance(price, pd.Series):
        return prices_from_series(price, times, town.manifest.timezone)
    tariff, prices = town.assumptions.tariffs[tariff_name], np.atleast_1d(np.array(price, float))
    if len(prices) not in (1, periods := len(tariff.prices)):
        raise InputError.of("prices.wrong_number_of_periods", argument, periods=periods, tariff=tariff_name)
    if not ((prices >= 0) & (prices <= HIGHEST_PRICE)).all():
        raise InputError.of("prices.out_of_range", argument, most=HIGHEST_PRICE)
    if len(prices) == 1:
        return np.full(len(times), prices[0])
    own = tariff.model_copy(update={"prices": tuple(prices)})
    return hourly_prices(own, times, town.assumptions.market.holidays)
