"""An owner's own cash flows: their share of a system, at their quote, with their battery and their help."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from urbanpv_core.assumptions import Battery
from urbanpv_core.battery import cost as battery
from urbanpv_core.economics import finance
from urbanpv_core.economics.finance import Terms
from urbanpv_core.economics.loan import instalments
from urbanpv_core.engines.cases import Cases
from urbanpv_core.errors import InputError
from urbanpv_core.helpers.records import Options

Money = Annotated[float, Field(ge=0, le=1e9)]
Years = Annotated[int, Field(ge=1, le=50)]


class Offer(Options):
    """Prices and help. What is left out comes from the town's assumptions."""

    #: For the panels, installed, and for the battery. The cost level does not apply to a quote.
    quote_eur: Annotated[float, Field(gt=0, le=1e9)] | None = None
    battery_quote_eur: Money | None = None
    grant_eur: Money = 0.0
    #: Off the property tax, each year.
    rebate_eur: Money = 0.0
    rebate_years: Years = 3
    loan_eur: Money = 0.0
    loan_rate: Annotated[float, Field(ge=0, le=0.5)] = 0.06
    loan_years: Years = 8


class Purchase(NamedTuple):
    offer: Offer
    #: The owner's share of the panels. The battery and the help are all their own.
    share: float
    battery_kwh: float
    battery: Battery


def own_cash_flows(
    purchase: Purchase, terms: Terms, case: Cases, kwp: float, savings: np.ndarray
) -> tuple[np.ndarray, float]:
    """Nominal flows from year 0, before any loan; and the grants that they include."""
    offer, cost_level, cost_factor = purchase.offer, case.cost_level[0], case.cost_factor[0]
    panels_level = offer.quote_eur / finance.list_price(terms, kwp) if offer.quote_eur and kwp else cost_level
    flows = np.empty(len(savings) + 1)
    finance.cash_flows(terms, kwp, panels_level, cost_factor, np.zeros(len(savings)), flows)
    flows *= purchase.share
    if purchase.battery_kwh:
        listed = battery.list_price(purchase.battery_kwh, purchase.battery) * cost_level
        price = cost_factor * (listed if offer.battery_quote_eur is None else offer.battery_quote_eur)
        flows -= np.append(price, battery.replacement_costs(price, terms.price_index, purchase.battery))
    grants = offer.grant_eur - flows[0] * case.grant_share[0]
    if grants and grants >= -flows[0]:
        raise InputError(f"the grant of {grants:.0f} must be less than the cost of {-flows[0]:.0f}")
    flows[0] += grants
    flows[1:] += savings
    flows[1 : offer.rebate_years + 1] += offer.rebate_eur if kwp else 0
    return flows, float(grants)


def loan_flows(offer: Offer, investment_eur: float, lifetime_years: int) -> np.ndarray:
    """What the loan adds to the flows from year 0. No more is borrowed than is paid, nor for longer than the life."""
    principal, years = min(offer.loan_eur, investment_eur), min(offer.loan_years, lifetime_years)
    return np.concatenate(
        [[principal], -instalments(principal, offer.loan_rate, years), np.zeros(lifetime_years - years)]
    )


def usual_battery_price(battery_kwh: float, rules: Battery, cost_level: float) -> float:
    """€ with VAT, for an owner who has no quote."""
    return battery.list_price(battery_kwh, rules) * cost_level
