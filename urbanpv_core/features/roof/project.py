"""The physical model of one roof and its owner, ready to be worked out at any size."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from urbanpv_core.battery import cost, dispatch
from urbanpv_core.economics.consumers import make_consumers
from urbanpv_core.economics.finance import list_price
from urbanpv_core.engines.cases import Cases, Outcomes, figures
from urbanpv_core.engines.physical import PhysicalModel, simulate
from urbanpv_core.features.roof.offer import Purchase, own_cash_flows
from urbanpv_core.features.roof.own_roof import OwnRoof
from urbanpv_core.features.roof.supply import Supply, lifetime_savings
from urbanpv_core.scenario import Scenario
from urbanpv_core.solar.production import roof_hours
from urbanpv_core.town.town import Town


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
    def most_modules(self) -> int:
        return int(self.town.allowed_modules(int(self.roof.places.modules.sum()), self.scenario))

    def best_size(self) -> float:
        """By the scenario's criterion, for the panels alone at the scenario's costs."""
        return float(self._simulate(np.array([np.nan])).modules[0])

    def as_rates(self, modules: float) -> "Project":
        """With a quote and a grant for this size turned into a cost level and a share, which suit any size."""
        offer, terms = self.purchase.offer, self.town.terms
        figures_now = self.at_sizes(np.array([modules]))[0].iloc[0]
        gross, case = figures_now["investment_eur"] + figures_now["grant_eur"], self.case
        changes: dict[str, float | None] = {"quote_eur": None, "grant_eur": 0.0}
        if offer.battery_quote_eur is None:
            listed = cost.list_price(self.purchase.battery_kwh, self.purchase.battery)
            changes["battery_quote_eur"] = listed * case.cost_level[0]
        if offer.quote_eur and modules:
            case = case._replace(
                cost_level=np.array([offer.quote_eur / list_price(terms, modules * terms.module_kwp)])
            )
        case = case._replace(grant_share=np.array([figures_now["grant_eur"] / gross if gross else 0.0]))
        return replace(
            self, case=case, purchase=self.purchase._replace(offer=offer.model_copy(update=changes))
        )

    def poa(self, modules: float) -> np.ndarray:
        return self._all_hours(modules)[0]

    def hourly(self, modules: float) -> pd.DataFrame:
        """The first year's kWh. What the battery gives back counts as self-consumed."""
        pv, load = self._pv(modules), self.supply.load_kwh
        stored = self._battery_flow(pv - load, 0)
        direct, charge, discharge = np.minimum(pv, load), np.maximum(stored, 0), np.maximum(-stored, 0)
        flows = {
            "pv": pv,
            "load": load,
            "self_consumed": direct + discharge,
            "exported": pv - direct - charge,
            "imported": load - direct - discharge,
        }
        if self.purchase.battery_kwh:
            flows |= {"battery_charge": charge, "battery_discharge": discharge}
        return pd.DataFrame(flows, index=self.town.hours).add_suffix("_kwh")

    def at_sizes(self, modules: np.ndarray) -> tuple[pd.DataFrame, np.ndarray]:
        """The figures and the cash flows at each size."""
        terms, by_hours = self.town.terms, self.purchase.battery_kwh or self.purchase.share < 1
        outcomes, grants = self._simulate(modules), np.zeros(len(modules))
        exported = outcomes.production_kwh - outcomes.self_consumed_kwh
        for row, size in enumerate(modules):
            if by_hours:
                totals = self.hourly(size).sum()
                outcomes.production_kwh[row], outcomes.self_consumed_kwh[row] = totals[
                    ["pv_kwh", "self_consumed_kwh"]
                ]
                exported[row], outcomes.savings_eur[row] = (
                    totals["exported_kwh"],
                    self._savings_by_hours(size),
                )
            outcomes.cash_flows_eur[row], grants[row] = own_cash_flows(
                self.purchase, terms, self.case, size * terms.module_kwp, outcomes.savings_eur[row]
            )
        table = figures(self._cases(modules), outcomes, terms).assign(exported_kwh=exported, grant_eur=grants)
        return table, outcomes.cash_flows_eur

    def _cases(self, modules: np.ndarray) -> Cases:
        """The model below holds one building and one kind of consumer."""
        count = len(modules)
        return self.case.take(np.zeros(count, int))._replace(
            building=np.zeros(count, np.int64),
            kind=np.zeros(count, np.int64),
            demand_kwh=np.full(count, self.supply.load_kwh.sum().round(6)),
            most_modules=np.full(count, self.most_modules, np.int64),
            given_modules=np.array(modules, float),
        )

    @cached_property
    def _model(self) -> PhysicalModel:
        town, supply = self.town, self.supply
        shape = supply.load_kwh / supply.load_kwh.sum()
        users = make_consumers(
            shape[None], supply.price[None], supply.surplus_price, town.hours, town.sky.hour
        )
        return PhysicalModel(town.sky, town.system, self.roof.places, users, town.terms)

    def _simulate(self, modules: np.ndarray) -> Outcomes:
        return simulate(self._model, self._cases(modules), self.scenario.billing, self.scenario.sizing)

    def _all_hours(self, modules: float) -> np.ndarray:
        hours = np.zeros((2, len(self.town.hours)))
        hours[:, self.town.sky.hour] = roof_hours(
            self.town.sky, self.town.system, self.roof.places, 0, modules
        )
        return hours

    def _pv(self, modules: float) -> np.ndarray:
        return np.asarray(
            self._all_hours(modules)[1] * modules * self.town.terms.module_kwp * self.purchase.share
        )

    def _battery_flow(self, surplus: np.ndarray, year: int) -> np.ndarray:
        return dispatch.flow_in_year(surplus, self.purchase.battery_kwh, year, self.purchase.battery)

    def _savings_by_hours(self, modules: float) -> np.ndarray:
        terms = self.town.terms
        surplus = np.outer(terms.ageing, self._pv(modules)) - self.supply.load_kwh
        to_grid = surplus - [self._battery_flow(hours, year) for year, hours in enumerate(surplus)]
        savings = lifetime_savings(
            self.supply, to_grid, self.scenario.billing, terms.price_index * self.scenario.price_level
        )
        return savings if modules else np.zeros_like(savings)
