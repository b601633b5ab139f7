"""Which buildings a question is about."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from urbanpv_core.town.town import Town


@dataclass(frozen=True)
class Selection:
    """A building must pass every filter that is set. One with no result passes none on payback or size."""

    typologies: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()
    max_payback_years: float | None = None
    min_kwp: float | None = None
    max_kwp: float | None = None
    #: Only these ids, such as those of a district.
    within: frozenset[str] | None = None
    #: Never these ids, such as those of protected buildings.
    without: frozenset[str] = frozenset()
    max_simple_payback_years: float | None = None
    public: bool = False
    #: Only these ids, which are the council's own.
    only: frozenset[str] | None = None
    #: These have panels already, and so are no part of the potential.
    built: frozenset[str] = frozenset()
    worth_doing: bool = False

    @property
    def is_the_councils(self) -> bool:
        return self.public or self.only is not None


def select(town: Town, results: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """The rows of `run` that pass."""
    keep = ~results["id"].isin(selection.without | selection.built)
    for ids in (selection.within, selection.only):
        if ids is not None:
            keep &= results["id"].isin(ids)
    if selection.public:
        keep &= town.buildings["public"].to_numpy()[rows_of(town, results)]
    if selection.worth_doing:
        keep &= is_worth_doing(results)
    if selection.typologies:
        keep &= results["typology"].isin(selection.typologies)
    if selection.uses:
        keep &= town.buildings["sector"].isin(selection.uses).to_numpy()[rows_of(town, results)]
    if selection.max_payback_years is not None:
        keep &= results["payback_years"] <= selection.max_payback_years
    if selection.max_simple_payback_years is not None:
        keep &= results["simple_payback_years"] <= selection.max_simple_payback_years
    if selection.min_kwp is not None:
        keep &= results["kwp"] >= selection.min_kwp
    if selection.max_kwp is not None:
        keep &= results["kwp"] <= selection.max_kwp
    return results[keep]


def is_worth_doing(results: pd.DataFrame) -> pd.Series:
    """Whether a system repays its cost with interest over its life, as an owner's verdict asks too."""
    return (results["kwp"] > 0) & (results["npv_eur"] >= 0)


def rows_of(town: Town, results: pd.DataFrame) -> np.ndarray:
    return np.asarray(town.ids.get_indexer(results["id"]))
