import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

from benchmarks.surveys import share_found
from tests.replay import EMPERADOR, SOURCES, made_up_files, replaying
from tests.support import frame, real
from tools import made_up_survey
from tools.made_up_files import catastro_zip
from urbanpv_core import InputError, build, open_town
from urbanpv_core.io.buildings.reader import read_buildings
from urbanpv_core.io.surveys.sources import survey_sources

#: The tile of 2 km that holds Emperador, by its south-west corner; and its key, by its north-west one.
CORNER, TILE = (728_000, 4_380_000), "/bucket/30/PNOA_2015_VAL_728-4382_ORT-CLA-RGB.copc.laz"
OTHERS = [
    TILE.replace("RGB", "CIR"),
    *(
        f"/bucket/30/PNOA_2015_VAL_{x}-{y}_ORT-CLA-RGB.copc.laz"
        for x in (720, 722, 728)
        for y in (4300, 4302)
    ),
    *(
        f"/bucket/30/PNOA_{flight}_598-4318_ORT-CLA-RGB.copc.laz"
        for flight in ("2015_AND", "2017_CLM-SE", "2019_CyL_NW")
    ),
]
ROWS = """
[[source]]
name = "Surface"
credit = "Surface {years}"
flown = "2021"
within = [-9, 35, 4, 44]
raster = "SERVER/surface.tif"

[[source]]
name = "PNOA"
credit = "LiDAR {years}"
flown = "2015–2021"
within = [-9, 35, 4, 44]
bucket = "SERVER/bucket"
folders = { 25829 = "29/", 25830 = "30/", 25831 = "31/" }
"""


def roofs_over(zip_content, folder):
    (folder / "A.ES.SDGC.BU.46119.zip").write_bytes(zip_content)
    stock = read_buildings(folder / "A.ES.SDGC.BU.46119.zip")
    floors = stock.parts.groupby("building")["floors"].max().reindex(stock.buildings.index).fillna(2)
    return made_up_survey.landscape(stock.buildings.geometry, 3 * floors, np.random.default_rng(1))


def found(town, land):
    """The survey's north is the grid's, which here is 1.7° east of the true one."""
    return share_found(town, land.planes.assign(azimuth=land.planes["azimuth"] + 1.7))


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    """The made-up Emperador's roofs, and a small tile and a raster of them."""
    folder = tmp_path_factory.mktemp("village")
    land = roofs_over(made_up_files()[EMPERADOR], folder)
    corner = tuple(land.planes.total_bounds[:2].round() - 30)
    cloud = made_up_survey.write_copc(folder / "tile.copc.laz", land, corner, 600, 1)
    return (
        land,
        cloud.read_bytes(),
        made_up_survey.write_surface(folder / "a.tif", land, corner, 1200).read_bytes(),
    )


@pytest.fixture
def server(monkeypatch, tmp_path, clock):
    with replaying(made_up_files() | dict.fromkeys(OTHERS, b"not to be read")) as server:
        rows = ROWS.replace("SERVER", server.address)
        (tmp_path / "surveys.toml").write_text(rows, encoding="utf-8")
        own = {"URBANPV_HOME": str(tmp_path / "home"), "URBANPV_SURVEYS": str(tmp_path / "surveys.toml")}
        for name, value in (server.settings | own).items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def fetch(cli, tmp_path, weather_file):
    def run(*options):
        code, _, said = cli(
            "fetch", "Emperador, Valencia", "--weather", weather_file, "--out", tmp_path / "town", *options
        )
        assert code == 0, said
        return open_town(tmp_path / "town"), said

    return run


@pytest.mark.parametrize("density", [0.5, 2])
def test_one_fetch_gives_a_real_town_its_roofs_from_a_part_of_a_tile(server, fetch, tmp_path, density):
    server.files |= SOURCES["real"]() | {
        "/INSPIRE/buildings/ES.SDGC.BU.atom.xml": real("catastro/ES.SDGC.BU.atom.xml").read_bytes()
    }
    land = roofs_over(server.files[EMPERADOR], tmp_path)
    server.files[TILE] = made_up_survey.write_copc(
        tmp_path / "tile.laz", land, CORNER, 2000, density
    ).read_bytes()
    town, said = fetch()
    print(f"{found(town, land):.1%} found, {server.sent[TILE] / len(server.files[TILE]):.1%} downloaded")
    assert found(town, land) >= 0.85
    assert server.sent[TILE] < len(server.files[TILE]) / 3
    assert "LiDAR 2015" in town.manifest.credits
    assert "downloading the height survey: 0.0 of" in said
    assert not town.buildings["notes"].str.contains("shifted").any()


def test_a_cut_download_resumes_and_what_came_is_kept(server, fetch, village):
    land, server.files[TILE], _ = village
    server.faults["RGB.copc.laz"] = [
        "cut",
        "html",
        None,
        "dropped",
        "cut, with no length",
        None,
        *["cut"] * 4,
    ]
    town, said = fetch()
    assert "PNOA could not be used" in said and "connection was cut" in said
    assert town.buildings["roof_type"].isna().all() and "No height survey could be had" in town.warnings[-1]
    assert found(fetch()[0], land) >= 0.85
    assert not any(server.sent[other] for other in OTHERS)
    server.requests.clear()
    assert found(fetch()[0], land) >= 0.85
    assert [path for path, *_ in server.requests] == ["/surface.tif"]


def test_the_best_source_is_read_by_its_blocks(server, fetch, village):
    land, server.files[TILE], server.files["/surface.tif"] = village
    town, _ = fetch()
    assert found(town, land) >= 0.85 and "Surface 2021" in town.manifest.credits
    assert server.sent["/surface.tif"] < len(village[2]) / 3 and not server.sent[TILE]


