"""An owner's money in her own terms. Amounts are rounded together, so that those shown side by side add up."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from urbanpv_core.economics.finance import list_price
from urbanpv_core.economics.tax_relief import deduction_named
from urbanpv_core.features.roof.answer import Roof
from urbanpv_core.features.roof.offer import USUAL_PRICES
from urbanpv_core.features.roof.options import Option, is_poor
from urbanpv_core.features.roof.words import likely_range, panels, sentence, use_is_guessed
from urbanpv_core.i18n import Texts, rounded_money
from urbanpv_core.town.relief import property_tax_eur

#: Cost over saving may be this many years off the payback before the difference is explained.
_CLOSE_YEARS = 0.5
#: From a first quote to a finished system, with the council's permit. It is our own guess.
_DAYS_TO_INSTALL = 90
#: Two options whose gains differ by less than this share of the cost are alike.
_ALIKE = 0.04
#: What is named as a cause of a poor answer: kWh a year, a share of the town's best yield, and modules on the roof.
_LITTLE_USE, _LITTLE_SUN, _LITTLE_ROOM = 2000, 0.75, 4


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
    no_saving = np.zeros((1, finance.lifetime_years))
    outlay = -roof.project.cash_flows(np.array([figures["modules"]]), no_saving)[0].sum()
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


def lead(t: Texts, roof: Roof) -> str:
    """The answer in one sentence, its `drawbacks`, and any deduction that it counts on."""
    return " ".join([sentence(t, roof), *drawbacks(t, roof), *_about_the_deduction(t, roof)])


def drawbacks(t: Texts, roof: Roof) -> list[str]:
    """A sentence for each thing that holds back a system of little or no gain.

    A high quote, and more panels than we would fit, are named in any case.
    """
    figures = roof.figures
    if not figures["kwp"]:
        return []
    could_make = (figures["production_kwh"] + figures["curtailed_kwh"]) / figures.get("share", 1)
    little_use = figures["demand_kwh"] < _LITTLE_USE and "share" not in figures
    causes = {
        "price": (roof.project.purchase.offer.quote_eur or 0) > _usual_prices(roof)[1],
        "fit": bool(roof.layout.ours) and figures["verdict"] != "not-worth-it",
    }
    if is_poor(roof):
        causes |= {
            "guessed_use" if use_is_guessed(figures) else "use": little_use,
            "sun": could_make / figures["kwp"] < _LITTLE_SUN * roof.town.places.specific_yield.max(),
            "room": not little_use and roof.project.most_modules <= min(figures["modules"], _LITTLE_ROOM),
        }
    values = {"demand": t.energy(figures["demand_kwh"]), "usual": t.whole_money(_usual_prices(roof)[1])}
    return [t(f"card.because.{cause}", **values) for cause, holds in causes.items() if holds]


def about_the_quote(t: Texts, roof: Roof) -> str:
    """The usual price of a system of this size, and where her quote stands."""
    figures, quote, (low, high) = roof.figures, roof.project.purchase.offer.quote_eur, _usual_prices(roof)
    stands = "low" if (quote or low) < low else "high" if (quote or high) > high else "usual"
    usual = t(
        "card.quote.range",
        panels=panels(t, figures),
        size=t.power(figures["kwp"]),
        low=t.number(low),
        high=t.whole_money(high),
    )
    said = [t(f"card.quote.{stands}")] if quote else []
    return " ".join([*said, usual, *[t("card.quote.whole_building")] * ("share" in figures)])


def next_steps(t: Texts, roof: Roof) -> list[str]:
    figures, steps = roof.figures, []
    if is_poor(roof):
        steps += ["check"] * use_is_guessed(figures) + ["shape"] * ("roof-assumed-flat" in figures["notes"])
    if figures["verdict"] != "not-worth-it":
        shared = roof.town.buildings["homes"].iloc[roof.project.case.building[0]] > 1
        steps += [*["owners"] * bool(shared), "quotes", "council", "papers", "supplier"]
    return [t(f"card.step.{step}") for step in steps + ["community"] * is_poor(roof)]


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
    more = rounded_money(figures["lifetime_gain_eur"]) - rounded_money(yours.figures["lifetime_gain_eur"])
    stands = (
        "same" if abs(more) < _ALIKE * yours.figures["investment_eur"] else "better" if more > 0 else "worse"
    )
    if stands == "better" and figures["lifetime_gain_eur"] < 0:
        stands = "less_bad"
    return [*lines, t(f"card.option.{stands}", amount=t.whole_money(abs(more)))]


def _about_her_share(t: Texts, roof: Roof) -> list[str]:
    if "share" not in roof.figures:
        return []
    homes = roof.town.buildings["homes"].iloc[roof.project.case.building[0]]
    equal = t("card.equal_shares", homes=t.number(homes), section=t("card.section.more"))
    return [equal] * math.isclose(roof.figures["share"] * homes, 1) + [t("card.if_all_join")]


def _about_the_deduction(t: Texts, roof: Roof) -> list[str]:
    if not (amount := roof.figures["deduction_eur"]):
        return []
    deduction = deduction_named(roof.scenario.deduction)
    said = t("card.deducted", amount=t.whole_money(amount), until=t.date(deduction.until))
    return [said] + [t("card.little_time")] * (deduction.days_left < _DAYS_TO_INSTALL)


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


def _usual_prices(roof: Roof) -> list[float]:
    return [
        rounded_money(factor * list_price(roof.town.terms, roof.figures["kwp"])) for factor in USUAL_PRICES
    ]


def _is_quoted(roof: Roof) -> bool:
    return roof.has_result and roof.project.purchase.offer.quote_eur is not None


def _price_and_help(figures: Mapping[str, Any], is_quoted: bool) -> tuple[float, float]:
    """A quote is shown as it was given, and our own price only roughly."""
    price = figures["investment_eur"] + figures["grant_eur"]
    help_eur = price - figures["cost_after_help_eur"]
    return round(price) if is_quoted else rounded_money(price), round(help_eur, 0 if is_quoted else -1)
