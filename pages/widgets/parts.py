"""Tabs, tables, charts and downloads, drawn alike on every page."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.widgets.job_queue import file_in_turn
from urbanpv_core.i18n import Texts


def lazy_tabs(
    t: Texts, labels: str, key: str, sections: Mapping[str, Callable[..., object]], *arguments: object
) -> None:
    """A tab for each section, named by the text `labels.name`. Only the open one is called, with `arguments`."""
    tabs = st.tabs([t(f"{labels}.{name}") for name in sections], on_change="rerun", key=key)
    for tab, section in zip(tabs, sections.values(), strict=True):
        if tab.open:
            with tab:
                section(*arguments)


def table(rows: pd.DataFrame | pd.Series, key: str | None = None) -> None:
    """Cells are read as Markdown."""
    with st.container(key=key):
        st.table(rows, border="horizontal")


def chart(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, config={"displayModeBar": False}, key=f"chart_{key}")


def download(
    label: str, content: Callable[[], bytes], name: str, primary: bool = False, key: str = ""
) -> None:
    """The file is made on the click, in another thread, so `content` must not touch the visit's state."""
    st.download_button(
        label,
        partial(file_in_turn, content),
        name,
        key=key or f"download_{name}",
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )
