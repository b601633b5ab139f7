"""An income tax deduction and a rebate of the property tax, for a town's scenario or for one roof."""

from collections.abc import Callable

import streamlit as st

from pages.widgets.fields import Field, Limits, amount_box, choose
from urbanpv_core import Scenario, Town
from urbanpv_core.i18n import Texts
from urbanpv_core.scenario import MAX_GRANT_SHARE
from urbanpv_core.town import open_deductions


def tax_relief_controls(
    t: Texts, town: Town, scenario: Scenario, change: Callable[..., object], prefix: str
) -> None:
    """`change` takes the scenario's choices as keywords. Only the deductions in force are offered."""
    labels = {"": t("scenario.deduction.none")}
    for name, each in open_deductions(town, scenario).items():
        shares = {"house": t.percent(each.house_share), "block": t.percent(each.block_share)}
        labels[name] = t(f"scenario.deduction.{name}", until=t.date(each.until), **shares)
    if len(labels) > 1:
        field = Field(f"{prefix}deduction", scenario.deduction, lambda name: change(deduction=name))
        choose(st.radio, t("scenario.deduction.label"), labels, field, help=t("scenario.deduction.help"))
    rebate_controls(t, town, scenario, change, prefix)


def rebate_controls(
    t: Texts, town: Town, scenario: Scenario, change: Callable[..., object], prefix: str
) -> None:
    share = Field(
        f"{prefix}rebate_share",
        100 * scenario.rebate_share or None,
        lambda x: change(rebate_share=(x or 0) / 100),
    )
    years = Field(
        f"{prefix}rebate_years", scenario.rebate_years, lambda count: change(rebate_years=round(count))
    )
    bill = Field(
        f"{prefix}property_tax_eur", scenario.property_tax_eur, lambda eur: change(property_tax_eur=eur)
    )
    house, flat = (
        t.number(getattr(town.assumptions.household, f"{kind}property_tax_eur")) for kind in ("", "flat_")
    )
    with st.container(horizontal=True):
        explained, typical = t("scenario.rebate.help"), t("scenario.rebate.typical", house=house, flat=flat)
        amount_box(t, t("scenario.rebate.share"), share, Limits("%", 100), placeholder="0", help=explained)
        if scenario.rebate_share:
            amount_box(t, t("scenario.rebate.years"), years, Limits("", 50, required=True))
            amount_box(t, t("scenario.rebate.bill"), bill, Limits(t.currency), placeholder=typical)


def grant_box(t: Texts, scenario: Scenario, change: Callable[..., object], prefix: str) -> None:
    field = Field(
        f"{prefix}grant_share",
        100 * scenario.grant_share or None,
        lambda x: change(grant_share=(x or 0) / 100),
    )
    amount_box(t, t("planning.help.grant"), field, Limits("%", 100 * MAX_GRANT_SHARE), placeholder="0")
