"""The income tax deductions that an owner can choose from."""

import datetime
import tomllib
from functools import cache
from typing import NamedTuple

from urbanpv_core.errors import InputError
from urbanpv_core.resources import DATA


class Deduction(NamedTuple):
    """A row of data/deductions.toml."""

    house_share: float
    block_share: float
    max_base_eur: float
    until: datetime.date
    source: str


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
