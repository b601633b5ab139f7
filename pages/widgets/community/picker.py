"""Picking a building, by its address or on the map, and what can then be done with it."""

from functools import partial

import streamlit as st

from pages.widgets import link
from pages.widgets.cache import map_colours
from pages.widgets.community.draft import Draft, start_afresh
from pages.widgets.layout import PageContext
from pages.widgets.map.town_map import town_map
from pages.widgets.notices import escape_markdown, reported_at, show_notice
from pages.widgets.planning.state import state
from pages.widgets.search import search_box
from urbanpv_core.features.community import place_of
from urbanpv_core.i18n import Texts

_MAP_PX = 430


def community_map(context: PageContext, draft: Draft) -> None:
    t = context.t
    if state().fitted != (fitted := ("community", id(draft))):
        state().fitted = fitted
        draft.show_all()
    classes = map_colours(link.snapshot(), link.url_state().scenario, "regression")
    marks = {t("community.roofs"): draft.roof_rows, t("community.members"): draft.member_rows}
    pick = partial(setattr, draft, "picked")
    town_map(context, classes, draft.picked, pick, height_px=_MAP_PX, marks=marks, controls_on_top=True)


def building_picker(t: Texts, draft: Draft) -> None:
    search_box(
        t,
        draft.town,
        t("community.pick.label"),
        "community_query",
        lambda row, _: setattr(draft, "picked", row),
    )
    with st.container(key="community_picked", gap="xsmall"):
        if draft.picked is not None:
            _choices(t, draft, draft.picked)
        show_notice(t, "picker")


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
        with reported_at("picker"):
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
