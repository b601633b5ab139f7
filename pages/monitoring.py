"""Upload what a built system recorded, and read whether it is healthy."""

import streamlit as st

from pages.widgets import frame, link
from pages.widgets.monitoring import report
from pages.widgets.monitoring.file import ask_for_file, correct_columns
from urbanpv_core import InputError

visit = frame.start_page("monitoring.title")
t = visit.t
st.markdown(t("monitoring.welcome"))
upload = ask_for_file(visit)
answer, columns, detail = st.container(), st.container(), st.container()

if upload.log is not None and upload.kwp is None:
    answer.info(t("monitoring.need_size"))
elif upload.log is not None:
    system = None
    try:
        system = upload.examined(visit.town, link.choices().roof)
    except InputError as error:
        with answer:
            frame.complain(t, error)
    with columns:
        correct_columns(t, upload, system)
    if system is not None:
        with answer:
            report.card(t, system, link.choices().roof)
        with detail:
            report.tabs(t, system)
frame.end_page(visit)
