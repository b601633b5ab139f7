"""The verdict is about the last weeks: falls, standstills, silences, and days that are not over."""

import numpy as np
import pandas as pd
import pytest

from tests.io.series.test_cases import case
from urbanpv_core import InputError, monitor, roof
from urbanpv_core.features.monitoring import charts, words
from urbanpv_core.i18n import Texts


@pytest.fixture(scope="module")
def year(hamlet):
    """The hours of a sound 5 kWp system, moved to 2025."""
    output = roof(hamlet, "house", kwp=5).hourly["pv_kwh"].tz_localize(None)
    return output.set_axis(pd.date_range("2025-01-01", periods=len(output), freq="h", name="time"))


@pytest.fixture
def judged(check, hamlet):
    return lambda table: check(table, town=hamlet, building_id="house")


def scaled(kwh, since, by, until="2100"):
    return kwh.mask((kwh.index >= since) & (kwh.index < until), kwh * by)


def told(system):
    return " ".join([words.sentence(Texts(), system), *words.remarks(Texts(), system)])


@pytest.mark.parametrize("with_roof", [True, False])
@pytest.mark.parametrize(
    ("number", "verdict", "since", "share"),
    [
        ("h01", "dropped", "2025-11-02", 0.15),
        ("h02", "dropped", "2025-08-09", 0.5),
        ("h03", "silent", "2025-06-10", None),
    ],
)
def test_the_cases_name_the_trouble_and_its_first_day(hamlet, with_roof, number, verdict, since, share):
    system = monitor(case(number), 5, **({"town": hamlet, "building_id": "house"} if with_roof else {}))
    assert (system.figures["health"], system.figures["health_since"]) == (verdict, since)
    assert system.health.share == (share and pytest.approx(share, rel=0.25))
    assert Texts().date(pd.Timestamp(since)) in told(system)


@pytest.mark.parametrize("step", ["h", "D", "MS"])
@pytest.mark.parametrize(("since", "last"), [("2025-04-01", "2025-04-30"), ("2025-09-01", "2025-12-31")])
def test_a_fall_is_found_in_hours_days_and_months(judged, year, step, since, last):
    system = judged(scaled(year, since, 0.4)[:last].resample(step).sum())
    assert system.health.verdict == "dropped"
    assert abs(system.health.since - pd.Timestamp(since)).days <= 3
    assert "likely but not certain" in told(system)


def test_a_fall_is_found_by_the_light_within_a_week(check, sunny):
    table = sunny(200, "60min")
    health = check(table.assign(ac_kw=scaled(table["ac_kw"], "2023-12-12", 0.75))).health
    assert (health.verdict, health.basis, health.since) == (
        "dropped",
        "irradiance",
        pd.Timestamp("2023-12-12"),
    )


def test_an_inverter_that_trips_every_noon_is_found_though_its_peak_is_whole(judged, year):
    kwh = year[:"2025-07-31"]
    assert (
        judged(kwh.mask((kwh.index >= "2025-07-05") & (kwh.index.hour > 12), 0)).health.verdict == "dropped"
    )


def test_a_few_bad_days_are_neither_a_fault_nor_health(judged, year):
    system = judged(scaled(year, "2025-07-26", 0.25)[:"2025-07-31"])
    assert system.health.verdict == "unknown" and "weather or a fault" in told(system)


def test_a_fault_that_was_repaired_does_not_count(judged, year):
    system = judged(scaled(year, "2025-04-01", 0.1, until="2025-08-01"))
    assert system.health.verdict == "healthy" and "Without measured sunlight" in told(system)


def test_a_shade_that_comes_every_winter_is_no_fall(check, year):
    shaded = scaled(year, "2025-11-15", 0.45).resample("D").sum()
    assert check(shaded).health.verdict == "dropped"
    assert check(pd.concat([shaded.shift(-365, "D"), shaded])).health.verdict == "unknown"


@pytest.mark.parametrize("step", ["h", "D"])
@pytest.mark.parametrize(("value", "verdict"), [(0, "stopped"), (np.nan, "silent")])
def test_no_production_is_told_from_no_data(judged, year, step, value, verdict):
    health = judged(scaled(year, "2025-06-20", value)[:"2025-06-30"].resample(step).sum(min_count=1)).health
    assert (health.verdict, health.since) == (verdict, pd.Timestamp("2025-06-20"))


def test_days_to_come_are_no_standstill(hamlet, monkeypatch):
    monkeypatch.setenv("URBANPV_AS_OF", "2026-12-25")
    system = monitor(case("h04"), 5, town=hamlet, building_id="house")
    assert (system.figures["last_day"], system.figures["outage_days"]) == ("2026-12-25", [])
    assert system.health.verdict == "healthy"


@pytest.mark.parametrize("step", ["h", "D", "MS"])
@pytest.mark.parametrize("value", [0, np.nan])
@pytest.mark.parametrize("now", ["2025-09-10 06:00", "2025-09-10 11:00"])
def test_nor_is_an_unfinished_today(judged, year, monkeypatch, step, value, now):
    monkeypatch.setenv("URBANPV_AS_OF", now[:10])
    figures = judged(scaled(year, now, value)["2025-06":].resample(step).sum(min_count=1)).figures
    assert (figures["health"], figures["outage_days"]) == ("healthy", [])
    assert figures["production_kwh"] == pytest.approx(year["2025-06":now][:-1].sum())


def test_a_file_of_nothing_but_days_to_come_is_refused(check, year):
    with pytest.raises(InputError, match="yet to come"):
        check(year[:"2025-01-09"].shift(900, "D") * 0)


@pytest.mark.parametrize(("period", "start"), [("day", pd.Timestamp("2025-11-01 12:00")), ("month", 9.5)])
def test_the_chart_shows_where_the_trouble_starts(period, start):
    system = monitor(case("h01"), 5)
    layout = charts.production(Texts(), system.by(period), system.health.since).layout
    assert (layout.shapes[0].x0, layout.annotations[0].text) == (start, "From 2 Nov 2025")
