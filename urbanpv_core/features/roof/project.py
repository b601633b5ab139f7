"""The physical model of one roof and its owner, ready to be worked out at any size."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from urbanpv_core.battery.dispatch import flow_in_year
from urbanpv_core.economics.billing import bill_meter, bill_years, contract_for
from urbanpv_core.economics.consumers import Meter, make_consumers, meter_of
from urbanpv_core.economics.finance import list_price
from urbanpv_core.economics.schemes import curtailed_kwh
from urbanpv_core.economics.tax_relief import add_relief
from urbanpv_core.engines.cases import Cases, Columns, Outcomes, figure_columns
from urbanpv_core.engines.physical import PhysicalModel, simulate
from urbanpv_core.features.roof.offer import Purchase, own_cash_flows
from urbanpv_core.features.roof.own_roof import OwnRoof
from urbanpv_core.features.roof.own_supply import Supply
from urbanpv_core.scenario import Scenario
from urbanpv_core.solar.production import roof_hours
from urbanpv_core.town.relief import relief_for
from urbanpv_core.town.town import Town


class Operation(NamedTuple):
    """What a system does at one size, whatever it costs. Energy is the first year's; savings are nominal."""

    modules: float
    production_kwh: float
    self_consumed_kwh: float
    surplus_kwh: float
    savings_eur: np.ndarray


