"""The tab in which scenarios are named, compared, saved and opened."""

from functools import partial

import streamlit as st

from pages.widgets import link, parts
from pages.widgets.fields import bind, session_field
from pages.widgets.notices import escape_markdown, reported_at, show_notice
from pages.widgets.planning.query import PlanningQuery
from pages.widgets.planning.state import kept
from pages.widgets.records import workspace
from pages.widgets.uploads import about_unknown_ids, council_upload
from urbanpv_core import Scenario
from urbanpv_core.features.planning import MAX_COMPARED, MAX_NAME_LENGTH, open_scenario, save_scenario, words
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import file_stem
from urbanpv_core.town import unknown_ids


def compared_scenarios() -> dict[str, Scenario]:
    return {name: _whole(name) for name in workspace().compared}


def _whole(name: str) -> Scenario:
    return workspace().with_demand(workspace().choices_of(name, link.url_state().today), name)


def _show(name: str) -> None:
    link.url_state().scenario, workspace().shown = workspace().choices_of(name, link.url_state().today), name


def scenarios(query: PlanningQuery) -> None:
    t, town, scenario, *_ = query
    typed = session_field("planning_name", "")

    @reported_at("keep")
    def keep() -> None:
        name = session_field("planning_name", "").value.strip() or t("planning.scenarios.unnamed")
        workspace().keep_scenario(name, link.undated(link.url_state().scenario))
        typed.store("")

    def take(_: str, content: bytes) -> str:
        name, opened = open_scenario(town, content)
        _show(workspace().keep_scenario(name.strip() or t("planning.scenarios.unnamed"), opened))
        return about_unknown_ids(t, unknown_ids(town, opened))

    left, right = st.columns(2, gap="medium")
    with left:
        st.text_input(t("planning.scenarios.name"), max_chars=MAX_NAME_LENGTH, **bind(typed))
        st.caption(words.scenario_in_words(t, scenario))
        st.button(t("planning.scenarios.keep"), on_click=keep, type="primary")
        show_notice(t, "keep")
    with right:
        council_upload(t, "scenario", take)
    for number, name in enumerate(names := list(workspace().scenarios)):
        _row(t, number, name)
    if names:
        st.subheader(t("planning.scenarios.compare"), anchor=False)
        st.multiselect(
            t("planning.scenarios.choose"),
            names,
            max_selections=MAX_COMPARED,
            placeholder="",
            **bind(kept("compared")),
        )
    # Each is under the page's filters and engine, just as the page would show it.
    if runs := {name: query._replace(scenario=each).results for name, each in compared_scenarios().items()}:
        parts.table(words.side_by_side(t, runs).rename(columns=escape_markdown), "compared")


def _row(t: Texts, number: int, name: str) -> None:
    scenario = _whole(name)
    with st.container(horizontal=True, vertical_alignment="center", border=True, key=f"saved_{number}"):
        st.markdown(f"**{escape_markdown(name)}** · {words.scenario_in_words(t, scenario)}", width="stretch")
        st.button(t("planning.scenarios.show"), f"show_{number}", on_click=_show, args=(name,))
        content, file = (
            partial(save_scenario, link.undated(scenario), name),
            f"{file_stem(name, 'scenario')}.json",
        )
        parts.download(t, t("planning.scenarios.save"), content, file, f"scenario_{number}")
        st.button(
            t("planning.scenarios.remove"),
            f"remove_{number}",
            on_click=workspace().remove_scenario,
            args=(name,),
        )
