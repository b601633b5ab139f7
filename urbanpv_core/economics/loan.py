"""Loans."""

import numpy as np


def instalments(principal: float, rate: float, years: int) -> np.ndarray:
    """The equal payments in euros, one at the end of each year, that repay `principal` at a yearly `rate`.

    An ordinary annuity, as numpy-financial's `pmt`.
    """
    annuity_factor = np.sum((1 + rate) ** -np.arange(1.0, years + 1))
    return np.full(years, principal / annuity_factor)


def loan_flows(principal: float, rate: float, years: int, lifetime_years: int) -> np.ndarray:
    """The euros that a loan adds to the cash flows from year 0. It runs for no longer than the lifetime."""
    years = min(years, lifetime_years)
    return np.concatenate(
        [[principal], -instalments(principal, rate, years), np.zeros(lifetime_years - years)]
    )
