import numpy as np
import pandas as pd
import pytest

from tests.support import BARCELONA_WEATHER, VALENCIA, VALENCIA_WEATHER, real
from tools.made_up_files import weather_table
from urbanpv_core import InputError, build, inspect
from urbanpv_core.helpers.clock import model_year
from urbanpv_core.io.weather.reader import read_weather
from urbanpv_core.solar.sun import check_against_sun, sun_position
from urbanpv_core.solar.year import hourly_weather

HOURS = model_year(2026, "Europe/Madrid")
FILES = {
    "weather/Seville.epw": 1776.1,
    BARCELONA_WEATHER: 1638.6,
    "weather/AUS_NSW.Sydney.947670_IWEC.epw": 1652.2,
    "weather/NLD_Amsterdam062400_IWEC.epw": 982.5,
    **{f"weather/tmy_45.000_8.000_2005_2023.{suffix}": 1435.9 for suffix in ("csv", "json", "epw")},
    VALENCIA_WEATHER: 1756.9,
}


@pytest.mark.parametrize(("name", "ghi"), FILES.items())
def test_real_files_keep_their_total_and_their_sun(name, ghi):
    assert inspect(real(name)).summary["ghi_kwh_m2"] == pytest.approx(ghi, abs=0.06)
    weather = read_weather(real(name))
    site = weather.site or VALENCIA
    hourly, warnings = hourly_weather(weather, HOURS, site[1])
    assert hourly["ghi"].sum() / 1000 == pytest.approx(ghi, abs=0.06)
    assert not warnings

    def misfit(minutes):
        elevation = sun_position(HOURS + pd.Timedelta(minutes=minutes), *site)[
            "apparent_elevation"
        ].to_numpy()
        return np.abs(
            hourly["ghi"] - hourly["dhi"] - hourly["dni"] * np.sin(np.radians(elevation)).clip(0)
        ).sum()

    assert misfit(0) < min(misfit(-20), misfit(20))


def laid_out(tmp_path, table):
    table.to_csv(tmp_path / "w.csv", index=False)
    return hourly_weather(read_weather(tmp_path / "w.csv"), HOURS, VALENCIA[1])


def restamped(table, change):
    return table.assign(time=change(pd.DatetimeIndex(table["time"])).map(pd.Timestamp.isoformat))


def test_a_stamp_on_the_hour_starts_it_and_any_other_is_an_instant(tmp_path):
    table = weather_table()
    at_10, at_11 = table["ghi"][[24 * 180 + 10, 24 * 180 + 11]]
    assert laid_out(tmp_path, table)[0].loc["2026-06-30 12:00", "ghi"] == pytest.approx(at_10)
    instants = restamped(table, lambda time: time + pd.Timedelta(minutes=10))
    expected = at_10 + (at_11 - at_10) * 20 / 60
    assert laid_out(tmp_path, instants)[0].loc["2026-06-30 12:00", "ghi"] == pytest.approx(expected, abs=1e-3)


def test_local_clock_quarter_hours_and_row_order_change_nothing(tmp_path):
    table = weather_table()
    quarters = pd.concat(
        restamped(table, lambda time, q=q: time + pd.Timedelta(minutes=q)) for q in (0, 15, 30, 45)
    )
    plain = laid_out(tmp_path, table)[0]
    for other in (restamped(table, lambda time: time.tz_convert("Europe/Madrid")), quarters, table[::-1]):
        np.testing.assert_allclose(laid_out(tmp_path, other)[0], plain, atol=1e-3)


def test_a_leap_day_is_left_out_and_march_stays_in_place(tmp_path):
    table = weather_table()
    leap = table.assign(time=table["time"].str.replace("2001", "2020"))
    extra = leap[leap["time"].str.contains("02-10")]
    leap = pd.concat([leap, extra.assign(time=extra["time"].str.replace("02-10", "02-29"))])
    np.testing.assert_allclose(laid_out(tmp_path, leap)[0], laid_out(tmp_path, table)[0])


def test_a_short_gap_is_filled_with_a_warning(tmp_path):
    table = weather_table()
    hourly, warnings = laid_out(tmp_path, table.drop(index=12))
    assert hourly.loc["2026-01-01 13:00", "ghi"] == pytest.approx(table["ghi"][[11, 13]].mean())
    assert "1 missing" in str(warnings[0])


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda table: table[:4000], "part year"),
        (lambda table: table.drop(index=range(100, 130)), "missing for 30 hours from 5 January"),
        (lambda table: table.drop(columns="dni"), "no column dni"),
        (lambda table: table.assign(time=table["time"].str[:19]), "no UTC offset"),
        (lambda table: table.assign(temp_air=table["temp_air"] + 273), "line 2: temp_air"),
        (lambda table: table.assign(ghi=table["ghi"] / 1000), "W/m²"),
        (lambda table: table.rename(columns={"ghi": "dni", "dni": "ghi"}), "swapped"),
    ],
)
def test_weather_that_would_mislead_is_refused(tmp_path, hamlet_file, spoil, cause):
    spoil(weather_table()).to_csv(tmp_path / "w.csv", index=False)
    with pytest.raises(InputError, match=rf"w\.csv: .*{cause}"):
        build(hamlet_file, tmp_path / "w.csv", tmp_path / "town")
    assert not (tmp_path / "town").exists()


@pytest.mark.parametrize(("hours", "words"), [(1, "1 h too late"), (-2, "2 h too early")])
def test_a_wrong_offset_is_kept_with_the_town_as_a_warning(tmp_path, hamlet_file, hours, words):
    restamped(weather_table(), lambda time: time + pd.Timedelta(hours=hours)).to_csv(
        tmp_path / "w.csv", index=False
    )
    assert words in build(hamlet_file, tmp_path / "w.csv", tmp_path / "town").warnings[0]


def test_real_weather_passes_the_check_against_the_sun():
    for name in FILES:
        weather = read_weather(real(name))
        site = weather.site or VALENCIA
        assert check_against_sun(hourly_weather(weather, HOURS, site[1])[0], *site) == []


def test_far_weather_gets_its_distance(tmp_path, hamlet_file):
    town = build(hamlet_file, real("weather/Seville.epw"), tmp_path / "town")
    assert "528 km" in str(town.warnings[0])
