"""What a system comes to for its owner: her bill, her cost after help, her gain, and whether it is worth it."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, Literal

Verdict = Literal["worth-it", "probably", "doubtful", "not-worth-it"]
#: A return that beats the discount rate by less than this is shown as the same, and is too slim to recommend.
_SLIM = 0.005
BOTTOM_LINE = (
    "bill_eur",
    "bill_after_eur",
    "cost_after_help_eur",
    "lifetime_gain_eur",
    "verdict",
    "in_the_red_again_year",
    "lasting_payback_years",
)


def bottom_line_of(
    figures: Mapping[str, Any], flows: Sequence[float], bill_eur: float, discount_rate: float
) -> dict[str, Any]:
    """Bills are the first year's. The gain is the sum of the nominal cash `flows`."""
    gain_eur = float(sum(flows))
    return {
        "bill_eur": bill_eur,
        "bill_after_eur": bill_eur - figures["savings_eur"],
        "cost_after_help_eur": figures["investment_eur"] - figures["deduction_eur"] - figures["rebate_eur"],
        "lifetime_gain_eur": gain_eur,
        "verdict": verdict(figures, gain_eur, discount_rate),
        **lasting_payback(figures["simple_payback_years"], flows),
    }


def verdict(figures: Mapping[str, Any], gain_eur: float, discount_rate: float) -> Verdict:
    """Doubtful if it hardly beats the discount rate; only probable if it fails to at the likely range's bad end."""
    if figures["simple_payback_years"] is None or gain_eur <= 0:
        return "not-worth-it"
    if figures["npv_eur"] < 0 or (figures["irr"] is not None and figures["irr"] < discount_rate + _SLIM):
        return "doubtful"
    likely = figures.get("likely")
    return "probably" if likely and likely["payback_years"][1] is None else "worth-it"


def lasting_payback(payback_years: float | None, flows: Sequence[float]) -> dict[str, Any]:
    """The first year after the payback that ends with a loss, for a new battery or inverter; and the last payback."""
    totals = list(accumulate(flows))
    red = [year for year, total in enumerate(totals) if payback_years and year > payback_years and total < 0]
    if red:
        last = red[-1]
        payback_years = float(last - totals[last] / flows[last + 1]) if totals[-1] >= 0 else None
    return {"in_the_red_again_year": red[0] if red else None, "lasting_payback_years": payback_years}
