"""Widgets that show a value of a record and send changes to it. They own nothing themselves."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from pages.widgets import browser
from pages.widgets.notices import escape_markdown
from urbanpv_core.i18n import Texts, read_number

BOX_PX = 260


class Field(NamedTuple):
    """A widget's key, the value that it shows, and what to call when the visitor changes it."""

    key: str
    value: Any
    store: Callable[[Any], object]


def field_of(record: object, name: str, prefix: str) -> Field:
    return Field(prefix + name, getattr(record, name), partial(setattr, record, name))


def session_field(key: str, start: Any = None) -> Field:
    """Return a field for a choice that belongs to no record, and lasts for the session."""
    values = st.session_state.setdefault("choices", {})
    return Field(key, values.get(key, start), partial(values.__setitem__, key))


def bind(field: Field) -> dict[str, Any]:
    """Return the arguments that tie any widget to the field."""
    # Until the visitor has used it, a widget may still be loading. It would then miss a value sent only once,
    # start from its default, and report that as the visitor's choice.
    (key, value, store), used = field, st.session_state.setdefault("widgets_used", set())
    replaced = st.session_state.setdefault("widgets_replaced", {})
    if key in st.session_state and st.session_state[key] != value:
        replaced[key] = st.session_state[key]
    if key not in used or key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    held = [value]

    def changed() -> None:
        if key not in st.session_state:  # An earlier callback has started afresh, in another town.
            return
        # A rerun can leave the browser before a widget has its new value, or has gone, and so bring its old one.
        is_stale = browser.has_spoken() and key in replaced and replaced[key] == st.session_state[key]
        if st.session_state[key] != held[0] and not is_stale:
            held[0] = st.session_state[key]
            used.add(key)
            replaced.pop(key, None)
            store(st.session_state[key])

    return {"key": key, "on_change": changed}


def derived(field: Field) -> Field:
    """Return the field for a value that follows other widgets. It becomes a new widget whenever it does.

    Otherwise a quick second move of a slider would send the value from before the first, as if it were her choice.
    """
    turn = st.session_state.get(f"{field.key}_turn", 0)
    turn += st.session_state.get(f"{field.key}_{turn}", field.value) != field.value
    st.session_state[f"{field.key}_turn"] = turn
    return field._replace(key=f"{field.key}_{turn}")


def choose(
    widget: Callable[..., Any], label: str, names: Mapping[Any, str], field: Field, **look: Any
) -> Any:
    """Draw a list, a radio or a row of pills whose options have these names, and return the choice."""

    def store(chosen: Any) -> None:
        """The browser holds a choice by its wording, and one in another language comes back as that text."""
        options = chosen if isinstance(chosen, list) else [chosen]
        if all(each in names or each is None for each in options):
            field.store(chosen)

    return widget(
        label, list(names), format_func=names.__getitem__, **look, **bind(field._replace(store=store))
    )


class Limits(NamedTuple):
    """What a box takes. Its `unit` may be typed too, and no other; with none, it takes whole numbers."""

    unit: str
    high: float = 1e9
    low: float = 0
    required: bool = False

    def allow(self, number: float | None) -> bool:
        return number is not None and self.low <= number <= self.high and (bool(self.unit) or not number % 1)


def amount_box(t: Texts, label: str, field: Field, limits: Limits, width: Any = BOX_PX, **look: Any) -> Any:
    """Draw the box for an amount, and return it. Empty is None, and a bad entry leaves the last good one.

    It takes text, because a number box reads 6.500 as six and a half. What was understood is written back.
    """
    key, value, store = field

    def typed(text: str) -> None:
        size = read_number(text.strip().removeprefix("-").removeprefix("−"), limits.unit)
        number = -size if size and text.strip()[0] in "-−" else size
        if limits.allow(number) or not (text.strip() or limits.required):
            store(number)
        else:
            st.session_state[f"{key}_refused"] = text

    with st.container(width=width, gap=None, key=f"amount_{key}"):
        shown = "" if value is None else t.trimmed(value, 6 if value < 1 else 2)
        st.text_input(label, max_chars=20, autocomplete="off", **look, **bind(Field(key, shown, typed)))
        if (refused := st.session_state.pop(f"{key}_refused", None)) is not None:
            st.error(escape_markdown(_refusal(t, refused, limits)))
    return value


def _refusal(t: Texts, typed: str, limits: Limits) -> str:
    ends = {"least": t.trimmed(limits.low), "most": t.trimmed(limits.high)}
    if not limits.unit:
        return t("app.box.whole", typed=typed, **ends)
    wording = "app.box.unit" if read_number(typed, limits.unit) is None else "app.box.range"
    return t(wording, typed=typed, unit=limits.unit, **ends)
