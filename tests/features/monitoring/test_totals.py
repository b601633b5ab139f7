"""Files with a total for each day or month, and the indices that those allow."""

import json

import pandas as pd
import pytest

from urbanpv_core import InputError, roof
from urbanpv_core.features.monitoring.words import why_no_fit
from urbanpv_core.i18n import Texts


def days(**columns):
    return pd.DataFrame(columns, pd.date_range("2025-06-01", periods=30, name="Date"))


def test_totals_alone_say_nothing_of_what_coincided(check):
    figures = check(days(pv_kwh=20, load_kwh=12)).figures
    assert (figures["final_yield"], figures["demand_kwh"]) == pytest.approx((120, 360))
    assert (figures["self_consumption"], figures["exported_kwh"], figures["step_minutes"]) == (
        None,
        None,
        1440,
    )


@pytest.mark.parametrize("flows", [{"export_kwh": 15, "import_kwh": 7}, {"load_kwh": 12, "import_kwh": 7}])
def test_the_exchange_with_the_grid_gives_the_shares(check, flows):
    figures = check(days(pv_kwh=20, **flows)).figures
    assert (figures["self_consumption"], figures["self_sufficiency"]) == pytest.approx((5 / 20, 5 / 12))


def test_a_days_light_gives_the_ratio_but_no_verdict(check):
    system = check(days(pv_kwh=20, irradiation_kwh_m2=5))
    assert (system.figures["performance_ratio"], system.health.verdict) == (pytest.approx(0.8), "unknown")
    assert "only totals" in why_no_fit(Texts(), system)


def test_a_day_of_zero_is_an_outage_and_a_missing_one_is_not(check):
    figures = check(days(pv_kwh=[20] * 10 + [0, None] + [20] * 18)).figures
    assert (figures["outage_days"], figures["coverage"]) == (["2025-06-11"], pytest.approx(29 / 30))


def test_a_count_is_read_when_its_day_is_over(check):
    produced = check(days(total_yield_kwh=[7000 + day**2 / 2 for day in range(30)])).by("day")[
        "production_kwh"
    ]
    assert produced["2025-06-03"] == pytest.approx(2 - 0.5)


@pytest.mark.parametrize("form", ["%Y-%m", "%m/%Y", "%b %Y", "01/%m/%Y", "%m.%Y"])
def test_months_are_judged_against_the_cadastre(check, hamlet, form):
    months = roof(hamlet, "house", kwp=3).hourly["pv_kwh"].resample("MS").sum() * 0.6
    table = months.set_axis(months.index.strftime(form)).rename_axis("Month")
    system = check(table, 3, town=hamlet, building_id="house")
    assert system.by("month")["production_kwh"].tolist() == pytest.approx(months.tolist())
    assert (system.health.verdict, system.health.share) == ("poor", pytest.approx(0.6, abs=0.01))
    with pytest.raises(InputError, match="say nothing of each day"):
        system.by("day")


def test_the_command_writes_months_for_months(cli, tmp_path):
    (path := tmp_path / "months.csv").write_text(
        "Mes;Producción (kWh)\nmayo 2025;700\njunio 2025;750\n", "utf-8"
    )
    figures = json.loads(cli("monitor", path, "--kwp=5", "--json", "--out", tmp_path / "out.csv")[1])
    assert (figures["production_kwh"], figures["last_day"]) == (pytest.approx(1450), "2025-06-30")
    assert pd.read_csv(tmp_path / "out.csv")["month"].tolist() == ["2025-05", "2025-06"]
