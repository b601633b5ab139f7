"""The services that people get weather from. Each file holds the same made-up days, under its source's own clock."""

import io
import json

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.io.damage import weather_samples
from tests.replay import zipped
from tests.support import VALENCIA
from tools.made_up_files import weather_table
from urbanpv_core import InputError, inspect
from urbanpv_core.helpers.clock import model_year
from urbanpv_core.io.weather.reader import read_weather
from urbanpv_core.solar.sun import check_against_sun
from urbanpv_core.solar.year import hourly_weather

YEAR = weather_table().assign(time=lambda table: pd.to_datetime(table["time"], utc=True)).set_index("time")
DAYS = YEAR[24 * 160 : 24 * 163]
SAM_HEAD = "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
METEO_HEAD = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
METEO = {
    "temperature_2m (°C)": "temp_air",
    "shortwave_radiation (W/m²)": "ghi",
    "diffuse_radiation (W/m²)": "dhi",
    "direct_normal_irradiance (W/m²)": "dni",
    "wind_speed_10m (m/s)": "wind_speed",
}
POWER = {
    "ALLSKY_SFC_SW_DWN": "ghi",
    "ALLSKY_SFC_SW_DNI": "dni",
    "ALLSKY_SFC_SW_DIFF": "dhi",
    "T2M": "temp_air",
}
NSRDB = {"DNI": "dni", "DHI": "dhi", "GHI": "ghi", "Temperature": "temp_air", "Wind Speed": "wind_speed"}


def table(rows, hours_on, times, names, **more):
    """`times` are the columns' formats, of each hour's UTC start moved `hours_on`."""
    stamps = rows.index + pd.Timedelta(hours=hours_on)
    columns = {name: stamps.strftime(form) for name, form in times.items()}
    return pd.DataFrame(columns | {theirs: rows[ours].to_numpy() for theirs, ours in names.items()} | more)


def csv(*arguments, **more):
    return table(*arguments, **more).to_csv(index=False)


def nsrdb(rows, zone=0):
    times = {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"}
    return f"{SAM_HEAD}NSRDB,1,-,-,-,39.4,-0.4,{zone},10,1\n" + csv(
        rows, zone + 0.5, times, NSRDB, Pressure=1000
    )


def sam(rows):
    """With no minutes, short names and a row of units."""
    names = {"gh": "ghi", "dn": "dni", "df": "dhi", "tdry": "temp_air", "wspd": "wind_speed"}
    head, body = csv(rows, 5, {"year": "%Y", "month": "%m", "day": "%d", "hour": "%H"}, names).split("\n", 1)
    return f"lat,lon,tz,elev\n39.4,-0.4,5,10\n{head}\nyr,mo,dy,hr,W/m2,W/m2,W/m2,C,m/s\n{body}"


def tmy3(rows, station='0,"Vila, la",NA,1.0,39.4,-0.4,10,"Data Version: 1 / made up"', clock=2):
    names = {f"{name} (W/m^2)": name.lower() for name in ("GHI", "DNI", "DHI")}
    names |= {"Dry-bulb (C)": "temp_air", "Wspd (m/s)": "wind_speed"}
    return f"{station}\n" + csv(
        rows, clock, {"Date (MM/DD/YYYY)": "%m/%d/%Y", "Time (HH:MM)": "%H:%M"}, names
    )


def open_meteo(rows, names=METEO, hours_on=3, **more):
    head = f"{METEO_HEAD}39.4,-0.4,10.0,7200,Europe/Madrid,GMT+2\n\n"
    return head + csv(rows, hours_on, {"time": "%Y-%m-%dT%H:%M"}, names, **more)


def open_meteo_json(rows):
    names = {theirs.split()[0]: ours for theirs, ours in METEO.items()}
    hourly = table(rows, 1, {}, names, time=(rows.index.as_unit("s").astype(int) + 3600))
    hourly["wind_speed_10m"] *= 3.6
    units = {"time": "unixtime", "wind_speed_10m": "km/h", "temperature_2m": "°C"}
    site = {"latitude": 39.4, "longitude": -0.4, "utc_offset_seconds": 7200}
    return json.dumps(site | {"hourly_units": units, "hourly": hourly.to_dict("list")})


def power(rows, clock="", longitude=-0.4, hours_on=0, units="", names=POWER | {"WS10M": "wind_speed"}):
    head = f"Dates (month/day/year): 01/01/2001 through 12/31/2001 {clock}\n"
    head += f"Location: Latitude  39.4   Longitude {longitude} \n{units}"
    times = {"YEAR": "%Y", "MO": "%m", "DY": "%d", "HR": "%H"}
    return f"-BEGIN HEADER-\n{head}-END HEADER-\n" + csv(rows, hours_on, times, names)


def power_json(rows):
    values = table(rows, 2, {"at": "%Y%m%d%H"}, POWER | {"WS10M": "wind_speed"}).set_index("at").to_dict()
    place = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [24.0, 39.4, 10]}}
    return json.dumps(place | {"properties": {"parameter": values}, "header": {"time_standard": "LST"}})


