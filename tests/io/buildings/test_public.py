"""Which buildings are public, from each source."""

import json

import pytest
import shapely

from tests.support import frame, real
from urbanpv_core import build, open_town
from urbanpv_core.io.buildings.reader import read_buildings


def written(folder, *rows):
    shapes = ({"geometry": shapely.box(20 * n, 0, 20 * n + 12, 12)} for n in range(len(rows)))
    frame(*(row | shape for row, shape in zip(rows, shapes, strict=True))).to_file(folder / "town.gpkg")
    return folder / "town.gpkg"


def test_catastro_marks_59_in_vallirana():
    assert read_buildings(real("catastro/A.ES.SDGC.BU.08296.zip")).buildings["public"].sum() == 59


@pytest.mark.parametrize(
    ("row", "public", "use"),
    [
        ({"public": True}, True, "tertiary"),
        ({"PUBLIC": "Sí", "use": "industrial"}, True, "industrial"),
        ({"public": 0, "use": "school"}, False, "tertiary"),
        ({"use": "school"}, True, "tertiary"),
        ({"use": "retail"}, False, "tertiary"),
        ({"currentUse": "4_3_publicServices"}, True, "tertiary"),
        ({"currentUse": "4_1_office"}, False, "tertiary"),
        ({"building": "yes", "amenity": "townhall"}, True, "tertiary"),
        ({"building": "school", "operator:type": "private"}, False, "tertiary"),
        ({"building": "warehouse", "ownership": "municipal"}, True, "industrial"),
        ({"subtype": "civic", "class": "library"}, True, "tertiary"),
    ],
)
def test_by_its_own_column_its_owner_or_its_use(tmp_path, row, public, use):
    building = read_buildings(written(tmp_path, row)).buildings.iloc[0]
    assert (building["public"], building["use"], building["notes"]) == (public, use, "")


def test_a_word_that_is_neither_yes_nor_no_is_noted(tmp_path):
    buildings = read_buildings(written(tmp_path, {"public": "perhaps"}, {"public": None})).buildings
    assert buildings[["public", "notes"]].to_numpy().tolist() == [[False, "bad-public"], [False, ""]]


def test_results_name_the_address_and_the_public_buildings(tmp_path, weather_file, cli):
    source = written(tmp_path, {"public": "yes", "address": "Plaça Major 1"}, {"public": "no"})
    folder = build(source, weather_file, tmp_path / "town").folder
    assert open_town(folder).buildings["public"].tolist() == [True, False]
    figures = [json.loads(cli("roof", folder, name, "--json")[1]) for name in "ab"]
    assert [(each["address"], each["public"]) for each in figures] == [("Plaça Major 1", True), (None, False)]
