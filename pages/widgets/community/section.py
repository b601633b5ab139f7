"""Energy communities: choose roofs and members, and compare the ways of sharing."""

import streamlit as st

from pages.widgets import link, parts
from pages.widgets.community.form import Draft, community_form, draft_of
from pages.widgets.frame import Visit, bound, complain
from pages.widgets.memory import last_answer
from urbanpv_core import InputError
from urbanpv_core.features.community import SHARINGS, Community, community, views
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import csv_bytes


def community_section(visit: Visit, host: str | None = None) -> None:
    """Draws into the current container, under the visitor's scenario. A new `host` starts afresh on its roof."""
    t, draft = visit.t, draft_of(visit.town, host)
    st.markdown(t("community.intro"))
    try:
        community_form(visit, draft)
        if not (draft.roofs and draft.all_members()):
            st.info(t("community.empty"))
            return
        result = _result(visit, draft)
    except InputError as error:
        complain(t, error)
        return
    _answer(t, result, draft)
    _ways(t, result)
    _members(t, result, draft)


def _result(visit: Visit, draft: Draft) -> Community:
    question = (list(draft.roofs), draft.all_members(), link.choices().scenario)
    return last_answer(
        "community",
        (question, draft.kwp, draft.distance_m),
        lambda: community(visit.town, *question, kwp=draft.kwp, distance_m=draft.distance_m),
    )


def _answer(t: Texts, result: Community, draft: Draft) -> None:
    system, total = result.figures, result.totals.loc[draft.sharing]
    with st.container(border=True, key="community_answer"):
        st.markdown(
            t.counted(
                "community.answer",
                system["meters"],
                panels=t.number(system["modules"]),
                power=t.power(system["kwp"]),
                share=t.percent(total["self_sufficiency"]),
                cost=t.money(total["investment_eur"]),
                saving=t.money(total["savings_eur"]),
            )
            + " "
            + t("community.payback", years=t.years(total["simple_payback_years"]))
        )
        if (scenario := link.choices().scenario).deduction or scenario.rebate_share:
            st.caption(t("community.no_tax_relief"))
        limited = link.choices().scenario.limit_power
        if system["over_power_limit"]:
            st.warning(t("community.too_large", power=t.power(result.town.assumptions.limit_kwp)))
        if system["over_power_limit"] or limited:
            switch = bound("community_limit", limited, lambda on: link.change_scenario(limit_power=on))
            st.toggle(t("scenario.limit_power"), **switch)


def _ways(t: Texts, result: Community) -> None:
    explained = "\n\n".join(
        f"**{t(f'community.sharing.{way}.label')}.** {t(f'community.sharing.{way}.help')}" for way in SHARINGS
    )
    st.subheader(t("community.ways"), anchor=False, help=explained)
    parts.table(views.ways_table(t, result), "community_ways")
    st.caption(t("community.ways_note"))


def _members(t: Texts, result: Community, draft: Draft) -> None:
    st.subheader(t("community.each"), anchor=False)
    st.selectbox(
        t("community.sharing.label"),
        SHARINGS,
        format_func=lambda way: t(f"community.sharing.{way}.label"),
        width=320,
        **draft.bound("sharing"),
    )
    sharing = draft.sharing
    members = result.members[sharing]
    if worse := int((members["gain_over_alone_eur"] < -0.5).sum()):
        st.markdown(t.counted("community.worse_off", worse))
    st.dataframe(views.members_table(t, result, sharing), hide_index=True)
    st.caption(t("community.each_note"))
    with st.container(horizontal=True):
        parts.download(t("community.download.members"), lambda: csv_bytes(members), "community-members.csv")
        parts.download(
            t("community.download.coefficients"),
            lambda: csv_bytes(views.coefficient_table(result, sharing)),
            "community-coefficients.csv",
        )
