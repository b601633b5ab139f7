"""The tabs that take the totals apart, and the one that varies the scenario."""

import streamlit as st

from pages.widgets import parts
from pages.widgets.frame import literal
from pages.widgets.planning.desk import desk, kept
from pages.widgets.planning.question import Question
from urbanpv_core.features.planning import (
    EXPERIMENTS,
    SPREAD_FIGURES,
    charts,
    experiment,
    monthly,
    spread,
    words,
)
from urbanpv_core.reports import csv_bytes
from urbanpv_core.town import totals

_CHARTED = ("savings_eur", "self_sufficiency", "kwp", "investment_eur", "npv_eur", "co2_saved_kg")
_MOST_DISTRICTS_SHOWN = 60


def kinds(question: Question) -> None:
    t, town, results = question.t, question.town, question.results
    st.subheader(t("planning.kinds.title"), anchor=False, help=t("planning.kinds.help"))
    parts.table(words.typology_table(t, results), "by_typology")
    names = desk().chosen_districts or desk().districts
    if 0 < len(names) <= _MOST_DISTRICTS_SHOWN:
        st.subheader(t("planning.kinds.districts"), anchor=False)
        groups = {name: results[results["id"].isin(desk().districts[name])] for name in names}
        parts.table(words.totals_table(t, totals.table_of_totals(groups), literal), "by_district")

    st.subheader(t("planning.spread.title"), anchor=False)
    figure = st.selectbox(
        t("planning.figure.label"),
        SPREAD_FIGURES,
        format_func=lambda name: words.label(t, name),
        width=300,
        **kept("spread_figure"),
    )
    left, right = st.columns(2, gap="medium")
    with left:
        lifetime = town.assumptions.finance.lifetime_years
        parts.chart(charts.boxes(t, spread(results, figure), figure, lifetime), "spread")
    with right:
        parts.table(words.spread_table(t, results, figure), "spread")
    st.caption(t("planning.spread.caption"))


def months(question: Question) -> None:
    t, town, scenario, _, _ = question
    flows = question.worked_out("months", lambda: monthly(town, question.results, scenario))
    st.markdown(words.surplus_sentence(t, flows))
    parts.chart(charts.months(t, flows), "months")
    st.caption(t("planning.months.caption"))
    parts.download(t("planning.download.table"), lambda: csv_bytes(flows.reset_index()), "months.csv")


def what_if(question: Question) -> None:
    t, town, scenario, _, engine = question
    with st.container(horizontal=True):
        name = st.selectbox(
            t("planning.experiment.label"),
            EXPERIMENTS,
            format_func=lambda name: t(f"planning.experiment.{name}"),
            width=380,
            **kept("experiment"),
        )
        figure = st.selectbox(
            t("planning.figure.label"),
            _CHARTED,
            format_func=lambda name: words.label(t, name),
            width=300,
            **kept("experiment_figure"),
        )
    results = question.results
    sums = question.worked_out(name, lambda: experiment(town, results, scenario, name, engine))
    parts.chart(charts.variants(t, sums, figure), "experiment")
    parts.table(words.experiment_table(t, sums), "experiment")
    notes = [t("planning.experiment.caption", count=t.number(sums["roofs"].iloc[0]))]
    notes.append(words.without_result(t, sums["no_result"].iloc[0]))
    if name in ("billing", "load_profile", "limits", "sizing"):
        notes.append(t(f"planning.{name}.help"))
    notes.append(
        t("planning.brief.physical" if sums["engine"].iloc[0] == "physical" else "planning.brief.estimate")
    )
    st.caption(" ".join(notes))
    parts.download(t("planning.download.table"), lambda: csv_bytes(sums.reset_index()), f"{name}.csv")