@dataclass(frozen=True, eq=False)
class Project:
    """Sizes are the whole system's modules. Energy and money are those of the owner's share of it."""

    town: Town
    scenario: Scenario
    case: Cases
    roof: OwnRoof
    supply: Supply
    purchase: Purchase

    @cached_property
    def max_modules(self) -> int:
        return int(self.town.allowed_modules(int(self.roof.places.modules.sum()), self.scenario))

    @property
    def meters(self) -> float:
        """How many homes or businesses the owner speaks for."""
        return 1.0 if self.purchase.share < 1 else float(self.town.meters[self.case.building[0]])

    @property
    def _fixed_eur(self) -> float:
        return self.meters * self.town.assumptions.household.fixed_bill_eur

    @property
    def bill_eur(self) -> float:
        """The first year's bills without panels, with the taxes that the owner bears and the fixed part."""
        energy_eur = self.supply.load_kwh @ self.supply.price * self.scenario.price_level
        return float(energy_eur * self.case.tax_factor[0] + 12 * self._fixed_eur)

    def without_battery(self) -> "Project":
        return replace(self, purchase=self.purchase._replace(battery_kwh=0.0))

    def as_rates(self, figures_now: Mapping[str, Any]) -> "Project":
        """With the quote and the grant of one size's figures turned into a cost level and a share, which suit any."""
        offer, case, kwp = self.purchase.offer, self.case, figures_now["modules"] * self.town.terms.module_kwp
        battery_price = self.purchase.battery_price(case.cost_level[0])
        rated = offer.model_copy(
            update={"quote_eur": None, "grant_eur": 0.0, "battery_quote_eur": battery_price}
        )
        if offer.quote_eur and kwp:
            case = case._replace(cost_level=np.array([offer.quote_eur / list_price(self.town.terms, kwp)]))
        price = figures_now["investment_eur"] + figures_now["grant_eur"]
        case = case._replace(grant_share=np.array([figures_now["grant_eur"] / price if price else 0.0]))
        return replace(self, case=case, purchase=self.purchase._replace(offer=rated))

    def at_best_size(self) -> Operation:
        """The panels alone and unshared, sized by the scenario's criterion at the scenario's costs."""
        return self._simulate([np.nan])[0]

    def operate(self, sizes: list[float]) -> list[Operation]:
        """Run the hours at each size."""
        if self.purchase.battery_kwh or self.purchase.share < 1:
            return [self._year_by_year(modules) for modules in sizes]
        return self._simulate(sizes)

    def appraise(self, operations: list[Operation]) -> tuple[pd.DataFrame, np.ndarray]:
        """`figure_columns`, with the figures as a table."""
        columns, flows = self.figure_columns(operations)
        return pd.DataFrame(columns), flows

    def figure_columns(self, operations: list[Operation]) -> tuple[Columns, np.ndarray]:
        """The figures and the cash flows of each, at the owner's prices and with their help."""
        modules, production, self_consumed, surplus, savings = map(np.array, zip(*operations, strict=True))
        flows, grants, relief = self.cash_flows(modules, savings)
        outcomes = Outcomes(modules, production, self_consumed, savings, flows, grants)
        cases, scheme = self._cases(list(modules)), self.scenario.billing
        return figure_columns(cases, outcomes, self.town.terms, scheme, surplus) | relief, flows

    def cash_flows(
        self, modules: np.ndarray, savings: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, dict[str, np.ndarray]]:
        """A row for each size, with the grants and the tax relief that it includes."""
        town, offer = self.town, self.purchase.offer
        money = [
            own_cash_flows(self.purchase, town.terms, self.case, count * town.terms.module_kwp, saved)
            for count, saved in zip(modules, savings, strict=True)
        ]
        flows, grants = map(np.array, zip(*money, strict=True))
        relief = relief_for(town, self.case.building, self.scenario, np.array([self.meters]))
        if offer.rebate_eur:
            relief = relief._replace(
                yearly_rebate_eur=np.array([offer.rebate_eur]), rebate_years=offer.rebate_years
            )
        return flows, grants, add_relief(flows, relief)

    def costs(self, modules: float) -> np.ndarray:
        """One size's cash flows but for the savings."""
        no_savings = np.zeros((1, len(self.town.terms.discount)))
        return np.asarray(self.cash_flows(np.array([modules]), no_savings)[0][0])

    def first_years(self, modules: float, loads: np.ndarray, multiples: np.ndarray) -> np.ndarray:
        """The first year's kWh self-consumed and euros saved, for each hourly load times each multiple."""
        supply, pv, town = self.supply, self._pv(modules), self.town
        active = np.arange(len(pv)) if self.purchase.battery_kwh else town.sky.hour
        totals = loads.sum(axis=1)
        prices = np.broadcast_to(supply.price, loads.shape)
        consumers = make_consumers(
            loads / totals[:, None], prices, supply.surplus_price, supply.hours, active
        )
        contract = contract_for(self.scenario.billing, town.terms, self.scenario.price_level)
        contract, new = contract._replace(price_index=contract.price_index[:1]), np.ones(1)
        results, at_meter = np.empty((2, len(loads), len(multiples))), pv[active]
        for kind, load in enumerate(loads):
            meter = meter_of(consumers, kind, totals[kind], self.case.tax_factor[0], self._fixed_eur)
            for column, multiple in enumerate(multiples):
                if self.purchase.battery_kwh:
                    at_meter = pv - self._battery_flow(pv - load * multiple, year=0)
                bill = bill_meter(at_meter, new, meter._replace(demand_kwh=totals[kind] * multiple), contract)
                results[:, kind, column] = at_meter.sum() - bill.exported_kwh, bill.savings_eur[0]
        return results

    def poa(self, modules: float) -> np.ndarray:
        return self._all_hours(modules)[0]

    def hourly(self, modules: float) -> pd.DataFrame:
        """The first year's kWh. What the battery gives back counts as self-consumed."""
        pv, load = self._pv(modules), self.supply.load_kwh
        stored = self._battery_flow(pv - load, year=0)
        direct, charge, discharge = np.minimum(pv, load), np.maximum(stored, 0), np.maximum(-stored, 0)
        curtailed = curtailed_kwh(pv - direct - charge, self.scenario.billing)
        flows = {
            "pv": pv - curtailed,
            "load": load,
            "self_consumed": direct + discharge,
            "exported": pv - direct - charge - curtailed,
            "imported": load - direct - discharge,
        }
        if self.purchase.battery_kwh:
            flows |= {"battery_charge": charge, "battery_discharge": discharge}
        return pd.DataFrame(flows, index=self.town.hours).add_suffix("_kwh")

    def _cases(self, sizes: list[float]) -> Cases:
        """The model below holds one building and one kind of consumer."""
        count = len(sizes)
        return self.case.take(np.zeros(count, int))._replace(
            building=np.zeros(count, np.int64),
            kind=np.zeros(count, np.int64),
            demand_kwh=np.full(count, self.supply.load_kwh.sum().round(6)),
            max_modules=np.full(count, self.max_modules, np.int64),
            given_modules=np.array(sizes, float),
        )

    def _simulate(self, sizes: list[float]) -> list[Operation]:
        town, scenario = self.town, self.scenario
        model = PhysicalModel(
            town.sky, town.system, self.roof.places, self.supply.as_consumers(town.sky.hour), town.terms
        )
        outcomes = simulate(model, self._cases(sizes), scenario.billing, scenario.sizing)
        return [
            Operation(modules, production, used, production - used, savings)
            for modules, production, used, savings in zip(*outcomes[:4], strict=True)
        ]

    def _year_by_year(self, modules: float) -> Operation:
        """For what the engine does not know: a battery, and a share of the output."""
        terms, pv = self.town.terms, self._pv(modules)
        at_meter = np.array(
            [
                aged - self._battery_flow(aged - self.supply.load_kwh, year)
                for year, aged in enumerate(np.outer(terms.ageing, pv))
            ]
        )
        bill = bill_years(
            at_meter, self._meter, contract_for(self.scenario.billing, terms, self.scenario.price_level)
        )
        self_consumed_kwh = at_meter[0].sum() - bill.exported_kwh
        return Operation(float(modules), pv.sum(), self_consumed_kwh, bill.exported_kwh, bill.savings_eur)

    @cached_property
    def _meter(self) -> Meter:
        """Over all hours, since a battery gives at night too."""
        consumers = self.supply.as_consumers(np.arange(len(self.town.hours)))
        return meter_of(consumers, 0, self.supply.load_kwh.sum(), self.case.tax_factor[0], self._fixed_eur)

    def _all_hours(self, modules: float) -> np.ndarray:
        hours = np.zeros((2, len(self.town.hours)))
        hours[:, self.town.sky.hour] = roof_hours(
            self.town.sky, self.town.system, self.roof.places, 0, float(modules)
        )
        return hours

    def _pv(self, modules: float) -> np.ndarray:
        return np.asarray(
            self._all_hours(modules)[1] * modules * self.town.terms.module_kwp * self.purchase.share
        )

    def _battery_flow(self, spare_kwh: np.ndarray, year: int) -> np.ndarray:
        return flow_in_year(spare_kwh, self.purchase.battery_kwh, year, self.purchase.battery)
