"""Every format of weather, from files that the tests write."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.io.damage import weather_samples
from tests.support import VALENCIA
from tools.made_up_files import made_up_weather, pvgis_typical_year, weather_table
from urbanpv_core import inspect
from urbanpv_core.io.weather.reader import read_weather


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("weather")
    for name, files in weather_samples(folder).items():
        (folder / name).write_bytes(files[name])
    return folder


@pytest.mark.parametrize(
    ("name", "minutes_early"),
    [
        *((name, 0) for name in ("table.csv", "table.xlsx", "a.epw", "tmy3.csv")),
        *((name, 0) for name in ("sam.csv", "power.csv", "meteo.csv", "meteo.json")),
        # Stamped :10, with an offset of 0.17 h on top: the instant is the middle of an hour that began at :50.
        *((name, 10) for name in ("typical.csv", "typical.json")),
    ],
)
def test_every_format_gives_its_light_at_its_hour(samples, name, minutes_early):
    written, read = weather_table()[:72], read_weather(samples / name).samples
    for column in ("ghi", "dni", "dhi", "temp_air", "wind_speed"):
        assert read[column].tolist() == written[column].tolist()
    starts = pd.to_datetime(written["time"], utc=True) - pd.Timedelta(minutes=minutes_early)
    assert read.index.round("min").strftime("%d %H:%M").tolist() == starts.dt.strftime("%d %H:%M").tolist()


def test_a_whole_typical_year_is_inspected(tmp_path):
    (path := tmp_path / "tmy.json").write_bytes(pvgis_typical_year())
    summary = inspect(path).summary
    assert (summary["kind"], summary["days"], summary["part_year"]) == ("weather", 365, False)
    assert summary["ghi_kwh_m2"] == pytest.approx(weather_table()["ghi"].sum() / 1000)


def test_a_tilted_series_gives_back_the_sky_that_made_it(tmp_path):
    sky = made_up_weather().samples
    sky = sky.set_axis(sky.index + pd.Timedelta(minutes=30))
    sun = pvlib.solarposition.get_solarposition(sky.index, *VALENCIA)
    poa = pvlib.irradiance.get_total_irradiance(
        *(35, 180, sun["apparent_zenith"], sun["azimuth"], sky["dni"], sky["ghi"], sky["dhi"]),
        dni_extra=pvlib.irradiance.get_extra_radiation(sky.index),
        albedo=0.2,
        model="perez",
    )["poa_global"].fillna(0)
    rows = pd.DataFrame(
        {"time": sky.index.strftime("%Y%m%d:%H%M"), "G(i)": poa.round(1), "T2m": 15, "WS10m": 1}
    )
    head = "Latitude (decimal degrees): 39.4\nLongitude (decimal degrees): -0.4\nSlope: 35 deg.\nAzimuth: 0 deg.\n"
    (path := tmp_path / "series.csv").write_text(head + rows.to_csv(index=False))
    weather = read_weather(path)
    assert weather.poa_kwh_m2 == pytest.approx(poa.sum() / 1000, rel=1e-4)
    assert weather.ghi_kwh_m2 == pytest.approx(sky["ghi"].sum() / 1000, rel=0.03)
    assert np.corrcoef(weather.samples["ghi"], sky["ghi"])[0, 1] > 0.99
