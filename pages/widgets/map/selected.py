"""The map's layers for the selected building: its roofs picked out, and the panels on them."""

from typing import Any

import geopandas as gpd
import pydeck

from urbanpv_core import Roof, Town
from urbanpv_core.features.map import outlines

_OUTLINE, _ROOF, _PANEL = [215, 25, 55], [255, 243, 214], [20, 33, 61]
_MOST_PANELS = 3000
_ON_TOP: dict[str, Any] = {
    "parameters": {"depthTest": False},
    # While anything is selected, Streamlit fades these layers to 40 %. deck.gl multiplies that by
    # opacity ** (1 / 2.2) and stops at fully opaque, so this undoes it.
    "opacity": 2.5**2.2,
}


def selection_layers(town: Town, row: int, roof: Roof | None, solid: bool) -> list[pydeck.Layer]:
    prisms = town.tables.prisms[town.tables.prisms["building"] == row]
    roofs, edges, panels = _shapes(town, prisms, solid), [], []
    if roof and roof.has_result:
        pitched = roof.layout.planes[roof.layout.planes["tilt"] > 0]
        edges = _shapes(town, pitched, solid)
        laid = roof.layout.panels(min(roof.figures["modules"], _MOST_PANELS))
        # A little smaller than life, so that each one shows.
        panels = _shapes(town, laid.set_geometry(laid.buffer(-0.06, join_style="mitre")), solid)
    return [
        _fills("selected", roofs, _ROOF),
        _lines("planes", edges, [170, 140, 90], 1),
        _lines("outline", roofs, _OUTLINE, 2),
        _fills("panels", panels, _PANEL),
    ]


def _shapes(town: Town, frame: gpd.GeoDataFrame, solid: bool) -> list[outlines.Rings]:
    return [
        [[[*point, round(height, 1)] if solid else point for point in ring] for ring in shape]
        for shape, height in zip(
            outlines.rings(town, frame.geometry.to_numpy()), frame["height"], strict=True
        )
    ]


def _fills(name: str, shapes: list[outlines.Rings], colour: list[int]) -> pydeck.Layer:
    data = [{"p": shape} for shape in shapes]
    return pydeck.Layer("SolidPolygonLayer", data, id=name, get_polygon="p", get_fill_color=colour, **_ON_TOP)


def _lines(name: str, shapes: list[outlines.Rings], colour: list[int], pixels: int) -> pydeck.Layer:
    data = [{"p": ring} for shape in shapes for ring in shape]
    width = {"get_width": 0.05, "width_min_pixels": pixels}
    return pydeck.Layer("PathLayer", data, id=name, get_path="p", get_color=colour, **width, **_ON_TOP)
