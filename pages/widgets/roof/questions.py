"""The card's questions: whose electricity, how much of it, and what shape of roof."""

from typing import Literal

import streamlit as st

from pages.widgets.boxes import Takes
from pages.widgets.layout import bind_widget
from pages.widgets.roof.owner_state import MyRoof
from urbanpv_core.features.roof import shape_is_unknown, sketches


def questions(owner: MyRoof) -> None:
    t, entries = owner.t, owner.entries
    if owner.homes > 1:
        labels = {
            "flat": t("card.ask.my_flat"),
            "building": t("card.ask.whole_building", homes=t.number(owner.homes)),
        }
        st.pills(t("card.ask.whose"), labels, format_func=labels.__getitem__, **owner.widget("whose"))
    for_all = entries.whose == "building"
    if entries.use_comes_from not in ("meter", "kwh"):
        label = t("card.ask.all_bills" if for_all else "card.ask.bill")
        owner.box(
            label, "monthly_bill_eur", Takes(t.currency, 1e7), "bill", width="stretch", placeholder=t.currency
        )
    if shape_is_unknown(owner.town, owner.row) and owner.roof.has_result:
        _shape(owner)


def _shape(owner: MyRoof) -> None:
    t, town, row, entries, *_ = owner

    def shaped(shape: Literal["flat", "sloped", "gabled"] | None) -> None:
        entries.shape, entries.azimuth = shape, None

    def faces(azimuth: int) -> str:
        ways = (azimuth, azimuth + 180) if entries.shape == "gabled" else (azimuth,)
        names = " / ".join(map(t.facing, ways))
        return f"![]({sketches.from_above(town, row, entries.shape or '', azimuth)}) {names}"

    st.pills(
        t("card.ask.shape"),
        ("flat", "gabled", "sloped"),
        format_func=lambda shape: f"![]({sketches.from_the_side(shape)}) {t(f'card.ask.{shape}')}",
        **bind_widget("my_shape", entries.shape, shaped),
    )
    if entries.shape in ("sloped", "gabled"):
        ways = sketches.facings(town, row, entries.shape)
        st.pills(
            t("card.ask.facing_first" if entries.azimuth is None else "card.ask.facing"),
            ways if entries.azimuth is None or entries.azimuth in ways else [*ways, entries.azimuth],
            format_func=faces,
            **owner.widget("azimuth"),
        )
