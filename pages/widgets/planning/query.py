"""The town, scenario, filters and engine that every part of the page answers for."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from pages.widgets import link, records
from pages.widgets.cache import town_results
from pages.widgets.job_queue import heavy_job
from pages.widgets.layout import PageContext
from pages.widgets.planning import filters
from pages.widgets.planning.state import Answer, remembered, state, view
from pages.widgets.records import workspace
from urbanpv_core import InputError, Scenario, Town
from urbanpv_core.features.planning import (
    SUBSIDY,
    BudgetPlan,
    SubsidyEffect,
    answers,
    named,
    plan_budget,
    potential,
    subsidy_effect,
)
from urbanpv_core.features.site import Site
from urbanpv_core.i18n import Texts
from urbanpv_core.town import Selection, select
from urbanpv_core.vocabulary import Engine


class PlanningQuery(NamedTuple):
    t: Texts
    town: Town
    scenario: Scenario
    selection: Selection
    engine: Engine
    site: Site

    @property
    def results(self) -> pd.DataFrame:
        """The chosen buildings' rows."""
        everything = town_results(link.snapshot(), self.scenario, self.engine)
        return named(select(self.town, everything, self.selection), dict(self.site.own_buildings))

    @property
    def potential(self) -> dict[str, float]:
        return remembered(
            ("potential", *self[2:5]), lambda: potential(self.town, self.results, self.scenario)
        )

    @property
    def budget_plan(self) -> BudgetPlan | None:
        """None unless the page is on the council's buildings, and the visitor has given a budget."""
        money, goal = workspace().budget_eur, workspace().goal
        if money is None or view() != "buildings":
            return None
        return self.worked_out(
            (money, goal, self.site.own_buildings), lambda: plan_budget(self.results, money, goal)
        )

    @property
    def subsidy_effect(self) -> SubsidyEffect:
        target = self._subsidy_target
        return self.worked_out(
            ("help", target),
            lambda: subsidy_effect(self.town, self.results, self.scenario, *target, self.engine),
        )

    @property
    def subsidy_sentences(self) -> list[str]:
        return answers.subsidy_sentences(self.t, self.subsidy_effect, self.scenario, *self._subsidy_target)

    @property
    def _subsidy_target(self) -> tuple[float, float]:
        return min(
            workspace().target_years, self.town.assumptions.finance.lifetime_years
        ), workspace().take_up_percent / 100

    def worked_out(self, topic: Hashable, work: Callable[[], Answer]) -> Answer:
        with st.spinner(self.t("planning.working")):
            return remembered((topic, self.scenario, self.selection, self.engine), heavy_job()(work))


def query_of(context: PageContext) -> PlanningQuery:
    scenario, selection = records.scenario(), filters.selection()
    engine: Engine = "physical" if state().physical_for == scenario else "regression"
    if view() == "help":
        scenario = workspace().subsidy(scenario, subsidy_in_link())
    elif view() == "buildings" and whose(context.town) != "all":
        listed = frozenset(dict(workspace().site.own_buildings)) if whose(context.town) == "listed" else None
        selection = replace(workspace().site.selection, public=listed is None, only=listed)
        scenario = scenario.replace(rebate_share=0, deduction="")
    return PlanningQuery(context.t, context.town, scenario, selection, engine, workspace().site)


def owners(town: Town) -> list[str]:
    """What may be meant by the council's buildings, the likeliest first."""
    known = {"listed": workspace().site.own_buildings, "public": town.buildings["public"].any(), "all": True}
    return [name for name, exists in known.items() if exists]


def whose(town: Town) -> str:
    return next(name for name in (workspace().whose, *owners(town)) if name in owners(town)) or "all"


def subsidy_in_link() -> dict[str, Any]:
    """Return the rebate and grant that the address asks to try. A value that makes no sense is left out."""
    found = {}
    for name in SUBSIDY:
        with suppress(KeyError, InputError):
            found[name] = getattr(Scenario().replace(**{name: link.url_state().extras[f"try_{name}"]}), name)
    return found


def forget_subsidy() -> None:
    workspace().subsidy_tried = {}
    for name in SUBSIDY:
        link.url_state().extras.pop(f"try_{name}", None)