@pytest.mark.parametrize(("option", "path", "index"), [("--lidar", "/a%20b.laz", 1), ("--dsm", "/tile", 2)])
def test_an_address_on_a_server_that_ignores_range(server, fetch, village, option, path, index):
    server.files[path.replace("%20", " ")], server.ignores_range = village[index], True
    assert found(fetch(option, server.address + path)[0], village[0]) >= 0.85
    assert server.sent[path.replace("%20", " ")] == len(village[index])


@pytest.mark.parametrize(
    ("content", "said"), [(None, "HTTP 404"), (b"id;x", "not a LAS"), (slice(60_000), "damaged")]
)
def test_an_address_that_the_user_gives_must_work(server, village, tmp_path, weather_file, content, said):
    server.files["/a.laz"] = village[1][content] if isinstance(content, slice) else content
    (tmp_path / "A.ES.SDGC.BU.46119.zip").write_bytes(server.files[EMPERADOR])
    with pytest.raises(InputError, match=f"^a.laz: .*{said}"):
        build(
            tmp_path / "A.ES.SDGC.BU.46119.zip",
            weather_file,
            tmp_path / "town",
            lidar=f"{server.address}/a.laz",
        )


def test_a_town_on_the_edge_of_two_zones_with_a_tile_missing(server, fetch, tmp_path):
    boxes = [
        shapely.box(x, y, x + 14, y + 10) for x in (-190, -150, -110, 110, 150, 190) for y in (0, 30, 60)
    ]
    houses = (
        {"geometry": box, "floors": 2, "use": "residential"}
        for box in [*boxes, shapely.box(0, 3000, 14, 3010)]
    )
    server.files[EMPERADOR] = catastro_zip(frame(*houses, site=(39.96, 0)), "46119", "Emperador")
    land = roofs_over(server.files[EMPERADOR], tmp_path)

    def key(zone, x, y):
        return (
            f"/bucket/{zone}/PNOA_2017_VAL_{int(x // 2000 * 2)}-{int(y // 2000 * 2 + 2)}_ORT-CLA-COL.copc.laz"
        )

    for zone, west in ((30, -250), (31, 10)):
        x, y = (
            frame({"geometry": shapely.Point(west, -60)}, site=(39.96, 0))
            .to_crs(25800 + zone)
            .total_bounds[:2]
        )
        tile = made_up_survey.write_copc(
            tmp_path / f"{zone}.laz", land, (round(x), round(y)), 240, 2, 25800 + zone
        )
        server.files[key(zone, x + 100, y + 100)] = tile.read_bytes()
    server.files[key(31, x, y + 3060)] = None
    town, said = fetch()
    assert town.buildings["roof_type"].notna().tolist() == [True] * 18 + [False]
    assert "1 lie outside it" in said and key(31, x, y + 3060) in server.sent


def test_footprints_that_are_clearly_off_are_shifted(village, tmp_path, weather_file):
    land = village[0]
    (tmp_path / "tile.laz").write_bytes(village[1])
    true = shapely.get_parts(land.planes.buffer(0.01, join_style="mitre").union_all())
    gpd.GeoSeries(true, crs=land.planes.crs).translate(3, -2).to_file(tmp_path / "off.gpkg")
    town = build(tmp_path / "off.gpkg", weather_file, tmp_path / "town", lidar=tmp_path / "tile.laz")
    off_m = shapely.distance(town.buildings.to_crs(land.planes.crs).centroid, shapely.centroid(true))
    assert off_m.max() < 0.7 and town.buildings["notes"].str.contains("shifted-to-survey").all()
    assert found(town, land) >= 0.85


def test_the_survey_can_be_left_out(server, fetch):
    assert not fetch("--survey", "off")[0].warnings and not server.asked("surface.tif")


@pytest.mark.parametrize(
    ("site", "names"),
    [
        ((41.39, 1.93), ["ICGC", "PNOA"]),
        ((39.4, -0.4), ["PNOA"]),
        ((28.49, -16.3), ["PNOA Canarias"]),
        ((45, 8), []),
    ],
)
def test_the_sources_for_a_place(monkeypatch, site, names):
    monkeypatch.delenv("URBANPV_OFFLINE")
    assert [source.name for source in survey_sources() if source.may_cover(*site)] == names


def test_services_says_what_works_and_what_to_do(server, cli, village, monkeypatch):
    server.files |= {f"/bucket/{zone}/a.laz": village[1] for zone in (29, 31)} | dict.fromkeys(
        OTHERS, village[1]
    )
    server.files["/photo/15/16349/12467"] = b"\xff\xd8"
    server.places["Catarroja"] = [{"lat": "39.4", "lon": "-0.4"}]
    server.faults |= {"BU.atom.xml": [403], "tmy": ["html"]}
    monkeypatch.setenv("URBANPV_AERIAL", server.address + "/photo/{z}/{x}/{y}")
    code, out, _ = cli("services", "--json")
    checks = {check["service"]: check for check in json.loads(out)["services"]}
    assert code == 1
    assert [name for name in checks if checks[name]["status"] == "ok"] == [
        "ine",
        "geocoder",
        "aerial",
        "survey PNOA",
    ]
    assert checks["base_map"]["status"] == "off" and len(server.asked("tmy")) == 1
    assert "data centres" in checks["catastro"]["message"] and "--weather" in checks["pvgis"]["message"]


def test_offline_nothing_is_tried(cli):
    code, out, _ = cli("services")
    assert (code, {line.split()[1] for line in out.splitlines()}, len(out.splitlines())) == (0, {"off"}, 8)
