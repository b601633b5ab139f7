"""What a height survey says of each building: its ground, its height and its roof, or why it cannot say."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from urbanpv_core.assumptions import RoofRules
from urbanpv_core.geometry.planes import Face, face_table
from urbanpv_core.geometry.shapes import holds
from urbanpv_core.geometry.surveys.faces import UNSEEN_M, find_faces
from urbanpv_core.geometry.surveys.grid import highest
from urbanpv_core.geometry.surveys.ground import Ground
from urbanpv_core.geometry.surveys.roof_type import roof_type
from urbanpv_core.io.buildings.notes import add_note, has_note, without_note
from urbanpv_core.io.surveys.points import PointKind, plan
from urbanpv_core.vocabulary import SURVEY_NOTES, Note

_MIN_COVERED = 0.8
#: A point lower than this above the ground is on no roof.
LOWEST_ROOF_M = 1.5
#: Under a roof higher than this, the ground is a raster's unmarked gap.
_HIGHEST_ROOF_M = 300
#: Where this share of the raised points is classed as building, the others are trees or clutter.
_CLASSED_SHARE = 0.25
_MIN_PLANAR = 0.4
#: A building that is said to be twice as high as the survey shows, and this much higher, has been rebuilt.
_REBUILT_M = 6.0
#: Anything higher than this over a roof hangs above it: it shades the roof, but does not stand on it.
_CLUTTER_M = 3.0
_FINEST_M = 0.25


class Reading(NamedTuple):
    """One building. `points` are x, y and elevation on its roof; there are none if `doubt` gives a note."""

    doubt: str = ""
    points: np.ndarray = np.empty((0, 3))
    faces: tuple[Face, ...] = ()


def measure(
    buildings: gpd.GeoDataFrame,
    prisms: gpd.GeoDataFrame,
    points: np.ndarray,
    earth: np.ndarray,
    rules: RoofRules,
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The buildings with `roof_type` and notes; the prisms with `ground`, `surveyed` and true heights; the faces."""
    scan, ground = _Scan(points), Ground(earth)
    shapes, height = prisms.geometry.to_numpy(), prisms["height"].to_numpy(copy=True)
    level, surveyed = np.full(len(prisms), np.nan), np.zeros(len(prisms), bool)
    doubts, types, faces = pd.Series("", buildings.index), buildings["roof_type"].copy(), []
    guessed, measured = has_note(buildings, Note.HEIGHT_GUESSED), pd.Series(False, buildings.index)
    for row, mine in prisms.groupby("building").indices.items():
        if row < 0:
            level[mine] = [ground.around(shape) for shape in shapes[mine]]
            surveyed[mine] = [scan.covers(shape) for shape in shapes[mine]]
            continue
        footprint = shapely.union_all(shapes[mine])
        stated = np.average(height[mine], weights=shapely.area(shapes[mine]))
        base, reading = ground.around(footprint), _read(footprint, scan, ground)
        if not reading.doubt:
            top = reading.points[:, 2].mean()
            if not guessed[row] and stated > max(2 * (top - base), top - base + _REBUILT_M):
                reading = Reading(Note.NEWER_THAN_SURVEY)
            elif LOWEST_ROOF_M <= top - base <= _HIGHEST_ROOF_M:
                measured[row] = True
                height[mine] = [_height(shape, reading.points, base) for shape in shapes[mine]]
            else:  # With no ground to measure from, the roof is put at the stated height.
                base = top - stated
        level[mine], surveyed[mine], doubts[row] = base, not reading.doubt, reading.doubt
        if reading.faces:
            types[row] = roof_type(list(reading.faces), rules.flat_below_deg)
            faces += [(row, face._replace(height=face.height - base)) for face in reading.faces]
    notes = without_note(buildings, Note.HEIGHT_GUESSED)
    buildings = buildings.assign(roof_type=types, notes=notes.where(measured, buildings["notes"]))
    for note in SURVEY_NOTES:
        add_note(buildings, doubts == note, note)
    newer = prisms["building"].map(doubts) == Note.NEWER_THAN_SURVEY
    prisms = prisms.assign(height=height, ground=level, surveyed=surveyed, newer=newer)
    return buildings, prisms, face_table(faces, prisms.crs)


