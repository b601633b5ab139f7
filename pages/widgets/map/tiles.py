"""The map's shapes, served apart from the page in tiles, each of which a browser fetches once."""

import gzip
import uuid
from collections.abc import Callable
from functools import lru_cache, partial
from weakref import WeakKeyDictionary

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from urbanpv_core import Town
from urbanpv_core.features.map import close_up, outlines
from urbanpv_core.features.serving import towns

_editions: WeakKeyDictionary[Town, str] = WeakKeyDictionary()
#: What writes each kind of tile, and its zoom.
_KINDS: dict[str, tuple[Callable[[Town, int, int], bytes], int]] = {
    "shapes": (outlines.tile_json, outlines.TILE_ZOOM),
    "planes": (partial(close_up.tile_json, solid=False), close_up.TILE_ZOOM),
    "slopes": (partial(close_up.tile_json, solid=True), close_up.TILE_ZOOM),
}


def tiles_url(kind: str, key: str, town: Town) -> str:
    """Relative, so that it works under a sub-path. It is new each time a town is opened, so it never goes stale."""
    return f"{kind}/{key}/{_editions.setdefault(town, uuid.uuid4().hex[:12])}/{{x}}/{{y}}.json"


@lru_cache(maxsize=2048)
def _tile(kind: str, town: Town, x: int, y: int) -> bytes:
    return gzip.compress(_KINDS[kind][0](town, x, y), compresslevel=5)


def _send_tile(kind: str, request: Request) -> Response:
    town, x, y = towns.opened(request.path_params["key"]), request.path_params["x"], request.path_params["y"]
    if (
        town is None
        or request.path_params["edition"] != _editions.get(town)
        or max(x, y) >= 2 ** _KINDS[kind][1]
    ):
        return Response(status_code=404)
    headers = {"Content-Encoding": "gzip", "Cache-Control": "public, max-age=86400, immutable"}
    return Response(_tile(kind, town, x, y), media_type="application/json", headers=headers)


def routes(base: str) -> list[Route]:
    tile = "{key}/{edition}/{x:int}/{y:int}.json"
    return [Route(f"{base}/{kind}/{tile}", partial(_send_tile, kind)) for kind in _KINDS]
