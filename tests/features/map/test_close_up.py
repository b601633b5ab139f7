import json
import math

import numpy as np
import pytest
import shapely

from tests.support import scene
from urbanpv_core import roof
from urbanpv_core.features.map import aerial_photo, close_up, outlines, street_map

#: 8 m deep and 6 m high in the middle, so 2 m lower at the eaves and 2 m higher at the ridge.
SLOPE = {"height": 6, "use": "residential", "roof_tilt": math.degrees(math.atan(0.5))}


@pytest.fixture(scope="module")
def pair():
    return scene(
        SLOPE | {"geometry": shapely.box(0, 0, 10, 8), "roof_azimuth": 180},
        SLOPE | {"geometry": shapely.box(12, 0, 22, 8), "roof_azimuth": 0},
    )


def features(town, zoom, write, *more):
    ((longitude, latitude),) = outlines.to_degrees(town, np.array([[11, 4]]))
    x, y = (longitude + 180) / 360, (1 - math.asinh(math.tan(math.radians(latitude))) / math.pi) / 2
    return json.loads(write(town, int(x * 2**zoom), int(y * 2**zoom), *more))["features"]


def test_planes_have_their_slope_and_their_sunlight_over_walls_that_stop_at_the_eaves(pair):
    south, north = features(pair, close_up.TILE_ZOOM, close_up.tile_json, True)
    top = np.array(south["geometry"]["coordinates"][0])[:, 2] + south["properties"]["h"]
    assert (top.min(), top.max()) == pytest.approx((4, 8), abs=0.15)
    assert (south["properties"]["s"], north["properties"]["s"]) == (0, 4)  # The best class is the first.
    assert features(pair, outlines.TILE_ZOOM, outlines.tile_json)[0]["properties"]["h"] == pytest.approx(
        4, abs=0.11
    )


def test_panels_lie_on_their_slope(pair):
    corners = np.vstack(
        [panel[0] for panel in close_up.selection(pair, 0, roof(pair, "a"), solid=True).panels]
    )
    north_m = pair.to_wgs84.transform(*corners[:, :2].T, direction="INVERSE")[1]
    np.testing.assert_allclose(corners[:, 2], 4 + north_m / 2, atol=0.03)


def test_the_base_maps_need_no_key_and_are_credited(pair, demo, monkeypatch):
    assert aerial_photo(pair) is None and street_map(pair).style.startswith("data:")
    monkeypatch.delenv("URBANPV_OFFLINE")
    assert "OpenStreetMap" in street_map(pair).credit and "Geográfico" in aerial_photo(pair).credit
    assert aerial_photo(demo) is None and street_map(demo).style.startswith("data:")
