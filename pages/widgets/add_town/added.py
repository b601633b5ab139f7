"""The towns that were added, each with a way to remove it."""

import streamlit as st

from pages.widgets import link
from pages.widgets.notices import escape_markdown, notify, reported_at, show_notice
from urbanpv_core.features.serving import towns
from urbanpv_core.i18n import Texts

_NOTICE, _ASKED = "add_town_removal", "add_town_removing"


def show_added_towns(t: Texts) -> None:
    if keys := list(towns.added()):
        st.subheader(t("add_town.added"), anchor=False)
    show_notice(t, _NOTICE)
    for key in keys:
        name = escape_markdown(towns.name_of(key))
        with st.container(border=True, key=f"added_{key}"):
            if key == st.session_state.get(_ASKED):
                st.markdown(t("add_town.confirm", town=f"**{name}**"))
                with st.container(horizontal=True):
                    # Not a callback, which would run before the page has checked who may add towns.
                    if st.button(t("add_town.yes_remove"), key=f"confirm_{key}", type="primary"):
                        _ask_about(None)
                        _remove(key, t("add_town.removed", town=name))
                    st.button(t("add_town.keep"), key=f"keep_{key}", on_click=_ask_about, args=(None,))
                continue
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(name, width="stretch")
                st.button(
                    t("add_town.remove"),
                    key=f"remove_{key}",
                    icon=":material/delete:",
                    type="tertiary",
                    on_click=_ask_about,
                    args=(key,),
                )


def _ask_about(key: str | None) -> None:
    st.session_state[_ASKED] = key


def _remove(key: str, notice: str) -> None:
    with reported_at(_NOTICE):
        towns.remove(key)
        if link.url_state().town == key:
            link.change_town(next(iter(towns.folders())))
        notify(_NOTICE, notice)
    st.rerun()
