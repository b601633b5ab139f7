"""The Catarroja study's experiments. As there, the totals are of every roof with a result, worth doing or not."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from pages.widgets import parts
from pages.widgets.frame import Visit
from pages.widgets.planning import beside
from pages.widgets.planning.desk import kept
from pages.widgets.planning.question import Question
from pages.widgets.planning.scenarios import scenarios
from urbanpv_core.features.planning import (
    EXPERIMENTS,
    SPREAD_FIGURES,
    charts,
    cumulative_co2,
    experiment,
    monthly,
    roofs_for_share,
    spread,
    words,
)
from urbanpv_core.reports import csv_bytes
from urbanpv_core.town import totals

_CHARTED = ("savings_eur", "self_sufficiency", "kwp", "investment_eur", "npv_eur", "co2_saved_kg")


def show(visit: Visit, question: Question) -> None:
    t, has_roofs = question.t, question.potential["candidates"]
    left, right = st.columns(2, gap="medium")
    with left:
        st.caption(
            f"{words.subject(t, question.scenario, question.selection)}. {t('planning.experiment.all_roofs')}"
        )
        sums = _what_if(question) if has_roofs else None
    with right:
        beside.the_map(visit, question, question.results, t("planning.map.chosen"))
    if sums is None:
        left.info(t("planning.nothing"))
        return
    sections: dict[str, Callable[[Question], None]] = {
        "what_if": partial(_variants, sums),
        "kinds": _kinds,
        "months": _months,
        "start": _where_to_start,
        "scenarios": scenarios,
    }
    parts.lazy_tabs(t, "planning.tab", "planning_tab", sections, question)


def _kinds(question: Question) -> None:
    t, town, results = question.t, question.town, question.results
    parts.table(words.typology_table(t, results), "by_typology")
    st.caption(t("planning.kinds.help"))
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


def _months(question: Question) -> None:
    t, town, scenario, *_ = question
    flows = question.worked_out("months", lambda: monthly(town, question.results, scenario))
    st.markdown(words.surplus_sentence(t, flows))
    parts.chart(charts.months(t, flows), "months")
    st.caption(t("planning.months.caption"))
    parts.download(t("planning.download.table"), lambda: csv_bytes(flows.reset_index()), "months.csv")


def _what_if(question: Question) -> pd.DataFrame:
    t, town, scenario, _, engine, _ = question
    with st.container(horizontal=True):
        name = st.selectbox(
            t("planning.experiment.label"),
            EXPERIMENTS,
            format_func=lambda name: t(f"planning.experiment.{name}"),
            **kept("experiment"),
        )
        figure = st.selectbox(
            t("planning.figure.label"),
            _CHARTED,
            format_func=lambda name: words.label(t, name),
            **kept("experiment_figure"),
        )
    results = question.results
    sums = question.worked_out(name, lambda: experiment(town, results, scenario, name, engine))
    parts.chart(charts.variants(t, sums, figure), "experiment")
    return sums


def _variants(sums: pd.DataFrame, question: Question) -> None:
    t, name = question.t, sums.index.name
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


def _where_to_start(question: Question) -> None:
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
        beside.listed(question, first)
        listed = first[["id", "address", *words.ROOF_COLUMNS]]
        parts.download(t("planning.download.table"), partial(csv_bytes, listed), "first-roofs.csv")
