"""The map. Shapes come by URL, once; each rerun sends only one character a building, for its colour."""

import html
import zlib
from collections.abc import Callable, Mapping, Sequence
from itertools import cycle

import numpy as np
import pydeck
import streamlit as st

from pages.server import tiles
from pages.widgets import link
from pages.widgets.fields import choose, session_field
from pages.widgets.layout import PageContext, on_a_phone
from pages.widgets.map.selected import UNFADED, dot_layer, selection_layers
from urbanpv_core import Roof, Town
from urbanpv_core.features.map import aerial_photo, close_up, colours, outlines, street_map
from urbanpv_core.i18n import Texts

HEIGHT_PX, _PHONE_HEIGHT_PX = 480, 340
_LIT = {"ambient": 0.6, "diffuse": 0.5, "specularColor": [0, 0, 0]}
#: How opaque the roofs' colours are over a photo, out of 255.
_OVER_A_PHOTO = 70
# With double clicks off, a click need not wait to see whether a second one follows.
_VIEW = pydeck.View("MapView", controller={"doubleClickZoom": False, "doubleClickDragZoom": False})


def fly_to(view: outlines.View | None) -> None:
    """Move the map at its next drawing."""
    if view:
        st.session_state["map_flights"] = st.session_state.get("map_flights", 0) + 1
        st.session_state["map_view"] = view


def town_map(
    context: PageContext,
    classes: Mapping[str, np.ndarray],
    selected: int | None,
    on_click: Callable[[int], object],
    roof: Roof | None = None,
    height_px: int = HEIGHT_PX,
    marks: Mapping[str, Sequence[int] | np.ndarray] | None = None,
    controls_on_top: bool = False,
) -> None:
    """The map with its legend and options. `on_click` gets the building's row; `roof`'s panels are drawn.

    `marks` gives groups of rows by their label in the legend. Each gets dots of a colour, the first group on top.
    """
    t, key, town = context
    above = st.container(horizontal=True, vertical_alignment="center") if controls_on_top else None
    canvas, legend = st.container(key="map_frame"), st.container()
    with above or st.container(horizontal=True, vertical_alignment="center"):
        names = {name: t("map.colour", figure=t(f"figures.{name}.label")) for name in colours.SCALES}
        field = session_field("map_colour", next(iter(names)))
        figure = choose(
            st.selectbox, t("map.colour_by"), names, field, width=250, label_visibility="collapsed"
        )
        solid = st.toggle(t("map.solid"), key="map_solid")
        photo = aerial_photo(town)
        photo = (
            photo if photo and st.toggle(t("map.photo"), key="map_photo", persist_state="session") else None
        )
    base, bare = photo or street_map(town), bool(photo) and not solid
    flights = st.session_state.get("map_flights", 0)
    # A new id after a flight drops the last click, which a second click on that roof would only cancel.
    layer_id = f"roofs-{key}-{flights}"
    layers = [_roofs(layer_id, context, classes[figure], solid, bare), _planes(context, solid, bare)]
    if selected is not None:
        layers += selection_layers(town, selected, roof, solid, bare)
    groups = list(zip((marks or {}).items(), cycle(colours.MARKS)))
    for number, ((_, rows), colour) in reversed(list(enumerate(groups))):
        layers.append(dot_layer(f"marks-{number}", outlines.dots(town, rows), colour))

    def clicked() -> None:
        for picked in st.session_state["map"]["selection"]["objects"].get(layer_id, []):
            on_click(picked["properties"]["i"])

    canvas.pydeck_chart(
        _deck(town, layers, flights, solid, base.style),
        height=_PHONE_HEIGHT_PX if on_a_phone() else height_px,
        on_select=clicked,
        key="map",
        alt=t("map.description"),
    )
    marked = [(colour, label) for (label, rows), colour in groups if len(rows)]
    legend.html(_legend(t, marked, figure, base.credit))


