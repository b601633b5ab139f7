"""The visitor's form, and the server's builds."""

import streamlit as st

from pages.widgets.notices import reported_at
from urbanpv_core.features.add_town import Build, Builds, TownForm
from urbanpv_core.features.serving import added_towns_home, towns

#: Where the page says why a build could not start.
START_NOTICE = "add_town_start"
_FORM, _OWN_BUILD = "add_town_form", "add_town_own_build"


def builds() -> Builds:
    return Builds(added_towns_home() / ".build", towns.add)


def form_for(build: Build | None) -> TownForm:
    """Return the visitor's form. A new visit takes up that of an unfinished build, and success empties it."""
    state = st.session_state
    if _FORM not in state and build and build.state != "done":
        state[_FORM], state[_OWN_BUILD] = build.restored_form(), build.id
    if build and build.state == "done" and state.get(_OWN_BUILD) == build.id:
        del state[_FORM], state[_OWN_BUILD]
    form: TownForm = state.setdefault(_FORM, TownForm())
    return form


def start(form: TownForm) -> None:
    """Start the form's build and draw the page again, with its progress or with the reason why not."""
    with reported_at(START_NOTICE):
        st.session_state[_OWN_BUILD] = builds().start(form).id
        form.lost_files = []
    st.rerun()
