"""From a town and a scenario to what the engines and the appraisal need: a `Case` and an `Investment`."""

import numpy as np
import pandas as pd

from urbanpv_core.appraisal.deductions import Deduction, deduction_named, deductions
from urbanpv_core.appraisal.investment import Investment, typical_investment
from urbanpv_core.billing import consumers
from urbanpv_core.case import Case, EnergyBalance
from urbanpv_core.demand.calibration import calibrated_kwh, chance_in_use, is_metered, on_calendar
from urbanpv_core.engines.physical import PhysicalModel
from urbanpv_core.errors import InputError
from urbanpv_core.i18n import Message, message_of
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import HOUSES, SECTORS, Status


def case_for(town: Town, rows: np.ndarray, scenario: Scenario) -> Case:
    """Return what to ask an engine about these buildings."""
    kind, count, meters = town.kinds[rows], len(rows), town.meters[rows]
    tax_factor, cost_factor = consumers.tax_factors(town.assumptions)
    return Case(
        building=np.array(rows, np.int64),
        kind=kind,
        demand_kwh=demand_for(town, scenario)[rows],
        meters=meters,
        mean_price=mean_prices(town, scenario)[kind],
        fixed_bill_eur=town.assumptions.household.fixed_bill_eur * meters,
        price_level=np.full(count, scenario.price_level),
        cost_level=np.full(count, scenario.cost_level),
        grant_share=np.full(count, scenario.grant_share),
        tax_factor=tax_factor[town.taxed_as[rows]],
        cost_factor=cost_factor[town.taxed_as[rows]],
        max_modules=allowed_modules(town, town.max_modules[rows], scenario),
        given_modules=np.full(count, np.nan),
    )


def investment_for(town: Town, case: Case, balance: EnergyBalance, scenario: Scenario) -> Investment:
    """Price each system, with the scenario's tax relief for each of the case's meters.

    Only homes deduct, and not after the deduction's last day. Public buildings get no rebate: most pay no property
    tax, and a council gains nothing by rebating its own.
    """
    investment = typical_investment(town.params, case, balance)
    if deduction := deduction_for(town, scenario):
        investment = investment._replace(
            deduction_share=np.where(_is_block(town, case), deduction.block_share, deduction.house_share),
            max_deduction_base_eur=deduction.max_base_eur * case.meters * (case.kind == consumers.HOME),
        )
    if scenario.rebate_share:
        yearly_eur = scenario.rebate_share * property_tax_eur(town, case, scenario) * case.meters
        investment = investment._replace(
            rebate_eur=np.where(town.buildings["public"].to_numpy()[case.building], 0.0, yearly_eur),
            rebate_years=np.full(len(yearly_eur), float(scenario.rebate_years)),
        )
    return investment


def deduction_for(town: Town, scenario: Scenario) -> Deduction | None:
    """Return the scenario's deduction, if it is in force on the scenario's day. One abroad is refused."""
    if not scenario.deduction or (deduction := deduction_named(scenario.deduction)).until < scenario.day:
        return None
    if not town.in_spain:
        raise InputError.of("settings.deduction_abroad")
    return deduction


def open_deductions(town: Town, scenario: Scenario) -> dict[str, Deduction]:
    """Return those that the town's homes can take on the scenario's day."""
    return {name: each for name, each in deductions().items() if town.in_spain and each.until >= scenario.day}


def deduction_warnings(town: Town, scenario: Scenario) -> list[str]:
    """Say why the scenario's deduction cannot be taken in this town on its day, if it cannot."""
    if scenario.deduction and scenario.deduction not in deductions():
        # A link can hold any text here, so this message has a wording for pages that leaves it out.
        return [Message("settings.deduction_unknown", value=scenario.deduction, options=list(deductions()))]
    try:
        if not scenario.deduction or deduction_for(town, scenario):
            return []
    except InputError as error:
        return [message_of(error)]
    until = deduction_named(scenario.deduction).until
    return [Message("settings.deduction_expired", name=scenario.deduction, until=until)]


