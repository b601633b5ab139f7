import json
import re

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from urbanpv_core import roof
from urbanpv_core.features.monitoring.indices import indices, overall
from urbanpv_core.features.monitoring.simulated import simulated_flows

#: Muñoz-Rodríguez et al., Energy & Buildings 113280 (2023), Table 4.
ENERGIES = {
    "production_kwh": 4792.8,
    "array_kwh": 4936.9,
    "irradiation_kwh_m2": 1923.2,
    "demand_kwh": 2000.3,
    "self_consumed_kwh": 903.3,
}
RATIOS = {
    "performance_ratio": 0.83,
    "performance_ratio_self_consumption": 0.16,
    "performance_ratio_to_grid": 0.67,
    "self_consumption": 0.19,
    "self_sufficiency": 0.45,
    "system_efficiency": 0.97,
}
YIELDS = {
    "array_yield": 1645.6,
    "final_yield": 1597.6,
    "capture_loss": 277.6,
    "system_loss": 48.1,
    "self_consumption_yield": 301.1,
    "to_grid_yield": 1296.5,
    "non_self_consumption_loss": 1296.5,
}
#: The integral of 0.9 sin over a day of 12 hours, in kWh/m².
DAILY_LIGHT = 0.9 * 24 / np.pi


def test_the_iec_papers_table_4_follows_from_its_energies():
    figures = overall(pd.DataFrame([ENERGIES | {"hours": 8760, "covered_hours": 8760}]), 3)
    assert {name: round(figures[name], 2) for name in RATIOS} == RATIOS
    assert {name: figures[name] for name in YIELDS} == pytest.approx(YIELDS, abs=0.1)
    assert figures["capacity_utilisation"] == pytest.approx(4792.8 / 3 / 8760)


@pytest.mark.parametrize("step", ["1min", "5min", "10min", "30min", "60min"])
def test_every_step_gives_the_integral(check, sunny, step):
    figures = check(sunny(step=step)).figures
    assert figures["reference_yield"] == pytest.approx(3 * DAILY_LIGHT, rel=0.003)
    assert figures["performance_ratio"] == pytest.approx(0.8, abs=1e-5)
    assert figures["capacity_utilisation"] == pytest.approx(0.8 * DAILY_LIGHT / 24, rel=0.003)


def test_days_months_and_years_add_up(check, sunny):
    system = check(sunny(4, start="2022-12-31"))
    for period, days in {"day": [1, 1, 1, 1], "month": [1, 3], "year": [1, 3]}.items():
        np.testing.assert_allclose(system.by(period)["final_yield"], 0.8 * DAILY_LIGHT * np.array(days), 1e-3)


@pytest.mark.parametrize("column", ["ac_kw", "poa", "load_kw"])
def test_a_day_missing_from_one_column_biases_no_ratio(check, sunny, column):
    table = sunny()
    whole = check(table).figures
    table.loc["2023-06-02 06:00":"2023-06-02 18:00", column] = np.nan
    holed = check(table).figures
    for name in ("performance_ratio", "self_consumption", "capacity_utilisation"):
        assert holed[name] == pytest.approx(whole[name], rel=1e-4)


def test_a_day_without_readings_has_no_yield_rather_than_zero(check, sunny):
    table = sunny()
    days = check(table[table.index.day != 2]).by("day")
    assert days["final_yield"].isna().tolist() == [False, True, False]
    assert days["coverage"].tolist() == pytest.approx([1, 0, 1])


def test_a_simulated_roof_has_the_same_indices(hamlet):
    result = roof(hamlet, "house")
    flows, kwp = simulated_flows(result), result.figures["kwp"]
    figures = overall(flows, kwp)
    for name in ("production_kwh", "self_consumption", "self_sufficiency"):
        assert figures[name] == pytest.approx(result.figures[name], rel=1e-3)
    assert 0.94 < figures["system_efficiency"] < 0.965  # an inverter of 96 %
    months = indices(flows, kwp, "month")["performance_ratio"]
    assert len(months) == 12
    assert 0.7 < months.iloc[6] < months.iloc[0] < 0.86  # July is hot, and no month beats 14 % of losses


def test_the_roof_pages_section_shows_every_index(hamlet):
    def page(result):
        from pages.widgets.monitoring.report import indices_section
        from urbanpv_core.i18n import Texts

        indices_section(Texts(), result)

    result = roof(hamlet, "house")
    shown = AppTest.from_function(page, args=(result,), default_timeout=120).run().table[0].value["Value"]
    assert len(shown) == 14
    assert shown["Consumption covered (SSR)"] == f"{100 * result.figures['self_sufficiency']:.1f}\u00a0%"


def test_the_command_gives_null_for_what_is_missing_and_writes_the_periods(cli, sunny, tmp_path):
    sunny().to_csv(tmp_path / "log.csv")
    out = tmp_path / "days.csv"
    code, text, _ = cli("monitor", tmp_path / "log.csv", "--kwp=5", "--json", "--poa=none", "--out", out)
    figures = json.loads(text)
    assert (code, figures["reference_yield"], figures["performance_ratio"]) == (0, None, None)
    assert figures["final_yield"] == pytest.approx(3 * 0.8 * DAILY_LIGHT, rel=1e-3)
    assert pd.read_csv(out)["day"].tolist() == ["2023-06-01", "2023-06-02", "2023-06-03"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--kwp=0"], "size must be from"),
        (["--kwp=nan"], "size must be from"),
        (["--kwp=2"], "log.csv: the production is often about .* which 2 kWp cannot give"),
        (["--kwp=5", "--ac=pv"], "log.csv: it has no column 'pv'; its columns are ac_kw, poa, load_kw"),
        (["--kwp=5", "--power-unit=horses"], "not one of the units"),
        (["--kwp=5", "--timezone=Spain"], "time zone"),
        (["--kwp=5", "--roof=house"], "needs --town"),
    ],
)
def test_the_command_refuses_in_one_line(cli, sunny, tmp_path, flags, cause):
    sunny().to_csv(tmp_path / "log.csv")
    code, text, error = cli("monitor", tmp_path / "log.csv", *flags)
    assert (code, text, error.count("\n")) == (2, "", 1)
    assert re.search(cause, error)
