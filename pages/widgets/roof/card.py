"""The answer for one roof: a sentence, four figures, and the physical model's detail."""

import pandas as pd
import streamlit as st

from pages.widgets import parts
from pages.widgets.frame import literal
from urbanpv_core import Roof
from urbanpv_core.features.roof import charts, words
from urbanpv_core.i18n import Texts
from urbanpv_core.vocabulary import LEADING_FIGURES


def card(t: Texts, roof: Roof) -> None:
    figures = roof.figures
    st.caption(literal(words.name_of(t, roof, st.session_state.get("searched", ""))))
    st.markdown(words.sentence(t, roof))
    if not roof.has_result:
        return
    with st.container(horizontal=True, gap="small"):
        for pair in (LEADING_FIGURES[:2], LEADING_FIGURES[2:]):
            with st.container(horizontal=True, width="stretch"):
                for figure in pair:
                    _headline(t, roof, figure)
    amounts = {name: words.shown(t, name, figures[name]) for name in ("kwp", "investment_eur", "savings_eur")}
    if saving := words.likely_range(t, "savings_eur", figures):
        amounts["likely"] = saving
    if "share" in figures:
        amounts["kwp"] = t(
            "roof.own.part_of", part=t.power(figures["kwp"] * figures["share"]), whole=amounts["kwp"]
        )
    st.markdown(
        "\n\n".join(
            [t("roof.amounts_likely" if saving else "roof.amounts", **amounts), *words.consequences(t, roof)]
        )
    )
    st.caption(words.about_the_figures(t, roof))
    for warning in roof.warnings:
        st.warning(literal(t.message(warning)))


def _headline(t: Texts, roof: Roof, figure: str) -> None:
    with st.container(gap=None, key=figure):
        discount = t.percent(roof.town.assumptions.finance.discount_rate)
        st.metric(
            t(f"figures.{figure}.label"),
            words.shown(t, figure, roof.figures[figure]),
            help=t(f"figures.{figure}.help", discount=discount),
        )
        if interval := words.likely_range(t, figure, roof.figures):
            st.caption(interval)


def small_print(t: Texts, roof: Roof) -> None:
    engine = [words.why_physical(t, roof)] if roof.figures["engine"] == "physical" else []
    st.caption(" ".join([literal(words.about_the_use(t, roof)), *words.caveats(t, roof), *engine]))


def side_by_side(t: Texts, estimate: Roof, physical: Roof) -> None:
    columns = {t("roof.physical_column"): words.table_of_figures(t, physical)}
    if estimated := estimate.figures["engine"] == "regression":
        columns = {t("roof.estimate_column"): words.table_of_estimates(t, estimate)} | columns
    parts.table(pd.DataFrame(columns))
    if estimated:
        st.caption(t("roof.estimate"))


def roof_charts(t: Texts, roof: Roof) -> None:
    """Only the chart that is open is worked out and sent."""
    tabs = st.tabs(
        [t(f"charts.{name}.tab") for name in charts.ROOF_CHARTS], on_change="rerun", key="roof_chart"
    )
    for tab, (name, chart) in zip(tabs, charts.ROOF_CHARTS.items(), strict=True):
        if tab.open:
            tab.plotly_chart(chart(t, roof), config={"displayModeBar": False}, key=f"chart_{name}")
            tab.caption(t(f"charts.{name}.caption"))