def property_tax_eur(town: Town, case: Case, scenario: Scenario) -> np.ndarray:
    """Return the yearly property tax of one home or business in each row: the scenario's, or the typical one."""
    if scenario.property_tax_eur is not None:
        return np.full(len(case.building), scenario.property_tax_eur)
    typical = town.assumptions.household
    return np.where(_is_block(town, case), typical.flat_property_tax_eur, typical.property_tax_eur)


def _is_block(town: Town, case: Case) -> np.ndarray:
    return np.asarray((case.kind == consumers.HOME) & ~np.isin(town.typologies[case.building], HOUSES))


def loads_for(town: Town, scenario: Scenario) -> np.ndarray:
    """Return `Town.loads` with the scenario's own profiles. These are a visitor's data, so nothing keeps them."""
    loads = town.loads(scenario.load_profile)
    if not scenario.local_demand.profiles:
        return loads
    smooth = dict(zip(SECTORS, loads, strict=False))
    for sector, profile in scenario.local_demand.profiles:
        towards_day_or_night = smooth[sector] / town.loads()[SECTORS.index(sector)]
        smooth[sector] = on_calendar(profile, town.hours) * towards_day_or_night
    return consumers.loads_of_kinds(town.assumptions, smooth)


def mean_prices(town: Town, scenario: Scenario) -> np.ndarray:
    """Return each kind of consumer's EUR/kWh before tax, weighted by its load."""
    return np.asarray(np.einsum("kh,kh->k", loads_for(town, scenario), town.prices))


def model_for(town: Town, scenario: Scenario) -> PhysicalModel:
    if scenario.local_demand.profiles:
        return town.model_with(loads_for(town, scenario))
    return town.physical_model(scenario.load_profile)


def demand_for(town: Town, scenario: Scenario) -> np.ndarray:
    """Return every building's yearly kWh, when it is in use."""
    return calibrated_kwh(town.buildings, scenario.local_demand) * scenario.demand_level


def in_use_for(town: Town, scenario: Scenario) -> np.ndarray:
    """Return the chance that someone lives or works in each building."""
    return chance_in_use(town.buildings, scenario.local_demand)


def demand_source_for(town: Town, rows: np.ndarray, scenario: Scenario) -> np.ndarray:
    """Return what each of these buildings' demand rests on, as the column `demand_source` names it."""
    local, home_source = scenario.local_demand, town.manifest.home_demand.source
    by_sector = {"residential": home_source} | {sector: "total" for sector, _ in local.sector_kwh}
    by_kind = np.array([by_sector.get(sector, "guess") for sector in consumers.KINDS], object)
    return np.where(is_metered(town.buildings, local)[rows], "metered", by_kind[town.kinds[rows]])


def status_for(town: Town, scenario: Scenario) -> pd.Series:
    """Return every building's status. A metered demand can give a building a result, or take it away."""
    status = town.buildings["status"]
    if not scenario.local_demand.building_kwh:
        return status
    by_demand = np.where(demand_for(town, scenario) > 0, Status.OK.value, Status.NO_DEMAND.value)
    return status.mask(status.isin([Status.OK, Status.NO_DEMAND]), by_demand)


def check_scenario(town: Town, scenario: Scenario) -> None:
    """Refuse a scenario whose demand data cannot be this town's."""
    demand_for(town, scenario)
    loads_for(town, scenario)


def unknown_ids(town: Town, scenario: Scenario) -> list[str]:
    """Return the scenario's metered buildings that are not in this town, and so count for nothing."""
    return [name for name, _ in scenario.local_demand.building_kwh if name not in town.ids]


def allowed_modules(town: Town, room: np.ndarray | int, scenario: Scenario) -> np.ndarray:
    """Of the modules that there is room for, return those within the power limit, if the scenario keeps to it."""
    limit = max(int(town.assumptions.limit_kwp / town.module_kwp + 1e-9), 1)
    return np.asarray(np.minimum(room, limit) if scenario.limit_power else room)
