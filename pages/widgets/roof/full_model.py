"""The physical model's answer: its charts, and its figures beside the instant ones."""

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
    columns = {t("roof.estimate_column"): shown} if estimated else {}
    columns[t("roof.physical_column")] = physical
    with st.grid(2, min_column_width=340, gap="medium"):
        with st.container(gap="xsmall"):
            figures = {title: words.table_of_figures(t, each) for title, each in columns.items()}
            parts.table(pd.DataFrame(figures), "engines")
            if estimated:
                st.caption(t("roof.estimate"))
        beside_the_table = st.container()
        for number, (name, chart) in enumerate(charts.ROOF_CHARTS.items()):
            with (beside_the_table if number < 2 else st).container(gap="xsmall"):
                st.subheader(t(f"charts.{name}.tab"), anchor=False)
                parts.chart(chart(t, physical).update_layout(height=210), name, t(f"charts.{name}.caption"))
                st.caption(t(f"charts.{name}.caption"))
    name = f"solar-{file_stem(shown.building.id, 'roof')}.csv"
    parts.download(
        t, t("roof.own.download_hours"), lambda: csv_bytes(physical.hourly.reset_index()), name, "hours"
    )
