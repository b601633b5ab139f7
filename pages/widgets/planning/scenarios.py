"""The tab in which scenarios are named, compared, saved and opened."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.widgets import link, parts
from pages.widgets.fields import bind
from pages.widgets.notices import escape_markdown, reported_at, show_notice
from pages.widgets.planning.query import PlanningQuery
from pages.widgets.planning.state import kept, state
from pages.widgets.uploads import about_unknown_ids, council_upload
from urbanpv_core import InputError, Scenario
from urbanpv_core.features.planning import open_scenario, save_scenario, words
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import file_stem
from urbanpv_core.town import unknown_ids

MAX_COMPARED, MAX_KEPT, LONGEST_NAME = 4, 12, 40


def compared_results(query: PlanningQuery) -> dict[str, pd.DataFrame]:
    """Each scenario under the page's filters and engine, just as the page would show it."""
    return {name: query._replace(scenario=state().saved[name]).results for name in state().compared}


def _keep(t: Texts, name: str, scenario: Scenario) -> None:
    """A name that is taken gets a number, so that nothing is overwritten."""
    saved = state().saved
    name = wanted = " ".join(name.split())[:LONGEST_NAME] or t("planning.scenarios.unnamed")
    number = 1
    while saved.get(name, scenario) != scenario:
        number += 1
        name = f"{wanted} ({number})"
    if name not in saved and len(saved) >= MAX_KEPT:
        raise InputError.of("planning.too_many_scenarios", most=MAX_KEPT)
    saved[name] = scenario
    if name not in state().compared:
        state().compared = [*state().compared, name][-MAX_COMPARED:]


def _remove(name: str) -> None:
    state().saved.pop(name, None)
    state().compared = [other for other in state().compared if other != name]


def scenarios(query: PlanningQuery) -> None:
    t, town, scenario, *_ = query

    def keep() -> None:
        with reported_at("keep"):
            _keep(t, st.session_state["planning_name"], link.url_state().scenario)

    def take(_: str, content: bytes) -> str | None:
        name, opened = open_scenario(town, content)
        opened = opened.replace(as_of=opened.as_of or link.url_state().today.as_of)
        _keep(t, name, opened)
        link.url_state().scenario = opened
        return about_unknown_ids(t, unknown_ids(town, opened))

    left, right = st.columns(2, gap="medium")
    with left:
        with st.form("keep", clear_on_submit=True, border=False):
            st.text_input(t("planning.scenarios.name"), max_chars=LONGEST_NAME, key="planning_name")
            st.caption(words.scenario_in_words(t, scenario))
            st.form_submit_button(t("planning.scenarios.keep"), on_click=keep, type="primary")
        show_notice(t, "keep")
    with right:
        council_upload(t, "scenario", take)
    for number, (name, saved) in enumerate(state().saved.items()):
        _row(t, number, name, saved)
    if state().saved:
        st.subheader(t("planning.scenarios.compare"), anchor=False)
        st.multiselect(
            t("planning.scenarios.choose"),
            list(state().saved),
            max_selections=MAX_COMPARED,
            placeholder="",
            **bind(kept("compared")),
        )
    if runs := compared_results(query):
        parts.table(words.side_by_side(t, runs).rename(columns=escape_markdown), "compared")


def _row(t: Texts, number: int, name: str, scenario: Scenario) -> None:
    with st.container(horizontal=True, vertical_alignment="center", border=True, key=f"saved_{number}"):
        st.markdown(f"**{escape_markdown(name)}** · {words.scenario_in_words(t, scenario)}", width="stretch")
        st.button(
            t("planning.scenarios.show"),
            key=f"show_{number}",
            on_click=lambda: setattr(link.url_state(), "scenario", scenario),
        )
        content, file = (
            partial(save_scenario, link.undated(scenario), name),
            f"{file_stem(name, 'scenario')}.json",
        )
        parts.download(t("planning.scenarios.save"), content, file, key=f"save_{number}")
        st.button(t("planning.scenarios.remove"), key=f"remove_{number}", on_click=_remove, args=(name,))
