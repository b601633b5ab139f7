import numpy as np
import pandas as pd
import pvlib
import pytest
import shapely
from shapely import box

from tests.support import VALENCIA, changed, frame, scene
from urbanpv_core import roof, run
from urbanpv_core.geometry.shade.skyline import RAYS, STEP_DEG, UNIT_DEG, sky_view, skylines


def test_skylines_match_rays_cut_by_shapely():
    rng = np.random.default_rng(3)
    corners = rng.uniform(-230, 230, (150, 2))
    prisms = frame(
        *({"geometry": box(x, y, x + 14, y + 9), "height": rng.uniform(3, 40)} for x, y in corners)
    )
    prisms = prisms[prisms.distance(shapely.Point(0, 0)) > 1]
    expected = []
    for azimuth in np.radians(np.arange(RAYS) * STEP_DEG):
        cuts = prisms.intersection(
            shapely.LineString([(0, 0), (200 * np.sin(azimuth), 200 * np.cos(azimuth))])
        )
        expected.append(
            np.degrees(np.arctan((prisms["height"] - 6) / cuts.distance(shapely.Point(0, 0)))).max()
        )
    found = skylines(pd.DataFrame({"x": [0], "y": [0], "z": [6]}), prisms, 200)[0] * UNIT_DEG
    np.testing.assert_allclose(found, np.nan_to_num(expected).clip(0), atol=UNIT_DEG / 2 + 1e-6)


def test_a_level_plane_under_an_even_skyline_sees_cos_squared():
    skyline = np.full((1, RAYS), 30 / UNIT_DEG, np.uint8)
    assert sky_view(skyline, np.zeros(1), np.zeros(1))[0] == pytest.approx(0.75)


@pytest.mark.parametrize(("distance", "rise"), [(10, 6), (15, 15), (30, 25)])
def test_shade_behind_a_long_wall_matches_brute_force(distance, rise):
    """Each sun position and each of many sky directions is tested against the wall's plane."""
    town = scene(
        {"geometry": box(-1.4, -1.2, 1.4, 1.2), "height": 3, "roof_tilt": 30, "roof_azimuth": 180},
        {"geometry": box(-400, -distance - 5, 400, -distance), "height": 3 + rise, "status": "ruin"},
        assumptions=changed(production={"sky_model": "isotropic"}),
    )
    (place,) = town.tables.places.itertuples()
    wall = place.y - town.buildings.geometry[1].bounds[3]

    def clears(elevation, azimuth):
        return np.tan(np.radians(elevation)) > rise * np.maximum(-np.cos(np.radians(azimuth)), 0) / wall

    def facing(elevation, azimuth):
        return pvlib.irradiance.aoi_projection(30, 180, 90 - elevation, azimuth).clip(0)

    weather = town.weather
    sun = pvlib.solarposition.get_solarposition(weather.index + pd.Timedelta(minutes=30), *VALENCIA)
    up, around = sun["apparent_elevation"].to_numpy(), sun["azimuth"].to_numpy()
    beam = weather["dni"].to_numpy() * facing(up, around) * (up > 0)
    high, wide = np.meshgrid(np.arange(0.125, 90, 0.25), np.arange(0.25, 360, 0.5))
    dome = facing(high, wide) * np.cos(np.radians(high))
    diffuse = weather["dhi"].sum() * (1 + np.cos(np.radians(30))) / 2
    ground = weather["ghi"].sum() * 0.2 * (1 - np.cos(np.radians(30))) / 2
    lost = beam[~clears(up, around)].sum() + diffuse * dome[~clears(high, wide)].sum() / dome.sum()
    assert run(town)["shading_loss"][0] == pytest.approx(lost / (beam.sum() + diffuse + ground), abs=0.005)


def test_a_lone_roof_has_no_shade_and_a_well_has_too_much():
    results = run(
        scene(
            {"geometry": box(500, 0, 510, 10), "height": 3},
            {"geometry": box(0, 0, 6, 6), "height": 3},
            {"geometry": box(-10, -10, 16, 16) - box(0, 0, 6, 6), "height": 30},
        )
    )
    assert results["status"].tolist() == ["ok", "too-shaded", "ok"]
    assert results["shading_loss"][0] == 0


def test_a_buildings_own_tower_shades_it_and_the_sunniest_places_fill_first():
    parts = [{"geometry": box(0, 0, 30, 1.5), "height": 12, "building": 0}]
    town = scene({"geometry": box(0, 0, 30, 30), "height": 3}, parts=parts)
    most = run(town)["max_kwp"][0]
    yields = [roof(town, "a", kwp=kwp).figures["production_kwh"] / kwp for kwp in (1, most / 2, most)]
    assert yields[0] > yields[1] > 1.03 * yields[2]
