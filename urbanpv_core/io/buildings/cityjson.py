"""CityJSON buildings, as footprints with the mean height of their roofs."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from urbanpv_core.errors import InputError
from urbanpv_core.io import limits
from urbanpv_core.io.buildings.geojson import epsg_in
from urbanpv_core.io.buildings.stock import Stock, make_stock
from urbanpv_core.io.buildings.uses import sectors

#: A face lower than this over the building's foot is its floor.
_LOWEST_ROOF_M = 0.5
_WALL_COS_TILT = 0.1


class _Volume(NamedTuple):
    outline: shapely.Geometry | None
    foot: float
    #: The mean level of the roof; NaN for a footprint alone.
    roof: float


def is_cityjson(documents: list[dict[str, Any]]) -> bool:
    return documents[0].get("type") == "CityJSON"


def read_cityjson(documents: list[dict[str, Any]]) -> Stock:
    """One document, or a sequence whose first holds the transform of all."""
    buildings: list[dict[str, Any]] = []
    parts: list[dict[str, Any]] = []
    try:
        transform = documents[0].get("transform", {"scale": 1, "translate": 0})
        crs = epsg_in(documents[0].get("metadata", {}).get("referenceSystem"))
        for document in documents:
            vertices = np.array(document["vertices"], float).reshape(-1, 3)
            vertices = vertices * np.array(transform["scale"], float) + np.array(
                transform["translate"], float
            )
            _collect(document["CityObjects"], vertices, buildings, parts)
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
        shapely.errors.ShapelyError,
    ):
        raise InputError.of("buildings.cityjson_damaged") from None
    if not buildings:
        raise InputError.of("buildings.none")
    if crs and crs.is_geographic:
        raise InputError.of("buildings.cityjson_in_degrees")
    frame = gpd.GeoDataFrame(buildings, crs=crs)
    return make_stock(
        frame.assign(use=sectors(frame["use"])), gpd.GeoDataFrame(parts, crs=crs) if parts else None
    )


def _collect(
    objects: dict[str, Any],
    vertices: np.ndarray,
    buildings: list[dict[str, Any]],
    parts: list[dict[str, Any]],
) -> None:
    wanted = {name: item for name, item in objects.items() if item["type"] == "Building"}
    limits.check_buildings(len(buildings) + len(wanted))
    limits.check_vertices(len(vertices))
    for name, item in wanted.items():
        children = [objects[child] for child in dict.fromkeys(item.get("children", ()))]
        volumes = [
            _volume(each, vertices)
            for each in (item, *children)
            if each["type"] in ("Building", "BuildingPart")
        ]
        volumes = [volume for volume in volumes if volume.outline]
        roofed = [volume for volume in volumes if not np.isnan(volume.roof)]
        foot, attributes = min((volume.foot for volume in roofed), default=0), item.get("attributes") or {}
        if len(roofed) > 1:
            parts += [
                {"building": len(buildings), "height": v.roof - foot, "geometry": v.outline} for v in roofed
            ]
        buildings.append(
            {
                "id": name,
                "height": roofed[0].roof - foot
                if len(roofed) == 1
                else None
                if roofed
                else attributes.get("measuredHeight"),
                "floors": attributes.get("storeysAboveGround"),
                "use": attributes.get("usage") or attributes.get("function"),
                "geometry": shapely.union_all([volume.outline for volume in roofed or volumes]),
            }
        )


def _volume(item: dict[str, Any], vertices: np.ndarray) -> _Volume:
    """From the most detailed geometry below LoD3, which would add windows and rooms."""
    geometries = [each for each in item.get("geometry") or () if each["type"] != "GeometryInstance"]
    best = max(geometries, key=lambda each: (float(each["lod"]) < 3, float(each["lod"])), default=None)
    faces = [[vertices[ring] for ring in face] for face in _faces(best["boundaries"])] if best else []
    limits.check_vertices(0, sum(len(ring) for face in faces for ring in face))
    if not faces:
        return _Volume(None, np.nan, np.nan)
    foot = min(face[0][:, 2].min() for face in faces)
    lying = [face for face in faces if _lies(face[0])]
    plans = shapely.make_valid(
        np.array(
            [shapely.Polygon(face[0][:, :2], [hole[:, :2] for hole in face[1:]]) for face in lying], object
        )
    )
    levels = np.array([face[0][:, 2].mean() for face in lying])
    areas = np.where(levels > foot + _LOWEST_ROOF_M, shapely.area(plans), 0)
    roof = float(np.average(levels, weights=areas)) if areas.sum() > 0 else np.nan
    return _Volume(shapely.union_all(plans), foot, roof)


def _faces(boundaries: list[Any]) -> Iterator[list[list[int]]]:
    """Each surface as its rings, however deep the geometry's type nests them."""
    for item in boundaries:
        if isinstance(item, list) and item and isinstance(item[0], list):
            yield from [item] if item[0] and isinstance(item[0][0], int) else _faces(item)


def _lies(ring: np.ndarray) -> bool:
    """Whether a face is a roof or a floor, rather than a wall."""
    edges = ring[1:] - ring[0]
    normal = np.cross(edges[:-1], edges[1:]).sum(axis=0)
    return bool(abs(normal[2]) > _WALL_COS_TILT * np.linalg.norm(normal))
