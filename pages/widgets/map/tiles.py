"""The map's shapes, served apart from the page in tiles, each of which a browser fetches once."""

import gzip
import uuid
from functools import lru_cache
from weakref import WeakKeyDictionary

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from urbanpv_core import Town
from urbanpv_core.features.map import outlines
from urbanpv_core.features.serving import towns

_editions: WeakKeyDictionary[Town, str] = WeakKeyDictionary()


def shapes_url(key: str, town: Town) -> str:
    """Relative, so that it works under a sub-path. It is new each time a town is opened, so it never goes stale."""
    return f"shapes/{key}/{_editions.setdefault(town, uuid.uuid4().hex[:12])}/{{x}}/{{y}}.json"


@lru_cache(maxsize=2048)
def _tile(town: Town, x: int, y: int) -> bytes:
    return gzip.compress(outlines.tile_json(town, x, y), compresslevel=5)


def _send_tile(request: Request) -> Response:
    town, x, y = towns.opened(request.path_params["key"]), request.path_params["x"], request.path_params["y"]
    if (
        town is None
        or request.path_params["edition"] != _editions.get(town)
        or max(x, y) >= 2**outlines.TILE_ZOOM
    ):
        return Response(status_code=404)
    headers = {"Content-Encoding": "gzip", "Cache-Control": "public, max-age=86400, immutable"}
    return Response(_tile(town, x, y), media_type="application/json", headers=headers)


def routes(base: str) -> list[Route]:
    return [Route(base + "/shapes/{key}/{edition}/{x:int}/{y:int}.json", _send_tile)]
