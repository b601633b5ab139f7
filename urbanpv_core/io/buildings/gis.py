"""Buildings from a general GIS file. Only the geometry is required."""

import re
from pathlib import Path

import geopandas as gpd
import shapely

from urbanpv_core.errors import InputError
from urbanpv_core.helpers.names import simplify
from urbanpv_core.io import limits
from urbanpv_core.io.buildings import catastro, cityjson, fields, gdal, geojson, geoparquet, osm
from urbanpv_core.io.buildings.stock import Stock, check_shapes, make_stock

_JSON = (".geojson", ".json", ".geojsonl", ".geojsons", ".geojsonseq", ".jsonl", ".cityjson")
_PARQUET, _XML = (".parquet", ".geoparquet"), (".gml", ".kml")
SUFFIXES = (*gdal.BINARY_SUFFIXES, *_JSON, *_PARQUET, *_XML)

_BUILDINGS = re.compile(r"(^|_)(buildings?|edificios?|edificis?)(_a(_free_\d)?)?$")
_PARTS = re.compile(r"(^|_)building_?parts?$")


def read_gis(path: Path, parts: Path | None = None) -> Stock:
    """`parts` is a second file, with the buildings' parts."""
    suffix = path.suffix.lower()
    if suffix in _JSON:
        documents = geojson.documents(path)
        if cityjson.is_cityjson(documents):
            return cityjson.read_cityjson(documents)
        layers = [geojson.features(documents)]
        del documents
    else:
        layers = _layers(path)
    if parts and len(layers) == 1:
        layers += (
            [geojson.features(geojson.documents(parts))] if parts.suffix.lower() in _JSON else _layers(parts)
        )
    return _stock(*layers[:2])


def choose(names: list[str]) -> tuple[str, str | None]:
    """Among a file's layers or a zip's files: the one with the buildings, and any with their parts."""

    def matching(pattern: re.Pattern[str]) -> list[str]:
        stems = (re.sub("|".join(rf"\{suffix}$" for suffix in SUFFIXES), "", name.lower()) for name in names)
        return [name for name, stem in zip(names, stems, strict=True) if pattern.search(simplify(stem))]

    if len(names) == 1:
        return names[0], None
    if len(buildings := matching(_BUILDINGS)) != 1:
        raise InputError.of("buildings.several_layers", layers=", ".join(names))
    return buildings[0], next(iter(matching(_PARTS)), None)


def _layers(path: Path) -> list[gpd.GeoDataFrame]:
    if path.suffix.lower() in _PARQUET:
        return [geoparquet.features(path)]
    if path.suffix.lower() in _XML:
        limits.check_size(path.stat().st_size, limits.TEXT_BYTES)
        return [gdal.read_xml(path.read_bytes())]
    if not (names := gdal.polygon_layers(path)):
        raise InputError.of("buildings.no_polygons")
    return [gdal.read_layer(path, name) for name in choose(names) if name is not None]


def _stock(features: gpd.GeoDataFrame, more_parts: gpd.GeoDataFrame | None = None) -> Stock:
    raw, is_part, credit = fields.describe(check_shapes(features))
    buildings, parts = raw[~is_part].reset_index(drop=True), raw[is_part]
    if buildings.empty:
        if is_part.any():
            raise InputError.of("buildings.only_parts")
        raise InputError.of("buildings.none")
    dimensions = shapely.get_dimensions(buildings.geometry.to_numpy())
    if 0 <= dimensions.max() < 2:
        raise InputError.of("buildings.no_polygons")
    if more_parts is not None and not more_parts.empty:
        extra = fields.describe(check_shapes(more_parts)).raw
        parts = (
            extra.to_crs(raw.crs) if extra.crs and raw.crs else extra.set_crs(raw.crs, allow_override=True)
        )
    if parts.empty:
        return make_stock(buildings, credit=credit)
    by_reference = credit == catastro.CREDIT
    owners = catastro.owners(parts, buildings) if by_reference else osm.owners(parts, buildings)
    return make_stock(buildings, parts.assign(building=owners), credit=credit)
