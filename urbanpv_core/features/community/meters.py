"""The hourly load and prices of every meter in an energy community."""

import zlib

import numpy as np
import pandas as pd

from urbanpv_core.demand.profiles import spiky_profile
from urbanpv_core.economics import consumers
from urbanpv_core.features.community.coefficients import Outlook
from urbanpv_core.features.community.sharing import Pool
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import SECTORS


def pool_of(town: Town, table: pd.DataFrame, scenario: Scenario) -> tuple[Pool, Outlook]:
    """What is billed, and what is known of it in advance. `table` is from `members.describe`."""
    assumptions, daylight = town.assumptions, town.sky.hour
    # The first kinds of consumer are the sectors' smooth profiles.
    smooth, prices = town.loads_for(scenario)[: len(SECTORS)], town.prices[: len(SECTORS)]
    tax_factor = consumers.tax_factors(assumptions)[0][: len(SECTORS)]
    sector, count = table["use"].map(SECTORS.index).to_numpy(np.int64), table["meters"].to_numpy(np.int64)
    member_of = np.repeat(np.arange(len(table)), count)
    variability = np.where(np.array(SECTORS) == "residential", assumptions.demand.home_variability, 0.0)
    loads = meter_loads(
        smooth[sector[member_of]], variability[sector[member_of]], table["id"].iloc[member_of], town.hours
    )
    surplus_price = np.full(len(town.hours), assumptions.market.surplus_price)
    pool = Pool(
        meters=consumers.make_consumers(
            loads, prices[sector[member_of]], surplus_price, town.hours, daylight
        ),
        member_of=member_of,
        demand_kwh=table["demand_kwh"].to_numpy(float, copy=True),
        meter_count=count,
        tax_factor=tax_factor[sector],
        fixed_eur=assumptions.household.fixed_bill_eur,
        terms=town.terms,
        price_level=scenario.price_level,
        scheme=scenario.billing,
    )
    present, sector_of = np.unique(sector, return_inverse=True)
    taxed = tax_factor[present, None]
    paid = taxed * surplus_price * (scenario.billing != "no-export")
    expected = consumers.make_consumers(
        smooth[present], taxed * prices[present], surplus_price, town.hours, daylight
    )
    return pool, Outlook(
        sector_of,
        expected.load,
        expected.price,
        paid[:, daylight],
        expected.month_charge,
        variability[present],
    )


def meter_loads(
    smooth: np.ndarray, variability: np.ndarray, building_ids: pd.Series, hours: pd.DatetimeIndex
) -> np.ndarray:
    """A row a meter. Each has the days of spikes of the model's one home, in an order of its own.

    So each is as spiky as that home, and neighbours do not all boil their kettles at once. A month takes a run of
    days and shuffles it, which keeps its fair share of highs and lows. The building's id seeds the order.
    """
    month = hours.month.to_numpy()[12::24]
    spikes = {value: spiky_profile(np.ones(len(hours)), value).reshape(-1, 24) for value in set(variability)}
    loads, numbers = np.empty_like(smooth), building_ids.groupby(building_ids.to_numpy()).cumcount()
    for meter, (name, number) in enumerate(zip(building_ids, numbers, strict=True)):
        rng = np.random.default_rng([zlib.crc32(name.encode()), number])
        order = (np.argsort(month + rng.random(len(month))) + rng.integers(len(month))) % len(month)
        loads[meter] = smooth[meter] * spikes[variability[meter]][order].ravel()
    return np.asarray(loads / loads.sum(axis=1, keepdims=True))
