"""My roof, my offer, my prices and a battery."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pages.widgets.boxes import BOX_PX, amount_box
from pages.widgets.frame import Visit
from pages.widgets.roof.answers import Answers
from pages.widgets.tax_relief import tax_relief_controls
from pages.widgets.uploads import upload
from urbanpv_core import Offer, Roof
from urbanpv_core.features.roof import read_own_prices, shape_is_unknown, usual_battery_price, words
from urbanpv_core.i18n import Texts
from urbanpv_core.vocabulary import Sector

_HIGHEST_PRICE, _PRICE_PX = 2, 150


def roof_tab(visit: Visit, mine: Answers, roof: Roof) -> None:
    t, _, town = visit
    with st.container(horizontal=True):
        if shape_is_unknown(town, town.row_of(roof.figures["id"])):
            _slope(t, mine)
    most = round(roof.figures["max_kwp"] / town.terms.module_kwp)
    st.number_input(
        t("roof.own.panels", watts=t.number(1000 * town.terms.module_kwp)),
        min_value=1,
        max_value=max(most, mine.panels or 1),
        value=None,
        placeholder=t("roof.own.suggested", count=t.number(roof.figures["modules"] or 0)),
        help=t("roof.own.panels_help"),
        width=BOX_PX,
        **mine.widget("panels"),
    )
    st.caption(t("roof.own.room", panels=t.counted("roof.panels", most)))


def _slope(t: Texts, mine: Answers) -> None:
    shapes = {shape: t(f"roof.own.shape.{shape}") for shape in ("unknown", "flat", "sloped", "gabled")}
    st.selectbox(
        t("roof.own.shape.label"),
        shapes,
        format_func=shapes.__getitem__,
        width=BOX_PX,
        **mine.widget("shape"),
    )
    if mine.shape in ("sloped", "gabled"):
        compass = dict(zip(range(0, 360, 45), t("format.compass").split(), strict=True))
        st.selectbox(
            t(f"roof.own.facing.{mine.shape}"),
            compass,
            format_func=compass.__getitem__,
            width=BOX_PX,
            **mine.widget("azimuth"),
        )
        st.slider(
            t("roof.own.tilt"),
            5,
            60,
            step=5,
            format="%d°",
            help=t("roof.own.tilt_help"),
            width=BOX_PX,
            **mine.widget("tilt"),
        )


def _amount(t: Texts, mine: Answers, name: str, placeholder: str = "0") -> None:
    mine.box(
        t, t(f"roof.own.{name}.label"), name, 1e8, placeholder=placeholder, help=t(f"roof.own.{name}.help")
    )


def offer_tab(t: Texts, mine: Answers, roof: Roof) -> None:
    def quoted(eur: float | None) -> None:
        """A quote is for one size, which must not follow the sliders from then on."""
        mine.quote_eur = eur
        if eur and roof.has_result:
            mine.panels = mine.panels or round(roof.figures["modules"])

    with st.container(horizontal=True):
        look: dict[str, Any] = {
            "placeholder": t("roof.own.typical_price"),
            "help": t("roof.own.quote_eur.help"),
        }
        amount_box(t, t("roof.own.quote_eur.label"), "my_quote_eur", mine.quote_eur, quoted, 1e8, **look)
        _amount(t, mine, "grant_eur")
    with st.container():
        if mine.quote_eur and roof.has_result:
            panels = t.counted("roof.panels", roof.figures["modules"])
            st.caption(t("roof.own.quote_for", panels=panels, kwp=t.power(roof.figures["kwp"])))
    tax_relief_controls(t, roof.town, roof.scenario, mine.relief.update, "my_")
    with st.container(horizontal=True):
        _amount(t, mine, "loan_eur")
        if mine.loan_eur:
            mine.box(
                t,
                t("roof.own.loan_percent"),
                "loan_percent",
                30,
                placeholder=t.trimmed(100 * Offer().loan_rate),
            )
            st.number_input(t("roof.own.loan_years"), 1, 25, width=BOX_PX, **mine.widget("loan_years"))


def prices_tab(visit: Visit, mine: Answers, sector: Sector) -> None:
    t, _, town = visit
    market = town.assumptions.market
    usual = town.assumptions.tariffs[market.tariff[sector]].prices
    numbered = [t("roof.own.period", number=number + 1) for number in range(len(usual))]
    labels = t("roof.own.three_periods").split() if len(usual) == 3 else numbered
    st.caption(t("roof.own.prices_help"))
    with st.container(horizontal=True):
        for period, (label, price) in enumerate(zip(labels, usual, strict=True)):
            own, store = (
                mine.period_prices.setdefault(period, None),
                partial(mine.period_prices.__setitem__, period),
            )
            look: dict[str, Any] = {
                "placeholder": t.number(price, 3),
                "disabled": mine.hourly_price is not None,
            }
            amount_box(t, label, f"my_price_{period}", own, store, _HIGHEST_PRICE, _PRICE_PX, **look)
        look = {
            "placeholder": t.number(market.surplus_price, 3),
            "disabled": mine.hourly_surplus_price is not None,
        }
        mine.box(t, t("roof.own.surplus"), "surplus_price", _HIGHEST_PRICE, width=_PRICE_PX, **look)
    for column, name in zip(st.columns(2), ("hourly_price", "hourly_surplus_price"), strict=True):
        with column:
            _price_file(visit, mine, name)


def _price_file(visit: Visit, mine: Answers, name: str) -> None:
    t, zone = visit.t, visit.town.manifest.timezone
    upload(
        t,
        t(f"roof.own.{name}"),
        f"{name}_file",
        lambda content: setattr(mine, name, read_own_prices(visit.town, content)),
        t("roof.own.hourly_help"),
    )
    if (prices := getattr(mine, name)) is not None:
        start, end = (t.date(time) for time in prices.index[[0, -1]].tz_convert(zone))
        st.caption(t("roof.own.prices_understood", start=start, end=end, mean=t.number(prices.mean(), 3)))
        st.button(t("roof.own.drop_prices"), key=f"drop_{name}", on_click=lambda: setattr(mine, name, None))


def battery_tab(t: Texts, mine: Answers, roof: Roof) -> None:
    battery = roof.town.assumptions.battery
    facts = {"loss": t.percent(1 - battery.round_trip_efficiency), "years": battery.lifetime_years}
    with st.container(horizontal=True):
        label, help_text = t("roof.own.battery_kwh.label"), t("roof.own.battery_kwh.help", **facts)
        mine.box(t, label, "battery_kwh", 1e4, placeholder="0", help=help_text)
        if mine.battery_kwh:
            _amount(
                t,
                mine,
                "battery_quote_eur",
                t.number(usual_battery_price(mine.battery_kwh, battery, roof.scenario.cost_level)),
            )
    if "without_battery" in roof.figures:
        st.table(pd.DataFrame(words.battery_table(t, roof)), border="horizontal", width="content")
