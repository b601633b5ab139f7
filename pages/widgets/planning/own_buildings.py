"""The council's own buildings: which are worth doing, and which of them a budget buys."""

import streamlit as st

from pages.widgets import parts
from pages.widgets.boxes import Takes
from pages.widgets.frame import Visit, bound, literal
from pages.widgets.planning import beside, lists
from pages.widgets.planning.desk import desk, kept, kept_amount, widget_key
from pages.widgets.planning.question import Question, owners, whose
from urbanpv_core.features.planning import GOALS, answers, words
from urbanpv_core.reports import csv_bytes


def show(visit: Visit, question: Question) -> None:
    t, town, results, plan = question.t, question.town, question.results, question.budget_plan
    roofs = (plan.roofs if plan else results).sort_values("savings_eur", ascending=False, kind="stable")
    left, right = st.columns(2, gap="medium")
    with left:
        with st.container():
            _whose(question)
        with st.container(border=True, key="totals", gap="xsmall"):
            _answer(question)
        _budget(question)
        with st.container():
            beside.listed(question, roofs)
        with st.expander(t("planning.own.give_list")):
            st.markdown(t("planning.own.how"))
            blank = results[["id", "address"]].assign(name=results.get("name"), kwh=None)
            parts.download(t("planning.own.blank"), lambda: csv_bytes(blank), "our-buildings.csv")
            lists.own_buildings(t, town)
    with right:
        label = t("planning.budget.marked") if plan else t(f"planning.own.{whose(town)}")
        beside.the_map(visit, question, roofs, label, (desk().budget_eur, desk().goal) if plan else None)


def _whose(question: Question) -> None:
    t, town = question.t, question.town
    if owners(town) == ["all"]:
        st.info(
            literal(t.message(town.needs_rebuild)) if town.needs_rebuild else t("planning.own.none_known")
        )
        return
    st.pills(
        t("planning.own.label"),
        owners(town),
        format_func=lambda name: t(f"planning.own.{name}"),
        label_visibility="collapsed",
        required=True,
        **bound(widget_key("whose"), whose(town), lambda name: setattr(desk(), "whose", name)),
    )


def _answer(question: Question) -> None:
    t, _, scenario, selection, *_ = question
    sums, results = question.potential, question.results
    st.caption(f"{t.counted('planning.buildings', len(results))} · {words.subject(t, scenario, selection)}")
    st.markdown(f"{answers.headline(t, sums)} {answers.cost_and_saving(t, sums)}")
    st.caption(" ".join([*answers.about_own_buildings(t, results, selection), *answers.remarks(t, sums)]))


def _budget(question: Question) -> None:
    t = question.t
    with st.container(horizontal=True):
        label, example = t("planning.budget.amount"), t("planning.budget.example", amount=t.number(200_000))
        kept_amount(
            t,
            label,
            "budget_eur",
            Takes(t.currency, 1e10),
            help=t("planning.budget.help"),
            placeholder=example,
        )
        st.selectbox(
            t("planning.budget.goal"), GOALS, format_func=lambda name: words.label(t, name), **kept("goal")
        )
    with st.container(key="budget_answer"):
        if plan := question.budget_plan:
            st.markdown(answers.budget_sentence(t, plan))
            if too_large := answers.over_the_limit(t, plan):
                st.caption(literal(too_large))
