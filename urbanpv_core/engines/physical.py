"""The physical engine: size and bill each roof from its hourly output and load."""

from typing import NamedTuple

import numpy as np

from urbanpv_core.economics.billing import Contract, bill_meter
from urbanpv_core.economics.consumers import Consumers, meter_of
from urbanpv_core.economics.finance import Terms
from urbanpv_core.engines import sizing
from urbanpv_core.engines.cases import Cases, Outcomes
from urbanpv_core.helpers.compiled import compiled, copy_into, in_chunks
from urbanpv_core.solar.production import Places, System, place_hours
from urbanpv_core.solar.sky import Sky
from urbanpv_core.vocabulary import BILLING_SCHEMES, SIZING_CRITERIA, Billing, Sizing


class PhysicalModel(NamedTuple):
    sky: Sky
    system: System
    places: Places
    consumers: Consumers
    terms: Terms


def simulate(model: PhysicalModel, cases: Cases, scheme: Billing, criterion: Sizing = "balanced") -> Outcomes:
    """Size each case by the criterion, unless its size is given."""
    outcomes = Outcomes.blank(len(cases.building), len(model.terms.ageing))
    codes = BILLING_SCHEMES.index(scheme), SIZING_CRITERIA.index(criterion)
    in_chunks(
        lambda rows: _simulate(model, cases.take(rows), *codes, outcomes.take(rows)), len(cases.building), 64
    )
    return outcomes


@compiled
def _simulate(model: PhysicalModel, cases: Cases, scheme: int, criterion: int, outcomes: Outcomes) -> None:
    terms, start = model.terms, model.places.start
    most_places = 0
    for building in cases.building:
        most_places = max(most_places, start[building + 1] - start[building])
    running, output = np.empty((most_places + 1, len(model.sky.hour))), np.empty(len(model.sky.hour))
    trials = sizing.new_trials()
    for row in range(len(cases.building)):
        building = cases.building[row]
        if row == 0 or building != cases.building[row - 1]:
            _accumulate(model, building, running)
        capacities = model.places.modules[start[building] : start[building + 1]]
        meter = meter_of(model.consumers, cases.kind[row], cases.demand_kwh[row], cases.tax_factor[row])
        contract = Contract(scheme, terms.price_index * cases.price_level[row])
        count, final = 0, False
        while not final:
            modules, final = sizing.propose(criterion, terms, cases, row, trials, count)
            production_kwh = _output(capacities, running, modules, output)
            bill = bill_meter(output, terms.ageing, meter, contract)
            outcomes.modules[row], outcomes.production_kwh[row] = modules, production_kwh
            outcomes.self_consumed_kwh[row] = production_kwh - bill.exported_kwh
            copy_into(outcomes.savings_eur[row], bill.savings_eur)
            count = sizing.record(criterion, terms, cases, outcomes, row, trials, count)


@compiled
def _accumulate(model: PhysicalModel, building: int, running: np.ndarray) -> None:
    """Write `running[k]`, the hourly kWh of the roof's `k` sunniest places when full."""
    places, first = model.places, model.places.start[building]
    running[0] = 0.0
    for k in range(places.start[building + 1] - first):
        before, after = running[k], running[k + 1]
        _, per_kwp = place_hours(model.sky, model.system, places, first + k)
        kwp = places.modules[first + k] * model.terms.module_kwp
        for h in range(len(after)):
            after[h] = before[h] + kwp * per_kwp[h]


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
