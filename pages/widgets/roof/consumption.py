"""My consumption: from a bill, a yearly total, a few questions or a meter file."""

import streamlit as st

from pages.widgets.boxes import BOX_PX
from pages.widgets.frame import Visit, literal
from pages.widgets.roof.answers import Answers
from pages.widgets.uploads import upload
from urbanpv_core.features.roof import Load, charts, meter_warnings, read_own_meter
from urbanpv_core.i18n import Texts


def consumption_tab(visit: Visit, mine: Answers, homes: float) -> None:
    t = visit.t
    with st.container():
        if homes > 1:
            _flat(t, mine, homes)
    one_home = homes == 1 or mine.one_flat
    sources = [
        "typical",
        "bill",
        "kwh",
        *(["household"] if one_home or mine.source == "household" else []),
        "meter",
    ]
    st.radio(
        t("roof.own.source.label"),
        sources,
        format_func=lambda s: t(f"roof.own.source.{s}"),
        horizontal=True,
        **mine.widget("source"),
    )
    if mine.source == "bill":
        mine.box(t, t("roof.own.bill"), "monthly_bill_eur", 1e7, help=t("roof.own.bill_help"))
    elif mine.source == "kwh":
        mine.box(t, t("roof.own.kwh"), "annual_demand_kwh", 1e9, help=t("roof.own.kwh_help"))
    elif mine.source == "household":
        _household(t, mine)
    elif mine.source == "meter":
        _meter(visit, mine)


def _flat(t: Texts, mine: Answers, homes: float) -> None:
    labels = {False: t("roof.own.whole_building", homes=t.number(homes)), True: t("roof.own.my_flat")}
    st.radio(
        t("roof.own.whose"),
        labels,
        format_func=labels.__getitem__,
        horizontal=True,
        **mine.widget("one_flat"),
    )
    if mine.one_flat:
        equal = t.number(100 / homes, 1)
        mine.box(
            t, t("roof.own.share"), "share_percent", 99, placeholder=equal, help=t("roof.own.share_help")
        )


def _household(t: Texts, mine: Answers) -> None:
    with st.container(horizontal=True):
        st.number_input(t("roof.own.people"), 1, 20, width=BOX_PX, **mine.widget("people"))
        presence = {answer: t(f"roof.own.presence.{answer}") for answer in ("rarely", "sometimes", "usually")}
        st.selectbox(
            t("roof.own.presence.label"),
            presence,
            format_func=presence.__getitem__,
            width=BOX_PX,
            **mine.widget("at_home_by_day"),
        )
    st.checkbox(t("roof.own.heat_pump"), **mine.widget("heat_pump"))
    st.checkbox(t("roof.own.electric_car"), **mine.widget("electric_car"))


def _meter(visit: Visit, mine: Answers) -> None:
    t, _, town = visit

    def show(content: bytes) -> None:
        mine.meter_shown = read_own_meter(town, content)

    st.caption(t("roof.own.meter.where"))
    upload(t, t("roof.own.meter.label"), "meter_file", show)
    if (load := mine.meter_shown) is not None:
        _understood(visit, load)
        if load is mine.meter:
            st.success(t("roof.own.meter.in_use"))
        else:
            st.button(t("roof.own.meter.use"), type="primary", on_click=lambda: setattr(mine, "meter", load))


def _understood(visit: Visit, load: Load) -> None:
    t, _, town = visit
    hourly = load.hourly
    words, picture = st.columns(2)
    period = {"start": t.date(hourly.index[0]), "end": t.date(hourly.index[-1])}
    gaps = (
        t.counted("roof.own.meter.gaps", hourly.isna().sum())
        if hourly.hasnans
        else t("roof.own.meter.no_gaps")
    )
    words.markdown(
        t("roof.own.meter.understood", total=t("format.energy", value=t.number(load.total_kwh)), **period)
        + " "
        + gaps
    )
    for warning in meter_warnings(town, load):
        words.warning(literal(t.message(warning)))
    picture.caption(t("roof.own.meter.typical_day"))
    picture.plotly_chart(charts.metered_day(t, load), config={"displayModeBar": False})
