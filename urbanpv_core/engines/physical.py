"""The physical engine: size and bill each roof from its hourly output and load."""

from typing import NamedTuple

import numpy as np

from urbanpv_core.economics import balance, billing
from urbanpv_core.economics.consumers import Consumers
from urbanpv_core.economics.finance import Terms
from urbanpv_core.engines import sizing
from urbanpv_core.engines.cases import Cases, Outcomes
from urbanpv_core.helpers.compiled import compiled, in_chunks
from urbanpv_core.solar.production import Places, System, shine
from urbanpv_core.solar.sky import Sky
from urbanpv_core.vocabulary import BILLING_SCHEMES, SIZING_CRITERIA, Billing, Sizing


class PhysicalModel(NamedTuple):
    sky: Sky
    system: System
    places: Places
    consumers: Consumers
    terms: Terms


def simulate(model: PhysicalModel, cases: Cases, scheme: Billing, criterion: Sizing = "balanced") -> Outcomes:
    outcomes = Outcomes.blank(len(cases.building), len(model.terms.ageing))
    codes = BILLING_SCHEMES.index(scheme), SIZING_CRITERIA.index(criterion)
    in_chunks(
        lambda rows: _simulate(model, cases.take(rows), *codes, outcomes.take(rows)), len(cases.building), 64
    )
    return outcomes


@compiled
def _simulate(model: PhysicalModel, cases: Cases, scheme: int, criterion: int, outcomes: Outcomes) -> None:
    consumers, terms, start = model.consumers, model.terms, model.places.start
    most_places = 0
    for building in cases.building:
        most_places = max(most_places, start[building + 1] - start[building])
    running, output = np.empty((most_places + 1, len(model.sky.hour))), np.empty(len(model.sky.hour))
    months, ledger = np.empty((3, 12, 4)), np.empty((12 * len(terms.ageing), 4))
    settlement, trials = np.empty((len(ledger), 2)), sizing.new_trials()

    for row in range(len(cases.building)):
        building, kind, demand_kwh = cases.building[row], cases.kind[row], cases.demand_kwh[row]
        if row == 0 or building != cases.building[row - 1]:
            _accumulate(model, building, running, output)
        price_index = terms.price_index * cases.price_level[row]
        charge_without_pv = demand_kwh * consumers.month_charge[kind].sum()
        count, final = 0, False
        while not final:
            modules, final = sizing.propose(criterion, terms, cases, row, trials, count)
            production = _output(
                model.places.modules[start[building] : start[building + 1]], running, modules, output
            )
            balance.match_hours(output, consumers, kind, demand_kwh, terms.ageing, months)
            balance.spread_over_lifetime(months, terms.ageing, ledger)
            billing.settle(scheme, ledger, price_index, settlement)
            savings = outcomes.savings_eur[row]
            billing.yearly_savings(
                ledger, settlement, charge_without_pv, price_index, cases.tax_factor[row], savings
            )
            if modules == 0:
                savings[:] = 0.0  # and not the rounding error of a subtraction
            outcomes.modules[row], outcomes.production_kwh[row] = modules, production
            outcomes.self_consumed_kwh[row] = production - months[0, :, balance.EXPORTED_KWH].sum()
            count = sizing.record(criterion, terms, cases, outcomes, row, trials, count)


@compiled
def _accumulate(model: PhysicalModel, building: int, running: np.ndarray, scratch: np.ndarray) -> None:
    """Write `running[k]`, the hourly kWh of the roof's `k` sunniest places when full."""
    places, first = model.places, model.places.start[building]
    running[0] = 0.0
    for k in range(places.start[building + 1] - first):
        before, after = running[k], running[k + 1]
        shine(model.sky, model.system, places, first + k, scratch, after)
        kwp = places.modules[first + k] * model.terms.module_kwp
        for h in range(len(after)):
            after[h] = before[h] + kwp * after[h]


@compiled
def _output(capacities: np.ndarray, running: np.ndarray, modules: float, output: np.ndarray) -> float:
    """Write the hourly kWh of the sunniest `modules`, and return their sum."""
    full = 0
    while full < len(capacities) - 1 and modules > capacities[full]:
        modules -= capacities[full]
        full += 1
    share, before, after, total = modules / capacities[full], running[full], running[full + 1], 0.0
    for h in range(len(output)):
        output[h] = before[h] + share * (after[h] - before[h])
        total += output[h]
    return total
