import json
import shutil
import zipfile

import pytest
import shapely

from tests.support import frame, real
from urbanpv_core import InputError, inspect
from urbanpv_core.io.buildings.reader import read_buildings

SQUARE = shapely.box(0, 0, 10, 10)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("catastro/A.ES.SDGC.BU.12129.zip", 2851),
        ("catastro/A.ES.SDGC.BU.12055.zip", 515),
        ("catastro/A.ES.SDGC.BU.46119.zip", 67),
        ("catastro/38023.building.gml", 2),
        ("catastro/38023.buildingpart.gml", 2),
        ("osm/massamagrell.osm", 3098),
        # GDAL finds 4,498: it hides two school buildings that also outline a relation which is no building.
        ("osm/melilla-latest.osm.pbf", 4500),
        ("osm/cape-town.geojson", 1378),
        ("dsm/buildings.shp", 137),
    ],
)
def test_real_files_give_their_counts(name, count):
    assert inspect(real(name)).summary["count"] == count


def test_catastro_attributes():
    stock = read_buildings(real("catastro/A.ES.SDGC.BU.46119.zip"))
    first = stock.buildings.iloc[0]
    assert (stock.name, first["id"], first["use"]) == ("Emperador", "8717801YJ2881N", "residential")
    assert (first["dwellings"], first["floor_area"]) == (4, 752)
    assert stock.parts.iloc[0][["building", "floors"]].tolist() == [0, 1]
    assert (stock.buildings["status"] == "ruin").sum() == 1


def test_the_parcels_download_is_called_parcels():
    with pytest.raises(InputError, match=r"CP\.46119\.zip.*parcels"):
        read_buildings(real("catastro/A.ES.SDGC.CP.46119.zip"))


def test_nothing_is_written_beside_loose_gml(tmp_path):
    for kind in ("building", "buildingpart"):
        shutil.copy(real(f"catastro/38023.{kind}.gml"), tmp_path)
    assert len(read_buildings(tmp_path / "38023.building.gml").parts) == 24
    assert len(list(tmp_path.iterdir())) == 2


def test_a_cut_gml_is_refused_not_half_read(tmp_path):
    with zipfile.ZipFile(real("catastro/A.ES.SDGC.BU.46119.zip")) as archive:
        content = archive.read("A.ES.SDGC.BU.46119.building.gml")
    (tmp_path / "x.building.gml").write_bytes(content[: len(content) // 2])
    with pytest.raises(InputError, match="cut short"):
        read_buildings(tmp_path / "x.building.gml")


def osm_file(folder, ways, relations=""):
    """Ways first and negative ids, as editors and Overpass write them. Nodes -1 to -4 hold -5 to -8."""
    corners = [(0, 0), (4, 0), (4, 4), (0, 4), (1, 1), (2, 1), (2, 2), (1, 2)]
    nodes = [
        f'<node id="-{i}" lon="{x * 1e-4}" lat="{39 + y * 1e-4}"/>' for i, (x, y) in enumerate(corners, 1)
    ]
    body = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="-{node}"/>' for node in path)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for number, (path, tags) in enumerate(ways, 1)
    ]
    (folder / "a.osm").write_text(f'<osm version="0.6">{"".join(body)}{relations}{"".join(nodes)}</osm>')
    return folder / "a.osm"


def test_osm_parts_heights_and_uses(tmp_path):
    ways = [
        ("12341", {"building": "garage", "height": "12 m"}),
        ("56785", {"building:part": "yes", "building:levels": "1.5"}),
    ]
    stock = read_buildings(osm_file(tmp_path, ways))
    assert stock.buildings.iloc[0][["id", "use", "height"]].tolist() == ["way/1", "other", 12]
    assert stock.parts.iloc[0][["building", "floors"]].tolist() == [0, 1.5]


def test_osm_courtyard_from_split_ways(tmp_path):
    members = "".join(f'<member type="way" ref="{way}" role=""/>' for way in (1, 2, 3))
    relation = (
        f'<relation id="9">{members}<tag k="type" v="multipolygon"/><tag k="building" v="yes"/></relation>'
    )
    stock = read_buildings(osm_file(tmp_path, [("123", {}), ("341", {}), ("56785", {})], relation))
    assert stock.buildings.geometry[0].area == pytest.approx((16 - 1) * 1e-8)


def test_osm_keeps_a_row_for_a_broken_outline(tmp_path):
    ways = [("123", {"building": "yes"}), ("12391", {"building": "yes"}), ("13241", {"building": "yes"})]
    assert read_buildings(osm_file(tmp_path, ways)).buildings.geometry.isna().tolist() == [True, True, False]


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".shp", ".parquet", ".fgb"])
def test_gis_columns_in_any_format_and_case(tmp_path, suffix):
    row = {"id": "007", "Height": 9.5, "USE": "Tertiary", "annual_demand_kwh": 1234.0, "roof_azimuth": 170.0}
    table, path = frame({"geometry": SQUARE, **row}).to_crs(4326), tmp_path / f"a{suffix}"
    if suffix == ".shp":
        table = table.rename(columns=lambda name: name[:10])
    table.to_parquet(path) if suffix == ".parquet" else table.to_file(path)
    found = read_buildings(path).buildings.iloc[0]
    columns = ["id", "height", "use", "annual_demand_kwh", "roof_azimuth"]
    assert found[columns].tolist() == ["007", 9.5, "tertiary", 1234, 170]


