"""The two forms: a town by its name, and a town from files. Their widgets show the visitor's `TownForm`."""

from collections import Counter
from functools import partial
from typing import Any

import streamlit as st

from pages.widgets.add_town import state
from pages.widgets.add_town.outcome import show_problem
from pages.widgets.fields import Field, bind, choose, field_of, session_field
from pages.widgets.notices import escape_markdown, show_notice
from pages.widgets.uploads import upload_files
from urbanpv_core.assumptions import bundled_names
from urbanpv_core.features.add_town import FileRole, TownForm
from urbanpv_core.features.serving import towns
from urbanpv_core.i18n import Texts
from urbanpv_core.reports import prices_name

_field = partial(field_of, prefix="add_town_")


def show_forms(t: Texts, form: TownForm) -> None:
    ways = {source: t(f"add_town.{source}") for source in ("by_name", "from_files")}
    look: dict[str, Any] = {"required": True, "label_visibility": "collapsed"}
    choose(st.segmented_control, t("add_town.how"), ways, _field(form, "source"), **look)
    if form.source == "by_name":
        _by_name(t, form)
    else:
        _from_files(t, form)


def _by_name(t: Texts, form: TownForm) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        look: dict[str, Any] = {"max_chars": 100, "placeholder": "Catarroja", "help": t("add_town.name_help")}
        st.text_input(t("add_town.name"), **look, **bind(_field(form, "query")))
        pressed = st.button(t("add_town.search"), key="add_town_search", icon=":material/search:")
    st.checkbox(t("add_town.osm"), help=t("add_town.osm_help"), **bind(_field(form, "osm_only")))
    with st.container():
        if pressed or form.needs_search:
            with st.spinner(t("add_town.searching")):
                form.search()
        if form.search_problem and (pressed or form.query.strip()):
            show_problem(t, form.search_problem)
    if form.matches:
        _choose_match(t, form)
        _choose_prices(t, form)
        _start_button(t, form, t("add_town.download"))


def _choose_match(t: Texts, form: TownForm) -> None:
    alike = Counter(match.full_name for match in form.matches)
    names = {
        code: escape_markdown(f"{full_name} · {code}" if alike[full_name] > 1 else full_name)
        for code, _, full_name, *_ in form.matches
    }
    sources = {
        match.code: t("add_town.from_catastro" if match.in_catastro else "add_town.from_osm")
        for match in form.matches
    }
    choose(st.radio, t("add_town.which"), names, _field(form, "chosen"), captions=list(sources.values()))


def _choose_prices(t: Texts, form: TownForm, disabled: bool = False) -> None:
    names = {name: prices_name(t, name) for name in bundled_names()}
    choose(st.selectbox, t("add_town.prices"), names, _field(form, "prices"), disabled=disabled)


def _from_files(t: Texts, form: TownForm) -> None:
    max_mb = st.get_option("server.maxUploadSize")
    explained = f"{t('add_town.buildings_help')} {t('add_town.larger', size=t.number(max_mb))}"
    _files(t, form, "buildings", max_mb=max_mb, accept_multiple_files=True, help=explained)
    _files(t, form, "weather", max_mb=max_mb, help=t("add_town.weather_help"))
    with st.expander(t("add_town.more"), **bind(session_field("add_town_more", False))):
        st.text_input(t("add_town.own_name"), max_chars=60, **bind(_field(form, "name")))
        look: dict[str, Any] = {"max_chars": 20, "placeholder": "EPSG:25830", "help": t("add_town.crs_help")}
        st.text_input(t("add_town.crs"), **look, **bind(_field(form, "crs")))
        _choose_prices(t, form, disabled=bool(form.own_prices))
        _files(t, form, "own_prices", max_mb=1, type="toml")
        st.caption(t("add_town.columns"))
        with st.container(horizontal=True):
            for ours, theirs in form.columns.items():
                field = Field(f"add_town_column_{ours}", theirs, partial(form.columns.__setitem__, ours))
                st.text_input(t(f"add_town.column.{ours}"), max_chars=100, width=150, **bind(field))
    _start_button(t, form, t("add_town.build"))


def _files(t: Texts, form: TownForm, role: FileRole, **look: Any) -> None:
    """Draw an upload box, and under it a button that removes each file that the form holds."""
    with st.container(gap="xsmall"):
        upload_files(t, t(f"add_town.{role}"), f"add_town_{role}", partial(form.add_files, role), **look)
        with st.container(horizontal=True, gap="xsmall", key=f"add_town_kept_{role}"):
            for name in (files := getattr(form, role)):
                st.button(
                    escape_markdown(name),
                    key=f"add_town_file_{role}_{name}",
                    help=t("add_town.remove_file", name=escape_markdown(name)),
                    icon=":material/close:",
                    icon_position="right",
                    on_click=files.pop,
                    args=(name, None),
                )


def _start_button(t: Texts, form: TownForm, label: str) -> None:
    # Not a callback, which could run before that of a box that was left by this very click.
    if st.button(label, key="add_town_start", type="primary"):
        state.start(form)
    show_notice(t, state.START_NOTICE)
    if towns.added():
        st.caption(t("add_town.replaces"))
