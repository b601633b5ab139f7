import numpy as np
import pvlib

from urbanpv_core.solar.inverter import Inverter, ac_power


def test_it_is_pvlibs_from_the_dark_to_well_past_clipping():
    pdc, inverter = np.linspace(0, 1.3, 131), Inverter(pac0=0.7, eta_nominal=0.95, modelled=True)
    expected = pvlib.inverter.pvwatts(pdc, 0.7 / 0.95, eta_inv_nom=0.95)
    assert expected[-1] == 0.7
    np.testing.assert_allclose([ac_power(kw, inverter) for kw in pdc], expected, atol=1e-12)
