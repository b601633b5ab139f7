import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support import VALENCIA_WEATHER, changed, real, scene
from tools.panel_groups import grouping_cost, groups_at
from urbanpv_core import roof
from urbanpv_core.geometry.groups import filling_order
from urbanpv_core.io.buildings.reader import read_buildings
from urbanpv_core.io.weather.reader import read_weather
from urbanpv_core.town.build.pipeline import assemble

HOUSE = {"geometry": shapely.box(0, 0, 12, 9), "use": "residential", "roof_tilt": 20, "roof_azimuth": 180}


@pytest.mark.parametrize(("lone_yield", "expected"), [(1100, [1]), (1430, [0, 1])])
def test_a_lone_panel_gives_way_to_a_pair_unless_the_pair_is_on_the_dark_side(lone_yield, expected):
    places = pd.DataFrame({"building": 0, "modules": [1, 2], "specific_yield": [lone_yield, 1000]})
    assert filling_order(places, np.empty((0, 2), int)).index.tolist() == expected


def test_seven_panels_stay_together_and_off_a_slightly_sunnier_porch():
    # The tower takes a little of the main roof's evening sun, and less of the porch's.
    porch, main = shapely.box(12, 0, 15, 3), shapely.box(0, 0, 12, 9)
    parts = [
        {"building": 0, "geometry": main, "height": 6},
        {"building": 0, "geometry": porch, "height": 6.5},
    ]
    buildings = (
        HOUSE | {"geometry": main.union(porch)},
        {"geometry": shapely.box(-30, 0, -20, 9), "height": 14},
    )
    groups = []
    for rule in (False, True):
        town = scene(*buildings, parts=parts, assumptions=changed(roofs={"group_modules": rule}))
        groups.append(groups_at(roof(town, "a").layout, 7))
    assert len(groups[0]) > 1 and groups[1] == [7]


def test_every_size_of_a_plain_roof_is_one_group():
    layout = roof(
        scene(HOUSE | {"height": 6}, {"geometry": shapely.box(3, -12, 9, -5), "height": 12}), "a"
    ).layout
    assert all(groups_at(layout, count) == [count] for count in range(1, len(layout.modules) + 1))


def test_grouping_is_cheap_and_leaves_few_groups_in_a_real_town():
    stock, weather = (
        read_buildings(real("catastro/A.ES.SDGC.BU.12055.zip")),
        read_weather(real(VALENCIA_WEATHER)),
    )
    names = {"buildings": "Xodos", "weather": "Valencia"}
    loose, grouped = (
        assemble(stock, weather, changed(roofs={"group_modules": rule}), names, None, None, lambda *_: None)
        for rule in (False, True)
    )
    houses = grouping_cost(grouped, loose)
    assert houses["cost"].median() < 0.02 and np.mean(houses["groups"] <= 2) >= 0.9
    assert houses["lone"].mean() == pytest.approx(0, abs=0.02)
