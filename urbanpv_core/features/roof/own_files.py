"""An owner's own meter and price files, read on their town's clock."""

import pandas as pd

from urbanpv_core.demand.metered import metered_year
from urbanpv_core.io.meters.reader import Load, load_from_bytes
from urbanpv_core.io.tables.prices import read_prices
from urbanpv_core.town.town import Town


def read_own_meter(town: Town, content: bytes) -> Load:
    """A file that cannot make a year is refused now, before it is used."""
    load = load_from_bytes(content, town.manifest.timezone)
    meter_warnings(town, load)
    return load


def meter_warnings(town: Town, load: Load) -> tuple[str, ...]:
    """What the owner should know of how their readings become a year."""
    return metered_year(load, town.hours, town.loads()[0]).warnings


def read_own_prices(town: Town, content: bytes) -> pd.Series:
    """€/kWh before tax, by the start of each hour."""
    return read_prices(content, town.manifest.timezone)
