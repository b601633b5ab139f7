"""Hours worked on paper."""

import numpy as np
import pytest

from tests.support import SPAIN
from urbanpv_core.solar.battery import dispatch, flow_in_year

LOSSLESS = SPAIN.battery.model_copy(update={"round_trip_efficiency": 1.0})
SUNNY_THEN_DARK = np.repeat([9.0, -9.0], 4)


def test_it_fills_at_its_power_and_gives_back_what_the_round_trip_leaves():
    # Each way keeps 90 %: 5 kWh in store 4.5, which give 4.05 back.
    flow = dispatch(np.array([-1.0, 9, 9, 9, -1, -9, -9]), 4.5, 2.0, 0.81)
    assert flow == pytest.approx([0, 2, 2, 1, -1, -2, -1.05])


@pytest.mark.parametrize(("year", "kwh"), [(0, 10), (1, 9.8), (12, 7.847), (13, 10), (14, 9.8)])
def test_it_fades_by_two_percent_a_year_until_it_is_replaced_after_thirteen(year, kwh):
    flow = flow_in_year(SUNNY_THEN_DARK, 10, year, LOSSLESS)
    assert -flow[4:].sum() == pytest.approx(kwh, abs=0.001)
    assert flow[0] == 5
