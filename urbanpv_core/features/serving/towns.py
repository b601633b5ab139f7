"""The towns being served. Each is opened once and shared by all visitors, until its files change."""

import hashlib
import logging
import os
import threading
from collections.abc import Callable, Container
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, count
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from urbanpv_core.errors import InputError, error_context
from urbanpv_core.features.serving.server import SITE_VARIABLE, added_towns_home, served_folders
from urbanpv_core.features.site import Site, read_site
from urbanpv_core.helpers.names import simplify
from urbanpv_core.helpers.progress import Progress
from urbanpv_core.town import Town, check_scenario, regressions_of
from urbanpv_core.town.demo.town import open_demo
from urbanpv_core.town.store import MANIFEST, open_town, read_manifest
from urbanpv_core.version import VERSION

DEMO = "demo"


@dataclass(frozen=True, eq=False)
class TownSnapshot:
    """A loaded town with its site settings. A session keeps it after the files change."""

    folder: Path
    #: The same in every process that serves these files.
    stamp: str
    town: Town
    #: Only what the public may see of the site file.
    site: Site
    withholds_demand: bool
    #: What is worked out for all its visitors, by topic. It goes when the edition does.
    shared: dict[str, Any] = field(default_factory=dict, repr=False)


def stamp_of(folder: Path, site_file: Path | None) -> str:
    files = [path for path in (folder / MANIFEST, site_file) if path and path.exists()]
    facts = [VERSION, *((path.stat().st_mtime_ns, path.stat().st_size) for path in files)]
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:12]


def open_snapshot(folder: Path, site_file: Path | None) -> TownSnapshot:
    stamp, town = stamp_of(folder, site_file), open_town(folder)
    whole = read_site(site_file).for_town(town) if site_file else Site()
    with error_context(site_file) if site_file else nullcontext():
        site = whole.published(town)
        check_scenario(town, site.scenario)
        town = site.priced(town)
    regressions_of(town)  # New prices and old folders need a fit, which no visitor should start again.
    return TownSnapshot(folder, stamp, town, site, withholds_demand=whole.local_demand != site.local_demand)


_latest: dict[str, TownSnapshot] = {}
_in_use: WeakValueDictionary[tuple[str, str], TownSnapshot] = WeakValueDictionary()
_refused: dict[str, str] = {}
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


def opened(key: str) -> TownSnapshot | None:
    """The latest, for a visit that starts now."""
    return _latest.get(key)


def snapshot(key: str, stamp: str) -> TownSnapshot | None:
    """The latest, or an earlier one that a visit still holds."""
    return _in_use.get((key, stamp))


def snapshots() -> list[TownSnapshot]:
    return list(_in_use.values())


def open_by_key(key: str, progress: Progress | None = None) -> TownSnapshot:
    with _opening:
        if key not in _latest:
            folder = folders()[key] or open_demo(progress).folder
            assert folder is not None
            new = open_snapshot(folder, _site_file())
            _latest[key] = _in_use[key, new.stamp] = new
        return _latest[key]


def reopen_changed(prepare: Callable[[TownSnapshot], object]) -> None:
    """Open each town whose folder or site file has changed, and give it to new visits once it is prepared.

    If it cannot be opened, the one before stays, and the log says why.
    """
    for key, old in list(_latest.items()):
        if (stamp := _stamp(old.folder)) in (old.stamp, _refused.get(key)):
            continue
        try:
            new = open_snapshot(old.folder, _site_file())
        except InputError as error:
            _refused[key] = stamp
            logging.getLogger("urbanpv").error("%s stays as it was: %s", old.town.name, error)
            continue
        prepare(new)
        _latest[key] = _in_use[key, new.stamp] = new
        _name_in.cache_clear()


def looks() -> Site:
    """The council's name, logo, contact, languages and pages, which hold for every town."""
    return next((each.site.looks for each in list(_latest.values())), None) or _first_looks()


@cache
def _first_looks() -> Site:
    return read_site(path).looks if (path := _site_file()) else Site()


def _site_file() -> Path | None:
    return Path(path) if (path := os.environ.get(SITE_VARIABLE)) else None


def _stamp(folder: Path) -> str:
    return stamp_of(folder, _site_file())
