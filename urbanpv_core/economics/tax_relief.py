"""What an owner gets back in taxes: an income tax deduction, and a council's rebate of the property tax."""

import datetime
import tomllib
from functools import cache
from typing import NamedTuple

import numpy as np

from urbanpv_core.errors import InputError
from urbanpv_core.i18n import Message
from urbanpv_core.resources import DATA


class Deduction(NamedTuple):
    """A row of data/deductions.toml."""

    house_share: float
    block_share: float
    max_base_eur: float
    until: datetime.date
    source: str

    @property
    def days_left(self) -> int:
        return (self.until - today()).days

    @property
    def in_force(self) -> bool:
        return self.days_left >= 0


class TaxRelief(NamedTuple):
    """One row an owner. A block's amounts are those of all its flats."""

    deduction_share: np.ndarray
    max_base_eur: np.ndarray
    yearly_rebate_eur: np.ndarray
    rebate_years: int


def today() -> datetime.date:
    """The day by which a deduction has or has not expired."""
    return datetime.date.today()


@cache
def deductions() -> dict[str, Deduction]:
    """Spain's, by name, those that have expired included."""
    rows = tomllib.loads((DATA / "deductions.toml").read_text(encoding="utf-8"))
    return {name: Deduction(**row) for name, row in rows.items()}


def deduction_named(name: str) -> Deduction:
    """An unknown name is refused."""
    if name not in deductions():
        raise InputError.of("settings.not_one_of", name="deduction", value=name, options=list(deductions()))
    return deductions()[name]


def expiry_warnings(name: str) -> tuple[str, ...]:
    """One if a deduction was chosen, and has expired."""
    if not name or deduction_named(name).in_force:
        return ()
    return (Message("settings.deduction_expired", name=name, until=deduction_named(name).until),)


def add_relief(flows: np.ndarray, relief: TaxRelief) -> dict[str, np.ndarray]:
    """Add it to each row of nominal cash flows, which are after any grant. Gives the euros of each kind in all.

    The deduction comes with the first year's tax return. The rebate stops if the two have repaid the whole price.
    """
    paid_eur = -flows[:, 0]
    deduction_eur = relief.deduction_share * np.minimum(paid_eur, relief.max_base_eur)
    years = np.arange(min(relief.rebate_years, flows.shape[1] - 1) + 1)
    rebated_so_far = np.minimum(
        np.outer(relief.yearly_rebate_eur, years), (paid_eur - deduction_eur)[:, None]
    )
    flows[:, 1] += deduction_eur
    flows[:, years[1:]] += np.diff(rebated_so_far)
    return {"deduction_eur": deduction_eur + 0.0, "rebate_eur": rebated_so_far[:, -1] + 0.0}
