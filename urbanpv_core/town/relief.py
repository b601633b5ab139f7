"""Which of a town's buildings get the tax relief that a scenario chooses, and on what."""

import numpy as np

from urbanpv_core.economics.consumers import HOME
from urbanpv_core.economics.tax_relief import (
    Deduction,
    TaxRelief,
    deduction_named,
    deductions,
    expiry_warnings,
)
from urbanpv_core.errors import InputError
from urbanpv_core.i18n import message_of
from urbanpv_core.scenario import Scenario
from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import HOUSES


def open_deductions(town: Town) -> dict[str, Deduction]:
    """Those that the town's homes can take today."""
    return {name: each for name, each in deductions().items() if town.in_spain and each.in_force}


def deduction_warnings(town: Town, scenario: Scenario) -> list[str]:
    """Why the scenario's deduction cannot be taken in this town today, if it cannot."""
    try:
        relief_for(town, town.usable[:0], scenario)
    except InputError as error:
        return [message_of(error)]
    return list(expiry_warnings(scenario.deduction))


def property_tax_eur(town: Town, rows: np.ndarray, scenario: Scenario) -> np.ndarray:
    """The yearly bill of one home or business in each building: the scenario's, or else the typical one."""
    if scenario.property_tax_eur is not None:
        return np.full(len(rows), scenario.property_tax_eur)
    typical = town.assumptions.household
    return np.where(_is_block(town, rows), typical.flat_property_tax_eur, typical.property_tax_eur)


def relief_for(
    town: Town, rows: np.ndarray, scenario: Scenario, owners: np.ndarray | None = None
) -> TaxRelief:
    """For that many `owners` of each building; by default, all. Only homes deduct, and never once it has expired.

    Public buildings get no rebate: most pay no property tax, and a council gains nothing by rebating its own.
    """
    owners = town.meters[rows] if owners is None else owners
    share = max_base_eur = np.zeros(len(rows))
    if scenario.deduction and (deduction := deduction_named(scenario.deduction)).in_force:
        if not town.in_spain:
            raise InputError.of("settings.deduction_abroad")
        share = np.where(_is_block(town, rows), deduction.block_share, deduction.house_share)
        max_base_eur = deduction.max_base_eur * owners * (town.kinds[rows] == HOME)
    yearly_eur = scenario.rebate_share * property_tax_eur(town, rows, scenario) * owners
    yearly_eur = np.where(town.buildings["public"].to_numpy()[rows], 0.0, yearly_eur)
    return TaxRelief(share, max_base_eur, yearly_eur, scenario.rebate_years)


def _is_block(town: Town, rows: np.ndarray) -> np.ndarray:
    return np.asarray((town.kinds[rows] == HOME) & ~np.isin(town.typologies[rows], HOUSES))
