"""The card: a few questions, and the answer in the owner's terms."""

import streamlit as st

from pages.widgets import link
from pages.widgets.fields import Field, Limits, amount_box, choose
from pages.widgets.notices import escape_markdown
from pages.widgets.roof.owner_state import MyRoof
from urbanpv_core import Roof
from urbanpv_core.features.roof import advice, is_poor, money_words, shape_is_unknown, sketches, words
from urbanpv_core.i18n import Texts
from urbanpv_core.town import deduction_warnings
from urbanpv_core.vocabulary import LEADING_FIGURES


def card(owner: MyRoof) -> None:
    """Its places are always there, so that a box keeps the cursor while notices come and go."""
    t, roof = owner.t, owner.roof
    st.caption(escape_markdown(words.name_of(t, roof, st.session_state.get("searched", ""))))
    with st.container(gap="xsmall"):
        if owner.may_tell_use:
            questions(owner)
    with st.container(gap="xsmall"):
        _notices(owner)
    with st.container(key="answer", gap="xsmall"):
        st.markdown(advice.lead(t, roof))
        if roof.has_panels and owner.has_to_choose:
            st.markdown(t("card.choose_first"))
        elif roof.has_panels:
            st.markdown("  \n".join([*money_words.summary(t, roof), *words.consequences(t, roof)]))
        if is_poor(roof):
            st.markdown(t("card.see_community"))
    if roof.has_panels:
        with st.container(key="figures"):
            for figure in LEADING_FIGURES:
                _headline(t, roof, figure)
        _small_print(owner)


def _small_print(owner: MyRoof) -> None:
    t, roof = owner.t, owner.roof
    conditions = [] if owner.has_to_choose else money_words.conditions(t, roof)
    st.caption(" ".join([words.basis(t, roof, owner.use_comes_from), t("roof.likely"), *conditions]))
    if not owner.has_to_choose:
        with st.popover(t("card.how_it_adds_up"), type="tertiary", key="sums"):
            st.markdown("\n\n".join([*money_words.how_it_adds_up(t, roof), words.with_interest(t, roof)]))


def _notices(owner: MyRoof) -> None:
    t, chosen = owner.t, link.url_state()
    owner.say_doubt()
    if owner.roof.building.id in link.snapshot().site.built:
        st.markdown(t("card.has_panels"))
    expired = deduction_warnings(owner.town, owner.roof.scenario)  # Her browser may have kept one.
    for warning in (*owner.roof.warnings, *expired):
        st.warning(escape_markdown(t.message(warning)))
    if changed := words.not_todays(t, chosen.scenario, chosen.today):
        with st.container(key="changed", horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(changed)
            today = chosen.today.replace(limit_power=chosen.scenario.limit_power)
            st.button(t("card.back_to_today"), on_click=setattr, args=(chosen, "scenario", today))


def _headline(t: Texts, roof: Roof, figure: str) -> None:
    with st.container(gap=None, key=figure):
        discount = t.percent(roof.town.assumptions.finance.discount_rate)
        value, interval = words.value(t, figure, roof), words.likely_range(t, figure, roof)
        st.metric(t(f"figures.{figure}.label"), value, help=t(f"figures.{figure}.help", discount=discount))
        if interval:
            st.caption(interval)


def questions(owner: MyRoof) -> None:
    t, entries = owner.t, owner.entries
    if owner.homes > 1:
        labels = {
            "flat": t("card.ask.my_flat"),
            "building": t("card.ask.whole_building", homes=t.number(owner.homes)),
        }
        choose(st.pills, t("card.ask.whose"), labels, owner.field("whose")._replace(value=entries.is_for))
    for_all = entries.is_for == "building"
    if entries.use_comes_from not in ("meter", "kwh"):
        label = t("card.ask.all_bills" if for_all else "card.ask.bill")
        field = owner.field("monthly_bill_eur")._replace(key="bill")
        amount_box(t, label, field, Limits(t.currency, 1e7), "stretch", placeholder=t.currency)
    if shape_is_unknown(owner.town, owner.row) and owner.roof.has_result:
        _shape(owner)


def _shape(owner: MyRoof) -> None:
    t, town, row, entries, *_ = owner

    def faces(azimuth: int) -> str:
        ways = (azimuth, azimuth + 180) if entries.shape == "gabled" else (azimuth,)
        names = " / ".join(map(t.facing, ways))
        return f"![]({sketches.from_above(town, row, entries.shape or '', azimuth)}) {names}"

    shapes = {
        name: f"![]({sketches.from_the_side(name)}) {t(f'card.ask.{name}')}"
        for name in ("flat", "gabled", "sloped")
    }
    choose(st.pills, t("card.ask.shape"), shapes, Field("my_shape", entries.shape, entries.give_shape))
    if entries.shape in ("sloped", "gabled"):
        ways = {
            way: faces(way)
            for way in (*sketches.facings(town, row, entries.shape), entries.azimuth)
            if way is not None
        }
        label = t("card.ask.facing_first" if entries.azimuth is None else "card.ask.facing")
        choose(st.pills, label, ways, owner.field("azimuth"))
