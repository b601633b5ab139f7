"""The files that councils and open data portals hand out."""

import gzip
import json

import geopandas as gpd
import pandas as pd
import pytest
from shapely import box

from tests.replay import zipped
from tests.support import frame
from urbanpv_core import InputError, build, inspect
from urbanpv_core.geometry.site import localise
from urbanpv_core.io import limits
from urbanpv_core.io.buildings import constru
from urbanpv_core.io.buildings.reader import read_buildings
from urbanpv_core.resources import ROOT

FILES = ROOT / "tests" / "fixtures" / "buildings"
SQUARE = "POLYGON ((-0.4 39.4, -0.3999 39.4, -0.3999 39.4001, -0.4 39.4001, -0.4 39.4))"
RING = "-0.4,39.4,{0} -0.3999, 39.4,{0} -0.3999,39.4001,{0} -0.4,39.4001,{0} -0.4,39.4,{0}"


def layer(folder, name="town.gpkg", **columns):
    rows = pd.DataFrame(columns)
    shapes = frame(*({"geometry": box(0, 14 * n, 20, 14 * n + 12)} for n in rows.index)).geometry
    gpd.GeoDataFrame(rows, geometry=shapes).to_crs(4326).to_file(folder / name)
    return folder / name


def placemark(inside="", altitude=0):
    ring = f"<LinearRing><coordinates>{RING.format(altitude)}</coordinates></LinearRing>"
    mode = "<altitudeMode>relativeToGround</altitudeMode>" * bool(altitude)
    return (
        f"<Placemark>{inside}<Polygon>{mode}<outerBoundaryIs>{ring}</outerBoundaryIs></Polygon></Placemark>"
    )


@pytest.mark.parametrize(
    ("name", "areas"),
    [
        ("CONSTRU.zip", [240, 100]),
        *((name, [100]) for name in ("house_with_pool.gml", "citygml_lod2.gml")),
        *(
            (name, [100, 100])
            for name in ("google_earth.kmz", "two_folders.kml", "open_buildings.csv", "microsoft.csv.gz")
        ),
    ],
)
def test_each_gives_its_buildings_and_nothing_else(name, areas):
    assert inspect(FILES / name).summary["count"] == len(areas)
    assert localise(read_buildings(FILES / name))[0].buildings.area.tolist() == pytest.approx(
        areas, rel=0.002
    )


def test_a_city_models_height_shows_in_inspect():
    assert inspect(FILES / "citygml_lod2.gml").table["height"].tolist() == [6]


def test_catastros_shapefile_is_built_without_its_patios_pools_and_plots(tmp_path, weather_file):
    download = {"46_999_U_CONSTRU.ZIP": (FILES / "CONSTRU.zip").read_bytes(), "46_999_U_PARCELA.ZIP": b""}
    (tmp_path / "SHF.zip").write_bytes(zipped(download))
    town = build(tmp_path / "SHF.zip", weather_file, tmp_path / "town")
    assert town.buildings[["id", "floors"]].to_numpy().tolist() == [
        ["0000001YJ2600N", 8],
        ["0000002YJ2600N", 2],
    ]
    assert "4 shapes" in town.manifest.remarks[0] and "P, PI, JD, SUELO" in town.manifest.remarks[0]
    assert ["No building's use was read" in warning for warning in town.warnings] == [True]


def test_the_floors_of_catastros_codes():
    floors = {
        "I": 1,
        "-II+XIV": 14,
        "-I+SOP+III+TZA": 4,
        "II+TZA+I": 3,
        "POR": 1,
        "I+EPT": 1,
        "ii + por": 3,
        "IIPOR": 2,
    }
    floors |= dict.fromkeys(
        ("-I", "P", "PI", "-I+P", "TZA", "SUELO", "VOL", "IIB", "SILO", "CONS", "DEP", ""), 0
    )
    assert dict(zip(floors, constru.floors(pd.Series(list(floors))), strict=True)) == floors


def test_a_parcels_volumes_make_one_building_without_those_withdrawn(tmp_path):
    codes, ends = ["III", "I", "X", "RUINA"], [99999999, 99999999, 20150101, 99999999]
    stock = read_buildings(layer(tmp_path, id=[1, 2, 3, 4], REFCAT=[*"AAAB"], CONSTRU=codes, FECHABAJA=ends))
    assert stock.buildings[["id", "status"]].to_numpy().tolist() == [["A", "ok"], ["B", "ruin"]]
    assert stock.parts[["building", "floors"]].to_numpy().tolist() == [[0, 3], [0, 1], [1, 1]]