def in_megajoules(rows):
    units = "".join(f"{name}   CERES Irradiance (MJ/hr) \n" for name in list(POWER)[:3])
    return power(rows.assign(**{name: rows[name] * 0.0036 for name in ("ghi", "dni", "dhi")}), units=units)


def in_other_units(rows):
    other = rows.assign(ghi=rows["ghi"] * 3.6, temp_air=rows["temp_air"] * 1.8 + 32, dni=rows["dni"] / 1000)
    names = {"GHI (kJ/m2)": "ghi", "DNI [kW/m²]": "dni", "DHI": "dhi", "Temperature (°F)": "temp_air"}
    return csv(other, 1, {"period_end": "%Y-%m-%dT%H:%MZ"}, names | {"wind_speed_10m": "wind_speed"})


def read(folder, text, **columns):
    (folder / "w.csv").write_text(text, encoding="utf-8")
    return read_weather(folder / "w.csv", columns)


@pytest.mark.parametrize(
    "write",
    [
        *(nsrdb, sam, tmy3, open_meteo, open_meteo_json, power_json, in_megajoules, in_other_units),
        lambda rows: nsrdb(rows, zone=-7),
        lambda rows: open_meteo(rows).encode().decode("cp1252"),
        lambda rows: open_meteo(rows) + "\ntime,temperature_2m_max (°C)\n2001-06-10,30\n",
        lambda rows: open_meteo(
            rows, {name.replace(" (W", "_instant (W"): ours for name, ours in METEO.items()}, 2.5
        ),
        lambda rows: power(rows, "in UTC", longitude=-97.0),
        lambda rows: power(rows, "in LST", longitude=-97.0, hours_on=-6),
    ],
)
def test_every_source_gives_its_values_at_their_hour(tmp_path, write):
    weather = read(tmp_path, write(DAYS))
    assert weather.samples.index.tolist() == DAYS.index.tolist() and not weather.warnings
    np.testing.assert_allclose(weather.samples, DAYS, atol=1e-6)
    assert inspect(tmp_path / "w.csv").summary["ghi_kwh_m2"] == pytest.approx(
        DAYS["ghi"].sum() / 1000, abs=1e-3
    )


def test_the_nsrdb_is_read_as_pvlib_reads_it(tmp_path):
    expected, about = pvlib.iotools.read_nsrdb_psm4(io.StringIO(nsrdb(DAYS, zone=-7)))
    weather = read(tmp_path, nsrdb(DAYS, zone=-7))
    assert (weather.samples.index + weather.step / 2).tolist() == expected.index.tolist()
    np.testing.assert_allclose(weather.samples, expected[list(weather.samples)])
    assert weather.site == (about["latitude"], about["longitude"])
    assert (weather.columns["temp_air"], weather.unused_columns) == ("Temperature", ("Pressure",))


def test_an_epw_is_found_in_its_zip(tmp_path):
    epw = weather_samples(tmp_path)["a.epw"]["a.epw"]
    (tmp_path / "a.zip").write_bytes(zipped({"a.stat": "", "a.epw": epw}))
    assert inspect(tmp_path / "a.zip").summary["days"] == 3


@pytest.mark.parametrize("lacking", ["ghi", "dni", "dhi"])
def test_the_sun_gives_the_third_part_of_the_light(tmp_path, lacking):
    """The beam on the horizontal is not the beam that is wanted, and is left alone."""
    names = {theirs: ours for theirs, ours in METEO.items() if ours != lacking}
    weather = read(tmp_path, open_meteo(DAYS, names, **{"direct_radiation (W/m²)": 1}))
    high = DAYS["ghi"] > 100
    np.testing.assert_allclose(weather.samples[high], DAYS[high], atol=5)
    assert weather.unused_columns == ("direct_radiation (W/m²)",) and not weather.warnings


def test_global_light_alone_is_split_as_erbs_splits_it(tmp_path):
    weather = read(
        tmp_path, power(DAYS, names={"ALLSKY_SFC_SW_DWN": "ghi", "T2M": "temp_air", "WS2M": "wind_speed"})
    )
    middles = DAYS.index + pd.Timedelta(minutes=30)
    zenith = pvlib.solarposition.get_solarposition(middles, *VALENCIA)["apparent_zenith"]
    expected = pvlib.irradiance.erbs(DAYS["ghi"].set_axis(middles), zenith, middles)
    np.testing.assert_allclose(weather.samples[["dni", "dhi"]], expected[["dni", "dhi"]], atol=5)
    assert ["is an estimate" in warning for warning in weather.warnings] == [True]


