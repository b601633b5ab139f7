"""The physical engine: size and bill each roof from its hourly output and load."""

from typing import NamedTuple

import numpy as np

from urbanpv_core.economics.balance import IMPORTED_KWH, match_hours, matched_ages, spread_over_lifetime
from urbanpv_core.economics.billing import Contract, bill_ledger, bill_meter
from urbanpv_core.economics.consumers import Consumers, meter_of
from urbanpv_core.economics.finance import Terms
from urbanpv_core.engines import sizing
from urbanpv_core.engines.balanced import balanced_size, log_merit, ratios_in_reach
from urbanpv_core.engines.cases import Cases, Outcomes, meter_for
from urbanpv_core.helpers.compiled import compiled, copy_into, in_chunks
from urbanpv_core.solar.production import Incidence, Places, System, add_place, new_incidence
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
    rough = model.consumers.in_single_precision()
    in_chunks(
        lambda rows: _simulate(model, rough, cases.take(rows), *codes, outcomes.take(rows)),
        len(cases.building),
        96,
    )
    return outcomes


@compiled
def _simulate(
    model: PhysicalModel, rough: Consumers, cases: Cases, scheme: int, criterion: int, outcomes: Outcomes
) -> None:
    terms, places, start = model.terms, model.places, model.places.start
    max_places = 0
    for building in cases.building:
        max_places = max(max_places, start[building + 1] - start[building])
    running, output = np.empty((max_places + 1, len(model.sky.hour))), np.zeros(len(model.sky.hour))
    copy_into(running[0], output)  # No places give nothing.
    incidence, trials, ready = new_incidence(model.sky), sizing.new_trials(), 0
    for row in range(len(cases.building)):
        building = cases.building[row]
        ready = ready if row and building == cases.building[row - 1] else 0
        own = slice(start[building], start[building + 1])
        room = places.modules[own]
        contract, given = (
            Contract(scheme, terms.price_index * cases.price_level[row]),
            cases.given_modules[row],
        )
        if sizing.is_direct(criterion, terms, cases, row):
            ready = _accumulate(model, building, 1.0, incidence, running, ready)
            yields, opens, most = places.specific_yield[own], places.opens_group[own], cases.max_modules[row]
            ratios = ratios_in_reach(room, yields, cases.demand_kwh[row], terms)
            merits = _log_merits(model, rough, cases, row, contract, running[1], ratios)
            given = balanced_size(merits, room, yields, opens, most, cases.demand_kwh[row], terms)
        count, final = 0, False
        while not final:
            modules, final = sizing.propose(criterion, given, float(cases.max_modules[row]), trials, count)
            ready = _accumulate(model, building, modules, incidence, running, ready)
            production_kwh = _output(room, running, modules, output)
            bill = bill_meter(output, terms.ageing, meter_for(model.consumers, cases, row), contract)
            outcomes.modules[row], outcomes.production_kwh[row] = modules, production_kwh
            outcomes.self_consumed_kwh[row] = production_kwh - bill.exported_kwh
            copy_into(outcomes.savings_eur[row], bill.savings_eur)
            count = sizing.record(criterion, terms, cases, outcomes, row, trials, count)


@compiled
def _log_merits(
    model: PhysicalModel,
    rough: Consumers,
    cases: Cases,
    row: int,
    contract: Contract,
    shape: np.ndarray,
    ratios: np.ndarray,
) -> np.ndarray:
    """At each ratio, for an output with the hours of `shape`.

    Merits only rank the sizes, so their hours are matched in single precision, with the `rough` consumers.
    """
    terms, own = model.terms, (cases.kind[row], cases.demand_kwh[row], cases.tax_factor[row], 0.0)
    meter, merits = meter_of(model.consumers, *own), np.empty(len(ratios))
    output, to_demand = np.empty(len(shape), np.float32), meter.demand_kwh / shape.sum()
    for h in range(len(shape)):
        output[h] = to_demand * shape[h]
    matched = match_hours(output, ratios, matched_ages(terms.ageing), meter_of(rough, *own))
    for step in range(len(ratios)):
        bill = bill_ledger(spread_over_lifetime(matched[step], terms.ageing), meter, contract, False)
        self_consumed_kwh = 0.0
        for month in range(12):
            self_consumed_kwh += meter.demand_kwh * meter.month_load[month] - bill.ledger[month, IMPORTED_KWH]
        merits[step] = log_merit(self_consumed_kwh, bill.savings_eur, terms)
    return merits


@compiled
def _accumulate(
    model: PhysicalModel, building: int, modules: float, incidence: Incidence, running: np.ndarray, ready: int
) -> int:
    """Write `running[k]`, the hourly kWh of the roof's first `k` places when full, as far as `modules` reach.

    The first `ready` places are there already. Gives how many are now.
    """
    places, first = model.places, model.places.start[building]
    for k in range(places.start[building + 1] - first):
        if k >= ready:
            kwp = places.modules[first + k] * model.terms.module_kwp
            add_place(model.sky, model.system, places, first + k, incidence, kwp, running[k], running[k + 1])
            ready = k + 1
        modules -= places.modules[first + k]
        if modules <= 0:
            break
    return ready


@compiled
def _output(capacities: np.ndarray, running: np.ndarray, modules: float, output: np.ndarray) -> float:
    """Write the hourly kWh of the first `modules`, and return their sum."""
    full = 0
    while full < len(capacities) - 1 and modules > capacities[full]:
        modules -= capacities[full]
        full += 1
    share, before, after, total = modules / capacities[full], running[full], running[full + 1], 0.0
    for h in range(len(output)):
        output[h] = before[h] + share * (after[h] - before[h])
        total += output[h]
    return total