def test_a_parcels_gml_may_hold_its_parts_and_start_with_its_pool(tmp_path):
    head, house, pool, end = (FILES / "house_with_pool.gml").read_text("latin-1").rsplit("\n", 4)[:4]
    part = (
        house.replace(":Building ", ":BuildingPart ")
        .replace(":Building>", ":BuildingPart>")
        .replace("00N", "00N_part1")
    )
    part = part.replace("numberOfDwellings>1<", "numberOfDwellings>3<").replace(
        "numberOfDwellings", "numberOfFloorsAboveGround"
    )
    (path := tmp_path / "parcel.gml").write_text(head + pool + part + house + end)
    stock = read_buildings(path)
    assert (stock.buildings["id"].tolist(), stock.parts[["building", "floors"]].to_numpy().tolist()) == (
        ["0000002YJ2600N"],
        [[0, 3]],
    )
    for members, cause in (
        (pool, "pools and other constructions"),
        (part, "goes with the parts, is missing"),
    ):
        path.write_text(head + members + end)
        with pytest.raises(InputError, match=cause):
            read_buildings(path)


@pytest.mark.parametrize(
    ("names", "uses"),
    [
        (("ID", "USAGE1", "NB_LOGTS", "NB_ETAGES", "HAUTEUR"), ("Résidentiel", "Industriel")),
        (
            ("cleabs", "usage_1", "nombre_de_logements", "nombre_d_etages", "hauteur"),
            ("Résidentiel", "Industriel"),
        ),
        (("id", "uso", "viviendas", "plantas", "altura"), ("Residencial", "Industrial")),
        (
            ("Ref. catastral", "Uso", "Nº viviendas", "Nº plantas", "Altura (m)"),
            ("Vivienda plurifamiliar", "Nave"),
        ),
        (("REFCAT", "Ús", "Habitatges", "Plantes", "Alçada"), ("Habitatge", "Indústria")),
    ],
)
@pytest.mark.parametrize("name", ["town.gpkg", "town.geojson"])
def test_spanish_catalan_and_french_names_are_ours(tmp_path, name, names, uses):
    values = (["A", "B"], uses, [16, 0], [8, 1], [24.0, 4.0])
    found = inspect(layer(tmp_path, name, **dict(zip(names, values, strict=True)), superficie=[1, 2]))
    ours = ["id", "use", "dwellings", "floors", "height"]
    assert found.table[ours].to_numpy().tolist() == [
        ["A", "residential", 16, 8, 24],
        ["B", "industrial", 0, 1, 4],
    ]
    assert found.summary["columns"] == dict(zip(ours, names, strict=True))
    assert found.summary["unused_columns"] == ["superficie"]


def test_floors_as_architects_write_them_and_uses_that_are_not_known(tmp_path):
    source = layer(
        tmp_path,
        plantas=["III", "PB+2", "PB", "4", "varias"],
        uso=["Z9", "Indifférencié", None, "Nave", "Nave"],
    )
    buildings = read_buildings(source).buildings
    assert buildings["floors"].tolist()[:4] == [3, 3, 1, 4]
    assert buildings["notes"].tolist() == ["bad-use", "", "", "", "bad-floors"]


def test_unused_columns_are_named_and_can_be_mapped(tmp_path, weather_file, cli):
    source = layer(tmp_path, "town.geojson", ALTURA=[8, 1], CLASE=["Residencial", "Industrial"])
    command = "build", source, "--weather", weather_file, "--out", tmp_path / "town"
    said = cli(*command)[2]
    assert "No building's use was read" in said and "were not used: CLASE" in said
    said = cli(*command, "--columns", "floors=altura", "use=CLASE", "wind_speed=none")[2]
    assert "use was read" not in said and "not used" not in said and "no wind speed" in said
    built = pd.read_parquet(tmp_path / "town" / "buildings.parquet")
    assert built[["height", "sector"]].to_numpy().tolist() == [
        [pytest.approx(24), "residential"],
        [pytest.approx(3), "industrial"],
    ]
    for pair, cause in (
        ("use=TIPO", "no column 'TIPO'; its columns are ALTURA, CLASE"),
        ("tall=ALTURA", "'tall' is none of"),
    ):
        code, _, said = cli(*command, "--columns", pair)
        assert code == 2 and cause in said


def test_kml_gives_its_data_and_heights_and_leaves_out_its_pins(tmp_path):
    data = '<ExtendedData><Data name="plantas"><value>2</value></Data><SchemaData>'
    data += '<SimpleData name="uso">Escuela</SimpleData><SimpleData name="x">1</SimpleData></SchemaData></ExtendedData>'
    pin = "<Placemark><Point><coordinates>0,0</coordinates></Point></Placemark>"
    inside = f"<Folder>{pin}<Folder>{placemark(data)}</Folder></Folder>{placemark(altitude=12)}"
    (tmp_path / "a.kml").write_text(f'<kml><Document xsi:undeclared="prefix">{inside}</Document></kml>')
    stock = read_buildings(tmp_path / "a.kml")
    assert stock.buildings[["id", "public", "floors", "height"]].fillna(0).to_numpy().tolist() == [
        ["1", True, 2, 0],
        ["2", False, 0, 12],
    ]
    assert stock.unused_columns == ("x",) and "1 placemark is a pin" in stock.remarks[0]


