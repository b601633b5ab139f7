"""What the roofs are drawn over."""

import os

from urbanpv_core.io.web.downloads import is_offline

_STYLE = "https://basemaps.cartocdn.com/gl/positron-gl-style/style.json"


def base_map_style() -> str | None:
    """The address of a map style, from the setting URBANPV_BASE_MAP; None if that is `off`."""
    style = os.environ.get("URBANPV_BASE_MAP") or ("off" if is_offline() else _STYLE)
    return None if style == "off" else style
