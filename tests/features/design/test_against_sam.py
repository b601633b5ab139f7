"""The detailed engine beside SAM's detailed model (Pvsamv1), given the same equipment, strings and losses."""

import numpy as np
import pvlib
import pytest
from PySAM import Pvsamv1
from shapely import box

from tests.support import BARCELONA_WEATHER, PVLIB_WEATHER, changed, real, scene
from urbanpv_core.features.design.answer import design
from urbanpv_core.features.design.equipment import find_module
from urbanpv_core.io.weather.reader import read_weather

AMSTERDAM, SYDNEY = "weather/NLD_Amsterdam062400_IWEC.epw", "weather/AUS_NSW.Sydney.947670_IWEC.epw"
MODULE, SAM_MODULE = "Canadian Solar Inc. CS6K-300MS", "Canadian_Solar_Inc__CS6K_300MS"
HOME, SAM_HOME = "SMA America: SB5000US [240V]", "SMA_America__SB5000US__240V_"
FACTORY, SAM_FACTORY = "SMA America: STP 33-US-41 [480V]", "SMA_America__STP_33_US_41__480V_"
MODULE_VALUES = (
    *("a_ref", "Adjust", "alpha_sc", "beta_oc", "I_L_ref", "I_mp_ref", "I_o_ref", "I_sc_ref", "N_s", "R_s"),
    *("R_sh_ref", "T_NOCT", "V_mp_ref", "V_oc_ref"),
)
INVERTER_VALUES = ("Paco", "Pdco", "Vdco", "Pso", "C0", "C1", "C2", "C3", "Vdcmax")


def sam(path, result, inverter_name):
    """SAM reads the weather and the libraries by itself. The fixed losses are those of data/design.toml."""
    figures, layout = result.figures, result.layout
    module = pvlib.pvsystem.retrieve_sam("CECMod")[SAM_MODULE]
    inverter = pvlib.pvsystem.retrieve_sam("CECInverter")[inverter_name]
    (length,) = {string["modules"] for string in figures["strings"]}
    first, in_rows = layout.iloc[0], figures["tilt"] is not None
    model = Pvsamv1.default("FlatPlatePVNone")
    values = {f"cec_{name.lower()}": module[name] for name in MODULE_VALUES}
    values |= {f"inv_snl_{name.lower()}": inverter[name] for name in INVERTER_VALUES}
    values |= {
        **{"solar_resource_file": str(path), "use_wf_albedo": 0, "albedo": [0.2] * 12, "sky_model": 2},
        **{"module_model": 1, "cec_area": module["A_c"], "cec_is_bifacial": 0, "cec_temp_corr_mode": 0},
        **{"cec_module_length": module["Length"], "cec_module_width": module["Width"]},
        **{"cec_standoff": 6 if in_rows else 2, "cec_height": 0},
        **{"inverter_model": 0, "inv_snl_pnt": 0, "inv_num_mppt": 1, "inverter_count": figures["inverters"]},
        **{"mppt_low_inverter": inverter["Mppt_low"], "mppt_hi_inverter": inverter["Mppt_high"]},
        "inv_tdc_cec_db": [[1500, 60, -0.02]],
        **{"system_capacity": figures["kwp"], "subarray1_modules_per_string": length},
        **{"subarray1_nstrings": figures["modules"] // length, "subarray1_track_mode": 0},
        **{"subarray1_tilt": first.surface_tilt, "subarray1_azimuth": first.surface_azimuth},
        "subarray1_soiling": [100 * (1 - 0.98 * 0.99)] * 12,
        **{"subarray1_mismatch_loss": 2, "subarray1_dcwiring_loss": 2, "subarray1_diodeconn_loss": 0.5},
        **{"subarray1_nameplate_loss": 100 * (1 - 0.985 * 0.99), "subarray1_tracking_loss": 0},
        **{"acwiring_loss": 100 * (1 - 0.99 * 0.97), "subarray1_shade_mode": int(in_rows)},
    }
    if in_rows:
        rows = layout["y"].round(1).nunique()
        values |= {
            **{"subarray1_gcr": first.slant_m / first.pitch_m, "subarray1_nmodx": len(layout) // rows},
            **{"subarray1_mod_orient": int(first.slant_m < first.across_m), "subarray1_nmody": 1},
        }
    for name, value in values.items():
        model.value(name, value)
    model.execute()
    return model.Outputs.annual_energy, np.array(model.Outputs.monthly_energy)


def compare(name, building, inverter, sam_inverter, **choices):
    weather = read_weather(real(name))
    if "roof_azimuth" in building:
        building = building | {"roof_azimuth": (building["roof_azimuth"] + 180 * (weather.site[0] > 0)) % 360}
    town = scene(
        building, weather=weather, site=weather.site, assumptions=changed(roofs={"obstacle_share": 0})
    )
    result = design(town, "a", modules=[MODULE], inverters=[inverter], objective="energy", **choices)
    year, months = sam(real(name), result, sam_inverter)
    ours = result.hourly["pv_kwh"].groupby(town.hours.month).sum()
    ratio = result.figures["production_kwh"] / year
    print(name, choices, f"year {ratio - 1:+.1%}, worst month {max(ours / months - 1, key=abs):+.1%}")
    return ratio


@pytest.mark.parametrize("name", [PVLIB_WEATHER, BARCELONA_WEATHER, AMSTERDAM, SYDNEY])
@pytest.mark.parametrize(("tilt", "off_equator"), [(30, 0), (20, 90)])
def test_a_pitched_roof_is_within_3_percent(name, tilt, off_equator):
    house = {"geometry": box(0, 0, 12, 12), "height": 6, "roof_tilt": tilt, "roof_azimuth": off_equator}
    assert compare(name, house, HOME, SAM_HOME, kwp=4.8) == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize("name", [PVLIB_WEATHER, BARCELONA_WEATHER, AMSTERDAM, SYDNEY])
@pytest.mark.parametrize("tilt", [15, 30])
def test_rows_that_shade_each_other_are_within_3_percent(name, tilt):
    factory = {"geometry": box(0, 0, 60, 60), "height": 8, "use": "industrial"}
    kwp = 16 * 17 * find_module(MODULE).power_kwp
    assert compare(name, factory, FACTORY, SAM_FACTORY, kwp=kwp, tilt=tilt) == pytest.approx(1, abs=0.03)
