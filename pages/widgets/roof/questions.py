"""The card's questions: whose electricity, how much of it, and what shape of roof."""

from typing import Literal

import streamlit as st

from pages.widgets.fields import Field, Limits, amount_box, choose
from pages.widgets.roof.owner_state import MyRoof
from urbanpv_core.features.roof import shape_is_unknown, sketches


def questions(owner: MyRoof) -> None:
    t, entries = owner.t, owner.entries
    if owner.homes > 1:
        labels = {
            "flat": t("card.ask.my_flat"),
            "building": t("card.ask.whole_building", homes=t.number(owner.homes)),
        }
        choose(st.pills, t("card.ask.whose"), labels, owner.field("whose"))
    for_all = entries.whose == "building"
    if entries.use_comes_from not in ("meter", "kwh"):
        label = t("card.ask.all_bills" if for_all else "card.ask.bill")
        field = owner.field("monthly_bill_eur")._replace(key="bill")
        amount_box(t, label, field, Limits(t.currency, 1e7), "stretch", placeholder=t.currency)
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

    shapes = {
        name: f"![]({sketches.from_the_side(name)}) {t(f'card.ask.{name}')}"
        for name in ("flat", "gabled", "sloped")
    }
    choose(st.pills, t("card.ask.shape"), shapes, Field("my_shape", entries.shape, shaped))
    if entries.shape in ("sloped", "gabled"):
        ways = {
            way: faces(way)
            for way in (*sketches.facings(town, row, entries.shape), entries.azimuth)
            if way is not None
        }
        label = t("card.ask.facing_first" if entries.azimuth is None else "card.ask.facing")
        choose(st.pills, label, ways, owner.field("azimuth"))
