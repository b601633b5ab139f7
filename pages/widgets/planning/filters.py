"""Which buildings the page is about. The short filters live in the link, and the lists on the desk."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.widgets import link
from pages.widgets.boxes import Takes, amount_box
from pages.widgets.layout import bind_widget
from pages.widgets.planning.state import kept, state, widget_key
from urbanpv_core.i18n import Texts
from urbanpv_core.town import LIMITS, Selection
from urbanpv_core.vocabulary import SECTORS, TYPOLOGIES

_LISTS = {"typologies": TYPOLOGIES, "uses": SECTORS}


def selection() -> Selection:
    within = [ids for name, ids in state().site.districts if name in state().chosen_districts]
    filters: dict[str, Any] = {name: _list(name) for name in _LISTS} | {name: _limit(name) for name in LIMITS}
    return replace(state().site.selection, **filters, within=frozenset().union(*within) if within else None)


def clear() -> None:
    for name in (*_LISTS, *LIMITS):
        link.url_state().extras.pop(name, None)
    state().chosen_districts = []


def _list(name: str) -> tuple[str, ...]:
    given = link.url_state().extras.get(name, "").split(",")
    return tuple(word for word in dict.fromkeys(given) if word in _LISTS[name])


def _limit(name: str) -> float | None:
    with suppress(ValueError):
        if 0 <= (limit := float(link.url_state().extras.get(name, ""))) < math.inf:
            return limit
    return None


def _in_link(name: str, value: object) -> dict[str, Any]:
    return bind_widget(widget_key(name), value, partial(_store, name))


def _store(name: str, chosen: list[str] | float | None) -> None:
    link.url_state().extras.pop(name, None)
    if chosen not in (None, []):
        link.url_state().extras[name] = ",".join(chosen) if isinstance(chosen, list) else f"{chosen:.10g}"


def filter_controls(t: Texts) -> None:
    for name, words in (("typologies", "typology"), ("uses", "use")):
        labels = {option: t(f"planning.{words}.{option}") for option in _LISTS[name]}
        st.multiselect(
            t(f"planning.filter.{name}"),
            labels,
            format_func=labels.__getitem__,
            placeholder=t("planning.filter.any"),
            **_in_link(name, list(_list(name))),
        )
    limits = [name for name in LIMITS if name in LIMITS[-3:] or _limit(name) is not None]
    for column, name in zip(st.columns(len(limits), vertical_alignment="bottom"), limits, strict=True):
        with column:
            unit = "kWp" if "kwp" in name else t("format.years", value="").strip()
            label, store = t(f"planning.filter.{name}"), partial(_store, name)
            amount_box(
                t,
                label,
                widget_key(name),
                _limit(name),
                store,
                Takes(unit),
                "stretch",
                placeholder=t("planning.filter.any"),
            )
    if names := list(dict(state().site.districts)):
        st.multiselect(
            t("planning.filter.districts"),
            names,
            placeholder=t("planning.filter.any"),
            **kept("chosen_districts"),
        )
    st.caption(t("planning.filter.lists_are_in", view=t("planning.view.site")))
