"""Answers that are kept. One that may rest on the visitor's own data stays with their visit."""

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import pandas as pd
import streamlit as st

from urbanpv_core import Scenario, Town, run
from urbanpv_core.features.serving import towns
from urbanpv_core.vocabulary import Engine

Answer = TypeVar("Answer")


def last_answer(topic: str, question: object, work: Callable[[], Answer]) -> Answer:
    """One answer is kept for each topic, until its question changes."""
    key = f"last_{topic}"
    if key not in st.session_state or st.session_state[key][0] != question:
        st.session_state[key] = question, work()
    answer: Answer = st.session_state[key][1]
    return answer


def town_results(town: Town, scenario: Scenario, engine: Engine) -> pd.DataFrame:
    """Callers must not change it. It is shared between visitors, unless the scenario holds one's own data."""
    if scenario.local_demand and not towns.is_published(scenario.local_demand):
        own = st.session_state.setdefault("own_results", lru_cache(maxsize=6)(run))
        return own(town, scenario, engine=engine)
    return _shared_results(town, scenario, engine=engine)


_shared_results = lru_cache(maxsize=32)(run)
