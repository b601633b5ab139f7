"""The community that a visitor is putting together."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from pages.widgets import link
from pages.widgets.fields import Field, field_of
from pages.widgets.map.town_map import fly_to
from urbanpv_core import InputError, Scenario, Town
from urbanpv_core.features.community import (
    LEGAL_DISTANCE_M,
    Member,
    Sharing,
    one_by_one,
    public_roofs,
    suggest_members,
    within_the_limit,
)
from urbanpv_core.features.map import outlines
from urbanpv_core.features.site import Site
from urbanpv_core.town import demand_for

state = st.session_state


@dataclass
class Draft:
    """Kept apart from the widgets, which forget their values while another view is open."""

    town: Town
    #: The host's comes first.
    roofs: list[str]
    #: One for each supply.
    members: list[Member] = field(default_factory=list)
    meter_files: dict[str, Any] = field(default_factory=dict)
    distance_m: float = LEGAL_DISTANCE_M
    kwp: float | None = None
    limited: bool = True
    sharing: Sharing = "by-demand"
    #: As typed.
    cau: str = ""
    year: int = field(default_factory=lambda: link.url_state().scenario.day.year)
    #: The row of the building that was clicked or found, and the position of the member that is open.
    picked: int | None = None
    opened: int = 0
    #: By a member's position, a code that was typed and refused, and why.
    mistyped: dict[int, tuple[str, InputError]] = field(default_factory=dict)
    #: What it was before it was started afresh or given a new list.
    before: "Draft | None" = None
    #: What it became after that, if the visitor has gone back.
    after: "Draft | None" = None

    @property
    def scenario(self) -> Scenario:
        chosen = link.url_state().scenario
        return within_the_limit(chosen) if self.limited else chosen.replace(limit_power=False)

    @property
    def site(self) -> Site:
        return link.snapshot().site

    @property
    def roof_rows(self) -> list[int]:
        return [self.town.row_of(roof) for roof in self.roofs]

    @property
    def member_rows(self) -> list[int]:
        return sorted({self.town.row_of(member.building_id) for member in self.members})

    def entry(self, name: str) -> Field:
        return field_of(self, name, "community_")

    def admit(self, members: Sequence[Member | str]) -> None:
        """Make these the members, or refuse them all."""
        self.members = one_by_one(self.town, members, self.scenario) if members else []

    def change(self, number: int, **details: Any) -> None:
        members = list(self.members)
        members[number] = members[number]._replace(**details)
        self.admit(members)

    def dismiss(self, numbers: Sequence[int]) -> None:
        kept = [number for number in range(len(self.members)) if number not in numbers]
        self.members = [self.members[number] for number in kept]
        self.mistyped = {new: self.mistyped[old] for new, old in enumerate(kept) if old in self.mistyped}
        self.opened = max(min(self.opened, len(kept) - 1), 0)

    def replace_members(self, members: Sequence[Member]) -> None:
        before = replace(self, roofs=list(self.roofs), after=None)
        self.admit(members)
        self.before, self.after, self.opened, self.mistyped = before, None, 0, {}
        self.show_all()

    def suggest(self) -> bool:
        """Whether anybody was found to add."""
        found = suggest_members(
            self.town, self.roofs, self.members, self.scenario, distance_m=self.distance_m
        )
        self.admit([*self.members, *found])
        self.show_all()
        return bool(found)

    def show_all(self) -> None:
        fly_to(outlines.view_of_rows(self.town, [*self.roof_rows, *self.member_rows]))


def draft_of(town: Town) -> Draft:
    """It starts as an example: on the roof of the link, the one that the visitor last chose, or a public one."""
    if "community" not in state:
        asked = (link.url_state().extras.get("host"), link.url_state().roof)
        usable = [name for name in asked if name and name in town.ids and town.row_of(name) in town.usable]
        start_afresh(town, usable[:1] or public_roofs(town, 1))
    kept: Draft = state["community"]
    if kept.roofs:
        link.url_state().extras["host"] = kept.roofs[0]
    return kept


def start_afresh(town: Town, roofs: list[str]) -> None:
    """With the host as a member, if it uses any electricity, and as many neighbours as its roof can serve."""
    draft = Draft(town, roofs)
    if before := state.get("community"):
        draft.before = replace(before, picked=None, after=None)
    state["community"] = draft
    with suppress(InputError):  # A roof that cannot be shared is refused where the answer would be.
        draft.admit([roof for roof in roofs if demand_for(town, draft.scenario)[town.row_of(roof)] > 0])
        draft.suggest()
    draft.show_all()
