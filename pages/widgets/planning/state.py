"""What a visitor has entered while planning. It outlives the views, and no other visitor sees any of it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from pages.widgets import link
from pages.widgets.fields import Field, field_of
from urbanpv_core import Scenario
from urbanpv_core.features.site import Site
from urbanpv_core.vocabulary import Sector

Answer = TypeVar("Answer")

_MAX_ANSWERS = 16
_VIEWS = ("town", "buildings", "help", "community", "study", "site")


@dataclass
class PlanningState:
    #: The site file that she is writing, with her lists. Her real demand is in her scenario.
    site: Site
    chosen_districts: list[str] = field(default_factory=list)
    #: The scenario for which the physical model was asked; any other gets the quick estimate.
    physical_for: Scenario | None = None
    saved: dict[str, Scenario] = field(default_factory=dict)
    compared: list[str] = field(default_factory=list)
    clicked: int | None = None
    #: What the map was last fitted to.
    fitted: Hashable = None

    spread_figure: str = "lasting_payback_years"
    experiment: str = "billing"
    experiment_figure: str = "savings_eur"
    budget_eur: float | None = None
    goal: str = "co2_saved_kg"
    export_private: bool = False
    whose: str | None = None
    #: Her scenario's rebate and grant, as she has changed them while trying one out.
    subsidy_tried: dict[str, Any] = field(default_factory=dict)
    take_up_percent: float = 5
    target_years: float = 10
    target_roofs: float | None = None
    profile_sector: Sector = "residential"

    answers: dict[Hashable, Any] = field(default_factory=dict)


def state() -> PlanningState:
    if "planning_state" not in st.session_state:
        st.session_state["planning_state"] = PlanningState(link.snapshot().site)
    kept: PlanningState = st.session_state["planning_state"]
    return kept


def change_site(**entries: object) -> None:
    state().site = state().site.replace(**entries)


def view() -> str:
    """The question that the page is on. It is in the link."""
    name = link.url_state().extras.get("view", "")
    return name if name in _VIEWS else _VIEWS[0]


def go_to(name: str) -> None:
    link.url_state().extras["view"], state().clicked = name, None


def widget_key(name: str) -> str:
    """A widget that kept its key would go on showing its choice in the old language."""
    return f"planning_{name}_{link.url_state().language}"


def kept(name: str) -> Field:
    return field_of(state(), name, "")._replace(key=widget_key(name))


def remembered(query: Hashable, work: Callable[[], Answer]) -> Answer:
    """One of the visit's latest answers, or else a new one."""
    answers = state().answers
    answer: Answer = answers.pop(query) if query in answers else work()
    answers[query] = answer
    if len(answers) > _MAX_ANSWERS:
        del answers[next(iter(answers))]
    return answer
