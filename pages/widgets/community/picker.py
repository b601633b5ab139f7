"""Picking a building, by its address or on the map, and what can then be done with it."""

from collections import Counter

import streamlit as st

from pages.widgets import link
from pages.widgets.cache import map_colours
from pages.widgets.community.draft import Draft, refusals, show_refusal, start_afresh
from pages.widgets.layout import PageContext, escape_markdown
from pages.widgets.map.town_map import keep_on, town_map
from urbanpv_core.features.community import place_of
from urbanpv_core.features.map import outlines
from urbanpv_core.i18n import Texts
from urbanpv_core.town import find, uses_geocoder

_MAP_PX = 430
state = st.session_state


def community_map(context: PageContext, draft: Draft) -> None:
    t = context.t
    keep_on(draft.view)
    town_map(
        context,
        map_colours(link.snapshot(), link.url_state().scenario, "regression"),
        draft.picked,
        lambda row: _pick(draft, row),
        height_px=_MAP_PX,
        marks={t("community.roofs"): draft.roof_rows, t("community.members"): draft.member_rows},
        controls_on_top=True,
    )


def building_picker(t: Texts, draft: Draft) -> None:
    st.text_input(
        t("community.pick.label"),
        key="community_query",
        on_change=_search,
        args=(draft,),
        placeholder=t("community.pick.label"),
        label_visibility="collapsed",
        icon=":material/search:",
    )
    with st.container(key="community_picked", gap="xsmall"):
        if uses_geocoder(draft.town):
            st.caption(t("roof.geocoder"))
        if found := state.get("community_found"):
            _matches(t, draft, *found)
        if draft.picked is not None:
            _choices(t, draft, draft.picked)
        show_refusal(t, "picker")


def _search(draft: Draft) -> None:
    state["community_found"] = draft.picked = None
    if not state["community_query"].strip():
        return
    with refusals("picker"):
        matches, point, more = find(draft.town, state["community_query"])
        if len(matches) == 1 and not more:
            _pick(draft, matches[0].row, fly=True)
            return
        note = "several" if matches else "nearby" if point else "nothing"
        state["community_found"] = matches, note
        if point and not matches:
            draft.view = outlines.point_view(draft.town, point)


def _pick(draft: Draft, row: int, fly: bool = False) -> None:
    draft.picked = row
    state.update(community_query="", community_found=None)
    if fly:
        draft.view = outlines.view_of_rows(draft.town, [row])


def _matches(t: Texts, draft: Draft, matches: list[tuple[int, str]], note: str) -> None:
    st.caption(t(f"community.pick.{note}"))
    alike = Counter(label for _, label in matches)
    with st.container(horizontal=True, gap="xsmall"):
        for row, label in matches:
            shown = f"{label} · {draft.town.ids[row]}" if alike[label] > 1 else label
            st.button(
                escape_markdown(shown), key=f"community_match_{row}", on_click=_pick, args=(draft, row, True)
            )


def _choices(t: Texts, draft: Draft, row: int) -> None:
    town, building = draft.town, draft.town.ids[row]
    supplies = [number for number, member in enumerate(draft.members) if member.building_id == building]
    takes_panels = town.buildings["max_modules"].iloc[row] > 0
    can = {
        "host": (takes_panels and building not in draft.roofs[:1], lambda: start_afresh(town, [building])),
        "join": (not supplies, lambda: draft.admit([*draft.members, building])),
        "leave": (bool(supplies), lambda: draft.dismiss(supplies)),
        "add_roof": (takes_panels and building not in draft.roofs, lambda: draft.roofs.append(building)),
        "drop_roof": (building in draft.roofs[1:], lambda: draft.roofs.remove(building)),
    }

    def do(action: str) -> None:
        with refusals("picker"):
            can[action][1]()
            draft.picked = None
            draft.show_all()

    with st.container(border=True, gap="xsmall"):
        remark = "" if takes_panels else " · " + t("community.pick.no_panels")
        st.markdown(f"**{escape_markdown(place_of(town, building))}**{remark}")
        with st.container(horizontal=True, gap="xsmall"):
            for action in (action for action, (possible, _) in can.items() if possible):
                st.button(
                    t(f"community.pick.{action}"), key=f"community_{action}_it", on_click=do, args=(action,)
                )
