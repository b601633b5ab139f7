"""An energy community: roofs whose output is shared among members, under each way of sharing it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from urbanpv_core.economics import finance
from urbanpv_core.economics.emissions import co2_saved_kg
from urbanpv_core.economics.grant import apply_grant
from urbanpv_core.engines import sizing
from urbanpv_core.engines.balanced import RATIOS, balanced_size, log_merit
from urbanpv_core.engines.cases import Cases, Outcomes, figures
from urbanpv_core.errors import InputError
from urbanpv_core.features.community import members as membership
from urbanpv_core.features.community.coefficients import Sharing, by_demand, check_sharing, shares_among_alike
from urbanpv_core.features.community.member_list import Member
from urbanpv_core.features.community.meters import in_year, pool_of, tax_factors
from urbanpv_core.features.community.plant import Plant
from urbanpv_core.features.community.sharing import MemberBills, Pool, bill
from urbanpv_core.features.community.supplies import identities
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import CAPPED_SCHEMES, SIZING_CRITERIA

_SHARED_FIGURES = (
    *("self_consumed_kwh", "exported_kwh", "self_sufficiency", "self_consumption", "investment_eur"),
    *("savings_eur", "lifetime_savings_eur", "payback_years", "irr", "npv_eur", "simple_payback_years"),
)


@dataclass(frozen=True, eq=False)
class Community:
    """docs/community.md lists the keys and columns."""

    #: The system, which is the same however it is shared.
    figures: dict[str, Any]
    #: All members together, with a row for each way of sharing.
    totals: pd.DataFrame = field(repr=False)
    #: For each way of sharing, a row a member.
    members: dict[Sharing, pd.DataFrame] = field(repr=False)
    town: Town = field(repr=False)
    scenario: Scenario = field(repr=False)
    _shares: dict[Sharing, np.ndarray] = field(repr=False)

    @property
    def year(self) -> int:
        """Whose calendar the hours follow."""
        return int(self.town.hours[0].year)

    def coefficients(self, sharing: Sharing = "optimised") -> pd.DataFrame:
        """A row for each hour of the year and a column a member, in order. Every row sums to 1."""
        shares = self._shares[check_sharing(sharing)]
        # At night there is nothing to share, and members keep their share of the year.
        table = np.tile(self.members[sharing]["share"].to_numpy(), (len(self.town.hours), 1))
        table[self.town.sky.hour] = shares.T
        return pd.DataFrame(table, index=self.town.hours)


def renamed(community: Community, members: Sequence[Member]) -> Community:
    """With these members' names and codes. They change no figure, so nothing is worked out again."""
    known = dict(identities(community.town, members).items())
    return replace(
        community, members={way: table.assign(**known) for way, table in community.members.items()}
    )


def community(
    town: Town,
    roofs: Sequence[str],
    members: Sequence[Member | str],
    scenario: Scenario | None = None,
    *,
    kwp: float | None = None,
    distance_m: float = membership.LEGAL_DISTANCE_M,
    year: int | None = None,
) -> Community:
    """Share the `roofs` among `members`, each a building's id or a `Member`, and bill them all hour by hour.

    The size is `kwp`, or else the best by the scenario's criterion when shares go by demand. Tax relief is not
    counted, together or alone, since it depends on who owns the system and where it stands. Hourly shares follow
    the weekdays of `year`, or else of the assumptions' year.
    """
    town, scenario = in_year(town, year), scenario or Scenario()
    plant = Plant(town, roofs, scenario)
    table = _admitted(plant, membership.describe(town, members, scenario), distance_m)
    pool, outlook = pool_of(town, table, scenario)
    cases = _cases(town, table, scenario)
    modules = _best_size(plant, pool, cases, scenario) if kwp is None else plant.modules_for(kwp)
    production = plant.output(modules)
    shares = shares_among_alike(pool, outlook, production, _alike(table))
    alone = membership.going_alone(town, table, scenario).add_prefix("alone_")
    totals, tables = {}, {}
    for sharing, coefficients in shares.items():
        bills = bill(pool, production, coefficients)
        outcomes = _outcomes(plant, modules, cases, bills)
        together = Outcomes(*(column.sum(axis=0, keepdims=True) for column in outcomes))
        totals[sharing] = _figures(_as_one(cases), together, plant, scenario).iloc[0]
        share = {"share": bills.received_kwh / production.sum(), "received_kwh": bills.received_kwh}
        own = (
            table[["id", "name", "use", "meters", "demand_kwh", "distance_m"]]
            .assign(**share)
            .join([_figures(cases, outcomes, plant, scenario), alone])
        )
        # Nobody has to install a system that loses money, so going alone is never worth less than nothing.
        tables[sharing] = own.assign(
            gain_over_alone_eur=own["npv_eur"] - own["alone_npv_eur"].fillna(0).clip(lower=0)
        ).join(table[["address", "cups", "demand_source"]])
    # What may not be exported is not produced, and that depends on the sharing: this is the most of any.
    produced = max(each["self_consumed_kwh"] + each["exported_kwh"] for each in totals.values())
    system = _system(plant, modules, float(produced), table, scenario)
    return Community(system, pd.DataFrame(totals).T.rename_axis("sharing"), tables, town, scenario, shares)


