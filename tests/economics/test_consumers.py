import numpy as np
import pytest

from tests.support import SPAIN
from urbanpv_core.economics.consumers import KINDS, standard_loads
from urbanpv_core.helpers.clock import model_year


@pytest.mark.parametrize("homes", [2, 5, 20, 50])
def test_a_blocks_load_strays_less_by_the_root_of_its_homes(homes):
    """The variances of independent loads add up."""
    loads = standard_loads(SPAIN, model_year(2026, "Europe/Madrid"), "standard", southern=False)
    smooth, one, block = (loads[KINDS.index(("residential", count))] for count in (np.inf, 1, homes))
    assert np.std(block / smooth) == pytest.approx(np.std(one / smooth) / homes**0.5, rel=0.1)
