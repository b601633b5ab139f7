"""A build's progress, and how it ended."""

from pathlib import Path

import streamlit as st

from pages.widgets import link
from pages.widgets.add_town import state
from pages.widgets.add_town.quality import show_quality
from pages.widgets.cache import last_answer
from pages.widgets.notices import escape_markdown, show_error
from urbanpv_core import InputError, open_town
from urbanpv_core.features.add_town import Build, TownForm, input_quality
from urbanpv_core.i18n import Message, Texts

_DOWNLOADS = ("buildings", "addresses", "weather")


@st.fragment(run_every=0.7)
def show_progress(t: Texts) -> None:
    """Follow the running build, and draw the whole page again when it has ended."""
    if not (build := state.builds().latest()) or build.state != "running":
        st.rerun()
    if isinstance(step := build.step, Message):
        doing = escape_markdown(t.sentence(step))
    else:
        doing = t(f"add_town.step.{step}") if step in _DOWNLOADS else t(f"app.step.{step}")
    with st.container(border=True, key="add_town_progress"):
        st.subheader(t("add_town.adding", town=escape_markdown(build.title)), anchor=False)
        st.progress(min(build.done, 1.0), doing)
        st.caption(t("add_town.may_leave"))


def show_problem(t: Texts, problem: str) -> None:
    """Show why a search or a build failed. If a download did, say where the files can be had."""
    show_error(t, InputError(problem))
    if getattr(problem, "key", "") == "add_town.directions":
        st.markdown(t("add_town.sources"))


def show_unfinished(t: Texts, build: Build, form: TownForm) -> None:
    """Say that the build failed or was stopped, above the form that will start it again."""
    with st.container(border=True):
        st.subheader(t("add_town.not_added", town=escape_markdown(build.title)), anchor=False)
        if build.state == "failed":
            show_problem(t, build.problem)
        else:
            st.warning(t("add_town.stopped"))
        if form.lost_files:
            st.markdown(t("add_town.files_again", files=escape_markdown(", ".join(form.lost_files))))
        with st.container(horizontal=True):
            if build.state == "stopped" and not build.files and st.button(t("app.try_again"), type="primary"):
                state.start(build.form)
            dismiss = state.builds().dismiss
            st.button(t("add_town.close"), key="add_town_close", on_click=dismiss, args=(build,))


def show_added(t: Texts, build: Build, folder: Path) -> None:
    name = escape_markdown(build.title)
    st.success(t("add_town.replaced", town=name) if build.replaced else t("add_town.ready", town=name))
    with st.container(horizontal=True):
        if st.button(t("add_town.open"), key="add_town_open", type="primary"):
            link.change_town(build.town)
            st.switch_page("pages/roof.py")
        st.button(
            t("add_town.another"), key="add_town_another", on_click=state.builds().dismiss, args=(build,)
        )
    st.subheader(t("add_town.quality"), anchor=False)
    try:
        show_quality(t, last_answer("add_town_quality", build.id, lambda: input_quality(open_town(folder))))
    except InputError as error:
        show_error(t, error)
    for warning in build.warnings:
        st.warning(escape_markdown(t.sentence(warning)))