def _admitted(plant: Plant, table: pd.DataFrame, distance_m: float) -> pd.DataFrame:
    membership.check_distance(distance_m)
    membership.check_count(table["meters"].sum())
    distance = membership.distances_m(plant.town, plant.rows, table["row"].to_numpy())
    for name, metres in zip(table["address"], distance, strict=True):
        if np.isnan(metres):
            raise InputError.of("community.member_without_footprint", member=name)
        if metres >= distance_m:
            raise InputError.of("community.member_too_far", member=name, distance=metres, most=distance_m)
    return table.assign(distance_m=distance)


def _alike(table: pd.DataFrame) -> np.ndarray:
    """Each member's group: the meters of one building with the same use and demand, and no file of their own."""
    own_file = np.where(table["hourly_kwh"].isna(), -1, table.index)
    each_kwh = (table["demand_kwh"] / table["meters"]).round(6)
    return np.asarray(table.groupby(["row", "use", each_kwh, own_file], sort=False).ngroup())


def _cases(town: Town, table: pd.DataFrame, scenario: Scenario) -> Cases:
    """A row a member, for its demand, its VAT and the scenario's levels."""
    cost_factor = tax_factors(town, table)[1]
    cases = town.cases(table["row"].to_numpy(), scenario)
    return cases._replace(demand_kwh=table["demand_kwh"].to_numpy(float, copy=True), cost_factor=cost_factor)


def _as_one(cases: Cases) -> Cases:
    """All members as one owner, who pays as they do when shares go by demand."""
    return cases.take(np.array([0]))._replace(
        demand_kwh=cases.demand_kwh.sum(keepdims=True),
        cost_factor=np.average(cases.cost_factor, weights=cases.demand_kwh, keepdims=True),
    )


def _best_size(plant: Plant, pool: Pool, cases: Cases, scenario: Scenario) -> float:
    """The search that sizes a single roof, on the members' summed bills."""
    case = _as_one(cases)._replace(max_modules=np.array([plant.max_modules]))
    criterion, outcome = SIZING_CRITERIA.index(scenario.sizing), Outcomes.blank(1, len(plant.terms.ageing))
    if sizing.is_direct(criterion, plant.terms, case, 0):
        return _balanced_size(plant, pool._replace(fixed_eur=0.0))
    trials, count, final, modules = sizing.new_trials(), 0, False, 0.0
    while not final:
        modules, final = sizing.propose(criterion, np.nan, float(plant.max_modules), trials, count)
        bills = bill(pool, plant.output(modules), by_demand(pool))
        outcome.modules[0], outcome.production_kwh[0] = modules, bills.received_kwh.sum()
        outcome.self_consumed_kwh[0] = bills.self_consumed_kwh.sum()
        outcome.savings_eur[0] = bills.savings_eur.sum(axis=0)
        count = sizing.record(criterion, plant.terms, case, outcome, 0, trials, count)
    return modules


def _balanced_size(plant: Plant, pool: Pool) -> float:
    shape, demand_kwh = plant.output(1.0), pool.demand_kwh.sum()
    bills = (bill(pool, ratio * demand_kwh * shape / shape.sum(), by_demand(pool)) for ratio in RATIOS)
    merits = [
        log_merit(each.self_consumed_kwh.sum(), each.savings_eur.sum(axis=0), plant.terms) for each in bills
    ]
    return balanced_size(np.array(merits), *plant.places(), plant.max_modules, demand_kwh, plant.terms)


def _outcomes(plant: Plant, modules: float, cases: Cases, bills: MemberBills) -> Outcomes:
    """Members pay for the system and its upkeep in proportion to the energy that they receive."""
    terms, share = plant.terms, bills.received_kwh / bills.received_kwh.sum()
    no_savings = np.zeros(len(terms.ageing))
    costs = finance.cash_flows(terms, modules * terms.module_kwp, cases.cost_level[0], 1.0, no_savings)
    grant_eur, borne = apply_grant(costs, cases.grant_share[0]), share * cases.cost_factor
    flows = np.outer(borne, costs)
    flows[:, 1:] += bills.savings_eur
    return Outcomes(
        share * modules,
        bills.received_kwh,
        bills.self_consumed_kwh,
        bills.savings_eur,
        flows,
        borne * grant_eur,
    )


def _figures(cases: Cases, outcomes: Outcomes, plant: Plant, scenario: Scenario) -> pd.DataFrame:
    lifetime = outcomes.savings_eur @ plant.terms.discount
    return figures(cases, outcomes, plant.terms, scenario.billing).assign(lifetime_savings_eur=lifetime)[
        list(_SHARED_FIGURES)
    ]


def _system(
    plant: Plant, modules: float, production_kwh: float, table: pd.DataFrame, scenario: Scenario
) -> dict[str, Any]:
    assumptions, module_kwp = plant.town.assumptions, plant.terms.module_kwp
    kwp = round(modules * module_kwp, 9)
    return {
        "roofs": list(plant.town.ids[plant.rows]),
        "max_kwp": round(float(plant.room.sum() * module_kwp), 9),
        "kwp": kwp,
        "modules": modules,
        "production_kwh": production_kwh,
        "demand_kwh": float(table["demand_kwh"].sum()),
        "meters": int(table["meters"].sum()),
        "co2_saved_kg": float(co2_saved_kg(np.array(production_kwh), assumptions.emissions)),
        "over_power_limit": scenario.billing in CAPPED_SCHEMES and kwp > assumptions.limit_kwp + 1e-9,
    }
