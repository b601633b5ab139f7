"""What a battery costs, new and when it is replaced."""

import numpy as np

from urbanpv_core.assumptions import Battery


def list_price(battery_kwh: float, battery: Battery) -> float:
    """Euros with VAT, installed: a fixed part, and one for each usable kWh."""
    return battery.fixed_eur + battery.eur_per_kwh * battery_kwh if battery_kwh else 0.0


def replacement_costs(price: float, price_index: np.ndarray, battery: Battery) -> np.ndarray:
    """Nominal euros from year 1. None is bought in the last year, when it would never be used."""
    year = np.arange(1, len(price_index) + 1)
    due = (year % battery.lifetime_years == 0) & (year < len(price_index))
    return np.asarray(due * battery.replacement_share * price * price_index)
