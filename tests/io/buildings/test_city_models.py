from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from tests.support import real
from urbanpv_core import InputError, build
from urbanpv_core.io.buildings.reader import read_buildings
from urbanpv_core.reports.planes import roof_planes


def surface(kind, *corners):
    ring = " ".join(f"{500_000 + x} {5_700_000 + y} {40 + z}" for x, y, z in (*corners, corners[0]))
    inner = f"<gml:LinearRing><gml:posList>{ring}</gml:posList></gml:LinearRing>"
    for tag in ("gml:exterior", "gml:Polygon", "b:lod2MultiSurface", f"b:{kind}Surface", "b:boundedBy"):
        inner = f"<{tag}>{inner}</{tag}>"
    return inner


#: On its zone's meridian, 12 by 8 m, with a ridge 3 m over eaves of 6 m. The south side is drawn as two triangles.
HOUSE = (
    '<CityModel xmlns="http://www.opengis.net/citygml/2.0" xmlns:b="urn:b" xmlns:gml="http://www.opengis.net/gml">'
    '<gml:Envelope srsName="urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::5783"/>'
    '<cityObjectMember><b:Building gml:id="house"><b:function>31001_1010</b:function>'
    + surface("Ground", (0, 0, 0), (0, 8, 0), (12, 8, 0), (12, 0, 0))
    + surface("Roof", (0, 0, 6), (12, 0, 6), (12, 4, 9))
    + surface("Roof", (0, 0, 6), (12, 4, 9), (0, 4, 9))
    + surface("Roof", (0, 4, 9), (12, 4, 9), (12, 8, 6), (0, 8, 6))
    + "</b:Building></cityObjectMember></CityModel>"
)


def test_a_gabled_house_worked_on_paper(tmp_path, weather_file):
    (tmp_path / "house.xml").write_text(HOUSE)
    town = build(tmp_path / "house.xml", weather_file, tmp_path / "town")
    planes = roof_planes(town)
    assert planes[["tilt", "area_m2", "height_m"]].to_numpy() == pytest.approx(
        np.array([[36.9, 60, 7.5]] * 2), abs=0.11
    )
    assert (planes["azimuth"].round() % 360).tolist() == [180, 0]
    assert planes[["roof_type", "source"]].to_numpy().tolist() == [["gabled", "model"]] * 2
    assert town.buildings[["typology", "notes"]].to_numpy().tolist() == [["SFH", "roof-from-model"]]


@pytest.mark.parametrize("spoilt", [HOUSE[:-30], HOUSE.replace("500012 ", "", 1)])
def test_damage_is_named(tmp_path, spoilt):
    (tmp_path / "house.gml").write_text(spoilt)
    with pytest.raises(InputError, match="CityGML file is damaged"):
        read_buildings(tmp_path / "house.gml")


def test_essen_s_planes_match_its_own_roof_surfaces(tmp_path, weather_file):
    rows = []
    for ring in ElementTree.parse(real("lod2/essen.gml")).iterfind(
        ".//{*}RoofSurface//{*}exterior//{*}posList"
    ):
        corners = np.array(ring.text.split(), float).reshape(-1, 3)
        east, north, up = normal = (
            np.cross(corners[:-1] - corners[0], corners[1:] - corners[0]).sum(axis=0) / 2
        )
        slope = np.degrees([np.arctan2(np.hypot(east, north), up), np.arctan2(east, north)])
        rows.append([*slope, np.linalg.norm(normal), shapely.Polygon(corners[:, :2])])
    true = gpd.GeoDataFrame(rows, columns=["tilt", "azimuth", "area_m2", "geometry"], crs=25832)
    town = build(real("lod2/essen.gml"), weather_file, tmp_path / "town")
    ours = roof_planes(town).to_crs(25832)
    both = true.overlay(ours, keep_geom_type=True)
    convergence = (
        pyproj.Proj(25832).get_factors(town.manifest.longitude, town.manifest.latitude).meridian_convergence
    )
    askew = ((both["azimuth_2"] - both["azimuth_1"] - convergence + 180) % 360 - 180).abs() * (
        both["tilt_1"] > 1
    )
    right = both[((both["tilt_1"] - both["tilt_2"]).abs() <= 1) & (askew <= 1)]
    print(right.area.sum() / true.area.sum(), ours["area_m2"].sum() / true["area_m2"].sum())
    assert right.area.sum() >= 0.95 * true.area.sum()
    assert ours["area_m2"].sum() == pytest.approx(true["area_m2"].sum(), rel=0.05)
    assert (len(town.ids), town.buildings["address"][0]) == (117, "Wildstr. 49")


def test_rotterdam_keeps_its_slopes(tmp_path, weather_file):
    planes = roof_planes(
        build(real("lod2/rotterdam.json"), weather_file, tmp_path / "town", crs="EPSG:28992")
    )
    assert set(planes["source"]) == {"model"} and planes["building_id"].nunique() >= 15
    assert planes["tilt"].max() > 20
