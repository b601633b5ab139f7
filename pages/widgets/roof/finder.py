"""The search box, and the choice between its matches."""

from collections import Counter

import streamlit as st

from pages.widgets import link
from pages.widgets.layout import PageContext, escape_markdown
from pages.widgets.map.town_map import fly_to
from urbanpv_core import InputError, Town
from urbanpv_core.features.map import outlines
from urbanpv_core.town import find, uses_geocoder

state = st.session_state


def select(town: Town, row: int, fly: bool = False, searched: str = "") -> None:
    link.url_state().roof = town.ids[row]
    state.update(query="", matches=[], search_note=None, just_selected=True, searched=searched)
    if fly:
        fly_to(outlines.building_view(town, row))


def search_box(context: PageContext) -> None:
    t, _, town = context
    st.text_input(
        t("roof.search"),
        key="query",
        on_change=_search,
        args=(context,),
        placeholder=t("roof.search"),
        label_visibility="collapsed",
        icon=":material/search:",
    )
    with st.container():
        if uses_geocoder(town):
            st.caption(t("roof.geocoder"))
        if state.get("search_note"):
            st.warning(escape_markdown(state["search_note"]))
        if state.get("matches"):
            with st.container(horizontal=True, gap="xsmall"):
                for row, label in state["matches"]:
                    st.button(
                        escape_markdown(label),
                        key=f"match_{row}",
                        on_click=select,
                        args=(town, row, True, label.partition(" · ")[0]),
                    )


def _search(context: PageContext) -> None:
    t, _, town = context
    state.update(matches=[], search_note=None)
    if not state["query"].strip():
        return
    try:
        matches, point, more = find(town, state["query"])
    except InputError as error:
        state["search_note"] = t.message(error)
        return
    if len(matches) == 1 and not more:
        select(town, matches[0].row, fly=True, searched=matches[0].label)
    elif matches:
        labels = Counter(label for _, label in matches)
        state["matches"] = [
            (row, f"{label} · {town.ids[row]}" if labels[label] > 1 else label) for row, label in matches
        ]
        state["search_note"] = t("roof.some_matches") if more else None
    else:
        state["search_note"] = t("roof.found_nearby" if point else "roof.not_found")
        fly_to(outlines.point_view(town, point) if point else None)
