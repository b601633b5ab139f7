"""Files after those that users bring, with invented values. Each one's total was worked out as it was written."""

import io
import json

import pandas as pd
import pytest
import xlwt

from urbanpv_core import InputError, inspect, monitor, read_load, roof
from urbanpv_core.features.roof import Entries, OwnersEntries
from urbanpv_core.io.meters.reader import load_from_bytes
from urbanpv_core.io.series.prices import read_prices, read_sale_prices
from urbanpv_core.resources import ROOT


def case(number):
    (path,) = (ROOT / "tests" / "fixtures" / "series").glob(f"{number}_*")
    return path


#: kWh, and the one warning that each earns.
METERS = {
    "m01": (2, "read as the end"),
    "m02": (63.7, "time zone Atlantic/Canary"),
    "m04": (36, None),
    "m05": (45.75, None),
    "m06a": (3, None),
    "m06b": (3, None),
    "m07": (10.18, None),
    "m08": (15.228, None),
    "m09": (18, "read as kWh"),
    "m10": (36, None),
    "m11": (24, None),
    "m12": (24, None),
    "m13c": (336, None),
    "m14a": (36, None),
    "m14b": (36, None),
    "m15": (24, None),
    "m16": (80.5, "running count"),
    "m16b": (83.5, "running count"),
    "m17": (168, "14 days of nothing but zeros, from 15 May 2025, were taken as missing"),
    "m19": (14.4, None),
    "m20": (22.428, "read as kWh"),
    "m21": (36, None),
    "m21b": (36, None),
    "m22": (48, None),
    "m23": (24, "48 rows repeat earlier ones"),
    "m24": (24, None),
    "m25": (12, None),
}
PRODUCTION = {
    "m21": 71.258,
    "p01_control": 222.79,
    "p01_fusionsolar": 222.79,
    "p02": 63.76,
    "p03": 222.79,
    "p06": 223.696,
    "p07": 223.696,
    "p09": 45,
    "p11": 223.696,
    "p12": 780,
}


@pytest.mark.parametrize("number", METERS)
def test_a_meter_file_gives_its_total(number):
    kwh, warning = METERS[number]
    summary = inspect(case(number)).summary
    assert summary["total_kwh"] == pytest.approx(kwh, abs=1e-6)
    assert [warning in said for said in summary["warnings"]] == [True] * bool(warning)


@pytest.mark.parametrize("number", PRODUCTION)
def test_a_monitoring_file_gives_its_production(number):
    assert monitor(case(number), 5).figures["production_kwh"] == pytest.approx(PRODUCTION[number], abs=0.002)


@pytest.mark.parametrize("number", ["p04", "p05", "p08", "p10", "p14"])
def test_a_faulty_log_comes_within_a_hundredth(number):
    assert monitor(case(number), 5).figures["production_kwh"] == pytest.approx(223.7, rel=0.01)


def test_what_is_consumed_directly_is_not_the_consumption():
    assert monitor(case("m21"), 5).figures["demand_kwh"] == pytest.approx(36)


def test_a_year_of_two_digits_is_not_in_the_future():
    assert monitor(case("p15"), 5).figures["first_day"] == "1990-06-13"


def test_a_number_that_could_be_a_power_or_an_energy_is_asked_about(cli):
    code, _, error = cli("monitor", case("p11b"), "--kwp=5")
    assert (code, error.endswith("Is it W, kW, Wh or kWh? Say which with --power-unit.\n")) == (2, True)
    text = cli("monitor", case("p11b"), "--kwp=5", "--power-unit=Wh", "--json")[1]
    assert json.loads(text)["production_kwh"] == pytest.approx(223.696, abs=0.001)


@pytest.mark.parametrize("number", ["m13_hourly", "m13b"])
def test_a_change_of_step_changes_nothing(hamlet, number):
    changing, hourly = (roof(hamlet, "house", load=read_load(case(each))) for each in (number, "m13_control"))
    assert changing.figures["demand_kwh"] == pytest.approx(hourly.figures["demand_kwh"])
    assert changing.hourly["load_kwh"]["2026-05-05":"2026-05-31"].tolist() == pytest.approx([0.5] * 27 * 24)


@pytest.mark.parametrize("number", ["m01", "m13_hourly", "m16", "m16b", "m17", "m19", "m24"])
def test_inspect_shows_the_series_that_the_model_uses(hamlet, number):
    shown = inspect(case(number)).table.set_index("time")["load_kwh"]
    used = roof(hamlet, "house", load=read_load(case(number))).hourly["load_kwh"]
    assert used[[time.replace(year=2026) for time in shown.index]].tolist() == pytest.approx(shown.tolist())
    assert 100 < used.sum() < 6000


