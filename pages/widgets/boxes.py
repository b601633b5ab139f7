"""Boxes for amounts. They take text, because a number box reads 6.500 as six and a half, and drops a comma."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.widgets.frame import bound
from urbanpv_core.i18n import Texts, read_number

BOX_PX = 260


def amount_box(
    t: Texts,
    label: str,
    key: str,
    value: float | None,
    store: Callable[[float | None], object],
    most: float,
    width: int = BOX_PX,
    **look: Any,
) -> None:
    """What was understood is written back in the box. Empty is None, and a bad entry leaves the last good one."""

    def typed(text: str) -> None:
        number = read_number(text)
        good = not text.strip() or (number is not None and number <= most)
        st.session_state[f"{key}_refused"] = not good
        if good:
            store(number)

    with st.container(width=width, gap=None):
        shown = "" if value is None else t.trimmed(value, 6 if value < 1 else 2)
        st.text_input(label, max_chars=20, **look, **bound(key, shown, typed))
        if st.session_state.pop(f"{key}_refused", False):
            st.caption(f":red[{t('roof.own.not_a_number', most=t.number(most))}]")
