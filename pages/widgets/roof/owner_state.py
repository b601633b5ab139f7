"""The visitor's entries for each roof: in her session while she is here, and in her own browser after that."""

import uuid
from typing import Any, NamedTuple
from urllib.parse import parse_qs

import streamlit as st

from pages.widgets import browser, link
from pages.widgets.fields import Field, Limits, amount_box, field_of
from pages.widgets.layout import PageContext
from pages.widgets.map.town_map import fly_to
from pages.widgets.notices import escape_markdown, reported_at, show_notice
from urbanpv_core import InputError, Roof, Town
from urbanpv_core.features.map import outlines
from urbanpv_core.features.roof import NO_ROOM, Entries, entries_from_json, entries_json, words
from urbanpv_core.i18n import Texts
from urbanpv_core.vocabulary import Status

state = st.session_state


class MyRoof(NamedTuple):
    """One roof's answer, and the boxes that change it. With a `problem`, the answer leaves out some or all entries."""

    t: Texts
    town: Town
    row: int
    entries: Entries
    roof: Roof
    problem: InputError | None

    @property
    def homes(self) -> float:
        return float(self.town.buildings["homes"].iloc[self.row])

    @property
    def has_to_choose(self) -> bool:
        """True if the building has several homes and the user has not yet chosen flat or building."""
        return self.homes > 1 and self.entries.whose is None

    @property
    def may_tell_use(self) -> bool:
        """Whether her use can change the answer, or her options."""
        return self.roof.building.status in (Status.OK, Status.NO_DEMAND, *NO_ROOM)

    @property
    def use_comes_from(self) -> str | None:
        """Which of her entries the answer's use rests on."""
        return None if self.problem and not self.roof.personal else self.entries.use_comes_from

    @property
    def doubt(self) -> str:
        """Which entries are not used and why, or what we took for granted about them. It may hold users' text."""
        t = self.t
        if self.problem:
            wording = "card.offer_not_used" if self.roof.personal else "card.not_used"
            return t(wording, problem=t.message(self.problem))
        if self.entries.panels_assumed and self.roof.has_panels:
            return t("card.panels_assumed", panels=words.panels(t, self.roof))
        return ""

    def say_doubt(self) -> None:
        if self.doubt:
            (st.error if self.problem else st.warning)(escape_markdown(self.doubt))

    def field(self, name: str) -> Field:
        return field_of(self.entries, name, "my_")

    def box(self, label: str, name: str, limits: Limits, **look: Any) -> None:
        amount_box(self.t, label, self.field(name), limits, **look)


def select(town: Town, row: int, searched: str = "") -> None:
    link.url_state().roof = town.ids[row]
    state.update(query="", query_matches=[], just_selected=True, searched=searched)


def owner_of(context: PageContext, building_id: str) -> MyRoof:
    t, _, town = context
    entries = _by_roof().setdefault(building_id, Entries())
    answer = entries.answer(town, building_id, link.url_state().scenario)
    return MyRoof(t, town, town.row_of(building_id), entries, *answer)


def keep_in_browser(context: PageContext) -> None:
    def restore(stored: object) -> None:
        state["restored"] = True
        with reported_at("storage"):
            told_since = {name: each for name, each in _by_roof().items() if not each.is_empty}
            state["entries"] = entries_from_json(str(stored)) | told_since

    def go_back(query: object) -> None:
        building_id = parse_qs(str(query).lstrip("?")).get("roof", [""])[0]
        link.url_state().roof = None
        if building_id in context.town.ids:
            select(context.town, row := context.town.row_of(building_id))
            fly_to(outlines.building_view(context.town, row))

    data = {
        "name": f"urbanpv/{context.key}",
        "visit": state.setdefault("visit", uuid.uuid4().hex),
        "entries": entries_json(_by_roof()),
        "restored": "restored" in state,
    }
    browser.run("local_storage", data, stored=restore, back=go_back)
    show_notice(context.t, "storage")


def has_entries() -> bool:
    return not all(each.is_empty for each in _by_roof().values())


def clear() -> None:
    """For every roof of the town, since the next person at this computer may be a neighbour."""
    state["entries"] = {}


def _by_roof() -> dict[str, Entries]:
    entries: dict[str, Entries] = state.setdefault("entries", {})
    return entries
