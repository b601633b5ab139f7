"""The tab that replaces typical demand by the town's own."""

from functools import partial

import streamlit as st

from pages.widgets.fields import Field, Limits, amount_box, choose
from pages.widgets.notices import escape_markdown, reported_at, show_notice
from pages.widgets.planning.lists import remover
from pages.widgets.planning.query import PlanningQuery
from pages.widgets.planning.state import viewed
from pages.widgets.records import workspace
from pages.widgets.uploads import about_the_list, about_unknown_ids, council_upload
from urbanpv_core.features.planning import known_demand, sector_demand, sector_profile, words
from urbanpv_core.local_demand import LocalDemand
from urbanpv_core.vocabulary import SECTORS

_LOOKS_WRONG = 5


def real_demand(query: PlanningQuery) -> None:
    t = query.t
    st.markdown(t("planning.demand.intro"))
    _totals(query)
    left, right = st.columns(2, gap="medium")
    with left:
        _metered(query)
    with right:
        _profiles(query)
    with st.container():
        if (shown := workspace().scenarios.get(workspace().shown)) and shown.demand:
            st.caption(t("planning.demand.of_scenario", name=escape_markdown(workspace().shown)))


def _totals(query: PlanningQuery) -> None:
    t, town, scenario, *_ = query
    typical, now = (sector_demand(town, s) for s in (scenario.replace(local_demand=LocalDemand()), scenario))
    given = dict(scenario.local_demand.sector_kwh)

    def store(sector: str, mwh: float | None) -> None:
        others = {name: kwh for name, kwh in workspace().table("sector_kwh").items() if name != sector}
        with reported_at("totals"):
            workspace().enter(sector_kwh=others | ({sector: 1000 * mwh} if mwh else {}))

    st.subheader(t("planning.demand.totals"), anchor=False, help=t("planning.demand.totals_help"))
    for column, sector in zip(st.columns(len(SECTORS)), typical.index, strict=False):
        usual = typical["demand_kwh"][sector]
        field = Field(f"planning_total_{sector}", given.get(sector, 0) / 1000 or None, partial(store, sector))
        with column:
            amount_box(t, t(f"planning.use.{sector}"), field, Limits("MWh"), "stretch", placeholder="MWh")
        per_m2 = t.number(now["kwh_per_m2"].get(sector, 0), 1)
        column.caption(t("planning.demand.sector", typical=t.number(usual / 1000), per_m2=per_m2))
        if not 1 / _LOOKS_WRONG < given.get(sector, usual) / usual < _LOOKS_WRONG:
            column.warning(t("planning.demand.far_off"))
    show_notice(t, "totals")


def _metered(query: PlanningQuery) -> None:
    t, town = query.t, query.town

    def take(_: str, content: bytes) -> str | None:
        known, unknown = known_demand(town, content)
        workspace().enter(metered_kwh=known)
        return about_the_list(t, town, content, about_unknown_ids(t, unknown))

    st.subheader(t("planning.demand.metered"), anchor=False)
    council_upload(t, "metered", take)
    if known := workspace().table("metered_kwh"):
        total = words.amount(t, "demand_kwh", sum(known.values()))
        st.markdown(t("planning.demand.metered_now", count=t.number(len(known)), total=total))
    remover(t, "metered", len(known), lambda: workspace().enter(metered_kwh={}))


def _profiles(query: PlanningQuery) -> None:
    t, town, sector = query.t, query.town, viewed("profile_sector", "residential")

    def take(_: str, *contents: bytes) -> None:
        profile = sector_profile(town, contents, sector.value)
        workspace().enter(profiles=dict(workspace().site.local_demand.profiles) | {sector.value: profile})

    st.subheader(t("planning.demand.profiles"), anchor=False)
    names = {name: t(f"planning.use.{name}") for name in SECTORS}
    choose(st.selectbox, t("planning.filter.uses"), names, sector)
    council_upload(t, "profile", take, accept_multiple_files=True)
    if own := dict(workspace().site.local_demand.profiles):
        st.markdown(t("planning.demand.profiles_now", sectors=", ".join(names[name] for name in own)))
    remover(t, "profiles", len(own), lambda: workspace().enter(profiles={}))
