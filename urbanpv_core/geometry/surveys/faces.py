"""The faces of one roof: the outline, tilt and azimuth of each plane in its points, with obstacles cut out."""

from threading import Lock

import numpy as np
import shapely
from rasterio import Affine, features
from scipy.spatial import KDTree

from urbanpv_core.geometry.planes import Face
from urbanpv_core.geometry.shapes import edges, polygons
from urbanpv_core.geometry.surveys.segmentation import NO_PLANE, find_planes, heights_on

#: Roof that is farther than this from every point has not been seen.
UNSEEN_M = 2.5

_CELL_M, _MAX_CELLS = 0.25, 250_000
_CANDIDATES, _STRAIGHTENINGS = 6, 3
#: A point nearer than this to a plane is a tile, a ridge cap or noise, and no obstacle.
_OBSTACLE_M = 0.25
#: A larger hole in a face is a courtyard or another level.
_LARGEST_OBSTACLE_M2 = 20.0
_MIN_WALL_M = 2.0
#: rasterio hides a warning of its own while it traces, in a way that two threads undo for each other.
_TRACING = Lock()


def find_faces(footprint: shapely.Geometry, roof: np.ndarray, others: np.ndarray) -> list[Face]:
    """`roof` holds x, y, z of the points that may form planes; `others` those that can only interrupt them."""
    centre = np.array([*shapely.get_coordinates(footprint.centroid)[0], 0])
    roof, others = roof - centre, others - centre
    sides = edges(polygons(np.array([footprint]))[0]).segments
    east, north = (sides[:, 2:] - sides[:, :2]).T
    bearings, lengths = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    planes, labels = find_planes(roof, len(roof) / footprint.area, bearings[lengths >= _MIN_WALL_M])
    if not len(planes):
        return []
    labels = _straightened(roof, planes, labels)
    points = np.vstack([roof, others])
    labels = _adopted(points, planes, np.append(labels, np.full(len(others), NO_PLANE)))
    to_plan, shape = _grid(footprint, bearings[lengths.argmax()])
    rows, columns = np.indices(shape).reshape(2, -1) + 0.5
    cells = np.column_stack([columns, rows, np.ones(len(rows))]) @ to_plan.T - centre[:2]
    painted = _paint(cells, points, planes, labels).reshape(shape).astype(np.int32)
    faces = []
    for outline, label in _outlines(painted, to_plan, footprint):
        a, b, _ = planes[label]
        middle = shapely.get_coordinates(outline.centroid)[0] - centre[:2]
        tilt, azimuth = np.degrees(np.arctan(np.hypot(a, b))), np.degrees(np.arctan2(-a, -b))
        holes = (shapely.Polygon(ring) for ring in outline.interiors)
        taken = sum((hole & footprint).area for hole in holes if hole.area < _LARGEST_OBSTACLE_M2)
        obstructed = taken / (taken + outline.area)
        height = float(heights_on(planes[label], middle))
        faces.append(Face(outline, round(tilt, 1), round(azimuth, 1) % 360, height, obstructed))
    return faces


