"""Choosing a community's roofs and members."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import streamlit as st

from pages.widgets import link
from pages.widgets.boxes import Takes, amount_box
from pages.widgets.frame import Visit, bound, complain, literal
from urbanpv_core import InputError, Town
from urbanpv_core.errors import naming
from urbanpv_core.features.community import (
    LEGAL_DISTANCE_M,
    MOST_BYTES,
    MOST_METERS,
    Member,
    Sharing,
    parse_members,
    public_roofs,
    suggest_members,
    views,
    within_reach,
)
from urbanpv_core.i18n import Texts

_ROOFS_OFFERED, _NEIGHBOURS_SHOWN = 100, 400


@dataclass
class Draft:
    """Kept apart from the widgets, which forget their values while another tab is open."""

    roofs: list[str]
    members: list[str] = field(default_factory=list)
    #: Shops in the building of the first roof, and members from the visitor's file.
    shops: int = 0
    shop_kwh: int = 8000
    listed: list[Member] = field(default_factory=list)
    listed_in: str = ""
    distance_m: int = round(LEGAL_DISTANCE_M)
    kwp: float | None = None
    sharing: Sharing = "optimised"
    picking: str = "members"
    close: bool = False
    clicks: int = 0
    #: What to tell the visitor of their last action, once.
    news: str | InputError = ""

    def bound(self, name: str) -> dict[str, Any]:
        return bound(f"community_{name}", getattr(self, name), lambda value: setattr(self, name, value))

    def all_members(self) -> list[Member | str]:
        """A building that the file lists is described by the file alone."""
        in_file = {member.building_id for member in self.listed}
        shops = [Member(roof, "tertiary", self.shops, self.shop_kwh) for roof in self.roofs[:1] if self.shops]
        return [*(name for name in self.members if name not in in_file), *shops, *self.listed]


def draft_of(town: Town, host: str | None) -> Draft:
    """It starts as an example: the roof that the visitor last chose, or a public one, with its neighbours."""
    if host is not None and host != st.session_state.get("community_host"):
        st.session_state["community_host"] = host
        st.session_state.pop("community", None)
    if "community" not in st.session_state:
        own = host or link.choices().roof
        usable = own is not None and town.row_of(own) in town.usable
        roofs = [own] if own and usable else public_roofs(town, 1)
        draft = st.session_state["community"] = Draft(roofs)
        draft.members = [name for name in roofs if town.row_of(name) in town.usable]
        _suggest(town, draft)
        draft.news = ""
    kept: Draft = st.session_state["community"]
    return kept


def community_form(visit: Visit, draft: Draft) -> None:
    t, _, town = visit
    roofs, members = (
        _rows(town, draft.roofs),
        _rows(town, [*draft.members, *(m.building_id for m in draft.listed)]),
    )
    near = (
        within_reach(town, roofs, link.choices().scenario, draft.distance_m).index.to_numpy()
        if len(roofs)
        else roofs
    )
    near = near[:_NEIGHBOURS_SHOWN]
    left, right = st.columns([5, 4], gap="medium")
    with left:
        _plan(t, town, draft, roofs, members, near)
    with right:
        _list(t, town, draft, "roofs", public_roofs(town, _ROOFS_OFFERED))
        _list(t, town, draft, "members", list(town.ids[near]))
        st.button(
            t("community.suggest"),
            on_click=_suggest,
            args=(town, draft),
            help=t("community.suggest_help"),
            icon=":material/group_add:",
        )
        with st.container():
            if isinstance(draft.news, InputError):
                complain(t, draft.news)
            elif draft.news:
                st.info(t(f"community.news.{draft.news}"))
            draft.news = ""
        with st.expander(t("community.more")):
            _settings(t, draft)


def _rows(town: Town, ids: list[str]) -> np.ndarray:
    """An id that the town lacks is left out here, and refused by name when the community is worked out."""
    rows = town.ids.get_indexer(ids)
    return np.asarray(rows[rows >= 0])


def _list(t: Texts, town: Town, draft: Draft, name: str, offered: list[str]) -> None:
    st.multiselect(
        t(f"community.{name}"),
        list(dict.fromkeys([*getattr(draft, name), *offered])),
        placeholder=t("community.choose"),
        help=t(f"community.{name}_help"),
        accept_new_options=True,
        wrap=True,
        **draft.bound(name),
    )


def _plan(
    t: Texts, town: Town, draft: Draft, roofs: np.ndarray, members: np.ndarray, near: np.ndarray
) -> None:
    # A new key after each click drops the selection, which a second click on that building would only cancel.
    key = f"community_plan_{draft.clicks}"

    def clicked() -> None:
        chosen = getattr(draft, draft.picking)
        for point in st.session_state[key]["selection"]["points"][:1]:
            name = town.ids[point["customdata"]]
            changed = [other for other in chosen if other != name] if name in chosen else [*chosen, name]
            setattr(draft, draft.picking, changed)
        draft.clicks += 1

    st.plotly_chart(
        views.plan(t, town, roofs, members, near, draft.close),
        key=key,
        on_select=clicked,
        selection_mode="points",
        config={"modeBarButtons": [["zoomIn2d", "zoomOut2d"]], "displaylogo": False, "displayModeBar": True},
    )
    st.radio(
        t("community.plan.click"),
        ("members", "roofs"),
        format_func=lambda name: t(f"community.{name}"),
        horizontal=True,
        **draft.bound("picking"),
    )
    st.toggle(t("community.plan.close"), **draft.bound("close"))


def _suggest(town: Town, draft: Draft) -> None:
    try:
        scenario = link.choices().scenario
        found = suggest_members(town, draft.roofs, draft.all_members(), scenario, distance_m=draft.distance_m)
        draft.members, draft.news = [*draft.members, *found], "" if found else "nobody"
    except InputError as error:
        draft.news = error


def _settings(t: Texts, draft: Draft) -> None:
    def number(name: str, limits: Takes, **more: Any) -> None:
        def store(value: float | None) -> None:
            setattr(draft, name, value if value is None or limits.unit == "kWp" else round(value))

        label, explained = t(f"community.{name}.label"), t(f"community.{name}.help")
        amount_box(
            t,
            label,
            f"community_{name}",
            getattr(draft, name),
            store,
            limits,
            "stretch",
            help=explained,
            **more,
        )

    number("shops", Takes("", MOST_METERS, required=True))
    number("shop_kwh", Takes("kWh", 1e7, 100, required=True), disabled=not draft.shops)
    number("kwp", Takes("kWp", 1e5, 0.1), placeholder=t("community.kwp.best"))
    number("distance_m", Takes("m", 1e5, 1, required=True))

    def uploaded() -> None:
        draft.listed, draft.listed_in = [], ""
        try:
            if file := st.session_state["community_file"]:
                with naming(file.name):
                    draft.listed, draft.listed_in = parse_members(file.getvalue()), file.name
        except InputError as error:
            draft.news = error

    st.file_uploader(
        t("community.file.label"),
        ["csv", "xlsx", "txt"],
        help=t("community.file.help"),
        key="community_file",
        on_change=uploaded,
        max_upload_size=MOST_BYTES // 1_000_000,
    )
    if draft.listed:
        st.button(t("community.file.forget", name=literal(draft.listed_in)), on_click=draft.listed.clear)
