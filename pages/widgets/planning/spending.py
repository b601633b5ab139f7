"""The tab on where to start: the roofs that matter most, a budget, and a grant."""

import pandas as pd
import streamlit as st

from pages.widgets import parts
from pages.widgets.boxes import Takes
from pages.widgets.frame import complain
from pages.widgets.planning.desk import desk, kept, kept_amount
from pages.widgets.planning.question import Question
from urbanpv_core import InputError
from urbanpv_core.features.planning import (
    GOALS,
    BudgetPlan,
    charts,
    cumulative_co2,
    grants_needed,
    least_grant,
    plan_budget,
    roofs_for_share,
    words,
)
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import csv_bytes
from urbanpv_core.town import totals

_MOST_LISTED = 200


def budget_plan(question: Question) -> BudgetPlan | None:
    """None until the visitor has given a budget."""
    money, goal = desk().budget_eur, desk().goal
    if money is None:
        return None
    return question.worked_out((money, goal), lambda: plan_budget(question.results, money, goal))


def where_to_start(question: Question) -> None:
    t, results = question.t, question.results
    curves = cumulative_co2(results)
    if curves.iloc[-1].any():
        st.markdown(words.start_sentence(t, curves))
        parts.chart(charts.cumulative_co2(t, curves), "co2")
        needed = roofs_for_share(curves)
        counts = (f"{words.label(t, str(name))}: {t.number(count)}" for name, count in needed.items())
        st.caption(t("planning.start.caption", counts=" · ".join(counts)))
        roofs = totals.with_result(results)
        first = roofs.loc[totals.expected(roofs, "co2_saved_kg").nlargest(needed.min()).index]
        _listed(t, first, words.ROOF_COLUMNS, "first-roofs.csv")


def with_a_budget(question: Question) -> None:
    t = question.t
    st.subheader(t("planning.budget.title"), anchor=False, help=t("planning.budget.help"))
    with st.container(horizontal=True):
        kept_amount(t, t("planning.budget.amount"), "budget_eur", Takes(t.currency, 1e10))
        st.selectbox(
            t("planning.budget.goal"),
            GOALS,
            format_func=lambda name: words.label(t, name),
            width=300,
            **kept("goal"),
        )
    if plan := budget_plan(question):
        with st.container(border=True, key="budget_answer"):
            st.markdown(words.budget_sentence(t, plan))
        st.toggle(t("planning.budget.on_map"), **kept("map_the_budget"))
        _listed(t, plan.roofs, words.ROOF_COLUMNS, "budget-roofs.csv")
    _with_a_grant(question)


def _with_a_grant(question: Question) -> None:
    t, town, scenario, _, _ = question
    st.subheader(t("planning.grant.title"), anchor=False, help=t("planning.grant.help"))
    lifetime = town.assumptions.finance.lifetime_years
    desk().target_years = min(desk().target_years, lifetime)
    with st.container(horizontal=True):
        kept_amount(t, t("planning.grant.roofs"), "target_roofs", Takes("", 1e7, 1))
        years = st.number_input(t("planning.grant.years"), 1, lifetime, width=300, **kept("target_years"))
    if not (count := round(desk().target_roofs or 0)):
        return
    needs = question.worked_out(
        ("grants", years), lambda: grants_needed(town, question.results, scenario, years, simple=True)
    )
    try:
        plan = least_grant(needs, count)
    except InputError as error:
        complain(t, error)
        return
    with st.container(border=True, key="grant_answer"):
        st.markdown(words.grant_sentences(t, plan))
    if plan.tailored_eur:
        helped = plan.roofs[plan.roofs["grant_eur"] > 0]
        _listed(t, helped, ("kwp", "grant_eur", "grant_share", "co2_saved_kg"), "grant-roofs.csv")


def _listed(t: Texts, roofs: pd.DataFrame, figures: tuple[str, ...], name: str) -> None:
    if len(roofs):
        with st.expander(t("planning.list.title")):
            st.dataframe(words.roofs_table(t, roofs.head(_MOST_LISTED), figures))
            if len(roofs) > _MOST_LISTED:
                st.caption(t("planning.list.cut", count=t.number(_MOST_LISTED)))
            parts.download(t("planning.download.table"), lambda: csv_bytes(roofs), name)
