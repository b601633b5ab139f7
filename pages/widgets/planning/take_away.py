"""The tab with the downloads and the link."""

from functools import partial
from urllib.parse import urlsplit

import segno
import streamlit as st

from pages.widgets import link, parts
from pages.widgets.planning.desk import desk
from pages.widgets.planning.question import Question
from pages.widgets.planning.scenarios import compared_results
from pages.widgets.planning.spending import budget_plan
from urbanpv_core.reports import assumptions_table, csv_bytes, export_bytes, file_stem, scenarios_table

_FORMATS = {".csv": "CSV", ".gpkg": "GeoPackage", ".geojson": "GeoJSON", ".parquet": "Parquet"}
_THIS_COMPUTER = ("127.0.0.1", "localhost", "::1")
_LONGEST_LINK = 1000


def downloads_and_link(question: Question) -> None:
    left, right = st.columns([3, 2], gap="large")
    with left:
        _downloads(question)
    with right:
        _link(question)


def _downloads(question: Question) -> None:
    t, town, scenario, selection, _ = question
    results, plan, runs = question.results, budget_plan(question), compared_results(question)
    stem = file_stem(town.name, "town")
    sheets = {"budget": plan.roofs} if plan else {}
    if runs:
        sheets["scenarios"] = scenarios_table(desk().saved, runs)

    def brief() -> bytes:
        from urbanpv_core.features.planning import town_brief

        return town_brief(t, town, results, scenario, selection, plan, runs)

    exported = partial(
        export_bytes, town, results, scenario=scenario, selection=selection, more_sheets=sheets
    )
    st.subheader(t("planning.download.title"), anchor=False)
    st.markdown(t("planning.download.intro"))
    with st.container(horizontal=True):
        parts.download(t("planning.download.brief"), brief, f"{stem}.pdf", primary=True)
        parts.download(t("planning.download.workbook"), partial(exported, ".xlsx"), f"{stem}.xlsx")
    st.caption(t("planning.download.data"))
    with st.container(horizontal=True):
        for suffix, label in _FORMATS.items():
            parts.download(label, partial(exported, suffix), stem + suffix)
        parts.download(
            t("planning.download.assumptions"),
            lambda: csv_bytes(assumptions_table(town, scenario, selection)),
            f"{stem}-assumptions.csv",
        )


def _link(question: Question) -> None:
    t, address = question.t, link.address()
    st.subheader(t("planning.link.title"), anchor=False)
    if len(address) <= _LONGEST_LINK:
        with st.container(key="qr"):
            st.image(segno.make_qr(address).png_data_uri(scale=8), width=280, alt=t("planning.link.title"))
    st.code(address, language=None, wrap_lines=True)
    if urlsplit(address).hostname in _THIS_COMPUTER:
        st.caption(t("planning.link.local"))
    if question.scenario.local_demand or question.selection.within or question.selection.without:
        st.caption(t("planning.link.no_files"))