class _Scan:
    """The points on a tile's footprints."""

    def __init__(self, points: np.ndarray) -> None:
        self._points, self._tree = points, KDTree(plan(points), balanced_tree=False)

    def within(self, footprint: shapely.Geometry) -> np.ndarray:
        corners = np.reshape(footprint.bounds, (2, 2))
        reach = np.ptp(corners, axis=0).max() / 2
        near = self._points[
            self._tree.query_ball_point(corners.mean(axis=0), reach, np.inf, return_sorted=True)
        ]
        return np.asarray(near[holds(footprint, near["x"], near["y"])])

    def covers(self, footprint: shapely.Geometry) -> bool:
        west, south, east, north = footprint.bounds
        x, y = np.meshgrid(np.linspace(west, east, 20), np.linspace(south, north, 20))
        probes = np.column_stack([x.ravel(), y.ravel()])[holds(footprint, x, y).ravel()]
        probes = np.vstack([probes, shapely.get_coordinates(footprint.point_on_surface())])
        seen = np.isfinite(self._tree.query(probes, distance_upper_bound=UNSEEN_M)[0])
        return bool(seen.mean() >= _MIN_COVERED)


def _read(footprint: shapely.Geometry, scan: _Scan, ground: Ground) -> Reading:
    if not scan.covers(footprint):
        return Reading(Note.NOT_IN_SURVEY)
    if not len(points := scan.within(footprint)):
        return Reading(Note.UNCLEAR_IN_SURVEY)
    classed = points["kind"] == PointKind.BUILDING
    low = (points["z_mm"] / 1000 - ground.at(plan(points))).round(6) < LOWEST_ROOF_M
    bare = (points["kind"] == PointKind.GROUND) | (low & ~classed)
    if bare.mean() > 0.5:
        return Reading(Note.NEWER_THAN_SURVEY)
    trusted = classed.sum() >= _CLASSED_SHARE * (~bare).sum()
    roof = highest(points[classed if trusted else ~bare], _FINEST_M)
    datum_mm = int(roof["z_mm"].min())
    others = _interruptions(roof, points[bare], points[~bare & (points["kind"] == PointKind.OTHER) & trusted])
    faces = find_faces(footprint, _xyz(roof, datum_mm), _xyz(others, datum_mm))
    planar = shapely.union_all([face.geometry for face in faces])
    if planar.area < _MIN_PLANAR * footprint.area:
        # A laser reaches the ground through trees, but not through a roof.
        return Reading(
            Note.NEWER_THAN_SURVEY if not trusted and bare.mean() > 0.2 else Note.UNCLEAR_IN_SURVEY
        )
    on_faces = shapely.intersects_xy(planar, roof["x"], roof["y"])
    lifted = tuple(face._replace(height=face.height + datum_mm / 1000) for face in faces)
    return Reading("", _xyz(roof if trusted or not on_faces.any() else roof[on_faces], 0), lifted)


def _interruptions(roof: np.ndarray, bare: np.ndarray, clutter: np.ndarray) -> np.ndarray:
    """Clutter that stands on the roof, and ground that shows where there is no roof, as in a light well."""
    tree = KDTree(plan(roof))
    rise_mm = clutter["z_mm"] - roof["z_mm"][tree.query(plan(clutter))[1]]
    open_air = tree.query(plan(bare))[0] > 2 * _FINEST_M
    return np.concatenate([clutter[(rise_mm > 0) & (rise_mm < _CLUTTER_M * 1000)], bare[open_air]])


def _xyz(points: np.ndarray, datum_mm: int) -> np.ndarray:
    return np.column_stack([plan(points), (points["z_mm"] - datum_mm) / 1000])


def _height(part: shapely.Polygon, roof: np.ndarray, base: float) -> float:
    """The mean over a part, or the nearest point's height where the part is too small to hold one."""
    inside = holds(part, roof[:, 0], roof[:, 1])
    if not inside.any():
        inside[np.hypot(*(roof[:, :2] - shapely.get_coordinates(part.centroid)).T).argmin()] = True
    return max(round(roof[inside, 2].mean() - base + 1e-9, 2), LOWEST_ROOF_M)
