from collections import Counter
from types import SimpleNamespace

import numpy as np
import pvlib
import pytest
from hypothesis import given, settings, strategies as st

from tests.support import SPAIN
from urbanpv_core import InputError
from urbanpv_core.features.design.datasheets import generic_inverters, generic_module
from urbanpv_core.features.design.electrical.circuit import curves_of, string_output
from urbanpv_core.features.design.electrical.devices import convert, diode_at
from urbanpv_core.features.design.electrical.light import shaded_blocks
from urbanpv_core.features.design.electrical.wiring import extremes_of, limits_of, wirings
from urbanpv_core.features.design.equipment import find_inverter, find_module, library

MODULE = generic_module(SPAIN.module)
LISTED = find_module("Canadian Solar Inc. CS6K-300MS")


def exact(module, irradiance, temp_cell):
    return pvlib.pvsystem.singlediode(*diode_at(module, irradiance, temp_cell)).squeeze()


def test_a_typed_module_gives_back_its_datasheet():
    rated, warm = exact(MODULE, 1000.0, 25.0), exact(MODULE, 1000.0, 65.0)
    assert rated["p_mp"] == pytest.approx(500, rel=1e-3)
    assert [rated[name] for name in ("v_mp", "i_mp", "v_oc", "i_sc")] == pytest.approx(
        [36.9, 13.55, 44.28, 14.3], rel=0.01
    )
    assert warm["p_mp"] == pytest.approx(500 * (1 - 40 * 0.0035), rel=3e-3)


def test_a_module_typed_in_behaves_like_its_library_entry():
    typed = LISTED.model_copy(update={"coefficients": ()})
    light, heat = np.array([200.0, 600, 1000]), np.array([15.0, 40, 60])
    assert diode_at(typed, light, heat).power() == pytest.approx(
        pvlib.pvsystem.singlediode(*diode_at(LISTED, light, heat))["p_mp"], rel=0.02
    )


@pytest.mark.parametrize("inverter", generic_inverters()[::4], ids=lambda inverter: inverter.name)
def test_a_typed_inverter_has_its_european_efficiency_and_clips(inverter):
    loads, weights = np.array([0.05, 0.1, 0.2, 0.3, 0.5, 1]), [0.03, 0.06, 0.13, 0.1, 0.48, 0.2]
    volts, rated_w = np.full(6, float(inverter.nominal_voltage)), 1000 * inverter.ac_kw
    taken, ac = convert(inverter, volts, loads * rated_w)
    assert (ac / taken) @ weights == pytest.approx(inverter.efficiency, abs=1e-3)
    assert (convert(inverter, np.full(6, inverter.mppt_low), loads * rated_w)[1] < ac).all()
    assert convert(inverter, volts, loads + 2 * rated_w)[1] == pytest.approx(rated_w)


def test_a_low_shadow_takes_one_block_of_a_lying_module_and_all_of_a_standing_one():
    def direct_light_left(module, standing):
        blocks, depth = shaded_blocks(module, standing, np.array([0, 0.2]))
        return 1 - blocks * depth

    assert direct_light_left(LISTED, False) == pytest.approx([1, 2 / 3])
    assert direct_light_left(LISTED, True) == pytest.approx([1, 0])
    assert direct_light_left(MODULE, True) == pytest.approx([1, 1 / 2])


@pytest.mark.parametrize("counts", [(12, 0, 0), (10, 0, 2), (8, 4, 0), (2, 0, 10), (6, 3, 3)])
@pytest.mark.parametrize("window", [(1, 1000), (330, 480), (100, 340)])
def test_a_strings_power_is_the_top_of_its_whole_curve_within_the_window(counts, window):
    """Against a sweep of the current through every module, with its bypass diodes."""
    levels = np.array([[900.0], [500.0], [120.0]])
    exposure = SimpleNamespace(sky=SimpleNamespace(temp_air=20.0), wind_speed=2.0)
    curves = curves_of(exposure, LISTED, True, SimpleNamespace(effective=levels, poa=levels))
    amperes = np.linspace(0, 10, 200_000)
    with np.errstate(all="ignore"):
        volts = counts @ np.fmax(pvlib.pvsystem.v_from_i(amperes, *curves.diode), -1.5)
    allowed = np.linspace(*window, 2000)
    best = (allowed * np.interp(allowed, volts[::-1], amperes[::-1])).max()
    output = string_output(curves, np.array(counts, float)[:, None], window)
    # Where few modules are dim, the true peak lies a little beyond their best current.
    assert 0.94 * best <= output.watts[0] <= 1.005 * best
    assert window[0] <= output.volts[0] <= window[1]


@settings(max_examples=120)
@given(
    module=st.just(MODULE) | st.sampled_from(library("modules").index[::40].tolist()).map(find_module),
    inverter=st.sampled_from(generic_inverters())
    | st.sampled_from(library("inverters").index[::10].tolist()).map(find_inverter),
    fields=st.lists(st.integers(1, 80), min_size=1, max_size=3).map(tuple),
    coldest=st.floats(-25, 12),
    hottest=st.floats(22, 48),
)
def test_no_string_is_outside_the_inverters_limits(module, inverter, fields, coldest, hottest):
    """By the datasheet's coefficients and the exact single-diode solution, at the weather's own extremes."""
    try:
        limits = limits_of(module, inverter, extremes_of(module, np.array([coldest, hottest])))
    except InputError:
        return
    cold, hot = exact(module, 1000.0, coldest), exact(module, 1000.0, hottest + (module.noct - 20) * 1.25)
    v_oc = module.v_oc * (1 + module.beta_voc_percent / 100 * (coldest - 25))
    for wiring in wirings(fields, inverter, limits, module.power_kwp):
        trackers, load, used = Counter(wiring.strings), Counter(), Counter()
        assert len({(string.inverter, string.tracker) for string in trackers}) == len(trackers)
        for string, parallel in trackers.items():
            assert string.modules * max(v_oc, cold["v_oc"]) <= min(inverter.max_voltage, 1000)
            assert inverter.mppt_low <= string.modules * hot["v_mp"]
            assert string.modules * cold["v_mp"] <= inverter.mppt_high
            assert parallel * hot["i_mp"] <= inverter.max_current
            assert parallel * hot["i_sc"] <= inverter.short_circuit_limit
            assert string.tracker < inverter.trackers
            load[string.inverter] += parallel * string.modules * module.power_kwp
            used[string.field] += parallel * string.modules
        assert sorted(load) == list(range(wiring.inverters))
        assert max(load.values()) <= 1.5 * inverter.ac_kw + 1e-9
        assert all(used[field] <= modules for field, modules in enumerate(fields))
