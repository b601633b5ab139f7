"""Files that point elsewhere, or that are larger than they look. Every address here is the test's own server."""

import gzip
import json
import sqlite3
import tempfile
import zipfile
from contextlib import closing

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

from tests.replay import replaying, zipped
from tests.support import frame
from tools.made_up_files import weather_table
from urbanpv_core import InputError
from urbanpv_core.features.add_town.from_files import build_uploaded
from urbanpv_core.helpers.progress import silent
from urbanpv_core.io import limits
from urbanpv_core.io.buildings import gdal
from urbanpv_core.io.buildings.reader import read_buildings
from urbanpv_core.io.weather.reader import read_weather

SQUARES = frame(*({"geometry": shapely.box(20 * i, 0, 20 * i + 10, 10)} for i in range(3))).to_crs(4326)
GEOJSON = SQUARES.to_json().encode()
NAMES = [
    "a.gpkg",
    "a.sqlite",
    "a.shp",
    "a.fgb",
    "a.geojson",
    "a.json",
    "a.gml",
    "a.kml",
    "a.parquet",
    "building.gml",
]


@pytest.fixture
def bait():
    with replaying({"/other.geojson": GEOJSON}) as server:
        yield server
        assert server.requests == []


def pointers(target):
    vrt = (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{target}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    gml = '<FeatureCollection xmlns:gml="http://www.opengis.net/gml" id="ES.SDGC.BU"><posList/></FeatureCollection>'
    return [
        vrt,
        gml + vrt + gml,
        f"<OGRWFSDataSource><URL>{target}</URL></OGRWFSDataSource>",
        json.dumps({"type": "gdal_streamed_alg", "command_line": f"gdal vector pipeline ! read {target}"}),
    ]


@pytest.mark.parametrize("name", NAMES)
def test_a_disguised_pointer_opens_no_other_file_or_address(tmp_path, bait, name):
    (tmp_path / "other.geojson").write_bytes(GEOJSON)
    for target in (tmp_path / "other.geojson", f"{bait.address}/other.geojson"):
        for content in pointers(target):
            (tmp_path / name).write_text(content)
            (tmp_path / "a.zip").write_bytes(zipped({name: content}))
            for path in (tmp_path / name, tmp_path / "a.zip"):
                with pytest.raises(InputError):
                    read_buildings(path)


def test_a_linked_crs_or_schema_is_not_fetched(tmp_path, bait):
    link = {"type": "link", "properties": {"href": f"{bait.address}/crs", "type": "proj4"}}
    (tmp_path / "a.geojson").write_text(json.dumps({"crs": link} | json.loads(GEOJSON)))
    assert len(read_buildings(tmp_path / "a.geojson").buildings) == 3
    schema = (
        f"{bait.address}/wfs?SERVICE=WFS&amp;VERSION=1.1.0&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=ns:a"
    )
    ring = "<gml:exterior><gml:LinearRing><gml:posList>0 0 1 0 1 1 0 0</gml:posList></gml:LinearRing></gml:exterior>"
    (tmp_path / "a.gml").write_text(
        '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:gml="http://www.opengis.net/gml" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'xmlns:ns="urn:a" xsi:schemaLocation="urn:a {schema}"><gml:featureMember><ns:a>'
        f'<ns:more xlink:href="{bait.address}/more.gml#x"/><ns:shape><gml:Polygon srsName="{bait.address}/crs">'
        f"{ring}</gml:Polygon></ns:shape></ns:a></gml:featureMember></wfs:FeatureCollection>"
    )
    assert len(read_buildings(tmp_path / "a.gml").buildings) == 1


@pytest.mark.parametrize(
    "sql",
    [
        "CREATE VIRTUAL TABLE x USING VirtualOGR('{0}')",
        "CREATE VIRTUAL TABLE x USING /* rtree( */ VirtualText('{0}', 'UTF-8')",
        "CREATE VIEW x AS SELECT ogr_datasource_load_layers/**/('{0}')",
        "CREATE VIEW x AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i FROM n",
    ],
)
def test_a_database_that_opens_files_or_never_ends_is_refused(tmp_path, bait, sql):
    SQUARES.to_file(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(tmp_path / "a.gpkg", isolation_level=None)) as database:
        database.execute("PRAGMA writable_schema = ON")
        row = "view" if "VIEW" in sql else "table", sql.format(f"{bait.address}/other.geojson")
        database.execute("INSERT INTO sqlite_master VALUES (?, 'x', 'x', 0, ?)", row)
    with pytest.raises(InputError, match="refers to other files"):
        read_buildings(tmp_path / "a.gpkg")
    with pytest.raises(InputError, match="refers to other files"):
        gdal.check_database((tmp_path / "a.gpkg").read_bytes())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", ["a.gml", "a.kml", "a.osm", "a.building.gml"])
def test_no_entity_is_expanded(tmp_path, bait, name, encoding):
    laughs = "".join(f'<!ENTITY e{i} "{f"&e{i - 1};" * 10}">' for i in range(1, 10))
    root = {"a.kml": "kml", "a.osm": "osm"}.get(name, "FeatureCollection")
    (tmp_path / name).write_text(
        f'<!DOCTYPE {root} [<!ENTITY e0 "ha">{laughs}<!ENTITY far SYSTEM "{bait.address}/x">]>'
        f'<{root} version="0.6" id="ES.SDGC.BU"><posList>&far;&e9;</posList></{root}>',
        encoding=encoding,
    )
    with pytest.raises(InputError, match=r"document type|entities"):
        read_buildings(tmp_path / name)


@pytest.mark.parametrize("member", ["../../out.geojson", "..\\..\\out.geojson", "{0}/out.geojson"])
def test_no_name_leads_out_of_the_temporary_folder(tmp_path, monkeypatch, weather_file, member):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    (tmp_path / "a.zip").write_bytes(zipped({member.format(tmp_path): GEOJSON}))
    assert len(read_buildings(tmp_path / "a.zip").buildings) == 3
    with pytest.raises(InputError, match=r"^out\.geojson: it is not valid JSON"):
        build_uploaded({member.format(tmp_path): b"{"}, {"w.csv": b"x"}, tmp_path.joinpath, silent)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.zip", "scratch"]


def test_bombs_are_refused(tmp_path):
    blanks = b" " * (limits.ALWAYS_UNPACKED_BYTES + 5_000_000)
    (tmp_path / "a.zip").write_bytes(zipped({"a.geojson": blanks}))
    (tmp_path / "a.osm.gz").write_bytes(gzip.compress(blanks))
    repeated = pa.DictionaryArray.from_arrays(pa.array([0] * 100_000), pa.array([b"x" * 100_000]))
    pq.write_table(
        pa.table({"geometry": repeated}), tmp_path / "a.parquet", store_schema=False, write_statistics=False
    )
    for name in ("a.zip", "a.osm.gz", "a.parquet"):
        with pytest.raises(InputError, match="times its size"):
            read_buildings(tmp_path / name)


def test_a_zip_is_judged_by_its_stated_size_and_held_to_it(tmp_path):
    for stated, cause in ((limits.UNPACKED_BYTES + 1, "more than 8 GB"), (10, "damaged")):
        with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.geojson", GEOJSON)
            archive.infolist()[0].file_size = stated
        with pytest.raises(InputError, match=cause):
            read_buildings(tmp_path / "a.zip")


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".parquet"])
@pytest.mark.parametrize(
    ("limit", "most", "cause"),
    [
        ("BUILDINGS", 3, "buildings"),
        ("FEATURES", 3, "shapes"),
        ("VERTICES", 15, "vertices"),
        ("VERTICES_OF_ONE_SHAPE", 5, "one of"),
    ],
)
def test_a_file_at_a_limit_passes_and_one_over_it_does_not(tmp_path, monkeypatch, suffix, limit, most, cause):
    path = tmp_path / f"a{suffix}"
    SQUARES.to_parquet(path) if suffix == ".parquet" else SQUARES.to_file(path)
    monkeypatch.setattr(limits, limit, most)
    assert len(read_buildings(path).buildings) == 3
    monkeypatch.setattr(limits, limit, most - 1)
    with pytest.raises(InputError, match=cause):
        read_buildings(path)


@pytest.mark.parametrize(
    ("limit", "cause"), [("WEATHER_ROWS", "rows of weather"), ("WEATHER_BYTES", "larger than")]
)
def test_weather_has_limits(tmp_path, monkeypatch, limit, cause):
    weather_table()[:100].to_csv(tmp_path / "w.csv", index=False)
    monkeypatch.setattr(limits, limit, 99)
    with pytest.raises(InputError, match=cause):
        read_weather(tmp_path / "w.csv")


def test_a_scribble_loses_its_outline_and_a_long_outline_with_one_twist_does_not(tmp_path):
    circle = shapely.get_coordinates(shapely.Point(0, 0).buffer(50, quad_segs=500))
    circle[[10, 11]] = circle[[11, 10]]
    scribble = np.random.default_rng(0).uniform(0, 50, (20_000, 2))
    frame(*({"geometry": shapely.Polygon(each)} for each in (circle, scribble))).to_file(tmp_path / "a.gpkg")
    assert read_buildings(tmp_path / "a.gpkg").buildings.geometry.isna().tolist() == [False, True]
