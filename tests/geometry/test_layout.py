import numpy as np
import pytest
import shapely
from hypothesis import given, strategies as st
from shapely import affinity

from tests.support import SPAIN, changed, scene
from urbanpv_core.geometry.layout import fill, row_azimuth, row_gap_m
from urbanpv_core.geometry.shapes import edges

BARE = changed(roofs={"obstacle_share": 0, "edge_margin_m": 0}, module={"width_m": 1.0, "length_m": 2.0})


def test_a_pitched_plane_worked_on_paper():
    # 10 m wide and 4 m in plan at 60° is 8 m of slope: 80 m² take 40 modules of 2 m².
    town = scene(
        {"geometry": shapely.box(0, 0, 10, 4), "roof_tilt": 60, "roof_azimuth": 180}, assumptions=BARE
    )
    assert town.buildings["max_modules"][0] == 40


def test_the_obstacle_share_is_left_free():
    roof = {"geometry": shapely.box(0, 0, 10, 4), "roof_tilt": 60, "roof_azimuth": 180}
    assert (
        scene(roof, assumptions=changed(BARE, roofs={"obstacle_share": 0.25})).buildings["max_modules"][0]
        == 30
    )


def test_rows_clear_the_midwinter_noon_shadow():
    # At 36.56° of latitude the noon sun is 30° high, so 1 m casts √3 m.
    assert row_gap_m(np.array([1.0]), 36.56, SPAIN.roofs)[0] == pytest.approx(3**0.5)


def test_rows_on_a_flat_roof_worked_on_paper():
    # Rows 0.8 m deep and 2 m apart: 5 fit in 8.8 m. Each takes 5 modules of 2 m in 11 m.
    assert len(fill(edges(np.array([shapely.box(0, 0, 11, 8.8)])).segments, 180.0, 2.0, 0.8, 2.0)) == 25


@pytest.mark.parametrize(
    ("turn", "latitude", "azimuth"), [(0, 40, 180), (20, 40, 160), (70, 40, 200), (20, -30, 340)]
)
def test_rows_follow_the_walls_and_face_the_equator(turn, latitude, azimuth):
    roof = affinity.rotate(shapely.box(0, 0, 20, 8), turn)
    assert row_azimuth(np.array([roof]), latitude)[0] == pytest.approx(azimuth)


@given(st.integers(0, 10_000), st.floats(0, 360))
def test_modules_stay_on_the_roof_and_off_each_other(seed, azimuth):
    rng = np.random.default_rng(seed)
    angles, radii = np.linspace(0, 2 * np.pi, 9, endpoint=False), rng.uniform(6, 15, 9)
    roof = shapely.Polygon(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)])) - shapely.box(
        -1, -2, 2, 1
    )
    module = affinity.rotate(shapely.box(-1, -0.5, 1, 0.5).buffer(-1e-4), -azimuth)
    laid = [
        affinity.translate(module, x, y)
        for x, y in fill(edges(np.array([roof])).segments, azimuth, 2.0, 1.0, 1.0)
    ]
    covered = shapely.union_all(laid)
    assert roof.buffer(0.01).contains(covered)
    assert covered.area == pytest.approx(module.area * len(laid))
    assert covered.area > 0.5 * roof.area
