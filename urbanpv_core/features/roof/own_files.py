"""An owner's own meter and price files, read on their town's clock."""

from collections.abc import Mapping

import pandas as pd

from urbanpv_core.demand.metered import metered_year
from urbanpv_core.io.meters.reader import Load, load_from_bytes
from urbanpv_core.io.series.prices import read_prices, read_sale_prices
from urbanpv_core.town.town import Town


def read_own_meter(town: Town, content: bytes, answers: Mapping[str, str]) -> Load:
    """A file that cannot make a year is refused now, before it is used."""
    columns = {"load": answers["column"]} if "column" in answers else {}
    load = load_from_bytes(content, town.manifest.timezone, columns=columns, unit=answers.get("unit"))
    metered_year(load, town.hours, town.loads()[0])
    return load


def read_own_prices(town: Town, content: bytes, answers: Mapping[str, str]) -> pd.Series:
    """€/kWh before tax, by the start of each hour."""
    return read_prices(content, town.manifest.timezone, answers.get("column"))


def read_own_surplus_prices(town: Town, content: bytes, answers: Mapping[str, str]) -> pd.Series:
    return read_sale_prices(content, town.manifest.timezone, answers.get("column"))
