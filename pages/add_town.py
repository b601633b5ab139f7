"""Add a town, by its name or from files, follow its build, and remove one that was added."""

import streamlit as st

from pages.widgets import layout, navigation
from pages.widgets.add_town import outcome, state
from pages.widgets.add_town.added import show_added_towns
from pages.widgets.add_town.forms import show_forms
from pages.widgets.notices import show_notice
from urbanpv_core.features.serving import towns
from urbanpv_core.i18n import Texts

_WIDTH = 760


def show(t: Texts) -> None:
    form = state.form_for(build)
    if build and build.state == "running":
        show_notice(t, state.START_NOTICE)
        outcome.show_progress(t)
        return
    with st.container():
        if build and build.state == "done" and build.town in added:
            outcome.show_added(t, build, added[build.town])
        else:
            with st.container(key="add_town_unfinished"):
                if build and build.state != "done":
                    outcome.show_unfinished(t, build, form)
            show_forms(t, form)
    show_added_towns(t)


# In this order, so that the list of towns at the top of the page holds the one whose build has just ended.
build = state.builds().latest()
added = towns.added()
context = layout.start_page("app.page.add_town")
if navigation.may_add_towns():
    with st.container(width=_WIDTH):
        show(context.t)
layout.end_page(context)
