"""Made-up landscapes, and the files that a survey of them would give."""

import laspy
import numpy as np
import pyproj
import rasterio
import shapely

from tests.support import SPAIN, VALENCIA, frame
from tools.made_up_files import made_up_weather
from urbanpv_core.geometry.site import local_crs
from urbanpv_core.helpers.progress import silent
from urbanpv_core.io.buildings.stock import make_stock
from urbanpv_core.io.surveys.files import find_survey
from urbanpv_core.town.build.pipeline import assemble

PLANE = local_crs(*VALENCIA)
GROUND, TREE, BUILDING = 2, 5, 6


def slope(degrees):
    return np.tan(np.radians(degrees))


def landscape(x, y, things, terrain):
    """Elevation and class at each position. A thing is a shape, its top as a number or f(x, y), and a class."""
    z, classes = terrain(x, y) + np.zeros(x.shape), np.full(x.shape, GROUND)
    for shape, top, kind in things:
        on = shapely.contains_xy(shape, x, y)
        z[on], classes[on] = top(x[on], y[on]) if callable(top) else top, kind
    return z, classes


def scan(*things, bounds=(-20, -20, 50, 40), density=4, terrain=lambda x, y: 0, noise_m=0.03):
    """x, y, z and class of points in jittered rows, as a scanner leaves them."""
    rng, step = np.random.default_rng(0), density**-0.5
    x, y = np.meshgrid(np.arange(bounds[0], bounds[2], step), np.arange(bounds[1], bounds[3], step))
    x, y = (axis.ravel() + rng.uniform(0, 0.7 * step, axis.size) for axis in (x, y))
    z, classes = landscape(x, y, things, terrain)
    return x, y, (z + rng.normal(0, noise_m, len(z))).round(2), classes


def write_cloud(path, x, y, z, classes, crs=PLANE, stated=True):
    header = laspy.LasHeader(point_format=6, version="1.4")
    x, y = pyproj.Transformer.from_crs(PLANE, crs, always_xy=True).transform(x, y)
    header.offsets, header.scales = [round(x[0]), round(y[0]), 0], [0.001] * 3
    if stated:
        header.add_crs(pyproj.CRS(crs))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z, cloud.classification = x, y, z, np.broadcast_to(classes, len(z))
    cloud.write(path)
    return path


def write_raster(
    path, *things, bounds=(-40, -40, 70, 60), cell=1.0, terrain=lambda x, y: 0, bands=1, dtype="float32"
):
    x, y = np.meshgrid(np.arange(bounds[0], bounds[2], cell), np.arange(bounds[3], bounds[1], -cell))
    z, _ = landscape(x + cell / 2, y - cell / 2, things, terrain)
    place = {"crs": PLANE.to_wkt(), "transform": rasterio.Affine(cell, 0, bounds[0], 0, -cell, bounds[3])}
    with rasterio.open(path, "w", "GTiff", *z.shape[::-1], bands, dtype=dtype, **place) as raster:
        raster.write(np.stack([z] * bands))
    return path


def surveyed(*buildings, assumptions=SPAIN, **files):
    """A town in memory. A first building at the origin keeps the town's plane that of the scene."""
    stock, inputs = make_stock(frame(*buildings), name="Scene"), {"buildings": "scene", "weather": "weather"}
    heights = find_survey(**files)
    return assemble(stock, made_up_weather(), assumptions, inputs, None, None, silent, heights=heights)
