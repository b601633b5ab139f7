"""The whole town: a few totals and the map, with everything else in tabs that are worked out when opened."""

from collections.abc import Callable

import streamlit as st

from pages.widgets import frame, link, parts
from pages.widgets.community.section import community_section
from pages.widgets.planning import breakdown, filters, overview, real_demand, scenarios, spending, take_away
from pages.widgets.planning.desk import desk
from pages.widgets.planning.question import Question, question_of
from pages.widgets.scenario import scenario_controls
from urbanpv_core.town import totals

visit = frame.start_page("planning.title")
t, question = visit.t, question_of(visit, filters.selection())
if link.choices().extras.get("view") == "community":  # It has a map of its own, and a page holds only one.
    community_section(visit)
    frame.end_page(visit)
    st.stop()

overview.story_buttons(visit)
left, right = st.columns([4, 5], gap="medium")
with left:
    with st.container(border=True, key="totals"):
        overview.card(question)
    scenario_controls(t)
    with st.expander(t("planning.more_settings")):
        overview.more_settings(t, visit.town)
    with st.expander(t("planning.filter.title")):
        filters.filter_controls(visit)
with right:
    with st.container():
        plan = spending.budget_plan(question) if desk().map_the_budget else None
    overview.the_map(visit, question, plan)
    with st.container():
        overview.physical_button(question)

about_roofs: dict[str, Callable[[Question], object]] = {
    "kinds": breakdown.kinds,
    "months": breakdown.months,
    "what_if": breakdown.what_if,
    "start": spending.where_to_start,
    "budget": spending.with_a_budget,
}
if totals.with_result(question.results).empty:
    about_roofs = dict.fromkeys(about_roofs, lambda _: st.info(t("planning.nothing")))
sections = about_roofs | {
    "scenarios": scenarios.scenarios,
    "demand": real_demand.real_demand,
    "community": lambda _: st.link_button(t("planning.tab.community"), f"{link.address()}&view=community"),
    "share": take_away.downloads_and_link,
}
parts.lazy_tabs(t, "planning.tab", "planning_tab", sections, question)
frame.end_page(visit)
