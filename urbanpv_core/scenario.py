"""The choices that a user makes after a town is built."""

from typing import Annotated, Any

from pydantic import Field

from urbanpv_core.helpers.records import Options
from urbanpv_core.local_demand import LocalDemand
from urbanpv_core.vocabulary import Billing, LoadProfile, Sizing

Level = Annotated[float, Field(gt=0, le=100)]
MOST_GRANT_SHARE = 0.95


class Scenario(Options):
    """One set of conditions. Every result is a pure function of a town and a scenario."""

    billing: Billing = "net-billing"
    #: Multiplies every building's yearly demand.
    demand_level: Level = 1.0
    #: Multiplies all electricity prices, that of the surplus included.
    price_level: Level = 1.0
    #: Multiplies the investment.
    cost_level: Level = 1.0
    #: The share of the investment that a grant pays.
    grant_share: Annotated[float, Field(ge=0, le=MOST_GRANT_SHARE)] = 0.0
    #: How the size is chosen; `balanced` is the greatest self-sufficiency over payback.
    sizing: Sizing = "balanced"
    load_profile: LoadProfile = "standard"
    #: Keep every system within the power up to which net billing is allowed.
    limit_power: bool = False
    #: The town's real totals, profiles and metered buildings. The demand level multiplies the outcome.
    local_demand: LocalDemand = LocalDemand()

    def replace(self, **choices: Any) -> "Scenario":
        """A copy with some choices changed."""
        return Scenario(**{**dict(self), **choices})
