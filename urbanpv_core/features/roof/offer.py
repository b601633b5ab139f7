"""An owner's own cash flows: their share of a system, at their quote, with their battery and their help."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from urbanpv_core.assumptions import Battery
from urbanpv_core.battery import cost
from urbanpv_core.economics import finance
from urbanpv_core.economics.finance import Terms
from urbanpv_core.economics.grant import apply_grant
from urbanpv_core.economics.loan import loan_flows
from urbanpv_core.engines.cases import Cases
from urbanpv_core.errors import InputError
from urbanpv_core.helpers.records import Options

#: How far from the typical price a quote may be and still be called usual. It is our own guess.
USUAL_PRICES = (0.8, 1.2)

Money = Annotated[float, Field(ge=0, le=1e9)]
Years = Annotated[int, Field(ge=1, le=50)]


class Offer(Options):
    """Prices and help. What is left out comes from the town's assumptions."""

    #: For the panels, installed, and for the battery. The cost level does not apply to a quote.
    quote_eur: Annotated[float, Field(gt=0, le=1e9)] | None = None
    battery_quote_eur: Money | None = None
    #: Of the panels quoted, if they are not ours. It changes only how many the size is said to be.
    panel_watts: Annotated[float, Field(ge=100, le=1000)] | None = None
    #: Take the installer's word that the size fits, if the roof's area allows it, though we lay fewer panels.
    panels_fit: bool = False
    grant_eur: Money = 0.0
    #: Off the property tax each year, in place of any rebate of the scenario.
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

    def quoted_panels(self, kwp: float) -> dict[str, int]:
        """The figure `panels`, if those that were quoted are not ours."""
        return {"panels": round(1000 * kwp / watts)} if (watts := self.offer.panel_watts) else {}

    def panel_kwp(self, module_kwp: float) -> float:
        """Of one panel as it is counted: the quoted kind, or else our module."""
        return watts / 1000 if (watts := self.offer.panel_watts) else module_kwp

    def battery_price(self, cost_level: float) -> float:
        """Euros with VAT: the quote, or else the usual price."""
        quote = self.offer.battery_quote_eur
        return usual_battery_price(self.battery_kwh, self.battery, cost_level) if quote is None else quote


def own_cash_flows(
    purchase: Purchase, terms: Terms, case: Cases, kwp: float, savings: np.ndarray
) -> tuple[np.ndarray, float]:
    """Nominal euros from year 0, before any loan or tax relief; and the grants that they include."""
    offer, cost_level, cost_factor = purchase.offer, case.cost_level[0], case.cost_factor[0]
    panels_level = offer.quote_eur / finance.list_price(terms, kwp) if offer.quote_eur and kwp else cost_level
    flows = purchase.share * finance.cash_flows(terms, kwp, panels_level, cost_factor, np.zeros(len(savings)))
    if purchase.battery_kwh:
        price = cost_factor * purchase.battery_price(cost_level)
        flows -= np.append(price, cost.replacement_costs(price, terms.price_index, purchase.battery))
    price_eur, grant_eur = -flows[0], apply_grant(flows, case.grant_share[0], offer.grant_eur)
    if grant_eur and grant_eur >= price_eur:
        raise InputError.of("roof.grant_above_cost", grant=grant_eur, cost=price_eur)
    flows[1:] += savings
    return flows, grant_eur


def own_loan_flows(offer: Offer, investment_eur: float, lifetime_years: int) -> np.ndarray:
    """What the owner's loan adds to the flows from year 0. No more is borrowed than is paid."""
    return loan_flows(min(offer.loan_eur, investment_eur), offer.loan_rate, offer.loan_years, lifetime_years)


def usual_battery_price(battery_kwh: float, battery: Battery, cost_level: float) -> float:
    """€ with VAT, for an owner who has no quote."""
    return cost.list_price(battery_kwh, battery) * cost_level