def test_values_as_people_type_them(tmp_path):
    heights = ["3,5", "12 m", "30 ft", "tall", "-9999", None]
    frame(*({"geometry": SQUARE, "height": height} for height in heights)).to_file(tmp_path / "a.gpkg")
    buildings = read_buildings(tmp_path / "a.gpkg").buildings
    assert buildings["height"].fillna(0).tolist() == pytest.approx([3.5, 12, 9.144, 0, 0, 0])
    assert buildings["notes"].tolist() == ["", "", "", "bad-height", "bad-height", ""]


def test_ids_are_made_unique_without_taking_a_real_one(tmp_path):
    frame(*({"geometry": SQUARE, "id": name} for name in ["A", "A", "A~2", None])).to_file(
        tmp_path / "a.gpkg"
    )
    assert read_buildings(tmp_path / "a.gpkg").buildings["id"].tolist() == ["A", "A~3", "A~2", "row-4"]


def test_geojson_feature_ids_and_date_like_ids(tmp_path):
    shape = json.loads(shapely.to_geojson(SQUARE))
    for where, expected in (
        ({"id": 42, "properties": {}}, "42"),
        ({"properties": {"id": "2020-01-02"}}, "2020-01-02"),
    ):
        features = [{"type": "Feature", "geometry": shape, **where}]
        (tmp_path / "a.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        assert read_buildings(tmp_path / "a.geojson").buildings["id"].tolist() == [expected]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.gpkg", b"", "empty"),
        ("a.gpkg", b"hello", "cannot be read"),
        ("a.zip", b"PK\x03\x04 and no more", "not a whole zip"),
        ("a.osm", b"<osm version='0.6'><node", "cut short"),
        ("a.osm", b"<osm version='0.6'/>", "no buildings"),
        ("a.parquet", b"hello", "Parquet"),
        ("a.docx", b"hello", "not a buildings file"),
    ],
)
def test_bad_files_are_named_with_the_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read_buildings(tmp_path / name)


def test_addresses_come_from_tags_entrances_and_a_column(tmp_path):
    tags = {"building": "yes", "addr:street": "Major", "addr:housenumber": "10"}
    path = osm_file(tmp_path, [("12341", tags), ("56785", {"building": "yes"})])
    door = '<tag k="addr:street" v="Major"/><tag k="addr:housenumber" v="9"/></node>'
    path.write_text(path.read_text().replace('lat="39.0"/>', f'lat="39.0">{door}', 1))
    assert read_buildings(path).buildings["address"].fillna("?").tolist() == ["Major 9; Major 10", "?"]
    frame({"geometry": SQUARE, "Address": " Nou  3"}, {"geometry": SQUARE}).to_file(tmp_path / "a.gpkg")
    assert read_buildings(tmp_path / "a.gpkg").buildings["address"].fillna("?").tolist() == ["Nou 3", "?"]
