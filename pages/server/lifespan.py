"""Before the first visitor, and between visits: prepare the towns, take up new files, and give memory back."""

import asyncio
import ctypes
import gc
import logging
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import pyarrow

from pages.server import compression, tiles
from pages.server.streamlit_internals import count_sessions
from pages.widgets import cache
from urbanpv_core import InputError, roof
from urbanpv_core.features.map import outlines
from urbanpv_core.features.serving import TownSnapshot, served_folders, towns
from urbanpv_core.scenario import dated

#: Further towns are opened when someone asks for them.
_OPENED_AT_START = 4
_ROUND_S = 5
_state = "starting"


def state() -> str:
    """`starting`, `ready`, or `failed` if a town could not be opened."""
    return _state


def warm_up() -> None:
    """The demo is left to its first visitor, who sees it being built."""
    global _state
    if _state != "starting":
        return
    try:
        for key in list(towns.folders())[: min(len(served_folders()), _OPENED_AT_START)]:
            _prepare(towns.open_by_key(key))
    except InputError as error:
        logging.getLogger("urbanpv").error("%s", error)
        _state = "failed"
        return
    compression.pack_the_first_visit()
    _state = "ready"


def _prepare(snapshot: TownSnapshot) -> None:
    """Asking once loads the compiled code, and fills what the town keeps."""
    town, today = snapshot.town, dated(snapshot.site.scenario)
    cache.shared_colours(snapshot, today, "regression")
    outlines.town_view(town)
    for row in town.usable[:1]:
        roof(town, town.ids[row], today, engine="regression").figures  # noqa: B018
        roof(town, town.ids[row], today, annual_demand_kwh=3000)
    tiles.prepare(snapshot)


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    rounds = asyncio.create_task(_rounds())
    yield
    rounds.cancel()


async def _rounds() -> None:
    await asyncio.to_thread(warm_up)
    max_visits = 0
    while True:
        await asyncio.sleep(_ROUND_S)
        try:
            await asyncio.to_thread(towns.reopen_changed, _prepare)
        except Exception:
            logging.getLogger("urbanpv").exception("a town could not be opened again")
        # A collection stops everyone for a moment, so it waits until a good part of the visits have ended.
        if (visits := count_sessions()) < 0.75 * max_visits:
            _give_memory_back(everyone_left=not visits)
            max_visits = 0
        max_visits = max(max_visits, visits)


def _give_memory_back(everyone_left: bool) -> None:
    for snapshot in towns.snapshots() if everyone_left else ():
        cache.forget_shared(snapshot)
    gc.collect()
    pyarrow.default_memory_pool().release_unused()
    if sys.platform == "linux":
        with suppress(AttributeError):  # Only glibc has it.
            ctypes.CDLL(None).malloc_trim(0)