def _straightened(points: np.ndarray, planes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Near a ridge a point fits both planes, so it goes to the one on whose side of the ridge it lies."""
    middles = np.array([points[labels == label].mean(axis=0) for label in range(len(planes))])
    near = KDTree(points[:, :2]).query(points[:, :2], k=min(2 * _CANDIDATES, len(points)))[1]
    for _ in range(_STRAIGHTENINGS):
        point, rank = np.nonzero(
            (labels[near] != labels[:, None]) & (labels[near] >= 0) & (labels[:, None] >= 0)
        )
        own, rival = labels[point], labels[near[point, rank]]
        gap = planes[own] - planes[rival]
        here, at_own, at_rival = (heights_on(gap, at) for at in (points[point], middles[own], middles[rival]))
        fits = np.abs(heights_on(planes[rival], points[point]) - points[point, 2]) < _OBSTACLE_M
        strayed = fits & (at_own * at_rival < 0) & (here * at_own < 0)
        labels[point[strayed]] = rival[strayed]
    return labels


def _adopted(points: np.ndarray, planes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Points of no plane join one nearby if they hardly stand out from it. The rest are obstacles or gaps."""
    loose, placed = np.flatnonzero(labels == NO_PLANE), np.flatnonzero(labels != NO_PLANE)
    nearest = KDTree(points[placed, :2]).query(points[loose, :2], k=4)[1]
    options = labels[placed[nearest]]
    off = np.abs(heights_on(planes[options], points[loose, None]) - points[loose, 2:])
    best = options[np.arange(len(loose)), off.argmin(axis=1)]
    labels[loose] = np.where(off.min(axis=1) < _OBSTACLE_M, best, NO_PLANE)
    return labels


def _grid(footprint: shapely.Geometry, bearing_deg: float) -> tuple[np.ndarray, tuple[int, int]]:
    """Cells in line with the longest wall, so that most ridges and steps come out straight.

    Gives the matrix that takes (column, row, 1) to (x, y), and the grid's shape.
    """
    sin, cos = np.sin(np.radians(bearing_deg)), np.cos(np.radians(bearing_deg))
    turn = np.array([[cos, sin], [-sin, cos]])
    corners = shapely.get_coordinates(footprint) @ turn
    extent = np.ptp(corners, axis=0)
    size = max(_CELL_M, np.sqrt(extent.prod() / _MAX_CELLS))
    columns, rows = (extent / size).astype(int) + 5
    return np.column_stack([turn * size, turn @ (corners.min(axis=0) - 2 * size)]), (rows, columns)


def _paint(cells: np.ndarray, points: np.ndarray, planes: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Each cell takes the plane of its nearest point, except across the line where two planes meet."""
    distance, near = KDTree(points[:, :2]).query(cells, k=min(_CANDIDATES, len(points)))
    options = labels[near]
    painted = options[:, 0].copy()
    rivals = (options != options[:, :1]) & (options != NO_PLANE) & (options[:, :1] != NO_PLANE)
    for rank in range(options.shape[1] - 1, 0, -1):
        contested = np.flatnonzero(rivals[:, rank])
        own, rival = options[contested, 0], options[contested, rank]
        gap = planes[own] - planes[rival]
        at_own, at_rival = (heights_on(gap, points[near[contested, which]]) for which in (0, rank))
        beyond = (at_own * at_rival < 0) & (heights_on(gap, cells[contested]) * at_own < 0)
        painted[contested[beyond]] = rival[beyond]
    return np.where(distance[:, 0] <= UNSEEN_M, painted, NO_PLANE)


def _outlines(
    painted: np.ndarray, to_plan: np.ndarray, footprint: shapely.Geometry
) -> list[tuple[shapely.Polygon, int]]:
    """Polygons that share no area, within the footprint, largest first."""
    with _TRACING:
        patches = list(features.shapes(painted, painted != NO_PLANE, transform=Affine(*to_plan.ravel())))
    traced = [
        (shapely.polygons(outer, [shapely.linearrings(hole) for hole in holes] or None), int(label))
        for shape, label in patches
        for outer, *holes in [shape["coordinates"]]
    ]
    outlines, free = [], footprint
    for stepped, label in sorted(traced, key=lambda pair: -pair[0].area):
        if stepped.area < 1:
            break
        # Only the outer ring is smoothed: a chimney's hole would shrink to a triangle.
        smooth = shapely.Polygon(stepped.exterior).simplify(1.2 * np.hypot(*to_plan[0, :2]))
        holes = shapely.union_all(shapely.make_valid(shapely.polygons(list(stepped.interiors) or None)))
        pieces, _ = polygons(np.array([(shapely.make_valid(smooth, method="structure") & free) - holes]))
        outlines += [(piece, label) for piece in pieces]
        free = (
            shapely.multipolygons(polygons(np.array([free - shapely.union_all(pieces)]))[0])
            or shapely.Polygon()
        )
    return outlines
