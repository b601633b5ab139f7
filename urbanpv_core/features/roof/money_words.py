"""An owner's money in her own terms. Amounts are rounded together, so that those shown side by side add up."""

import math
from collections.abc import Mapping
from typing import Any

from urbanpv_core.features.roof.answer import Roof
from urbanpv_core.features.roof.options import Option
from urbanpv_core.features.roof.words import likely_range, panels, use_is_guessed
from urbanpv_core.i18n import Texts, rounded_money
from urbanpv_core.town.relief import property_tax_eur

#: Cost over saving may be this many years off the payback before the difference is explained.
_CLOSE_YEARS = 0.5
#: Two options whose gains differ by less than this share of the cost are alike.
_ALIKE = 0.04


def terms(t: Texts, roof: Roof) -> list[str]:
    """A line each for her bill, her cost and her gain."""
    figures = roof.figures
    before, after = _monthly_bills(figures)
    bill = t(
        "card.bill" if after >= 0 else "card.bill_paid",
        before=t.whole_money(before),
        after=t.whole_money(abs(after)),
    )
    if use_is_guessed(figures):
        bill = t("card.guessed", line=bill)
    elif roof.project.supply.told.monthly_bill_eur is None:
        bill = t("card.our_estimate", line=bill)
    if roof.town.reclaims_vat(roof.project.case.building[0]):
        bill = t("card.without_vat", line=bill)
    price, help_eur = _price_and_help(figures, _is_quoted(roof))
    size = t.power(figures["kwp"] * figures.get("share", 1))
    priced = t.whole_money(price) if _is_quoted(roof) else t("card.about", amount=t.whole_money(price))
    cost = t("card.cost", cost=priced, size=size)
    if help_eur:
        cost = t(
            "card.cost_with_help",
            cost=priced,
            help=t.whole_money(help_eur),
            left=t.whole_money(price - help_eur),
        )
    return [bill, _saving(t, figures), cost, _gain(t, roof, figures)]


def how_it_adds_up(t: Texts, roof: Roof) -> list[str]:
    """The sum that gives the gain; and why the cost over the saving is not the payback, where it is not."""
    figures, finance = roof.figures, roof.town.assumptions.finance
    price, help_eur = _price_and_help(figures, _is_quoted(roof))
    outlay = -roof.project.costs(figures["modules"]).sum()
    upkeep = rounded_money(outlay - figures["cost_after_help_eur"])
    sums = {"cost": price - help_eur, "upkeep": upkeep, "gain": rounded_money(figures["lifetime_gain_eur"])}
    gain = t(
        "card.gain_is",
        years=finance.lifetime_years,
        inflation=t.percent(finance.inflation),
        saved=t.whole_money(sum(sums.values())),
        **{name: t.whole_money(eur) for name, eur in sums.items()},
    )
    return [gain, *_net_saving(t, roof, figures, price - help_eur)]


def conditions(t: Texts, roof: Roof) -> list[str]:
    """What the cost, the help and the payback rest on."""
    figures = roof.figures
    said = _about_her_share(t, roof) + _in_the_red_again(t, figures)
    if figures["rebate_eur"] and not roof.project.purchase.offer.rebate_eur:
        scenario = roof.scenario
        bill = t.whole_money(property_tax_eur(roof.town, roof.project.case.building, scenario)[0])
        said.append(
            t(
                "card.rebated_on",
                share=t.percent(scenario.rebate_share),
                bill=bill,
                years=scenario.rebate_years,
            )
        )
    return said


def option_lines(t: Texts, roof: Roof, option: Option, yours: Option | None) -> list[str]:
    """Its title, what it is, its figures, any remark on the payback, and how it compares."""
    kind, figures = option
    what = {
        "panels": panels(t, figures),
        "battery": t("format.energy", value=t.trimmed(figures["battery_kwh"])),
        "size": t.power(figures["kwp"] * figures.get("share", 1)),
    }
    price, help_eur = _price_and_help(figures, _is_quoted(roof) and kind in ("yours", "virtual-battery"))
    if "share" in roof.figures:
        what["battery"] = t("card.own_battery", size=what["battery"])
        what["panels"] = t("card.your_part", part=t.percent(roof.figures["share"], 1), whole=what["panels"])
    years = figures["lasting_payback_years"]
    lines = [
        t(f"card.option.{kind}.title"),
        t(f"card.option.{kind}.what", **what),
        t(
            "card.option.cost_after_help" if help_eur else "card.option.cost",
            cost=t.whole_money(price - help_eur),
        ),
        _saving(t, figures),
        t("card.option.never") if years is None else t("card.option.back", years=t.years(years)),
        _gain(t, roof, figures),
        " ".join([*_net_saving(t, roof, figures, price - help_eur), *_in_the_red_again(t, figures)]),
    ]
    if yours is None or option is yours:
        return [*lines, t("card.option.against_nothing")]
    return [*lines, compared(t, figures, yours.figures)]


