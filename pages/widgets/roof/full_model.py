"""The physical model's answer beside the quick one, with its charts."""

import pandas as pd
import streamlit as st

from pages.widgets import parts
from urbanpv_core import Roof, roof
from urbanpv_core.features.roof import charts, words
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import csv_bytes, file_stem


def hour_by_hour(t: Texts, shown: Roof) -> None:
    estimated = shown.engine == "regression"
    physical = roof(shown.town, shown.building.id, shown.scenario) if estimated else shown
    st.header(t("roof.physical_title"), anchor="hour-by-hour")
    left, right = st.columns([5, 4], gap="medium")
    with left:
        _charts(t, physical)
    with right:
        columns = {t("roof.estimate_column"): words.table_of_figures(t, shown)} if estimated else {}
        parts.table(pd.DataFrame(columns | {t("roof.physical_column"): words.table_of_figures(t, physical)}))
        if estimated:
            st.caption(t("roof.estimate"))
        name = f"solar-{file_stem(shown.building.id, 'roof')}.csv"
        parts.download(
            t, t("roof.own.download_hours"), lambda: csv_bytes(physical.hourly.reset_index()), name, "hours"
        )


def _charts(t: Texts, physical: Roof) -> None:
    """Only the chart that is open is worked out and sent."""
    tabs = st.tabs(
        [t(f"charts.{name}.tab") for name in charts.ROOF_CHARTS], on_change="rerun", key="roof_chart"
    )
    for tab, (name, chart) in zip(tabs, charts.ROOF_CHARTS.items(), strict=True):
        if tab.open:
            with tab:
                parts.chart(chart(t, physical), name)
                st.caption(t(f"charts.{name}.caption"))