def test_kml_that_says_utf_8_and_is_not(tmp_path):
    text = f'<?xml version="1.0" encoding="UTF-8"?><kml>{placemark("<name>Pavelló d’Esports</name>")}</kml>'
    for content in (text.encode("cp1252"), text.encode("utf-16"), text.encode() + b"<!-- \xe9 -->"):
        (tmp_path / "a.kml").write_bytes(content)
        assert read_buildings(tmp_path / "a.kml").buildings["id"].tolist() == ["Pavelló d’Esports"]


def test_a_table_may_hold_wkt_with_its_system_or_geojson(tmp_path):
    metres = "SRID=25830;POLYGON Z ((725000 4366000 5, 725010 4366000 5, 725010 4366010 5, 725000 4366000 5))"
    (path := tmp_path / "a.csv").write_text(
        f'Edificios\nid;Altura;WKT\n007;7,5;"{metres}"\n008;3;POLYGON ((1\n'
    )
    buildings = read_buildings(path).buildings
    assert (buildings.crs, buildings["id"].tolist(), buildings["height"][0]) == (25830, ["007", "008"], 7.5)
    assert buildings.area.fillna(0).tolist() == [50, 0]
    cells = {"geo_point_2d": "39.4, -0.4", "geo_shape": json.dumps(box(0, 39, 1, 40).__geo_interface__)}
    pd.DataFrame([cells]).to_csv(path, sep=";", index=False)
    assert inspect(path).summary["crs"] == "EPSG:4326"
    path.write_text(f'contorno\n"{SQUARE}"\n')
    assert len(read_buildings(path, {"geometry": "contorno"}).buildings) == 1


def test_parcels_are_not_taken_for_buildings(tmp_path):
    with pytest.raises(InputError, match="holds cadastral parcels"):
        read_buildings(layer(tmp_path, "PARCELA.shp", MASA=["1"], HOJA=["A"], REFCAT=["1A"]))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"id,latitude,longitude\n1,39,0\n", "a table, but no column is named as its footprints"),
        ("a.csv", b"id,geometry\n1,POINT (0 39)\n", "no polygons"),
        ("a.epw", b"LOCATION,A\n", "holds weather; it goes beside the buildings"),
        (
            "a.kml",
            b"<kml><NetworkLink><Link><href>b.kml</href></Link></NetworkLink></kml>",
            "refers to other files",
        ),
        ("a.kml", b"<kml>" + b"<Folder>" * 50_000, "nested more than 100 levels"),
        ("a.kmz", zipped({"doc.kml": b"<kml>" + b"<Placemark>" * 50_000}), "nested more than 100 levels"),
        ("a.kml", b"<kml><Placemark>" + b"<a/>" * 100_001, "more than 100,000 vertices"),
        ("a.csv", b"{}\n{", "neither GeoJSON nor CityJSON"),
        ("a.csv.gz", gzip.compress(b'{"a":' * 50_000), "not valid JSON"),
        (
            "a.zip",
            zipped({"b.zip": zipped({"c.zip": zipped({"a.kml": "x"})})}),
            r"holds c\.zip, which is packed too",
        ),
        ("a.csv.gz.gz", gzip.compress(gzip.compress(b"x")), "not a buildings file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_says_what_the_file_is(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_buildings(tmp_path / name)


def test_a_shape_nested_too_deep_loses_its_outline(tmp_path):
    deep = "GEOMETRYCOLLECTION(" * 6000 + SQUARE + ")" * 6000
    pd.DataFrame({"wkt": [SQUARE, deep, '{"a":' * 10_000]}).to_csv(tmp_path / "a.csv", index=False)
    assert read_buildings(tmp_path / "a.csv").buildings.geometry.isna().tolist() == [False, True, True]


def test_the_limits_hold_for_packed_files_and_tables(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 100_000)
    blanks = b" " * 3_000_000
    bombs = {"a.kmz": zipped({"doc.kml": blanks}), "a.csv.gz": gzip.compress(blanks)}
    # Each of these two zips is within the limit, but not both together.
    bombs["a.zip"] = zipped({"b.zip": zipped({f"{n}.kml": bytes(range(256)) * 200 for n in range(99)})})
    for name, content in bombs.items():
        (tmp_path / name).write_bytes(content)
        with pytest.raises(InputError, match="times its size"):
            read_buildings(tmp_path / name)
    for limit, cause in (
        ("BUILDINGS", "buildings"),
        ("VERTICES_OF_ONE_SHAPE", "vertices"),
        ("TEXT_BYTES", "larger than"),
    ):
        for name in ("google_earth.kmz", "open_buildings.csv", "microsoft.csv.gz"):
            with monkeypatch.context() as patch, pytest.raises(InputError, match=cause):
                patch.setattr(limits, limit, 1)
                read_buildings(FILES / name)
