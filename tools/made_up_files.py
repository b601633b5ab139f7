"""Made-up buildings and weather, written as Catastro and PVGIS write theirs: for tests and benchmarks."""

import io
import json
import zipfile
from functools import cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from urbanpv_core.io.weather.samples import Weather
from urbanpv_core.town.demo.buildings import generate_stock
from urbanpv_core.town.demo.town import demo_parameters
from urbanpv_core.town.demo.weather import generate_weather

_EPSG = 25830
_USES = {
    "residential": "1_residential",
    "industrial": "3_industrial",
    "tertiary": "4_2_retail",
    "other": "2_agriculture",
}
_NAMESPACES = 'xmlns:gml="http://www.opengis.net/gml/3.2" xmlns:base="urn:base" xmlns:bu="urn:bu"'


def demo_buildings() -> gpd.GeoDataFrame:
    return generate_stock(demo_parameters(), np.random.default_rng(demo_parameters()["seed"])).buildings


@cache
def made_up_weather() -> Weather:
    return generate_weather(demo_parameters(), np.random.default_rng(1))


def weather_table() -> pd.DataFrame:
    """The made-up year as a user would write it."""
    samples = made_up_weather().samples.round(1)
    return samples.set_axis(samples.index.map(pd.Timestamp.isoformat)).rename_axis("time").reset_index()


def pvgis_typical_year() -> bytes:
    """The made-up year as PVGIS's JSON, each hour's mean standing for the instant in its middle."""
    samples, site = made_up_weather().samples.round(1), demo_parameters()
    names = {"ghi": "G(h)", "dni": "Gb(n)", "dhi": "Gd(h)", "temp_air": "T2m", "wind_speed": "WS10m"}
    stamps = samples.index.tz_convert("UTC").strftime("%Y%m%d:%H00")
    rows = samples.rename(columns=names).assign(**{"time(UTC)": stamps}).to_dict("records")
    location = {"latitude": site["latitude"], "longitude": site["longitude"], "irradiance_time_offset": 0.5}
    return json.dumps({"inputs": {"location": location}, "outputs": {"tmy_hourly": rows}}).encode()


def catastro_zip(buildings: gpd.GeoDataFrame, code: str, name: str) -> bytes:
    """Each row has `id`, `use` and `floors`, and may have `dwellings`, `floor_area` and `condition`."""
    columns = ["id", "use", "floors", "dwellings", "floor_area", "condition", "geometry"]
    rows = buildings.to_crs(_EPSG).reindex(columns=columns).to_dict("records")
    wholes = (
        _feature(
            "Building",
            row["id"],
            row["geometry"],
            currentUse=_USES.get(row["use"]),
            numberOfDwellings=row["dwellings"],
            value=row["floor_area"],
            conditionOfConstruction=row["condition"],
        )
        for row in rows
    )
    parts = (
        _feature(
            "BuildingPart", f"{row['id']}_part1", row["geometry"], numberOfFloorsAboveGround=row["floors"]
        )
        for row in rows
    )
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for kind, features in (("building", wholes), ("buildingpart", parts)):
            head = f'<?xml version="1.0"?><gml:FeatureCollection gml:id="ES.SDGC.BU" {_NAMESPACES}>'
            archive.writestr(
                f"A.ES.SDGC.BU.{code}.{kind}.gml", f"{head}{''.join(features)}</gml:FeatureCollection>"
            )
        archive.writestr(f"A.ES.SDGC.BU.MD.{code}.xml", f"<title>Buildings of {code}-{name.upper()}</title>")
    return content.getvalue()


def _feature(kind: str, reference: str, outline: shapely.Polygon, **fields: Any) -> str:
    values = "".join(
        f"<bu:{name}>{value if isinstance(value, str) else round(value)}</bu:{name}>"
        for name, value in fields.items()
        if pd.notna(value)
    )
    rings = [_ring("exterior", outline.exterior), *(_ring("interior", hole) for hole in outline.interiors)]
    polygon = f'<gml:Polygon srsName="urn:ogc:def:crs:EPSG::{_EPSG}">{"".join(rings)}</gml:Polygon>'
    return (
        f'<gml:featureMember><bu:{kind} gml:id="ES.SDGC.BU.{reference}"><base:localId>{reference}</base:localId>'
        f"{values}<bu:geometry>{polygon}</bu:geometry></bu:{kind}></gml:featureMember>\n"
    )


def _ring(side: str, ring: shapely.LinearRing) -> str:
    positions = " ".join(f"{value:.3f}" for value in shapely.get_coordinates(ring).ravel())
    return f"<gml:{side}><gml:LinearRing><gml:posList>{positions}</gml:posList></gml:LinearRing></gml:{side}>"


def census_table(*towns: tuple[str, str, str, int, int, int, int, int]) -> bytes:
    """INE's table 59531. Each town is the fields of a `CensusRow`."""
    quantities = (
        *("Viviendas totales", "Viviendas vacías", "Viviendas con bajo consumo"),
        *("Viviendas de uso esporádico", "Mediana consumo anual"),
    )
    lines = ["Total Nacional;Comunidades y Ciudades Autónomas;Provincias;Municipios;Consumo eléctrico;Total"]
    lines += ["Total Nacional;;;;Viviendas totales;26.000.000"]
    lines += [
        f"Total Nacional;00 Comunidad;{code[:2]} {province};{code} {name};{quantity};{f'{value:,}'.replace(',', '.')}"
        for code, name, province, *values in towns
        for quantity, value in zip(quantities, values, strict=True)
    ]
    return "\r\n".join([*lines, ""]).encode("utf-8-sig")


def supply_code(number: int) -> str:
    """A CUPS with the right check letters, of the distributor 9999."""
    digits, letters = f"9999{number:012d}", "TRWAGMYFPDXBNJZSQVHLCKE"
    return f"ES{digits}{letters[int(digits) % 529 // 23]}{letters[int(digits) % 23]}"
