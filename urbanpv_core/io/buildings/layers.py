"""A layer of a GIS file, before anything is known of what its columns mean."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from urbanpv_core.io.buildings.field_names import Choice, is_wanted

_MAX_COLUMNS = 200


class Layer(NamedTuple):
    #: Indexed by the features' own ids, or else their numbers.
    features: gpd.GeoDataFrame
    #: The file's columns that `features` leaves out, since they mean nothing here.
    skipped: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()
    #: The column that gave the index, if one did.
    index_name: str = ""


def layer_of(rows: list[dict[str, Any]], shapes: gpd.GeoSeries, ids: Iterable[Any], chosen: Choice) -> Layer:
    """Only the columns that mean something here: a table of every tag in a city would be mostly empty, and huge."""
    names = dict.fromkeys(name for row in rows for name in row if name != "geometry")
    kept = [name for name in names if is_wanted(name, chosen)][:_MAX_COLUMNS]
    table = pd.DataFrame({name: [row.get(name) for row in rows] for name in kept}, shapes.index, dtype=object)
    features = gpd.GeoDataFrame(table, geometry=shapes).set_axis(pd.Index(ids, object, tupleize_cols=False))
    return Layer(features, tuple(name for name in names if name not in kept))


def is_spain_swapped(latitude: float, longitude: float) -> bool:
    """Whether a place would be in Spain with its two coordinates the other way round. It is then in East Africa."""
    return 27 < longitude < 44 and -19 < latitude < 5


def implied_crs(shapes: gpd.GeoDataFrame | gpd.GeoSeries) -> int | None:
    """For formats that mean degrees unless they say otherwise. Coordinates in metres ask for `--crs` instead."""
    return None if (shapes.bounds.abs().median() > 360).any() else 4326
