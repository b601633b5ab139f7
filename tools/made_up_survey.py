"""Known roofs over any footprints, and the files that a survey of them would give: for tests and benchmarks."""

from pathlib import Path
from typing import NamedTuple

import copclib
import geopandas as gpd
import laspy
import numpy as np
import pandas as pd
import pyproj
import rasterio
import shapely

GROUND, TREE, BUILDING = 2, 5, 6

_NOISE_M, _CHIMNEY_M, _FAR_M = 0.04, 0.4, 1000
#: A node of the octree holds a point for each cell of a grid this wide, as in the usual writers.
_NODE_CELLS = 128


class Landscape(NamedTuple):
    #: With `tilt`, an `azimuth` from the grid's north, and the elevation `top` at the centroid.
    planes: gpd.GeoDataFrame
    chimneys: np.ndarray
    #: Crowns, as discs.
    trees: np.ndarray

    def sample(self, x: np.ndarray, y: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """The elevation and the class at each position."""
        z, classes = _terrain(x, y), np.full(len(x), GROUND, np.uint8)
        order = np.argsort(x)
        inside = _Finder(x, y, order, x[order])
        for plane in self.planes.itertuples():
            on, centre, azimuth = inside(plane.geometry), plane.geometry.centroid, np.radians(plane.azimuth)
            downhill_m = (x[on] - centre.x) * np.sin(azimuth) + (y[on] - centre.y) * np.cos(azimuth)
            z[on], classes[on] = plane.top - downhill_m * np.tan(np.radians(plane.tilt)), BUILDING
        for chimney in self.chimneys:
            z[inside(chimney)] += 1.2
        for crown in self.trees:
            on = inside(crown)
            leaves = _terrain(x[on], y[on]) + rng.uniform(5, 10, len(on))
            classes[on], z[on] = np.where(leaves > z[on], TREE, classes[on]), np.maximum(leaves, z[on])
        return z + rng.normal(0, _NOISE_M, len(z)), classes


class _Finder(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    order: np.ndarray
    sorted_x: np.ndarray

    def __call__(self, shape: shapely.Geometry) -> np.ndarray:
        west, south, east, north = shape.bounds
        near = self.order[slice(*self.sorted_x.searchsorted([west, east]))]
        near = near[(self.y[near] >= south) & (self.y[near] <= north)]
        return np.asarray(near[shapely.contains_xy(shape, self.x[near], self.y[near])])


def _terrain(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.asarray(50 + 4 * np.sin(x / 200) + 3 * np.cos(y / 150))


def landscape(footprints: gpd.GeoSeries, heights: np.ndarray, rng: np.random.Generator) -> Landscape:
    """Half of the roofs are gabled, a third have one slope, and the rest are flat. A third have a tree by them."""
    planes = []
    for shape, height in zip(footprints, heights, strict=True):
        for piece in shapely.get_parts(shapely.make_valid(shape, method="structure")):
            planes += _roof(piece, height, rng) if piece.area > 1 else []
    table = gpd.GeoDataFrame(planes, crs=footprints.crs)
    chimneys = table.sample_points(1, rng=rng).buffer(_CHIMNEY_M, cap_style="square").to_numpy()[::2]
    beside = footprints.iloc[::3].buffer(2).boundary.interpolate(rng.random(), normalized=True)
    return Landscape(table, chimneys, beside.buffer(3).to_numpy())


def _roof(shape: shapely.Polygon, height: float, rng: np.random.Generator) -> list[dict[str, object]]:
    sides = np.diff(shapely.get_coordinates(shape.oriented_envelope)[:3], axis=0)
    across = min(sides, key=np.linalg.norm) * rng.choice([-1, 1])
    ahead, centre, kind = across / np.linalg.norm(across), np.array(shape.centroid.coords[0]), rng.random()
    tilt = (
        0.0 if kind > 5 / 6 else min(rng.uniform(12, 30), np.degrees(np.arctan(6 / np.linalg.norm(across))))
    )
    top, planes = _terrain(*centre) + height + 2, []
    for way in (ahead, -ahead) if kind < 0.5 else (ahead,):
        ridge, side = way[::-1] * [_FAR_M, -_FAR_M], way * _FAR_M
        half = shapely.Polygon(centre + np.array([-ridge, ridge, ridge + side, side - ridge]))
        for piece in shapely.get_parts(shape.intersection(half) if kind < 0.5 else shape):
            if piece.area:
                drop = (np.array(piece.centroid.coords[0]) - centre) @ way * np.tan(np.radians(tilt))
                azimuth = np.degrees(np.arctan2(*way)) % 360
                planes.append({"geometry": piece, "tilt": tilt, "azimuth": azimuth, "top": top - drop})
    return planes


def write_copc(
    path: Path,
    land: Landscape,
    corner: tuple[float, float],
    width_m: float,
    density: float,
    crs: int | None = None,
) -> Path:
    """A square tile from its south-west corner, in the landscape's system or in `crs`, with a paged index."""
    rng, step = np.random.default_rng(0), density**-0.5
    grid = np.meshgrid(*(np.arange(start, start + width_m - step, step) for start in corner))
    x, y = (axis.ravel() + rng.uniform(0, 0.7 * step, axis.size) for axis in grid)
    system = pyproj.CRS(crs or land.planes.crs)
    z, classes = land.sample(
        *pyproj.Transformer.from_crs(system, land.planes.crs, always_xy=True).transform(x, y), rng
    )
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [0.01] * 3, [*corner, 0]
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z, cloud.classification = x, y, z, classes

    config = copclib.CopcConfigWriter(6, (0.01, 0.01, 0.01), (*corner, 0), system.to_wkt("WKT1_GDAL"))
    config.las_header.min, config.las_header.max = (
        (*corner, 0),
        (corner[0] + width_m, corner[1] + width_m, z.max()),
    )
    info, half = config.copc_info, width_m / 2
    info.center_x, info.center_y, info.center_z = corner[0] + half, corner[1] + half, half
    info.halfsize, info.spacing = half, width_m / _NODE_CELLS
    writer = copclib.FileWriter(str(path), config)
    levels = np.cumsum(_NODE_CELLS**2 * 4 ** np.arange(10)).searchsorted(rng.permutation(len(x)), "right")
    cells = [(offset * 2.0**levels // width_m).astype(int) for offset in (x - corner[0], y - corner[1], z)]
    for key, members in pd.Series(levels).groupby([levels, *cells]).indices.items():
        level, *cell = map(int, key)
        page = (1, *(index >> (level - 1) for index in cell)) if level else (0, 0, 0, 0)
        content = copclib.VectorChar(cloud.points.array[members].view(np.int8))
        writer.AddNode(copclib.VoxelKey(level, *cell), content, copclib.VoxelKey(*page))
    writer.Close()
    return path


def write_surface(path: Path, land: Landscape, corner: tuple[float, float], width_m: int) -> Path:
    """A tiled GeoTIFF of square metres."""
    x, y = np.meshgrid(corner[0] + np.arange(width_m) + 0.5, corner[1] + width_m - np.arange(width_m) - 0.5)
    z, _ = land.sample(x.ravel(), y.ravel(), np.random.default_rng(0))
    place = {
        "crs": land.planes.crs,
        "transform": rasterio.Affine(1, 0, corner[0], 0, -1, corner[1] + width_m),
    }
    layout = {"tiled": True, "compress": "deflate", "zlevel": 1, "nodata": -9999, "dtype": "float32"}
    with rasterio.open(path, "w", "GTiff", width_m, width_m, 1, **place, **layout) as raster:
        raster.write(z.reshape(x.shape), 1)
    return path
