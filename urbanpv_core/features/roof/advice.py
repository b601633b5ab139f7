"""What we advise an owner: the verdict with its reasons, where her quote stands, and what to do next."""

from urbanpv_core.economics.finance import list_price
from urbanpv_core.economics.tax_relief import deduction_named
from urbanpv_core.features.roof.answer import Roof
from urbanpv_core.features.roof.offer import USUAL_PRICES
from urbanpv_core.features.roof.options import is_poor
from urbanpv_core.features.roof.words import panels, sentence, use_is_guessed
from urbanpv_core.i18n import Texts, rounded_money

#: From a first quote to a finished system, with the council's permit. It is our own guess.
_DAYS_TO_INSTALL = 90
#: A quote whose return is this near the discount rate could fall on either side of the verdict.
_CLOSE_CALL = 0.015
#: What is named as a cause of a poor answer: kWh a year, a share of the town's best yield, and modules on the roof.
_LITTLE_USE, _LITTLE_SUN, _LITTLE_ROOM = 2000, 0.75, 4


def lead(t: Texts, roof: Roof) -> str:
    """The answer in one sentence, its `drawbacks`, and any deduction that it counts on."""
    return " ".join([sentence(t, roof), *drawbacks(t, roof), *_about_the_deduction(t, roof)])


def drawbacks(t: Texts, roof: Roof) -> list[str]:
    """A sentence for each thing that holds back a system of little or no gain.

    A quote that is high or a close call, and more panels than we would fit, are named in any case.
    """
    figures = roof.figures
    if not figures["kwp"]:
        return []
    could_make = (figures["production_kwh"] + figures["curtailed_kwh"]) / figures.get("share", 1)
    little_use = figures["demand_kwh"] < _LITTLE_USE and "share" not in figures
    quote, rate = roof.project.purchase.offer.quote_eur, roof.town.assumptions.finance.discount_rate
    usual = _usual_prices(roof)[1]
    causes = {
        "close": bool(quote) and figures["irr"] is not None and abs(figures["irr"] - rate) < _CLOSE_CALL,
        "price": (quote or 0) > usual,
        "fit": bool(roof.layout.ours) and figures["verdict"] != "not-worth-it",
    }
    if is_poor(roof):
        causes |= {
            "guessed_use" if use_is_guessed(figures) else "use": little_use,
            "sun": could_make / figures["kwp"] < _LITTLE_SUN * roof.town.places.specific_yield.max(),
            "room": not little_use and roof.project.max_modules <= min(figures["modules"], _LITTLE_ROOM),
        }
    values = {
        "demand": t.energy(figures["demand_kwh"]),
        "usual": t.whole_money(usual),
        "rate": t.percent(rate),
    }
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


def _about_the_deduction(t: Texts, roof: Roof) -> list[str]:
    if not (amount := roof.figures["deduction_eur"]):
        return []
    deduction = deduction_named(roof.scenario.deduction)
    said = t("card.deducted", amount=t.whole_money(amount), until=t.date(deduction.until))
    return [said] + [t("card.little_time")] * (deduction.days_left < _DAYS_TO_INSTALL)


def _usual_prices(roof: Roof) -> list[float]:
    return [
        rounded_money(factor * list_price(roof.town.terms, roof.figures["kwp"])) for factor in USUAL_PRICES
    ]
