"""The members: one at a time, or all at once in a spreadsheet."""

import zlib
from typing import Any

import streamlit as st

from pages.widgets import parts
from pages.widgets.community.draft import Draft
from pages.widgets.fields import Field, Limits, amount_box, bind, choose
from pages.widgets.notices import escape_markdown, notify, reported_at, show_error, show_notice
from pages.widgets.uploads import upload
from urbanpv_core import InputError
from urbanpv_core.features.community import (
    MAX_BYTES,
    Community,
    check_cups,
    load_warnings,
    member_sheets,
    parse_members,
    read_meter,
    views,
)
from urbanpv_core.i18n import Texts

_TABLE_ROWS, _ROW_PX, _CODE_PX = 7, 35, 205


def members_step(t: Texts, draft: Draft, result: Community | None) -> None:
    st.subheader(t("community.step.members"), anchor="members")
    with st.container():
        if result:
            rows = views.members_table(t, result, draft.sharing)
            st.dataframe(
                rows,
                hide_index=True,
                height=_ROW_PX * (min(len(rows), _TABLE_ROWS) + 1) + 3,
                column_config={t("community.column.cups"): st.column_config.Column(width=_CODE_PX)},
            )
            st.caption(t("community.each_note"))
    one, everyone = st.columns([3, 2], gap="medium", border=True)
    with one:
        if draft.members:
            _one_member(t, draft, result)
    with everyone:
        _whole_list(t, draft)


def _one_member(t: Texts, draft: Draft, result: Community | None) -> None:
    labels, number = views.member_labels(draft.town, draft.members), draft.opened
    member, sharing, site = draft.members[number], draft.sharing, draft.site
    # The browser holds a choice by its wording, so a list whose wording has changed must be a new one.
    key = f"community_member_{zlib.crc32(repr(labels).encode())}"
    st.markdown(t("community.one.title"))
    field = draft.entry("opened")._replace(key=key)
    choose(
        st.selectbox,
        t("community.column.member"),
        dict(enumerate(labels)),
        field,
        label_visibility="collapsed",
    )

    def change(**details: Any) -> None:
        with reported_at("community_member_in"):
            draft.change(number, **details)

    code, name, use = st.columns([5, 4, 4])
    typed, problem = draft.mistyped.get(number, (member.cups, None))
    box = bind(Field("community_cups", typed, lambda text: _give_code(draft, number, text)))
    code.text_input(t("community.column.cups"), help=t("community.one.cups_help"), max_chars=40, **box)
    box = bind(Field("community_name", member.name, lambda text: change(name=text.strip())))
    name.text_input(t("community.one.name"), max_chars=80, autocomplete="off", **box)
    field = Field("community_kwh", member.annual_demand_kwh, lambda kwh: change(annual_demand_kwh=kwh))
    source = t("community.one.from_file" if member.load else "community.one.guessed")
    with use:
        amount_box(t, t("community.one.demand"), field, Limits("kWh", 1e8, 1), "stretch", placeholder=source)
    with st.container():
        if problem:
            show_error(t, problem)
    _meter_file(t, draft, number)
    show_notice(t, "community_member_in")
    with st.container(horizontal=True):
        if result:
            sheet = t("community.one.sheet")
            parts.download(
                sheet, lambda: member_sheets(t, result, sharing, site, [number]), "community-member.pdf"
            )
        st.button(
            t("community.one.remove"),
            on_click=draft.dismiss,
            args=([number],),
            icon=":material/person_remove:",
        )


def _give_code(draft: Draft, number: int, typed: str) -> None:
    """A code that is refused stays in its box to be mended, and until then the member has none."""
    draft.mistyped.pop(number, None)
    try:
        draft.change(number, cups=typed.strip() and check_cups(typed))
    except InputError as error:
        draft.members[number] = draft.members[number]._replace(cups="")
        draft.mistyped[number] = typed, error


def _meter_file(t: Texts, draft: Draft, number: int) -> None:
    member = draft.members[number]

    def take(name: str, content: bytes) -> None:
        load = read_meter(draft.town, content)
        draft.change(number, load=load, annual_demand_kwh=None)
        while name in draft.meter_files:  # Distributors give everybody's file the same name.
            name = f"{number + 1}-{name}"
        draft.meter_files[name] = load

    def forget() -> None:
        with reported_at("community_member_in"):
            draft.change(number, load=None)

    with st.container():
        if member.load is None:
            upload(t, t("community.one.file"), "community_member_in", take, help=t("community.one.file_help"))
            return
        name = next(name for name, load in draft.meter_files.items() if load is member.load)
        st.button(
            t("community.one.forget", name=escape_markdown(name)), on_click=forget, icon=":material/close:"
        )
        for warning in load_warnings(draft.town, member):
            st.caption(escape_markdown(t.message(warning)))


def _whole_list(t: Texts, draft: Draft) -> None:
    def take(_: str, content: bytes) -> str:
        absent: list[str] = []

        def load_of(name: str) -> Any:
            """Only what was uploaded in this visit: a visitor's list never names a file of the server."""
            if name not in draft.meter_files:
                absent.append(name)
            return draft.meter_files.get(name)

        draft.replace_members(parse_members(content, draft.town, load_of))
        lacking = t("community.all.absent", names=escape_markdown(", ".join(absent))) if absent else ""
        return f"{t.counted('community.all.read', len(draft.members))} {lacking}"

    def suggest() -> None:
        with reported_at("community_list_in"):
            notify("community_list_in", None if draft.suggest() else t("community.nobody"))

    town, members, files = draft.town, list(draft.members), dict(draft.meter_files)
    st.markdown(t("community.all.title"))
    st.caption(t("community.all.how"))
    with st.container(key="community_list_out"):
        name = "community-list.xlsx"
        parts.download(t("community.all.download"), lambda: views.member_list(town, members, files), name)
    upload(
        t,
        t("community.all.upload"),
        "community_list_in",
        take,
        MAX_BYTES // 10**6,
        help=t("community.all.help"),
    )
    with st.container(horizontal=True):
        st.button(
            t("community.suggest"),
            on_click=suggest,
            help=t("community.suggest_help"),
            icon=":material/group_add:",
        )
        hosts = [member for member in members if member.building_id in draft.roofs]
        st.button(
            t("community.all.clear"),
            on_click=reported_at("community_list_in")(draft.replace_members),
            args=(hosts,),
            disabled=hosts == members,
            icon=":material/group_remove:",
        )
