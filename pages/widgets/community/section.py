"""An energy community: the answer beside the map, and then the steps that lead to filing it."""

import streamlit as st

from pages.widgets import parts
from pages.widgets.cache import last_answer
from pages.widgets.community.draft import Draft, draft_of
from pages.widgets.community.filing import filing_step, sheets_step
from pages.widgets.community.members import members_step
from pages.widgets.community.picker import building_picker, community_map
from pages.widgets.fields import Limits, amount_box, bind, choose, session_field
from pages.widgets.job_queue import heavy_job
from pages.widgets.layout import PageContext
from pages.widgets.notices import escape_markdown, reported_at, show_error, show_notice
from urbanpv_core import InputError
from urbanpv_core.features.community import (
    SHARINGS,
    Community,
    Member,
    community,
    place_of,
    renamed,
    views,
    words,
)
from urbanpv_core.i18n import Texts


def community_section(context: PageContext) -> None:
    """Draws into the current container, under the visitor's scenario."""
    t, draft = context.t, draft_of(context.town)
    left, right = st.columns([4, 5], gap="medium")
    with right:
        community_map(context, draft)
    with left:
        building_picker(t, draft)
        with st.container(border=True, key="community_answer", gap="xsmall"):
            result = _answer(t, draft)
        _sharing_and_size(t, draft)
        st.markdown(t("community.next"))
        st.caption(t("community.not_kept"))
        _way_back(t, draft)
    members_step(t, draft, result)
    with st.container():
        if result:
            filing_step(t, draft, result)
            sheets_step(t, draft, result)
            with st.expander(t("community.ways")):
                parts.table(views.ways_table(t, result), "community_ways")
                st.caption(t("community.ways_note"))
    with st.expander(t("community.more")):
        _settings(t, draft)


def _result(draft: Draft) -> Community:
    nameless = [member._replace(name="", cups="") for member in draft.members]
    question = (list(draft.roofs), nameless, draft.scenario)

    @heavy_job()
    def work() -> Community:
        return community(draft.town, *question, kwp=draft.kwp, distance_m=draft.distance_m, year=draft.year)

    result = last_answer("community", (question, draft.kwp, draft.distance_m, draft.year), work)
    return renamed(result, draft.members)


def _answer(t: Texts, draft: Draft) -> Community | None:
    places = "; ".join(place_of(draft.town, roof) for roof in draft.roofs)
    st.markdown(
        t.counted("community.on_roofs", len(draft.roofs), roofs=escape_markdown(places)),
        help=t("community.intro"),
    )
    try:
        result = _result(draft)
    except InputError as error:
        show_error(t, error)
        return None
    st.markdown(f"{words.sentence(t, result, draft.sharing)} {words.mean_home(t, result, draft.sharing)}")
    if too_large := words.over_the_limit(t, result):
        st.warning(too_large)
    st.caption(escape_markdown(words.remarks(t, result, draft.sharing)))
    return result


def _sharing_and_size(t: Texts, draft: Draft) -> None:
    sharing, size = st.columns([3, 2])
    names = {way: t(f"community.sharing.{way}.label") for way in SHARINGS}
    explained = "\n\n".join(
        f"**{name}.** {t(f'community.sharing.{way}.help')}" for way, name in names.items()
    )
    choose(sharing.selectbox, t("community.sharing.label"), names, draft.entry("sharing"), help=explained)
    label, explained, best = t("community.kwp.label"), t("community.kwp.help"), t("community.kwp.best")
    with size:
        amount_box(
            t, label, draft.entry("kwp"), Limits("kWp", 1e5, 0.1), "stretch", help=explained, placeholder=best
        )


def _way_back(t: Texts, draft: Draft) -> None:
    """Either step can be taken back by the other."""

    def go(other: Draft, way_back: str) -> None:
        setattr(other, way_back, draft)
        st.session_state["community"] = other

    with st.container(gap=None):
        for name, icon, other, way_back in (
            ("back", "undo", draft.before, "after"),
            ("forward", "redo", draft.after, "before"),
        ):
            if other and other.roofs:
                roof, members = place_of(draft.town, other.roofs[0]), t.number(len(other.members))
                st.button(
                    t(f"community.{name}", roof=escape_markdown(roof), count=members),
                    key=f"community_{name}",
                    on_click=go,
                    args=(other, way_back),
                    icon=f":material/{icon}:",
                    type="tertiary",
                )


def _settings(t: Texts, draft: Draft) -> None:
    def add_shop(kwh: float) -> None:
        with reported_at("settings"):
            draft.admit([*draft.members, Member(draft.roofs[0], "tertiary", 1, kwh)])
            draft.opened = len(draft.members) - 1

    st.toggle(t("scenario.limit_power"), **bind(draft.entry("limited")))
    label, explained = t("community.distance_m.label"), t("community.distance_m.help")
    amount_box(t, label, draft.entry("distance_m"), Limits("m", 1e5, 1, required=True), help=explained)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label, explained = t("community.shop.label"), t("community.shop.help")
        kwh = amount_box(
            t, label, session_field("community_shop_kwh"), Limits("kWh", 1e7, 100), help=explained
        )
        st.button(t("community.shop.add"), on_click=add_shop, args=(kwh,), disabled=not (kwh and draft.roofs))
    show_notice(t, "settings")