def test_a_few_impossible_values_are_mended_and_counted(tmp_path):
    spoilt = YEAR.copy()
    spoilt.iloc[100, spoilt.columns.get_loc("wind_speed")] = -0.06
    spoilt.iloc[[4000, 5000], spoilt.columns.get_loc("temp_air")] = 99.9
    hourly, warnings = hourly_weather(read(tmp_path, nsrdb(spoilt)), YEAR.index, VALENCIA[1])
    assert "3 impossible weather values" in warnings[0] and "temp_air 99.9 in line 4004" in warnings[0]
    assert hourly["wind_speed"].iloc[100] == pytest.approx(YEAR["wind_speed"].iloc[[99, 101]].mean())
    assert hourly["temp_air"].iloc[4000] == pytest.approx(YEAR["temp_air"].iloc[[3999, 4001]].mean())


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (
            lambda rows: rows.assign(ghi=rows["ghi"].mask(rows.index.month == 6, 0)),
            "no light at all on 30 days",
        ),
        (lambda rows: rows.assign(ghi=rows["ghi"] / 4), "no climate gives"),
        (lambda rows: rows.shift(1, "h"), "1 h too late"),
    ],
)
def test_a_year_that_makes_no_sense_gets_a_warning(tmp_path, spoil, words):
    weather = read(tmp_path, power(spoil(YEAR), names={"ALLSKY_SFC_SW_DWN": "ghi", "T2M": "temp_air"}))
    hourly, warnings = hourly_weather(weather, model_year(2026, "Europe/Madrid"), VALENCIA[1])
    (doubt,) = check_against_sun(hourly, *VALENCIA)
    assert words in doubt and "no wind speed" in warnings[0]


def test_columns_can_be_named(tmp_path):
    names = {"Sol (W/m2)": "ghi", "Haz": "dni", "Cielo": "dhi", "Aire": "temp_air"}
    text = csv(DAYS, 0, {"Cuando": "%Y-%m-%d %H:%M+00:00"}, names, temp=-5)
    with pytest.raises(InputError, match="no hourly sunlight was found"):
        read(tmp_path, text)
    weather = read(tmp_path, text, ghi="sol", dni="Haz", dhi="Cielo", temp_air="Aire")
    np.testing.assert_allclose(weather.samples[list(names.values())], DAYS[list(names.values())])
    assert (weather.columns["ghi"], weather.unused_columns) == ("Sol (W/m2)", ("temp",))
    with pytest.raises(InputError, match="no column 'Luz'; its columns are Cuando, Sol"):
        read(tmp_path, text, ghi="Luz", dni="Haz")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (nsrdb(DAYS).split("\n", 2)[2], "format of SAM, but the lines above its table"),
        (tmy3(DAYS, station=""), "format of TMY3"),
        (open_meteo(DAYS).split("\n", 3)[3], "format of Open-Meteo"),
        (power(DAYS).partition("-END HEADER-\n")[2], "format of NASA POWER"),
        (
            open_meteo(DAYS, {"temperature_2m (°C)": "temp_air"}),
            "no hourly sunlight was found",
        ),
        (power(DAYS, names={"ALLSKY_SFC_SW_DWN": "ghi"}), "no column temp_air, among YEAR, MO"),
        ("YEAR,DOY,ALLSKY_SFC_SW_DWN\n2001,1,2.5\n2001,2,2.4\n", "a row for each day"),
        (open_meteo(DAYS[::24], {"shortwave_radiation_sum (MJ/m²)": "ghi"}), "a row for each day"),
        (open_meteo(DAYS).replace("diffuse_radiation", "diffuse_radiation_instant"), "some an instant's"),
        (open_meteo(DAYS).replace("(m/s)", "(°C)"), "is not one of wind_speed"),
        (open_meteo_json(DAYS)[:-50], "JSON from Open-Meteo, but it is cut short"),
        ('{"utc_offset_seconds": 0, "hourly": ' + "[" * 50_000, "JSON from Open-Meteo"),
        (csv(DAYS, 1, {"Time (UTC+1)": "%Y-%m-%d %H:%M"}, NSRDB), "no UTC offset"),
    ],
    ids=lambda value: value if len(value) < 70 and "\n" not in value else "",
)
def test_a_refusal_says_what_the_file_seems_to_be_and_what_it_lacks(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
