"""Pools among the footprints, swapped axes and lost accents, each in three formats."""

import bz2

import geopandas as gpd
import pytest
import shapely

from tests.replay import zipped
from tests.support import frame
from urbanpv_core import InputError, build, inspect
from urbanpv_core.features.planning.boundaries import read_boundaries
from urbanpv_core.io.buildings.reader import read_buildings
from urbanpv_core.resources import ROOT

CASES = ROOT / "tests" / "fixtures" / "buildings"


def two(**columns):
    return (
        frame(*({"geometry": shapely.box(x, 0, x + 9, 9)} for x in (0, 20))).assign(**columns).to_crs(25830)
    )


def test_a_file_of_pools_is_refused_as_their_gml_is():
    with pytest.raises(InputError, match="pools and other constructions"):
        read_buildings(CASES / "f23_pools.geojson")


@pytest.mark.parametrize(
    ("suffix", "columns"),
    [
        ("shp", {"constructionNature": [None, "openAirPool"]}),
        ("gpkg", {"Tipo": ["Edificio", "PISCINA"]}),
        ("geojson", {"leisure": [None, "swimming_pool"]}),
        ("geojson", {"localId": ["0000000AA0000A", "0000000AA0000A_PI.1"]}),
        ("fgb", {"ús": ["Piscina coberta", "Pista de tennis"]}),
    ],
)
@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized")
def test_pools_are_left_out_and_counted(tmp_path, suffix, columns):
    two(**columns).to_file(tmp_path / f"a.{suffix}")
    stock = read_buildings(tmp_path / f"a.{suffix}")
    assert stock.buildings["id"].tolist() == ["a"]
    assert "1 shape is no building" in stock.remarks[0]


def test_a_building_with_a_pool_in_it_stays(tmp_path):
    two(building=["yes", "swimming_pool"], leisure="swimming_pool").to_file(tmp_path / "a.geojson")
    assert read_buildings(tmp_path / "a.geojson").buildings["id"].tolist() == ["a"]


def test_openstreetmaps_pools_are_left_out(tmp_path):
    corners = enumerate([(0, 0), (9, 0), (9, 9), (0, 9)], start=1)
    nodes = "".join(f'<node id="{n}" lon="{x / 1e5}" lat="{39 + y / 1e5}"/>' for n, (x, y) in corners)
    ring = "".join(f'<nd ref="{n}"/>' for n in "12341")
    tags = enumerate(["house", "swimming_pool"], start=1)
    ways = "".join(f'<way id="{n}">{ring}<tag k="building" v="{use}"/></way>' for n, use in tags)
    (path := tmp_path / "a.osm.bz2").write_bytes(
        bz2.compress(f'<osm version="0.6">{nodes}{ways}</osm>'.encode())
    )
    assert read_buildings(path).buildings["id"].tolist() == ["way/1"]


@pytest.mark.parametrize("suffix", ["tsv", "txt"])
def test_so_are_a_tables(tmp_path, suffix):
    two(uso=["vivienda", "piscina"]).to_crs(4326).to_csv(
        path := tmp_path / f"a.{suffix}", sep="\t", index=False
    )
    assert read_buildings(path).buildings["id"].tolist() == ["a"]


def swapped(table):
    return table.set_geometry(
        shapely.transform(table.geometry.to_numpy(), lambda xy: xy[:, ::-1]), crs=table.crs
    )


def test_swapped_axes_are_named(tmp_path, weather_file):
    swapped(two()).to_file(tmp_path / "metres.gpkg")
    swapped(two().to_crs(4326)).to_csv(tmp_path / "degrees.csv", index=False)
    for path in (CASES / "f21_lat_lon_swapped.geojson", tmp_path / "metres.gpkg", tmp_path / "degrees.csv"):
        with pytest.raises(InputError, match="axes are swapped"):
            build(path, weather_file, tmp_path / "town")
    assert "swapped" in inspect(CASES / "f21_lat_lon_swapped.geojson").summary["warnings"][0]
    assert inspect(CASES / "f20_footprints.geojson").summary["warnings"] == []


def test_a_shapefile_with_no_cpg_is_read_as_with_one():
    bare, control = (inspect(next(CASES.glob(f"{name}_*"))) for name in ("f24", "f24b"))
    assert bare.summary == control.summary and bare.table.equals(control.table)
    assert "unknown" not in bare.summary["uses"]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_accents_survive_in_names_and_values(tmp_path, encoding):
    gpd.GeoDataFrame.to_file(
        two(adreça=["Plaça Àngel 1", "Camí d’Ús 2"], nom=["Gràcia", "Núria"]),
        tmp_path / "a.shp",
        encoding=encoding,
    )
    (tmp_path / "a.cpg").unlink()
    assert read_buildings(tmp_path / "a.shp").buildings["address"].tolist() == [
        "Plaça Àngel 1",
        "Camí d’Ús 2",
    ]
    archive = zipped({path.name: path.read_bytes() for path in tmp_path.iterdir()})
    assert read_boundaries(archive).index.tolist() == ["Gràcia", "Núria"]
