import pandas as pd
import pytest

from tests.support import SPAIN
from urbanpv_core.billing.tariffs import periods


@pytest.mark.parametrize(
    ("time", "home", "business"),
    [
        ("2026-04-03 12:00", 1, 4),  # Good Friday is a working day
        ("2026-01-06 12:00", 3, 6),
        ("2026-01-07 07:00", 3, 6),
        ("2026-01-07 08:00", 2, 2),
        ("2026-01-07 09:00", 2, 1),
        ("2026-03-19 14:00", 2, 3),  # and so is a regional holiday
        ("2026-08-04 21:00", 1, 3),
        ("2026-10-05 22:00", 2, 5),
        ("2026-07-04 12:00", 3, 6),  # Saturday
    ],
)
def test_tariff_periods(time, home, business):
    times = pd.DatetimeIndex([time], tz="Europe/Madrid")
    assert [periods(SPAIN.tariffs[name], times, SPAIN.market.holidays)[0] for name in ("2.0TD", "3.0TD")] == [
        home,
        business,
    ]
