"""The council's own buildings: which are worth doing, and which of them a budget buys."""

import streamlit as st

from pages.widgets import layout, parts
from pages.widgets.fields import Limits, amount_box, choose
from pages.widgets.layout import PageContext
from pages.widgets.notices import escape_markdown
from pages.widgets.planning import lists, map_panel
from pages.widgets.planning.query import PlanningQuery, owners, whose
from pages.widgets.planning.state import kept
from pages.widgets.records import workspace
from urbanpv_core.features.planning import GOALS, answers, words
from urbanpv_core.reports import csv_bytes


def show(context: PageContext, query: PlanningQuery) -> None:
    t, town, results, plan = query.t, query.town, query.results, query.budget_plan
    roofs = (plan.roofs if plan else results).sort_values("savings_eur", ascending=False, kind="stable")
    frame = layout.frame("planning")
    with frame.side:
        with st.container():
            _whose(query)
        with st.container(border=True, key="totals", gap="xsmall"):
            _answer(query)
        _budget(query)
        with st.container():
            map_panel.listed(query, roofs)
        with st.expander(t("planning.own.give_list")):
            st.markdown(t("planning.own.how"))
            blank = results[["id", "address"]].assign(
                name=results.get("name"), kwh=results["id"].map(workspace().table("listed_kwh"))
            )
            parts.download(
                t, t("planning.own.blank"), lambda: csv_bytes(blank), "our-buildings.csv", "our_buildings"
            )
            lists.own_buildings(t, town)
    with frame.map:
        label = t("planning.budget.marked") if plan else t(f"planning.own.{whose(town)}")
        map_panel.the_map(
            context, query, roofs, label, (workspace().budget_eur, workspace().goal) if plan else None
        )


def _whose(query: PlanningQuery) -> None:
    t, town = query.t, query.town
    if owners(town) == ["all"]:
        st.info(
            escape_markdown(t.message(town.needs_rebuild))
            if town.needs_rebuild
            else t("planning.own.none_known")
        )
        return
    names, field = (
        {name: t(f"planning.own.{name}") for name in owners(town)},
        kept("whose")._replace(value=whose(town)),
    )
    choose(st.pills, t("planning.own.label"), names, field, label_visibility="collapsed", required=True)


def _answer(query: PlanningQuery) -> None:
    t, _, scenario, selection, *_ = query
    sums, results = query.potential, query.results
    st.caption(f"{t.counted('planning.buildings', len(results))} · {words.subject(t, scenario, selection)}")
    st.markdown(f"{answers.headline(t, sums)} {answers.cost_and_saving(t, sums)}")
    st.caption(" ".join([*answers.about_own_buildings(t, results, selection), *answers.remarks(t, sums)]))


def _budget(query: PlanningQuery) -> None:
    t = query.t
    with st.container(horizontal=True):
        label, example = t("planning.budget.amount"), t("planning.budget.example", amount=t.number(200_000))
        limits = Limits(t.currency, 1e10)
        amount_box(t, label, kept("budget_eur"), limits, help=t("planning.budget.help"), placeholder=example)
        choose(
            st.selectbox,
            t("planning.budget.goal"),
            {name: words.label(t, name) for name in GOALS},
            kept("goal"),
        )
    with st.container(key="budget_answer"):
        if plan := query.budget_plan:
            st.markdown(answers.budget_sentence(t, plan))
            if too_large := answers.over_the_limit(t, plan):
                st.caption(escape_markdown(too_large))
