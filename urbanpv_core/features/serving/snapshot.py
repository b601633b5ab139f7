"""A town as it is served: with the site file applied, and as it was on disk at one time."""

import hashlib
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from urbanpv_core.errors import error_context
from urbanpv_core.features.site import Site, read_site
from urbanpv_core.town.build.training import regressions_of
from urbanpv_core.town.cases import check_scenario
from urbanpv_core.town.store import MANIFEST, open_town
from urbanpv_core.town.town import Town
from urbanpv_core.version import VERSION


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