def test_end_stamps_are_known_from_the_first_row_alone(cli, tmp_path):
    assert cli("inspect", case("m01"), "--out", tmp_path / "hours.csv")[0] == 0
    hours = pd.read_csv(tmp_path / "hours.csv")
    assert hours["time"][0] == "2024-02-05T00:00:00+01:00"
    assert hours.query("load_kwh > 0").to_numpy().tolist()[0] == ["2024-02-05T11:00:00+01:00", 1]


def test_production_is_never_taken_for_use():
    with pytest.raises(InputError, match=r"seems to hold what panels produce.*urbanpv monitor"):
        read_load(case("m03"))


def test_a_net_meter_gives_its_imports():
    load, written = read_load(case("m18")), pd.read_csv(case("m18"))["Consumed"]
    assert load.hourly.tolist() == pytest.approx(written.clip(lower=0).tolist())
    assert "also exports" in load.warnings[-1]


def test_inspect_says_what_it_did(cli):
    summary = json.loads(cli("inspect", case("m21b"), "--json")[1])
    assert summary["columns"] == {"time": "Date and time", "load": "Consumption [Wh]"}
    assert len(summary["unused_columns"]) == 4
    assert [summary[key] for key in ("unit", "timezone", "stamps")] == ["Wh", "Europe/Madrid", "start"]


def test_the_command_takes_another_column_clock_and_stamp(cli):
    flags = ["--columns", "load=consumed directly wh", "end=Date and time", "--timezone", "Atlantic/Canary"]
    summary = json.loads(cli("inspect", case("m21b"), "--json", *flags)[1])
    assert (summary["total_kwh"], summary["start"]) == (19.5, "2024-06-12T23:00:00+01:00")


def test_a_year_far_above_the_buildings_is_doubted_and_then_refused(cli, hamlet):
    def said(number, unit):
        code, _, error = cli("roof", hamlet.folder, "house", "--load", case(number), "--load-unit", unit)
        return code, error

    code, error = said("m16", "kWh-total")
    assert (code, "Check its unit" in error) == (0, False)
    code, error = said("m07", "kWh")
    assert (code, "where homes like these use about" in error) == (2, True)
    tenfold = "time,kWh\n" + "".join(f"2025-06-13 {hour}:00,12\n" for hour in range(24))
    assert "Check its unit" in roof(hamlet, "house", load=load_from_bytes(tenfold.encode())).warnings[-1]


def test_an_owners_choice_of_column_is_kept_with_her_file(hamlet):
    entries = Entries()
    entries.attach(hamlet, "meter", "a.csv", case("m21b").read_bytes(), column="Consumed directly [Wh]")
    kept = OwnersEntries().from_document(OwnersEntries(roofs={"house": entries}).to_document()).of("house")
    assert kept.file(hamlet, "meter").total_kwh == pytest.approx(19.5)


def old_workbook():
    book, dated, timed = (
        xlwt.Workbook(),
        xlwt.easyxf(num_format_str="D/M/YY"),
        xlwt.easyxf(num_format_str="[h]:mm"),
    )
    book.add_sheet("Portada").write(0, 0, "Mi consumo")
    sheet = book.add_sheet("Datos")
    for column, name in enumerate(["Fecha", "Hora", "Consumo (kWh)"]):
        sheet.write(2, column, name)
    for hour in range(48):
        sheet.write(3 + hour, 0, 45456 + hour // 24, dated)
        sheet.write(3 + hour, 1, (hour % 24 + 1) / 24, timed)
        sheet.write(3 + hour, 2, 1.234 if hour == 30 else 0.5)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_an_old_workbook_is_read_with_its_dates_and_times():
    hourly = load_from_bytes(old_workbook()).hourly
    assert (hourly.sum(), hourly.idxmax().isoformat()) == (pytest.approx(24.734), "2024-06-14T06:00:00+02:00")


@pytest.mark.parametrize(("number", "price"), [("q01", 0.06), ("q02", 0.11), ("q03", 0.145)])
def test_a_file_of_prices(number, price):
    assert read_prices(case(number).read_bytes()).mean() == pytest.approx(price)


def test_the_price_that_was_passed_over_is_named(hamlet):
    content = case("q02").read_bytes()
    rival = "Precio total (€/MWh) was used, but Precio energía (€/MWh) may be the right column."
    said = roof(hamlet, "house", price=read_prices(content)).warnings
    assert (said[-2], "covers only 28 days" in said[-1]) == (rival, True)
    assert read_sale_prices(content).mean() == read_prices(content, column="precio energia eur mwh").mean()
    assert read_sale_prices(content).mean() == pytest.approx(0.06)