def compared(t: Texts, figures: Mapping[str, Any], yours: Mapping[str, Any]) -> str:
    """By the gain; but a larger gain that takes much more money may be the worse buy, and the NPV tells."""
    more = rounded_money(figures["lifetime_gain_eur"]) - rounded_money(yours["lifetime_gain_eur"])
    worth_more, alike = figures["npv_eur"] - yours["npv_eur"], _ALIKE * yours["investment_eur"]
    if not more or max(abs(more), abs(worth_more)) < alike:
        stands = "same"
    elif figures["lifetime_gain_eur"] < 0:
        stands = "less_bad" if more > 0 else "worse"
    elif more > 0:
        stands = "better" if worth_more >= 0 else "more_but_dear"
    else:
        stands = "worse" if worth_more <= 0 else "less_but_cheap"
    return t(f"card.option.{stands}", amount=t.whole_money(abs(more)))


def _about_her_share(t: Texts, roof: Roof) -> list[str]:
    if "share" not in roof.figures:
        return []
    homes = roof.town.buildings["homes"].iloc[roof.project.case.building[0]]
    equal = t("card.equal_shares", homes=t.number(homes), section=t("card.section.more"))
    return [equal] * math.isclose(roof.figures["share"] * homes, 1) + [t("card.if_all_join")]


def _net_saving(t: Texts, roof: Roof, figures: Mapping[str, Any], cost: float) -> list[str]:
    """The yearly amount that goes with the payback, if the first year's saving does not."""
    years, saving = figures["lasting_payback_years"], rounded_money(figures["savings_eur"])
    lifetime = roof.town.assumptions.finance.lifetime_years
    if years is None and cost < saving * lifetime:
        return [t("card.left_in_life", net=t.money(max(cost + figures["lifetime_gain_eur"], 0) / lifetime))]
    if years is not None and abs(cost - saving * years) > _CLOSE_YEARS * saving and cost > 0:
        return [t("card.left_until_then", net=t.money(cost / years))]
    return []


def _in_the_red_again(t: Texts, figures: Mapping[str, Any]) -> list[str]:
    if not (red := figures["in_the_red_again_year"]):
        return []
    part = t("card.new_either" if figures.get("battery_kwh") else "card.new_inverter")
    return [t("card.red_again", first=t.years(figures["simple_payback_years"]), part=part, year=red)]


def _saving(t: Texts, figures: Mapping[str, Any]) -> str:
    line, likely = (
        t("card.saves", saving=t.money(figures["savings_eur"])),
        likely_range(t, "savings_eur", figures),
    )
    return f"{line} ({likely})" if likely else line


def _gain(t: Texts, roof: Roof, figures: Mapping[str, Any]) -> str:
    gain, years = figures["lifetime_gain_eur"], roof.town.assumptions.finance.lifetime_years
    return t("card.gain" if gain >= 0 else "card.loss", amount=t.money(abs(gain)), years=years)


def _monthly_bills(figures: Mapping[str, Any]) -> tuple[float, float]:
    before = round(figures["bill_eur"] / 12)
    return before, before - round(rounded_money(figures["savings_eur"]) / 12)


def _is_quoted(roof: Roof) -> bool:
    return roof.has_result and roof.project.purchase.offer.quote_eur is not None


def _price_and_help(figures: Mapping[str, Any], is_quoted: bool) -> tuple[float, float]:
    """A quote is shown as it was given, and our own price only roughly."""
    price = figures["investment_eur"] + figures["grant_eur"]
    help_eur = price - figures["cost_after_help_eur"]
    return round(price) if is_quoted else rounded_money(price), round(help_eur, 0 if is_quoted else -1)
