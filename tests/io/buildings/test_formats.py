import json
import shutil
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely

from tests.replay import DOORS, addresses_gml, zipped
from tests.support import frame, real
from urbanpv_core import InputError, build, inspect
from urbanpv_core.features.add_town import input_quality
from urbanpv_core.io.buildings import catastro
from urbanpv_core.io.buildings.reader import main_file, read_buildings

SQUARE = shapely.box(0, 0, 10, 10)
EMPERADOR = "catastro/A.ES.SDGC.BU.46119.zip"
COMPARED = ["id", "use", "status", "dwellings", "floor_area"]


def geojson(path, *features, **members):
    items = [
        {"type": "Feature", "geometry": shape and json.loads(shapely.to_geojson(shape)), "properties": values}
        for shape, values in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", **members, "features": items}))
    return path


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("overture/overture_buildings.geojson", 1501),
        ("overture/boston.parquet", 3),
        ("overture/overture_buildings_sample.parquet", 10),
        ("lidar/delft/bgt_pand.sqlite", 160),
        ("lidar/delft/delft.json", 160),
        ("lidar/tallinn/footprints.gpkg", 26),
    ],
)
def test_real_files_give_their_counts_and_a_crs(name, count):
    summary = inspect(real(name)).summary
    assert summary["count"] == count and summary["crs"]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("lidar/sevilla/PlazaNueva.laz", "point cloud.*--lidar"),
        ("dsm/DSM_KRbig.tif", "raster.*--dsm"),
        ("dsm/buildings.shx", "piece of a Shapefile"),
        ("catastro/ES.SDGC.bu.atom_46.xml", "feed"),
    ],
)
def test_files_picked_by_mistake_are_called_what_they_are(name, kind):
    with pytest.raises(InputError, match=kind):
        read_buildings(real(name))


def test_clouds_and_rasters_are_inspected():
    assert inspect(real("lidar/delft/ahn3_cropped_1.laz")).summary["crs"] is None
    cloud, raster = (
        inspect(real(name)).summary for name in ("lidar/sevilla/PlazaNueva.laz", "dsm/DSM_KRbig.tif")
    )
    assert (cloud["kind"], cloud["crs"]) == ("lidar", "ETRS89 / UTM zone 30N (N-E)")
    assert (raster["kind"], raster["cell_size"]) == ("raster", 1)


def test_overture_fields():
    stock = read_buildings(real("overture/boston.parquet"))
    first = stock.buildings.iloc[0][["id", "use", "height", "floors"]].tolist()
    assert first == ["08b2a306638a0fff0200a75c80c3d54b", "other", 4.7, 1]
    assert "Overture" in stock.credit


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore::RuntimeWarning")
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".parquet", ".geojson"])
def test_catastro_converted_in_a_gis_reads_like_its_zip(tmp_path, suffix):
    with zipfile.ZipFile(real(EMPERADOR)) as archive:
        layers = {
            kind: pyogrio.read_dataframe(archive.read(f"A.ES.SDGC.BU.46119.{kind}.gml"), DOWNLOAD_SCHEMA="NO")
            for kind in ("building", "buildingpart")
        }
    (folder := tmp_path / "town").mkdir()
    for kind, layer in layers.items():
        if suffix == ".parquet":
            layer.to_parquet(folder / f"{kind}.parquet")
        else:
            layer.to_file(folder / ("both.gpkg" if suffix == ".gpkg" else kind + suffix), layer=kind)
    found, expected = (
        read_buildings(shutil.make_archive(folder, "zip", tmp_path, "town")),
        read_buildings(real(EMPERADOR)),
    )
    assert found.buildings[COMPARED].equals(expected.buildings[COMPARED])
    assert found.parts[["building", "floors"]].equals(expected.parts[["building", "floors"]])
    assert (found.credit, found.buildings.crs.to_epsg()) == (catastro.CREDIT, 25830)


def test_catastro_in_pieces_is_catastro_whole(monkeypatch):
    whole = read_buildings(real(EMPERADOR))
    monkeypatch.setattr(catastro, "_PIECE_BYTES", 50_000)
    pieces = read_buildings(real(EMPERADOR))
    assert pieces.buildings.equals(whole.buildings) and pieces.parts.equals(whole.parts)


def test_catastro_s_addresses_are_taken_from_beside_its_buildings(tmp_path):
    shutil.copy(real(EMPERADOR), tmp_path)
    (tmp_path / "A.ES.SDGC.AD.46119.zip").write_bytes(
        zipped({"A.ES.SDGC.AD.46119.gml": addresses_gml(*DOORS[:2])})
    )
    buildings = read_buildings(
        tmp_path / main_file(sorted(path.name for path in tmp_path.iterdir()))
    ).buildings
    assert buildings["address"].dropna().to_dict() == {0: "Calle Major 8; Calle Major 10"}
    with pytest.raises(InputError, match="addresses, not buildings"):
        read_buildings(tmp_path / "A.ES.SDGC.AD.46119.zip")


TAGS = {"building": "school", "building:levels": "3", "addr:street": "Nou", "addr:housenumber": "2"}


@pytest.mark.parametrize(
    "properties",
    [
        TAGS,
        {"tags": TAGS},
        {"tags": json.dumps(TAGS)},
        {
            "building": "school",
            "other_tags": '"building:levels"=>"3","addr:street"=>"Nou","addr:housenumber"=>"2"',
        },
        {"building": "school", "building_l": 3, "addr_stree": "Nou", "addr_house": 2},
    ],
)
def test_openstreetmap_s_tags_however_they_were_exported(tmp_path, properties):
    stock = read_buildings(geojson(tmp_path / "a.geojson", (SQUARE, {"osm_id": 17, **properties})))
    assert stock.buildings.iloc[0][["id", "use", "floors", "address"]].tolist() == [
        "17",
        "tertiary",
        3,
        "Nou 2",
    ]


