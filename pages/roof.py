"""Find a roof, move the sliders, read the answer."""

from functools import partial

import streamlit as st

from pages.widgets import frame, link
from pages.widgets.map.town_map import fly_to, town_map
from pages.widgets.memory import town_results
from pages.widgets.roof import card, finder
from pages.widgets.roof.engineering import for_engineers
from pages.widgets.roof.make_it_mine import make_it_mine, my_roof, take_away
from pages.widgets.scenario import choice, other_settings, scenario_controls
from urbanpv_core import roof
from urbanpv_core.features.map import outlines
from urbanpv_core.vocabulary import Status

visit = frame.start_page("roof.title")
t, _, town = visit
state, scenario, selected = st.session_state, link.choices().scenario, link.choices().roof
row = None if selected is None else town.row_of(selected)
result, problem = (None, None) if selected is None else my_roof(visit, selected)
if row is not None and "map" not in state:  # Arriving by a link, or from another page.
    fly_to(outlines.building_view(town, row))

left, right = st.columns([5, 4], gap="medium")
with right:
    with st.container(border=True, key="card"):
        if result:
            card.card(t, result)
        else:
            st.markdown(t("roof.welcome"))
        if problem:
            st.warning(t("roof.own.not_used"))
    scenario_controls(t)
    other_settings(t)
    actions = st.container()
with left:
    with st.container():
        if result is None and frame.on_a_phone():  # The card, which says the same, is out of sight.
            st.markdown(t("roof.welcome"))
    finder.search_box(visit)
    town_map(visit, town_results(town, scenario, "regression"), row, partial(finder.select, town), result)

pressed = False
if result and result.has_result:
    with actions:
        with st.container():
            if result.figures["over_power_limit"] or scenario.limit_power:
                st.toggle(t("scenario.limit_power"), **choice("limit_power"))
        if pressed := st.button(t("roof.run_physical"), type="primary", width="stretch"):
            state["physical_for"] = selected
        card.small_print(t, result)
        take_away(t, result)
with st.container():
    if result and result.figures["status"] in (Status.OK, Status.NO_DEMAND):
        make_it_mine(visit, result, problem)
with st.container():
    if result and result.has_result and state.get("physical_for") == selected:
        physical = (
            result
            if result.figures["engine"] == "physical"
            else roof(town, result.figures["id"], result.scenario)
        )
        st.header(t("roof.physical_title"), anchor="hour-by-hour")
        left, right = st.columns([5, 4], gap="medium")
        with left:
            card.roof_charts(t, physical)
        with right:
            card.side_by_side(t, result, physical)
with st.container():
    if result and result.has_result:
        for_engineers(visit, result)
frame.end_page(visit)
if pressed:
    frame.scroll_to("#hour-by-hour")
elif state.pop("just_selected", False):  # On a phone the card is below the map, out of sight.
    frame.scroll_to(".st-key-card", block="nearest")
