"""The order in which an installer would fill a roof: side by side, and elsewhere only where that is clearly sunnier.

A group is a set of modules that touch, in a row or from one row to the next.
"""

import heapq

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

#: What another group's rails, cable and looks are taken to cost, in modules' worth of yield. It is spread over the
#: modules that the group has room for, up to a usual system: so a wide plane must be 5 % sunnier, and a porch 20 %.
_OPENING_COST, _USUAL_MODULES = 0.4, 8
_SLACK = 0.05


def in_row_frame(planes: pd.DataFrame, modules: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Each module's position in metres along its row, and across the rows."""
    azimuth = np.radians(planes["surface_azimuth"].to_numpy()[modules["plane"]])
    return (
        modules["x"] * np.cos(azimuth) - modules["y"] * np.sin(azimuth),
        modules["x"] * np.sin(azimuth) + modules["y"] * np.cos(azimuth),
    )


def touching(planes: pd.DataFrame, modules: pd.DataFrame) -> np.ndarray:
    """Pairs of rows of `modules`. Those that only meet at a corner do not count."""
    step = planes[["module_across_m", "row_pitch_m"]].to_numpy()[modules["plane"]]
    grid = np.column_stack([np.column_stack(in_row_frame(planes, modules)) / step, 2 * modules["plane"]])
    pairs = KDTree(grid, balanced_tree=False).query_pairs(1 + _SLACK, p=np.inf, output_type="ndarray")
    return np.asarray(pairs[np.abs(grid[pairs[:, 0], :2] - grid[pairs[:, 1], :2]).min(axis=1) < 1 - _SLACK])


def groups_of(pairs: np.ndarray, count: int) -> np.ndarray:
    """A number for each of `count` things, which is the same for those that the pairs connect."""
    return np.asarray(connected_components(_graph(pairs, count), directed=False)[1])


def filling_order(places: pd.DataFrame, pairs: np.ndarray) -> pd.DataFrame:
    """The places, building by building, in the order of filling. `pairs` are the labels of those that touch.

    `after` is the place that one adjoins, or -1 if it opens a group. A lone module is left out if a group does better.
    """
    rows = places.index.get_indexer(pairs.ravel()).reshape(-1, 2)
    rows = rows[(rows >= 0).all(axis=1)]
    room = places["modules"].groupby(groups_of(rows, len(places))).transform("sum")
    as_first = places["specific_yield"] * (1 - _OPENING_COST / room.clip(upper=_USUAL_MODULES))
    best_group = as_first.where(room > 1).groupby(places["building"]).transform("max")
    lone = ((room == 1) & (as_first < best_group)).to_numpy()
    building, sun = places["building"].tolist(), places["specific_yield"].tolist()
    waiting = [(building[row], -worth, row, -1) for row, worth in enumerate(as_first) if not lone[row]]
    heapq.heapify(waiting)
    graph, laid = _graph(rows, len(places)), dict[int, int]()
    start, neighbours = graph.indptr.tolist(), graph.indices.tolist()
    while waiting:
        *_, row, after = heapq.heappop(waiting)
        if row not in laid:
            laid[row] = after
            for other in neighbours[start[row] : start[row + 1]]:
                if other not in laid:
                    heapq.heappush(waiting, (building[other], -sun[other], other, row))
    return places.iloc[list(laid)].assign(after=np.append(places.index, -1)[list(laid.values())])


def row_by_row(planes: pd.DataFrame, modules: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """The modules of each place in the order that starts beside the place that it adjoins."""
    along, across = (axis.round(2) for axis in in_row_frame(planes, modules))
    after = modules["place"].map(places["after"])

    def away(axis: pd.Series) -> pd.Series:
        centres = axis.groupby(modules["place"]).mean()
        return axis.mask(modules["place"].map(centres) < after.map(centres), -axis)

    return modules.iloc[np.lexsort([away(along), away(across)])]


def _graph(pairs: np.ndarray, count: int) -> csr_array:
    ends = np.vstack([pairs, pairs[:, ::-1]]).T
    return coo_array((np.ones(ends.shape[1], bool), tuple(ends)), shape=(count, count)).tocsr()
