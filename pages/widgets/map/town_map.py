"""The map. Shapes come by URL, once; each rerun sends only one character a building, for its colour."""

import html
import zlib
from collections.abc import Callable
from urllib.parse import quote

import numpy as np
import pandas as pd
import pydeck
import streamlit as st

from pages.widgets.frame import Visit, on_a_phone
from pages.widgets.map import tiles
from pages.widgets.map.selected import selection_layers
from urbanpv_core import Roof, Town
from urbanpv_core.features.map import base_map_style, colours, outlines

HEIGHT_PX, _PHONE_HEIGHT_PX = 480, 340
# A plain ground that needs no network. Leaving the base map out altogether would take the zoom buttons with it.
_BLANK_MAP = "data:application/json," + quote(
    '{"version":8,"sources":{},"layers":[{"id":"ground","type":"background","paint":{"background-color":"#F3F2EE"}}]}'
)
_PALETTE = [[int(colour[i : i + 2], 16) for i in (1, 3, 5)] for colour in colours.PALETTE]
# With double clicks off, a click need not wait to see whether a second one follows.
_VIEW = pydeck.View("MapView", controller={"doubleClickZoom": False, "doubleClickDragZoom": False})


def fly_to(view: outlines.View | None) -> None:
    """Move the map at its next drawing."""
    if view:
        st.session_state["map_flights"] = st.session_state.get("map_flights", 0) + 1
        st.session_state["map_view"] = view


def town_map(
    visit: Visit,
    results: pd.DataFrame,
    selected: int | None,
    on_click: Callable[[int], None],
    roof: Roof | None = None,
) -> None:
    """The map with its legend and options. `on_click` gets the building's row; `roof`'s panels are drawn."""
    t, key, town = visit
    canvas, legend = st.container(), st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        figure = st.selectbox(
            t("map.colour_by"),
            colours.SCALES,
            format_func=lambda name: t(f"figures.{name}.label"),
            key="map_colour",
            persist_state="session",
            width=260,
        )
        solid = st.toggle(t("map.solid"), key="map_solid")
    flights = st.session_state.get("map_flights", 0)
    # A new id after a flight drops the last click, which a second click on that roof would only cancel.
    layer_id = f"roofs-{key}-{flights}"
    layers = [_roofs(layer_id, visit, colours.classes(results, figure), solid)]
    if selected is not None:
        layers += selection_layers(town, selected, roof, solid)

    def clicked() -> None:
        for picked in st.session_state["map"]["selection"]["objects"].get(layer_id, []):
            on_click(picked["properties"]["i"])

    canvas.pydeck_chart(
        _deck(town, layers, flights, solid),
        height=_PHONE_HEIGHT_PX if on_a_phone() else HEIGHT_PX,
        on_select=clicked,
        key="map",
        alt=t("map.description"),
    )
    legend.html(_legend(colours.legend(t, figure)))


def _deck(town: Town, layers: list[pydeck.Layer], flights: int, solid: bool) -> pydeck.Deck:
    view = st.session_state.get("map_view") or outlines.town_view(town)
    # The browser applies only the values that changed since the last drawing. That keeps the visitor's own view
    # through a slider move; so a flight nudges every value, in case one is the same as last time.
    longitude, latitude, zoom = (value + flights % 2 * 1e-9 for value in view)
    style = (not town.made_up and base_map_style()) or _BLANK_MAP
    start = pydeck.ViewState(
        longitude=longitude, latitude=latitude, zoom=zoom, pitch=50 if solid else 0, min_zoom=9, max_zoom=21
    )
    return pydeck.Deck(
        layers,
        views=[_VIEW],
        initial_view_state=start,
        tooltip={"text": "{label}"},
        map_provider="maplibre",
        map_style=style,
    )


def _roofs(layer_id: str, visit: Visit, classes: np.ndarray, solid: bool) -> pydeck.Layer:
    """Fills only. Outlines would make a pick so slow, without a graphics card, that a click counts as a hold."""
    digits = (classes + ord("0")).astype(np.uint8).tobytes()
    layer = pydeck.Layer(
        "TileLayer",
        id=layer_id,
        min_zoom=outlines.TILE_ZOOM,
        max_zoom=outlines.TILE_ZOOM,
        extent=list(visit.town.extent),
        get_elevation="properties.h",
        extruded=solid,
        stroked=False,
        material={"ambient": 0.6, "diffuse": 0.5, "specularColor": [0, 0, 0]},
        pickable=True,
        update_triggers={"getFillColor": [zlib.crc32(digits)]},
    )
    layer.data = tiles.shapes_url(visit.key, visit.town)
    layer.get_fill_color = f'@@=({_PALETTE})[("{digits.decode()}")[properties.i]]'
    return layer


def _legend(entries: list[tuple[str, str]]) -> str:
    swatch = (
        "display:inline-block;width:.9em;height:.9em;margin-right:.3em;border-radius:2px;vertical-align:-.1em"
    )
    items = "".join(
        f'<span role="listitem"><span style="{swatch};background:{colour}"></span>{html.escape(label)}</span>'
        for colour, label in entries
    )
    return f'<div role="list" style="display:flex;flex-wrap:wrap;gap:.1em 1em;font-size:.85rem">{items}</div>'
