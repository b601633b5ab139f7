"""Find a roof, tell a little about it, and see the answer."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.widgets import layout, link, parts, records
from pages.widgets.cache import map_colours
from pages.widgets.fields import bind
from pages.widgets.map.town_map import fly_to, town_map
from pages.widgets.notices import escape_markdown
from pages.widgets.roof import owner_state
from pages.widgets.roof.advanced_inputs import more_section
from pages.widgets.roof.card import card
from pages.widgets.roof.engineering import for_engineers
from pages.widgets.roof.full_model import hour_by_hour
from pages.widgets.roof.options import options_section
from pages.widgets.roof.owner_state import MyRoof
from pages.widgets.roof.quote import quote_section
from pages.widgets.scenario import billing_choice, level_sliders, scenario_field
from pages.widgets.search import search_box
from urbanpv_core import Roof
from urbanpv_core.features.map import colours, outlines
from urbanpv_core.features.roof import NO_ROOM, advice, words
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import file_stem
from urbanpv_core.vocabulary import Status

_MAP_PX = 390

state = st.session_state


def section(
    name: str, icon: str, show: Callable[[MyRoof], None], owner: MyRoof, changes: bool = True
) -> None:
    """Closed until it is wanted. The card is out of sight from there, so one that `changes` the answer repeats it."""
    t = owner.t
    panel = st.expander(t(f"card.section.{name}"), key=name, on_change="rerun", icon=f":material/{icon}:")
    if panel.open:
        with panel:
            show(owner)
            if changes and not (owner.problem or owner.entries.is_empty):
                st.info(" ".join([advice.lead(t, owner.roof), *words.consequences(t, owner.roof)]))


def _report(t: Texts, roof: Roof, searched: str, doubt: str) -> bytes:
    from urbanpv_core.features.roof import roof_report  # It brings the libraries for print.

    return roof_report(t, roof, searched, doubt)


def downloads(owner: MyRoof) -> None:
    t, roof, searched = owner.t, owner.roof, state.get("searched", "")
    with st.container(horizontal=True, vertical_alignment="center"):
        if roof.has_result:
            name = f"solar-{file_stem(roof.building.id, 'roof')}.pdf"
            parts.download(
                t,
                t("roof.own.download_report"),
                partial(_report, t, roof, searched, owner.doubt),
                name,
                "report",
            )
        if not records.entries().record.is_empty:
            st.button(t("card.clear"), on_click=records.entries().clear, icon=":material/delete:")
            st.caption(t("card.privacy"))
    if roof.has_result:
        engine = [words.why_physical(t, roof)] if roof.engine == "physical" else []
        st.caption(
            " ".join([escape_markdown(words.about_the_use(t, roof)), *words.caveats(t, roof), *engine])
        )


def below(context: layout.PageContext, owner: MyRoof) -> None:
    roof, status = owner.roof, owner.roof.building.status
    with st.container():
        if roof.has_result and (roof.appraisal.over_power_limit or roof.scenario.limit_power):
            st.toggle(owner.t("scenario.limit_power"), **bind(scenario_field("limit_power")))
    with st.container():
        if roof.has_result and state.get("physical_for") == roof.building.id:
            hour_by_hour(owner.t, roof)
    with st.container(gap="xsmall"):
        if status in (Status.OK, *NO_ROOM):
            section("options", "compare_arrows", options_section, owner, changes=False)
        if roof.has_result:
            section("quote", "request_quote", quote_section, owner)
        if owner.may_tell_use:
            section("more", "edit", more_section, owner)
        if roof.has_result:
            for_engineers(context, roof)
    downloads(owner)


def show(context: layout.PageContext, is_read: bool) -> None:
    (t, _, town), chosen = context, link.url_state()
    owner = owner_state.owner_of(context, chosen.roof) if chosen.roof and is_read else None
    if chosen.roof and state.get("map_roof") != chosen.roof:  # By a link, by Back, or from another page.
        state["map_roof"] = chosen.roof
        fly_to(outlines.building_view(town, town.row_of(chosen.roof)))
    left, right = st.columns(2, gap="medium")
    with right, st.container(border=True, key="card", gap="xsmall"):
        records.show_problem(t, records.entries())
        if owner:
            card(owner)
        elif chosen.roof:
            st.skeleton(height=300)
        else:
            st.markdown(t("roof.welcome"))
    with left:
        search_box(t, town, t("roof.search"), "query", partial(owner_state.select, town))
        row, roof = (owner.row, owner.roof) if owner else (None, None)
        classes = map_colours(link.snapshot(), records.scenario(), "regression")
        classes = colours.with_answer(classes, roof) if roof else classes
        town_map(context, classes, row, partial(owner_state.select, town), roof, _MAP_PX)
    *levels, billing, button = st.columns([3, 3, 3, 6, 4], vertical_alignment="center")
    level_sliders(t, levels)
    with billing:
        billing_choice(t)
    if (
        roof
        and roof.has_result
        and button.button(t("roof.run_physical"), type="primary", width="stretch", key="run_physical")
    ):
        state.update(physical_for=chosen.roof, just_run=True)
    with st.container():
        if owner:
            below(context, owner)


def body(context: layout.PageContext, is_read: bool) -> None:
    show(context, is_read)
    if state.pop("just_run", False):
        layout.scroll_to("#hour-by-hour")
    elif state.pop("just_selected", False):  # On a phone the card is below the map, out of sight.
        layout.scroll_to(".st-key-card", only_if_narrow=True)


layout.page("roof.title", body)
