"""The box for every amount. It takes text, because a number box reads 6.500 as six and a half, and drops a comma."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from pages.widgets.layout import bind_widget, escape_markdown
from urbanpv_core.i18n import Texts, read_number

BOX_PX = 260


class Takes(NamedTuple):
    """What a box takes. Its `unit` may be typed too, and no other; with none, it takes whole numbers."""

    unit: str
    most: float = 1e9
    least: float = 0
    required: bool = False

    def allow(self, number: float | None) -> bool:
        return (
            number is not None and self.least <= number <= self.most and (bool(self.unit) or not number % 1)
        )


def amount_box(
    t: Texts,
    label: str,
    key: str,
    value: float | None,
    store: Callable[[Any], object],
    limits: Takes,
    width: Any = BOX_PX,
    **look: Any,
) -> None:
    """What was understood is written back in the box. Empty is None, and a bad entry leaves the last good one."""

    def typed(text: str) -> None:
        size = read_number(text.strip().removeprefix("-").removeprefix("−"), limits.unit)
        number = -size if size and text.strip()[0] in "-−" else size
        if limits.allow(number) or not (text.strip() or limits.required):
            store(number)
        else:
            st.session_state[f"{key}_refused"] = text

    with st.container(width=width, gap=None, key=f"amount_{key}"):
        shown = "" if value is None else t.trimmed(value, 6 if value < 1 else 2)
        st.text_input(label, max_chars=20, autocomplete="off", **look, **bind_widget(key, shown, typed))
        if (refused := st.session_state.pop(f"{key}_refused", None)) is not None:
            st.error(escape_markdown(_refusal(t, refused, limits)))


def _refusal(t: Texts, typed: str, limits: Takes) -> str:
    ends = {"least": t.trimmed(limits.least), "most": t.trimmed(limits.most)}
    if not limits.unit:
        return t("app.box.whole", typed=typed, **ends)
    wording = "app.box.unit" if read_number(typed, limits.unit) is None else "app.box.range"
    return t(wording, typed=typed, unit=limits.unit, **ends)


def amount(t: Texts, label: str, key: str, start: float | None, limits: Takes, **look: Any) -> Any:
    """An `amount_box` that keeps its own value for the visit, and gives it."""
    store = partial(st.session_state.__setitem__, f"{key}_value")
    amount_box(t, label, key, value := st.session_state.get(f"{key}_value", start), store, limits, **look)
    return value
