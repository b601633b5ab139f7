"""What the columns of a GIS file mean: our own names, and Catastro's, OpenStreetMap's and Overture's."""

import json
import re
from contextlib import suppress
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from urbanpv_core.helpers.names import simplify
from urbanpv_core.io.buildings import catastro, osm
from urbanpv_core.io.buildings.stock import RANGES
from urbanpv_core.io.buildings.uses import are_public, sectors
from urbanpv_core.vocabulary import Status

OVERTURE_CREDIT = "© OpenStreetMap contributors, Overture Maps Foundation"

_OURS = ("id", "use", "public", "address", *RANGES)
_OVERTURE = ("subtype", "class", "num_floors", "is_underground", "has_parts")
_OSM_IDS = ("osm_id", "osm_way_id", "full_id")
#: A whole OpenStreetMap extract also has these kinds of area.
_OSM_LAND = (
    "landuse",
    "natural",
    "leisure",
    "boundary",
    "amenity",
    "place",
    "highway",
    "tourism",
    "man_made",
)
_NESTED = ("tags", "other_tags", "all_tags")
_NAMES = (
    *_OURS,
    *_OVERTURE,
    *_OSM_IDS,
    *_OSM_LAND,
    *_NESTED,
    *osm.KEYS,
    *catastro.FIELDS,
    "gml_id",
    "reference",
    "type",
)
_SHAPEFILE_NAME_LENGTH = 10
# A cut name stands for the first of `_NAMES` that gives it, and a whole name for itself.
_KNOWN = {simplify(name[:_SHAPEFILE_NAME_LENGTH]): name for name in reversed(_NAMES)} | {
    simplify(name): name for name in _NAMES
}
_HSTORE = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')


class Described(NamedTuple):
    #: Our columns, as far as the file has them.
    raw: gpd.GeoDataFrame
    is_part: np.ndarray
    credit: str


def is_known(name: str) -> bool:
    return simplify(name) in _KNOWN


def implied_crs(features: gpd.GeoDataFrame) -> int | None:
    """For formats that mean degrees unless they say otherwise. Coordinates in metres ask for `--crs` instead."""
    return None if (features.bounds.abs().median() > 360).any() else 4326


def describe(features: gpd.GeoDataFrame) -> Described:
    """A column of our own wins over another source's, wherever it has a value."""
    table = _named(features)
    raw, credit = pd.DataFrame(index=table.index), ""
    is_part, is_land = np.zeros((2, len(table)), bool)
    if "currentUse" in table or "numberOfFloorsAboveGround" in table:
        raw, credit = _from_catastro(table), catastro.CREDIT
        is_part = raw["id"].astype("str").str.contains(r"_part\d*$", na=False).to_numpy()
    elif {"building", "building:levels", "building:part", "osm_id"} & set(table):
        # Anyone might name a column "building".
        is_theirs = any(":" in name or name in _OSM_IDS for name in table) or "yes" in set(table["building"])
        raw, credit = _from_osm(table), osm.CREDIT if is_theirs else ""
        if "building" in table:
            unbuilt = ~_tagged(table, "building")
            is_part = unbuilt & _tagged(table, "building:part")
            is_land = unbuilt & ~is_part & _tagged(table, *_OSM_LAND)
    elif {"subtype", "num_floors", "has_parts"} & set(table):
        raw, credit = (
            _from_overture(table),
            OVERTURE_CREDIT if "class" in table or "has_parts" in table else "",
        )
    if "use" in table:
        raw["public"] = are_public(table["use"]).where(table["use"].notna(), raw.get("public", False))
    for column in set(_OURS) & set(table):
        ours = sectors(table[column]) if column == "use" else table[column]
        raw[column] = ours.astype(object).where(ours.notna(), raw[column]) if column in raw else ours
    if "id" not in raw or raw["id"].isna().all():
        raw["id"] = features.index
    frame = gpd.GeoDataFrame(raw, geometry=features.geometry.array)
    return Described(frame[~is_land], is_part[~is_land], credit)


def _named(features: gpd.GeoDataFrame) -> pd.DataFrame:
    """The known columns under their source's own names, with nested tags brought up beside them."""
    columns: dict[str, pd.Series] = {}
    for name, values in features.reset_index(drop=True).items():
        if known := _KNOWN.get(simplify(str(name))):
            columns.setdefault(known, values)
    for nest in _NESTED:
        tags = [_tags(value) for value in columns.pop(nest, ())]
        for key in {key for each in tags for key in each} & {*osm.KEYS, *_OSM_LAND}:
            inner = pd.Series([each.get(key) for each in tags], dtype=object)
            columns[key] = inner.where(inner.notna(), columns.get(key))
    plain = {
        name: values.map(_plain) if values.dtype == object else values for name, values in columns.items()
    }
    return pd.DataFrame(plain, index=range(len(features)))


def _plain(value: object) -> object:
    return value if value is None or isinstance(value, str | float) else str(value)


def _tags(value: object) -> dict[Any, Any]:
    if isinstance(value, str):
        with suppress(ValueError, RecursionError):
            return dict(json.loads(value) if value.startswith("{") else _HSTORE.findall(value))
    return value if isinstance(value, dict) else {}


def _tagged(table: pd.DataFrame, *keys: str) -> np.ndarray:
    values = table.reindex(columns=list(keys))
    return np.asarray((values.notna() & ~values.isin(["", "no"])).any(axis=1))


def _first(table: pd.DataFrame, *names: str) -> pd.Series:
    return table.reindex(columns=list(names)).astype(object).bfill(axis=1).iloc[:, 0]


def _from_catastro(table: pd.DataFrame) -> pd.DataFrame:
    if "gml_id" in table:
        table = table.assign(gml_id=table["gml_id"].astype("str").str.removeprefix("ES.SDGC.BU."))
    return catastro.describe(table).assign(id=_first(table, "localId", "reference", "gml_id"))


def _from_osm(table: pd.DataFrame) -> pd.DataFrame:
    if "building" not in table and "type" in table:  # as in Geofabrik's Shapefiles
        table = table.assign(building=table["type"])
    tags = table.reindex(columns=list(osm.ADDRESS_KEYS)).astype("str").fillna("")
    addresses = [osm.address_of(row) for row in tags.to_dict("records")]
    return osm.describe(table).assign(id=_first(table, "full_id", "osm_way_id", "osm_id"), address=addresses)


def _from_overture(table: pd.DataFrame) -> pd.DataFrame:
    table = table.reindex(columns=list(_OVERTURE))
    below = table["is_underground"].astype("str").str.lower().isin(["true", "1", "1.0"])
    use = sectors(table["class"]).astype("str").fillna(sectors(table["subtype"]).astype("str"))
    public = are_public(table["class"].fillna(table["subtype"]))
    status = np.where(below, Status.UNDERGROUND, Status.OK)
    return pd.DataFrame({"floors": table["num_floors"], "use": use, "public": public, "status": status})
