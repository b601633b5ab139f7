"""The town, scenario, filters and engine that every part of the page answers for."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

import pandas as pd
import streamlit as st

from pages.widgets import link
from pages.widgets.frame import Visit
from pages.widgets.memory import town_results
from pages.widgets.planning.desk import Answer, desk, remembered
from urbanpv_core import Scenario, Town
from urbanpv_core.i18n import Texts
from urbanpv_core.town import Selection, select
from urbanpv_core.vocabulary import Engine


class Question(NamedTuple):
    t: Texts
    town: Town
    scenario: Scenario
    selection: Selection
    engine: Engine

    @property
    def results(self) -> pd.DataFrame:
        """The chosen buildings' rows."""
        return select(self.town, town_results(self.town, self.scenario, self.engine), self.selection)

    def worked_out(self, topic: Hashable, work: Callable[[], Answer]) -> Answer:
        with st.spinner(self.t("planning.working")):
            return remembered((topic, self.scenario, self.selection, self.engine), work)


def question_of(visit: Visit, selection: Selection) -> Question:
    scenario = link.choices().scenario
    engine: Engine = "physical" if desk().physical_for == scenario else "regression"
    return Question(visit.t, visit.town, scenario, selection, engine)
