"""The sliders and the billing scheme."""

from typing import Any

import streamlit as st

from pages.widgets import link
from pages.widgets.frame import bound
from urbanpv_core import Scenario
from urbanpv_core.i18n import Texts
from urbanpv_core.vocabulary import BILLING_SCHEMES, LEVEL_RANGES

_STEP_PERCENT = 5


def choice(name: str) -> dict[str, Any]:
    """Arguments for a widget that shows and changes one choice of the visitor's scenario."""
    return bound(
        name, getattr(link.choices().scenario, name), lambda value: link.change_scenario(**{name: value})
    )


def percent_slider(t: Texts, name: str, low: float, high: float) -> None:
    """For a fraction of the scenario. The range stretches to a value that came from a link or a file."""
    percent = round(100 * getattr(link.choices().scenario, name))
    st.slider(
        t(f"scenario.{name}.label"),
        min(round(100 * low), percent),
        max(round(100 * high), percent),
        step=_STEP_PERCENT,
        format="%d %%",
        help=t(f"scenario.{name}.help"),
        **bound(name, percent, lambda value: link.change_scenario(**{name: value / 100})),
    )


def scenario_controls(t: Texts) -> None:
    for column, (name, limits) in zip(st.columns(len(LEVEL_RANGES)), LEVEL_RANGES.items(), strict=True):
        with column:
            percent_slider(t, name, *limits)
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


def other_settings(t: Texts) -> None:
    """For a page with no controls for the rest of the scenario: say that some is in force, and offer to drop it."""
    shown = {
        name: getattr(link.choices().scenario, name) for name in ("billing", "limit_power", *LEVEL_RANGES)
    }
    with st.container(horizontal=True, vertical_alignment="center"):
        if link.choices().scenario != Scenario(**shown):
            st.caption(t("scenario.others"))
            st.button(
                t("scenario.drop_others"),
                on_click=setattr,
                args=(link.choices(), "scenario", Scenario(**shown)),
            )
