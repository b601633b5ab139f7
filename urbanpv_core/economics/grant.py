"""Public money towards a system's price."""

import numpy as np

from urbanpv_core.helpers.compiled import compiled


@compiled
def apply_grant(flows: np.ndarray, share: float, fixed_eur: float = 0.0) -> float:
    """Take a share of the price, and a fixed sum, off year 0 of the cash flows. Gives the grant in euros.

    It pays for no upkeep and no replacement, which stay at their full price.
    """
    price_eur = -flows[0]
    grant_eur = share * price_eur + fixed_eur
    flows[0] += grant_eur
    return float(grant_eur)
