import pandas as pd
import pytest

from urbanpv_core import InputError
from urbanpv_core.features.design.equipment import find_inverter, find_module, library, search_library
from urbanpv_core.features.design.hourly_files import read_grid_emissions

DATASHEET = """
v_mp = 31.5
i_mp = 13.02
v_oc = 37.6
i_sc = 13.8
alpha_sc_percent = 0.05
beta_voc_percent = -0.27
gamma_pmp_percent = -0.34
length_m = 1.722
width_m = 1.134
"""


def test_a_search_ignores_case_punctuation_and_order():
    assert "SMA America: STP 50-US-41 [480V]" in search_library("inverters", "stp50 sma").index
    assert search_library("modules", "(no such* [maker").empty


def test_a_name_must_fit_one_entry():
    assert find_module("canadian solar inc cs6k-300ms").power_kwp == pytest.approx(0.3, abs=1e-3)
    with pytest.raises(InputError, match=r"fits \d+ names"):
        find_module("canadian")
    with pytest.raises(InputError, match="nothing in the CEC library"):
        find_inverter("perpetuum mobile")


@pytest.mark.parametrize(("kind", "find"), [("modules", find_module), ("inverters", find_inverter)])
def test_what_a_search_lists_can_be_chosen(kind, find):
    for name in library(kind).sample(25, random_state=0).index:
        assert find(name).name == name


def test_a_datasheet_is_read_from_a_file(tmp_path):
    (path := tmp_path / "mine.toml").write_text(DATASHEET)
    assert (find_module(path).name, round(1000 * find_module(path).power_kwp)) == ("mine", 410)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("-0.34", "-0.0034", "gamma_pmp_percent is -0.0034"),
        ("1.722", "1722", "length_m is 1722"),
        ("v_oc = 37.6", "v_oc = 30", "must be below its v_oc"),
        ("v_mp", "vmp", "v_mp is missing"),
        ("13.02", "13,02", "not valid TOML, in line 3"),
    ],
)
def test_a_slip_in_a_datasheet_is_named(tmp_path, old, new, complaint):
    (path := tmp_path / "mine.toml").write_text(DATASHEET.replace(old, new))
    with pytest.raises(InputError, match=f"mine.toml: .*{complaint}"):
        find_module(path)


def test_a_library_inverter_keeps_its_curve_under_its_datasheets_limits(tmp_path):
    (path := tmp_path / "core.toml").write_text(
        'based_on = "STP 50-US-41"\nmax_voltage = 1000\nmax_current = 120'
    )
    inverter, listed = find_inverter(path), find_inverter("STP 50-US-41")
    assert (inverter.max_voltage, inverter.max_current, listed.max_voltage) == (1000, 120, 800)
    assert inverter.coefficients == listed.coefficients != listed.changed(ac_kw=60).coefficients


def emissions(column, value):
    hours = pd.date_range("2023-01-01", periods=48, freq="h", tz="UTC").map(pd.Timestamp.isoformat)
    return read_grid_emissions(
        pd.DataFrame({"time": hours, column: value}).to_csv(index=False).encode(), "UTC"
    )


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("co2_kg_kwh", 0.15),
        ("CO2 (g/kWh)", 150),
        ("gCO2eq/kWh", 150),
        ("emissions tCO2/MWh", 0.15),
        ("kgCO2/MWh", 150),
    ],
)
def test_emissions_come_in_kg_per_kwh(column, value):
    assert emissions(column, value).to_numpy() == pytest.approx(0.15)


def test_emissions_in_an_unnamed_unit_are_refused():
    with pytest.raises(InputError, match="say so in its name"):
        emissions("co2", 150)
