"""The sliders and the billing scheme."""

from collections.abc import Sequence
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.widgets import link
from pages.widgets.layout import bind_widget
from urbanpv_core.i18n import Texts
from urbanpv_core.vocabulary import BILLING_SCHEMES, LEVEL_RANGES

_STEP_PERCENT = 5


def choice(name: str) -> dict[str, Any]:
    """Arguments for a widget that shows and changes one choice of the visitor's scenario."""
    return bind_widget(
        name, getattr(link.url_state().scenario, name), lambda value: link.change_scenario(**{name: value})
    )


def percent_slider(t: Texts, name: str, low: float, high: float) -> None:
    """For a fraction of the scenario. The range stretches to a value that came from a link or a file."""
    percent = round(100 * getattr(link.url_state().scenario, name))
    st.slider(
        t(f"scenario.{name}.label"),
        min(round(100 * low), percent),
        max(round(100 * high), percent),
        step=_STEP_PERCENT,
        format="%d %%",
        help=t(f"scenario.{name}.help"),
        **bind_widget(name, percent, lambda value: link.change_scenario(**{name: value / 100})),
    )


def scenario_controls(t: Texts) -> None:
    level_sliders(t, st.columns(len(LEVEL_RANGES)))
    billing_choice(t)


def level_sliders(t: Texts, places: Sequence[DeltaGenerator]) -> None:
    for place, (name, limits) in zip(places, LEVEL_RANGES.items(), strict=True):
        with place:
            percent_slider(t, name, *limits)


def billing_choice(t: Texts) -> None:
    labels = {scheme: t(f"scenario.billing.{scheme}.label") for scheme in BILLING_SCHEMES}
    st.selectbox(
        t("scenario.billing.label"),
        labels,
        format_func=labels.__getitem__,
        help="\n\n".join(
            f"**{label}.** {t(f'scenario.billing.{scheme}.help')}" for scheme, label in labels.items()
        ),
        **choice("billing"),
    )
