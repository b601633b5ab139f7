"""The towns being served. Each is opened once and shared by all visitors."""

import os
import threading
from collections.abc import Container
from functools import cache
from itertools import chain, count
from pathlib import Path

from urbanpv_core.errors import InputError
from urbanpv_core.features.serving.server import SITE_VARIABLE, added_towns_home, served_folders
from urbanpv_core.features.site import Site, read_site
from urbanpv_core.helpers.names import simplify
from urbanpv_core.helpers.progress import Progress
from urbanpv_core.local_demand import LocalDemand
from urbanpv_core.town.demo.town import open_demo
from urbanpv_core.town.store import MANIFEST, open_town, read_manifest
from urbanpv_core.town.town import Town

DEMO = "demo"

_opened: dict[str, Town] = {}
_sites: dict[str, Site] = {}
_opening = threading.Lock()


@cache
def folders() -> dict[str, Path | None]:
    """Each town's folder by its key, which is all that a link or a request ever names. The demo has no folder."""
    served = served_folders()
    found: dict[str, Path | None] = {} if served else {DEMO: None}
    added = (manifest.parent for manifest in sorted(added_towns_home().glob(f"*/{MANIFEST}")))
    for folder in (*served, *(folder for folder in added if folder.resolve() not in served)):
        found[_free_key(folder.name, found)] = folder
    return found


def _free_key(name: str, taken: Container[str]) -> str:
    key = simplify(name).replace("_", "-")[:60].strip("-") or "town"
    return next(each for each in chain([key], (f"{key}-{n}" for n in count(2))) if each not in taken)


def new_folder(name: str) -> Path:
    """Where to build a town that is being added. It never replaces an earlier one."""
    taken = {*folders(), *(folder.name for folder in added_towns_home().glob("*"))}
    return added_towns_home() / _free_key(name, taken)


def add(folder: Path) -> str:
    """List a town that was built at `new_folder`, and give its key."""
    folders.cache_clear()
    return next(key for key, each in folders().items() if each == folder)


def name_of(key: str) -> str:
    """Without opening the town. Namesakes are numbered."""
    name, keys = _name_in(folders()[key]) or key, list(folders())
    earlier = sum(_name_in(folders()[other]) == name for other in keys[: keys.index(key)])
    return f"{name} ({earlier + 1})" if earlier else name


@cache
def _name_in(folder: Path | None) -> str | None:
    try:
        return read_manifest(folder).name if folder else "Demo"
    except InputError:
        return None


def opened(key: str) -> Town | None:
    return _opened.get(key)


def open_by_key(key: str, progress: Progress | None = None) -> Town:
    with _opening:
        if key not in _opened:
            folder = folders()[key]
            town = open_town(folder) if folder else open_demo(progress)
            _sites[key] = _whole_site().for_town(town).published(town)
            town.check(_sites[key].scenario)
            town = _sites[key].priced(town)
            _ = town.regressions  # New prices need a new fit, which no visitor should start again.
            _opened[key] = town
        return _opened[key]


@cache
def _whole_site() -> Site:
    """It may hold private buildings' use, so only parts of it leave this module."""
    return read_site(path) if (path := os.environ.get(SITE_VARIABLE)) else Site()


def looks() -> Site:
    """The council's name, logo, contact, languages and pages, which hold for every town."""
    return _whole_site().looks


def site_of(key: str) -> Site:
    """What the public may see of the site file, for a town that is open."""
    return _sites[key]


def withholds_demand(key: str) -> bool:
    return _whole_site().for_town(_opened[key]).local_demand != _sites[key].local_demand


def is_published(demand: LocalDemand) -> bool:
    """Whether it is a site's own, and so no visitor's."""
    return any(demand == site.local_demand for site in list(_sites.values()))
