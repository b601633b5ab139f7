"""Every format of buildings, from files that the tests write."""

import json

import pytest
from shapely import Point, box

from tests.io.damage import building_samples
from tests.replay import DOORS, addresses_gml, zipped
from tests.support import frame
from tools.made_up_files import catastro_zip
from urbanpv_core import InputError, inspect
from urbanpv_core.geometry.site import localise
from urbanpv_core.io.buildings.reader import read_buildings

BLOCK, RUIN = DOORS[0][0], "0000007"
#: Each sample's number of buildings, and the m² of its first.
SAMPLES = {
    **dict.fromkeys(("a.gpkg", "a.shp", "a.zip", "a.fgb", "a.geojson", "a.geojsonl"), (4, 81)),
    **dict.fromkeys(("a.gml", "a.kml", "a.sqlite", "a.parquet"), (4, 81)),
    **dict.fromkeys(("a.csv", "a.csv.gz", "a.kmz", "constru.gpkg"), (4, 81)),
    **dict.fromkeys(("a.osm", "a.osm.gz", "a.pbf"), (1, 77.9)),  # 0.00009° each way, at 39° north
    **dict.fromkeys(("a.building.gml", "A.BU.1.zip"), (2, 100)),
    "city.json": (1, 81),
}


def test_every_format_gives_its_buildings_at_their_size(tmp_path):
    found = {}
    for name, files in building_samples(tmp_path).items():
        (folder := tmp_path / f"only-{name}").mkdir()
        for file, content in files.items():
            (folder / file).write_bytes(content)
        buildings = localise(read_buildings(folder / name))[0].buildings
        found[name] = len(buildings), pytest.approx(buildings.area.iloc[0], rel=0.002)
    assert found == SAMPLES


@pytest.fixture
def download(tmp_path):
    court = box(0, 0, 20, 20).difference(box(8, 8, 12, 12))
    buildings = frame(
        {
            "id": BLOCK,
            "geometry": court,
            "use": "residential",
            "floors": 5,
            "dwellings": 12,
            "floor_area": 1900,
        },
        {"id": RUIN, "geometry": box(30, 0, 40, 10), "use": "other", "floors": 1, "condition": "ruin"},
    )
    (path := tmp_path / "A.ES.SDGC.BU.46019.zip").write_bytes(catastro_zip(buildings, "46019", "L Alcudia"))
    return path


def test_catastros_zip_gives_uses_floors_ruins_courtyards_and_the_towns_name(download):
    stock = read_buildings(download)
    assert stock.buildings[["id", "use", "status"]].to_numpy().tolist() == [
        [BLOCK, "residential", "ok"],
        [RUIN, "other", "ruin"],
    ]
    assert stock.buildings.loc[0, ["dwellings", "floor_area"]].tolist() == [12, 1900]
    assert stock.buildings.area[0] == pytest.approx(384, rel=0.002)
    assert stock.parts[["building", "floors"]].to_numpy().tolist() == [[0, 5], [1, 1]]
    assert (stock.name, stock.credit) == ("L'Alcudia", "© Dirección General del Catastro")


def test_catastros_addresses_are_read_from_the_zip_beside_it(download):
    download.with_name("A.ES.SDGC.AD.46019.zip").write_bytes(zipped({"a.gml": addresses_gml(*DOORS)}))
    assert (
        read_buildings(download).buildings["address"][0] == "Calle Major 8; Calle Major 10; Plaza de España"
    )
    summary = inspect(download).summary
    assert (summary["kind"], summary["count"], summary["known"]["address"]) == ("buildings", 2, 1)


def test_overtures_fields(tmp_path):
    frame(
        {"geometry": box(0, 0, 9, 9), "class": "school", "subtype": "education", "num_floors": 3},
        {"geometry": box(20, 0, 29, 9), "subtype": "industrial", "is_underground": True},
    ).to_crs(4326).to_parquet(tmp_path / "overture.parquet")
    buildings = read_buildings(tmp_path / "overture.parquet").buildings
    assert buildings[["use", "status"]].to_numpy().tolist() == [
        ["tertiary", "ok"],
        ["industrial", "underground"],
    ]
    assert buildings["floors"][0] == 3


def test_of_several_layers_the_one_named_buildings_is_read(tmp_path):
    path, house = tmp_path / "town.gpkg", {"geometry": box(0, 0, 9, 9)}
    for layer in ("parcels", "gardens"):
        frame(house, house).to_crs(25830).to_file(path, layer=layer)
    with pytest.raises(InputError, match=r"several polygon layers \(parcels, gardens\)"):
        read_buildings(path)
    frame(house).to_crs(25830).to_file(path, layer="buildings")
    assert len(read_buildings(path).buildings) == 1


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        (
            "A.ES.SDGC.CP.46019.zip",
            zipped({"A.ES.SDGC.CP.46019.cadastralparcel.gml": ""}),
            "holds cadastral parcels",
        ),
        ("A.ES.SDGC.AD.46019.zip", zipped({"A.ES.SDGC.AD.46019.gml": ""}), "holds addresses"),
        ("feed.xml", b'<feed xmlns="http://www.w3.org/2005/Atom"/>', "a feed that lists downloads"),
        ("tile.laz", b"LASF" + bytes(400), "a LiDAR point cloud"),
        ("surface.tif", b"II*\x00" + bytes(400), "a raster"),
        ("town.dbf", bytes(range(1, 99)), "one piece of a Shapefile"),
        (
            "doors.geojson",
            json.dumps(frame({"geometry": Point(0, 0)}).to_crs(4326).to_geo_dict()).encode(),
            "no polygons",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_picked_by_mistake_is_named_for_what_it_is(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_buildings(tmp_path / name)
