"""What a visitor has told about a roof. It stays in their own session, apart for each roof."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pages.widgets.boxes import amount_box
from pages.widgets.frame import bound
from urbanpv_core import Household, Offer, Pitch, Town
from urbanpv_core.features.roof import Load
from urbanpv_core.i18n import Texts


@dataclass
class Answers:
    """None is a box left empty. Percentages are as typed."""

    one_flat: bool = False
    share_percent: float | None = None
    source: str = "typical"
    monthly_bill_eur: float | None = None
    annual_demand_kwh: float | None = None
    people: int = 3
    at_home_by_day: str = "sometimes"
    heat_pump: bool = False
    electric_car: bool = False
    #: A meter file is only shown until the visitor accepts it.
    meter_shown: Load | None = None
    meter: Load | None = None

    shape: str = "unknown"
    tilt: int = 20
    azimuth: int = 180
    panels: int | None = None

    quote_eur: float | None = None
    grant_eur: float | None = None
    #: The choices of tax relief in which this roof differs from the scenario.
    relief: dict[str, Any] = field(default_factory=dict)
    loan_eur: float | None = None
    loan_percent: float | None = None
    loan_years: int = 8
    battery_kwh: float | None = None
    battery_quote_eur: float | None = None

    period_prices: dict[int, float | None] = field(default_factory=dict)
    surplus_price: float | None = None
    hourly_price: pd.Series | None = None
    hourly_surplus_price: pd.Series | None = None

    def widget(self, name: str) -> dict[str, Any]:
        """Arguments for the widget that shows and changes one answer."""
        return bound(f"my_{name}", getattr(self, name), lambda value: setattr(self, name, value))

    def box(self, t: Texts, label: str, name: str, most: float, **look: Any) -> None:
        """The box that shows and changes one amount."""
        amount_box(t, label, f"my_{name}", getattr(self, name), partial(setattr, self, name), most, **look)

    def options(self, town: Town, homes: float) -> dict[str, Any]:
        """As keywords for `roof`."""
        amounts = ("quote_eur", "battery_quote_eur", "grant_eur", "loan_eur")
        offer = {name: getattr(self, name) for name in amounts if getattr(self, name)}
        if self.loan_eur:
            offer["loan_years"] = self.loan_years
            if self.loan_percent is not None:
                offer["loan_rate"] = self.loan_percent / 100
        slope = Pitch(
            tilt=0 if self.shape == "flat" else self.tilt, azimuth=self.azimuth, gabled=self.shape == "gabled"
        )
        return self._consumption() | {
            "share": (self.share_percent or 100 / homes) / 100 if self.one_flat else 1.0,
            "pitch": None if self.shape == "unknown" else slope,
            "kwp": None if self.panels is None else self.panels * town.terms.module_kwp,
            "price": self._price() if self.hourly_price is None else self.hourly_price,
            "surplus_price": self.surplus_price
            if self.hourly_surplus_price is None
            else self.hourly_surplus_price,
            "battery_kwh": self.battery_kwh or 0.0,
            "offer": Offer(**offer),
        }

    def _consumption(self) -> dict[str, Any]:
        household = {name: getattr(self, name) for name in Household.model_fields}
        by_source: dict[str, dict[str, Any]] = {
            "typical": {},
            "bill": {"monthly_bill_eur": self.monthly_bill_eur},
            "kwh": {"annual_demand_kwh": self.annual_demand_kwh},
            "household": {"load": Household(**household)},
            "meter": {"load": self.meter},
        }
        return by_source[self.source]

    def _price(self) -> list[float] | None:
        """A period left empty costs what the first one given does, so one box is enough for a flat price."""
        prices = [price for _, price in sorted(self.period_prices.items())]
        first = next((price for price in prices if price is not None), None)
        return None if first is None else [first if price is None else price for price in prices]


def answers_for(building_id: str) -> Answers:
    answers: Answers = st.session_state.setdefault("answers", {}).setdefault(building_id, Answers())
    return answers


def forget(building_id: str) -> None:
    del st.session_state["answers"][building_id]
