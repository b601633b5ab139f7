"""An income tax deduction and a rebate of the property tax, for a town's scenario or for one roof."""

from collections.abc import Callable

import streamlit as st

from pages.widgets.boxes import Takes, amount_box
from pages.widgets.layout import bind_widget
from urbanpv_core import Scenario, Town
from urbanpv_core.i18n import Texts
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
        chosen = bind_widget(f"{prefix}deduction", scenario.deduction, lambda name: change(deduction=name))
        st.radio(
            t("scenario.deduction.label"),
            labels,
            format_func=labels.__getitem__,
            help=t("scenario.deduction.help"),
            **chosen,
        )
    rebate_controls(t, town, scenario, change, prefix)


def rebate_controls(
    t: Texts, town: Town, scenario: Scenario, change: Callable[..., object], prefix: str
) -> None:
    with st.container(horizontal=True):
        amount_box(
            t,
            t("scenario.rebate.share"),
            f"{prefix}rebate_share",
            100 * scenario.rebate_share or None,
            lambda percent: change(rebate_share=(percent or 0) / 100),
            Takes("%", 100),
            placeholder="0",
            help=t("scenario.rebate.help"),
        )
        if scenario.rebate_share:
            amount_box(
                t,
                t("scenario.rebate.years"),
                f"{prefix}rebate_years",
                scenario.rebate_years,
                lambda count: change(rebate_years=round(count)),
                Takes("", 50, required=True),
            )
            typical = town.assumptions.household
            bills = {
                "house": t.number(typical.property_tax_eur),
                "flat": t.number(typical.flat_property_tax_eur),
            }
            amount_box(
                t,
                t("scenario.rebate.bill"),
                f"{prefix}property_tax_eur",
                scenario.property_tax_eur,
                lambda eur: change(property_tax_eur=eur),
                Takes(t.currency),
                placeholder=t("scenario.rebate.typical", **bills),
            )