def _deck(town: Town, layers: list[pydeck.Layer], flights: int, solid: bool, style: str) -> pydeck.Deck:
    view = st.session_state.get("map_view") or outlines.town_view(town)
    # The browser applies only the values that changed since the last drawing. That keeps the visitor's own view
    # through a slider move; so a flight nudges every value, in case one is the same as last time.
    longitude, latitude, zoom = (value + flights % 2 * 1e-9 for value in view)
    start = pydeck.ViewState(
        longitude=longitude,
        latitude=latitude,
        zoom=zoom,
        pitch=50 if solid else 0,
        min_zoom=outlines.FARTHEST_ZOOM,
        max_zoom=21,
    )
    return pydeck.Deck(
        layers,
        views=[_VIEW],
        initial_view_state=start,
        tooltip={"text": "{label}"},
        map_provider="maplibre",
        map_style=style,
    )


def _roofs(
    layer_id: str, context: PageContext, classes: np.ndarray, solid: bool, faint: bool
) -> pydeck.Layer:
    """Fills only. Outlines would make a pick so slow, without a graphics card, that a click counts as a hold."""
    digits = (classes + ord("0")).astype(np.uint8).tobytes()
    layer = pydeck.Layer(
        "TileLayer",
        id=layer_id,
        min_zoom=outlines.TILE_ZOOM,
        max_zoom=outlines.TILE_ZOOM,
        extent=list(context.town.extent),
        get_elevation="properties.h",
        extruded=solid,
        stroked=False,
        material=_LIT,
        pickable=True,
        update_triggers={"getFillColor": [zlib.crc32(digits), faint]},
    )
    layer.data = tiles.tiles_url("shapes", context.key, link.snapshot())
    layer.get_fill_color = f'@@=({_rgba(colours.PALETTE, faint)})[("{digits.decode()}")[properties.i]]'
    return layer


def _planes(context: PageContext, solid: bool, faint: bool) -> pydeck.Layer:
    """Close up only. Clicks go through to the roofs."""
    kind = "slopes" if solid else "planes"
    layer = pydeck.Layer(
        "TileLayer",
        id=f"{kind}-{context.key}",
        min_zoom=close_up.TILE_ZOOM,
        max_zoom=close_up.TILE_ZOOM,
        get_elevation="properties.h",
        extruded=solid,
        stroked=False,
        material=_LIT,
        opacity=1 if faint else UNFADED,
        update_triggers={"getFillColor": [faint]},
    )
    layer.data = tiles.tiles_url(kind, context.key, link.snapshot())
    layer.get_fill_color = f"@@=({_rgba(colours.SUNLIGHT, faint)})[properties.s]"
    return layer


def _rgba(palette: tuple[str, ...], faint: bool) -> list[list[int]]:
    return [[*bytes.fromhex(colour[1:]), _OVER_A_PHOTO if faint else 255] for colour in palette]


def _legend(t: Texts, marked: list[tuple[str, str]], figure: str, credit: str) -> str:
    def swatch(colour: str, space: str = ".3em", corners: str = "0") -> str:
        size = f"display:inline-block;width:.9em;height:.9em;vertical-align:-.1em;border-radius:{corners}"
        return f'<span style="{size};margin-right:{space};background:{colour}"></span>'

    items = [swatch(colour, corners="50%") + html.escape(label) for colour, label in marked]
    items += [swatch(colour) + html.escape(label) for colour, label in colours.legend(t, figure)]
    ramp = "".join(swatch(colour, "0") for colour in colours.SUNLIGHT)
    items += [f"{t('map.less_sun')} {ramp} {t('map.more_sun')}", *filter(None, [html.escape(credit)])]
    listed = "".join(f'<span role="listitem">{item}</span>' for item in items)
    return (
        f'<div role="list" style="display:flex;flex-wrap:wrap;gap:.1em 1em;font-size:.85rem">{listed}</div>'
    )
