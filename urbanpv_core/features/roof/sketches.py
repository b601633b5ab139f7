"""The ways in which a roof of unknown shape may face, and small pictures to choose them by."""

import base64

import numpy as np
import shapely

from urbanpv_core.town import Town

_INK = 'stroke="#26323F" stroke-width="1.6" stroke-linejoin="round"'
_FROM_THE_SIDE = {
    "flat": "4,29 4,13 28,13 28,29",
    "gabled": "4,29 4,16 16,5 28,16 28,29",
    "sloped": "4,29 4,6 28,17 28,29",
}
_ARROW_PX = 11


def facings(town: Town, row: int, shape: str) -> list[int]:
    """Square to the footprint's sides, the likeliest first: a ridge along the longer side, or a slope to the sun."""
    sides = np.diff(shapely.get_coordinates(_outline(town, row).oriented_envelope)[:3], axis=0)
    across = round(np.degrees(np.arctan2(*min(sides, key=np.linalg.norm))))
    equator = 180 if town.manifest.latitude >= 0 else 0

    def off_the_sun(azimuth: int) -> int:
        return abs((azimuth - equator + 180) % 360 - 180)

    ways = [(across + turn) % 360 for turn in (0, 90, 180, 270)]
    if shape == "gabled":
        return [min(ways[first::2], key=off_the_sun) for first in (0, 1)]
    return sorted(ways, key=off_the_sun)


def from_the_side(shape: str) -> str:
    """The address of a picture."""
    return _picture(f'<polygon points="{_FROM_THE_SIDE[shape]}" fill="#F3D9A4" {_INK}/>')


def from_above(town: Town, row: int, shape: str, azimuth: int) -> str:
    """The footprint with north up, as on the map, and an arrow down each slope."""
    outline = _outline(town, row).simplify(0.3)
    corners = (shapely.get_coordinates(outline.exterior) - outline.centroid.coords[0]) * (1, -1)
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in 16 + 15 * corners / np.abs(corners).max())
    arrows = "".join(
        f'<path d="M16 16v-{_ARROW_PX}m-3 4l3-4l3 4" fill="none" transform="rotate({way} 16 16)" {_INK}/>'
        for way in ((azimuth, azimuth + 180) if shape == "gabled" else (azimuth,))
    )
    ridge = f'<path d="M7 16h18" transform="rotate({azimuth} 16 16)" stroke="#B4541B" stroke-width="2"/>'
    return _picture(
        f'<polygon points="{points}" fill="#F3D9A4"/>{ridge if shape == "gabled" else ""}{arrows}'
    )


def _outline(town: Town, row: int) -> shapely.Polygon:
    return max(shapely.get_parts(town.buildings.geometry.iloc[row]), key=shapely.area)


def _picture(shapes: str, view: str = "0 0 32 32") -> str:
    size = 'width="{2}" height="{3}"'.format(*view.split())
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{view}" {size}>{shapes}</svg>'
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def house_with_panels() -> str:
    """Return the picture that stands where the card will be."""
    panels = "".join(
        f'<path d="M{9.4 + 3.9 * column - 1.1 * row} {10.4 + 3 * row}h3.4l-.95 2.6h-3.4z" fill="#182C5C"/>'
        for column in range(3)
        for row in range(2)
    )
    sun = '<circle cx="27" cy="5.5" r="3.2" fill="#F4D06F"/>'
    walls = '<path d="M5 17h15v9H5z" fill="#F5F0E4"/><path d="M20 17l3-7.5 4.5 7.5v9H20z" fill="#E4DCC8"/>'
    openings = '<path d="M8 20.5h2.8V26H8z" fill="#14897E"/><path d="M13.5 20h3.5v2.8h-3.5z" fill="#86CBB4"/>'
    roof = '<path d="M7.5 9.2H23L20 17.3H4.4z" fill="#DD7536"/>'
    roof += '<path d="M1 26h30" stroke="#86CBB4" stroke-width=".7" stroke-linecap="round"/>'
    return _picture(sun + walls + openings + roof + panels, "0 1 32 26")
