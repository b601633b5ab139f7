"""Survey points on square grids. Every grid has a corner at the plane's origin, whatever piece is in hand."""

import numpy as np
import pandas as pd


def cell_of(points: np.ndarray, size_m: float) -> np.ndarray:
    """One number for each cell."""
    column, row = (np.floor(points[axis].astype(float) / size_m).astype(np.int64) for axis in "xy")
    return np.asarray((column << 32) + row)


def highest(points: np.ndarray, size_m: float) -> np.ndarray:
    return np.asarray(
        points[pd.Series(points["z_mm"]).groupby(cell_of(points, size_m)).idxmax().to_numpy(int)]
    )


def lowest(points: np.ndarray, size_m: float) -> np.ndarray:
    return np.asarray(
        points[pd.Series(points["z_mm"]).groupby(cell_of(points, size_m)).idxmin().to_numpy(int)]
    )


def metre_cells(points: np.ndarray, west: float, south: float) -> tuple[np.ndarray, np.ndarray]:
    """Each point's row and column in a raster of square metres, whose first row is the southernmost."""
    return np.floor(points["y"]).astype(int) - int(south), np.floor(points["x"]).astype(int) - int(west)
