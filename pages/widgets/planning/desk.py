"""What a visitor has on their desk while planning. It outlives the tabs, and no other visitor sees any of it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from pages.widgets import link
from pages.widgets.boxes import Takes, amount_box
from pages.widgets.frame import bound
from urbanpv_core import InputError, Scenario
from urbanpv_core.i18n import Texts
from urbanpv_core.vocabulary import Sector

Answer = TypeVar("Answer")

_MOST_ANSWERS = 16


@dataclass
class Desk:
    #: The ids in each district of the visitor's boundary file, and the districts chosen.
    districts: dict[str, frozenset[str]] = field(default_factory=dict)
    chosen_districts: list[str] = field(default_factory=list)
    protected: frozenset[str] = frozenset()
    #: The scenario for which the physical model was asked; any other gets the quick estimate.
    physical_for: Scenario | None = None
    saved: dict[str, Scenario] = field(default_factory=dict)
    compared: list[str] = field(default_factory=list)
    clicked: int | None = None

    spread_figure: str = "simple_payback_years"
    experiment: str = "billing"
    experiment_figure: str = "savings_eur"
    budget_eur: float | None = None
    goal: str = "co2_saved_kg"
    map_the_budget: bool = False
    target_years: int = 10
    target_roofs: float | None = None
    profile_sector: Sector = "residential"

    #: What there is to say about the last thing done, by where it was done.
    news: dict[str, InputError | str] = field(default_factory=dict)
    uploads: int = 0
    answers: dict[Hashable, Any] = field(default_factory=dict)


def desk() -> Desk:
    kept: Desk = st.session_state.setdefault("desk", Desk())
    return kept


def widget_key(name: str) -> str:
    """A widget that kept its key would go on showing its choice in the old language."""
    return f"planning_{name}_{link.choices().language}"


def kept(name: str) -> dict[str, Any]:
    """Arguments for a widget that shows and changes one thing on the desk."""
    return bound(widget_key(name), getattr(desk(), name), lambda value: setattr(desk(), name, value))


def kept_amount(t: Texts, label: str, name: str, limits: Takes) -> None:
    amount_box(t, label, widget_key(name), getattr(desk(), name), partial(setattr, desk(), name), limits)


def remembered(question: Hashable, work: Callable[[], Answer]) -> Answer:
    """One of the visit's latest answers, or else a new one."""
    answers = desk().answers
    answer: Answer = answers.pop(question) if question in answers else work()
    answers[question] = answer
    if len(answers) > _MOST_ANSWERS:
        del answers[next(iter(answers))]
    return answer
