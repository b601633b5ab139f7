"""The first year month by month, with the surplus split into what earns something and what is given away."""

import numpy as np
import pandas as pd

from urbanpv_core.economics import balance, billing
from urbanpv_core.economics.balance import ENERGY_CHARGE, EXPORTED_KWH, IMPORTED_KWH, SURPLUS_VALUE
from urbanpv_core.engines.cases import Cases
from urbanpv_core.engines.physical import PhysicalModel
from urbanpv_core.helpers.compiled import compiled, in_chunks
from urbanpv_core.scenario import Scenario
from urbanpv_core.solar.production import shine
from urbanpv_core.town.totals import sized_cases
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import BILLING_SCHEMES, Billing


def monthly(town: Town, results: pd.DataFrame, scenario: Scenario) -> pd.DataFrame:
    """Demand, self-consumed energy, and paid and unpaid surplus, by the physical model at the rows' sizes."""
    return by_month(town.model_for(scenario), sized_cases(town, results, scenario), scenario.billing)


def by_month(model: PhysicalModel, cases: Cases, scheme: Billing) -> pd.DataFrame:
    """The kWh of all these cases together, each at its given size."""
    count, code = len(cases.building), BILLING_SCHEMES.index(scheme)
    ledgers, settlements = np.zeros((count, 12, 4)), np.zeros((count, 12, 2))
    in_chunks(lambda rows: _bill(model, cases.take(rows), code, ledgers[rows], settlements[rows]), count)
    demand = cases.demand_kwh @ model.consumers.month_load[cases.kind]
    paid = paid_kwh(scheme, ledgers, settlements[..., billing.CREDITED]).sum(axis=0)
    flows = {
        "demand_kwh": demand,
        "self_consumed_kwh": demand - ledgers[..., IMPORTED_KWH].sum(axis=0),
        "paid_surplus_kwh": paid,
        "unpaid_surplus_kwh": np.maximum(ledgers[..., EXPORTED_KWH].sum(axis=0) - paid, 0),
    }
    return pd.DataFrame(flows, index=pd.RangeIndex(1, 13, name="month"))


def paid_kwh(scheme: Billing, ledgers: np.ndarray, credited: np.ndarray) -> np.ndarray:
    """How much of each case's surplus in each month is paid for by the end of the year, oldest first.

    The surplus has one price all year, as it has in every town's own model.
    """
    exported = ledgers[..., EXPORTED_KWH]
    if scheme == "feed-in":
        return exported
    if scheme == "net-metering":
        used = _ratio(credited, ledgers[..., ENERGY_CHARGE]) * ledgers[..., IMPORTED_KWH]
    else:
        used = _ratio(credited, _ratio(ledgers[..., SURPLUS_VALUE], exported).max(axis=1, keepdims=True))
    if scheme == "net-billing":
        return used
    return np.diff(np.minimum(exported.cumsum(axis=1), used.sum(axis=1, keepdims=True)), axis=1, prepend=0)


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return np.asarray(np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0))


@compiled
def _bill(
    model: PhysicalModel, cases: Cases, scheme: int, ledgers: np.ndarray, settlements: np.ndarray
) -> None:
    months, terms, places = np.empty((3, 12, 4)), model.terms, model.places
    poa, per_kwp = np.empty(len(model.sky.hour)), np.empty(len(model.sky.hour))
    for row in range(len(cases.building)):
        output, left, place = np.zeros(len(poa)), cases.given_modules[row], places.start[cases.building[row]]
        while left > 0 and place < places.start[cases.building[row] + 1]:
            shine(model.sky, model.system, places, place, poa, per_kwp)
            output += per_kwp * (min(left, places.modules[place]) * terms.module_kwp)
            left, place = left - places.modules[place], place + 1
        balance.match_hours(
            output, model.consumers, cases.kind[row], cases.demand_kwh[row], terms.ageing, months
        )
        for month in range(12):
            for column in range(4):
                ledgers[row, month, column] = months[0, month, column]
        billing.settle(scheme, ledgers[row], terms.price_index, settlements[row])
