"""A council's questions, one at a time. Each opens with an answer, and has the map beside it."""

import streamlit as st

from pages.widgets import frame
from pages.widgets.community.section import community_section
from pages.widgets.planning import own_buildings, rebates, site_file, study, take_away, whole_town
from pages.widgets.planning.desk import go_to, view, widget_key
from pages.widgets.planning.question import question_of

VIEWS = {
    "town": whole_town.show,
    "buildings": own_buildings.show,
    "help": rebates.show,
    "community": lambda visit, _: community_section(visit),
    "study": study.show,
    "site": site_file.show,
}

visit = frame.start_page("planning.title", take_away.tools)
t = visit.t
st.container(key="views").segmented_control(
    t("planning.view.label"),
    VIEWS,
    format_func=lambda name: t(f"planning.view.{name}"),
    label_visibility="collapsed",
    required=True,
    wrap=True,
    **frame.bound(widget_key("view"), view(), go_to),
)
with st.container():
    VIEWS[view()](visit, question_of(visit))
frame.end_page(visit)