def test_an_exported_park_is_no_building_and_a_part_is_a_part(tmp_path):
    features = [{"building": "yes"}, {"leisure": "park"}, {"building:part": "yes", "building:levels": 5}]
    stock = read_buildings(geojson(tmp_path / "a.geojson", *((SQUARE, each) for each in features)))
    assert len(stock.buildings) == 1
    assert stock.parts[["building", "floors"]].to_numpy().tolist() == [[0, 5]]


def test_geojson_in_metres_takes_its_named_crs_or_has_none(tmp_path):
    feature = shapely.box(725000, 4365000, 725010, 4365010), {}
    named = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::25830"}}
    assert (
        read_buildings(geojson(tmp_path / "a.geojson", feature, crs=named)).buildings.crs.to_epsg() == 25830
    )
    assert read_buildings(geojson(tmp_path / "a.geojson", feature)).buildings.crs is None


@pytest.mark.parametrize("suffix", [".geojsonl", ".gml", ".kml", ".sqlite"])
def test_other_gis_formats(tmp_path, suffix):
    table = frame({"geometry": SQUARE}, {"geometry": shapely.box(20, 0, 40, 10)})
    table.to_crs(4326).to_file(
        tmp_path / f"a{suffix}", driver={".sqlite": "SQLite", ".kml": "KML"}.get(suffix)
    )
    found = read_buildings(tmp_path / f"a{suffix}").buildings.to_crs(table.crs)
    assert found.area.tolist() == pytest.approx([100, 200], rel=0.01)


def test_delft_s_heights_are_those_that_its_attributes_state():
    objects = json.loads(real("lidar/delft/delft.json").read_bytes())["CityObjects"]
    buildings = read_buildings(real("lidar/delft/delft.json")).buildings
    # In this file `measuredHeight` is the roof's level above the datum.
    attributes = [objects[name]["attributes"] for name in buildings["id"]]
    stated = [each["measuredHeight"] - each["min-height-surface"] for each in attributes]
    np.testing.assert_allclose(buildings["height"], stated, atol=0.02)
    assert buildings.area.sum() == pytest.approx(
        read_buildings(real("lidar/delft/bgt_pand.sqlite")).buildings.area.sum(), rel=0.001
    )


def test_cityjson_parts_and_a_sloping_roof(tmp_path):
    def block(x, low, high):
        corners = [(x, 0), (x + 10, 0), (x + 10, 10), (x, 10)]
        return [[*corner, 100] for corner in corners] + [[*c, 100 + (high if c[1] else low)] for c in corners]

    def part(first):
        faces = [[3, 2, 1, 0], [4, 5, 6, 7], *([i, (i + 1) % 4, (i + 1) % 4 + 4, i + 4] for i in range(4))]
        solid = {
            "type": "Solid",
            "lod": "2.2",
            "boundaries": [[[[first + i for i in face]] for face in faces]],
        }
        return {"type": "BuildingPart", "geometry": [solid]}

    objects = {"house": {"type": "Building", "children": ["a", "b"]}, "a": part(0), "b": part(8)}
    document = {"type": "CityJSON", "CityObjects": objects, "vertices": block(0, 4, 8) + block(10, 3, 3)}
    (tmp_path / "a.city.json").write_text(json.dumps(document))
    stock = read_buildings(tmp_path / "a.city.json")
    assert (stock.buildings["id"].tolist(), stock.buildings.area.tolist()) == (["house"], [200])
    assert stock.parts["height"].tolist() == [6, 3]


def test_each_fault_in_one_file_is_repaired_or_listed(tmp_path, weather_file):
    shapes = {
        "bow-tie": shapely.Polygon([(0, 0), (20, 20), (20, 0), (0, 20)]),
        "empty": shapely.Polygon(),
        "sliver": shapely.box(30, 0, 30.01, 40),
        "collection": shapely.GeometryCollection(
            [shapely.box(40, 0, 55, 15), shapely.LineString([(60, 0), (60, 9)])]
        ),
        "twin": shapely.box(70, 0, 85, 15),
    }
    rows = [
        {"id": name, "geometry": shape, "use": "residential", "floors": 1} for name, shape in shapes.items()
    ]
    frame(*rows, {"id": "twin", "geometry": shapely.box(90, 0, 105, 15)}).to_crs(4326).to_file(
        tmp_path / "a.geojson"
    )
    found = input_quality(build(tmp_path / "a.geojson", weather_file, tmp_path / "town"))
    assert found.listed.to_numpy().tolist() == [
        ["bow-tie", "ok", "footprint-repaired"],
        ["empty", "no-footprint", ""],
        ["sliver", "roof-too-small", ""],
        ["collection", "ok", "footprint-repaired"],
        ["twin~2", "ok", "id-repeated"],
    ]
    assert (found.read, found.repaired, sum(found.skipped.values())) == (6, 3, 2)
    assert found.uses_guessed == 1 and found.heights_guessed == 1


def test_a_cut_shapefile_is_refused_not_half_read(tmp_path):
    frame(*({"geometry": SQUARE} for _ in range(9))).to_file(tmp_path / "a.shp")
    (tmp_path / "a.shp").write_bytes((tmp_path / "a.shp").read_bytes()[:-200])
    with pytest.raises(InputError, match="cut short"):
        read_buildings(tmp_path / "a.shp")
