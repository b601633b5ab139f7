"""Several towns: built in one go, and summed in one table."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from urbanpv_core.assumptions import Assumptions
from urbanpv_core.errors import InputError, error_context
from urbanpv_core.features.add_town import download_weather
from urbanpv_core.geometry.site import distance_km, localise
from urbanpv_core.helpers.names import simplify
from urbanpv_core.helpers.progress import Progress
from urbanpv_core.io.assumptions_file import read_assumptions
from urbanpv_core.io.buildings.reader import read_buildings
from urbanpv_core.io.buildings.stock import Stock
from urbanpv_core.io.surveys.files import SurveyFiles
from urbanpv_core.io.weather.reader import read_weather
from urbanpv_core.scenario import Scenario
from urbanpv_core.town import run, store
from urbanpv_core.town.build.checkpoints import checkpoints_beside, fingerprint
from urbanpv_core.town.build.pipeline import assemble, name_from
from urbanpv_core.town.build.tiles import BuildResources
from urbanpv_core.town.build.workers import Workers, workers_at
from urbanpv_core.town.totals import ALL, totals
from urbanpv_core.vocabulary import DEFAULT_ASSUMPTIONS, Engine, Status


@dataclass(frozen=True)
class _Settings:
    """What all the towns are built with. `sites` holds each weather file's latitude and longitude, if it has any."""

    sites: dict[Path, tuple[float, float] | None]
    assumptions: Assumptions
    heights: SurveyFiles | None
    crs: str | None


def build_region(
    buildings: Sequence[str | Path],
    out: str | Path,
    *,
    weather: Sequence[str | Path] = (),
    assumptions: str | Path = DEFAULT_ASSUMPTIONS,
    heights: SurveyFiles | None = None,
    crs: str | None = None,
    scheduler: str | None = None,
    progress: Callable[[Path, float, str], None] | None = None,
) -> dict[Path, InputError | None]:
    """Build a folder in `out` for each buildings file, and give each folder with what stopped it, if anything.

    A town takes the nearest of the `weather` files, or with none its typical year from PVGIS. One that is
    already built from the same inputs is left as it is.
    """
    sources = _folders([Path(file) for file in buildings], Path(out))
    sites = {Path(file): read_weather(file).site for file in weather}
    if len(sites) > 1 and (unplaced := [file for file, site in sites.items() if site is None]):
        raise InputError.of("region.weather_without_site", file=unplaced[0])
    settings = _Settings(sites, read_assumptions(assumptions), heights, crs)
    problems: dict[Path, InputError | None] = dict.fromkeys(sources)
    with workers_at(scheduler) as workers:
        for folder, source in sources.items():
            try:
                _build_one(source, folder, settings, workers, partial(progress or _silent, folder))
            except InputError as error:
                problems[folder] = error
    return problems


def sum_towns(
    folders: Iterable[str | Path], scenario: Scenario | None = None, engine: Engine = "physical"
) -> pd.DataFrame:
    """A row of totals for each town folder, and a last one for them all. One town is in memory at a time."""
    rows: list[dict[str, Any]] = []
    currencies = set()
    for folder in {Path(folder).resolve(): Path(folder) for folder in folders}.values():
        town = store.open_town(folder)
        currencies.add(town.assumptions.market.currency)
        if len(currencies) > 1:
            raise InputError.of("region.other_currency", folder=folder)
        rows.append({"town": town.name, "folder": folder.name, **totals(run(town, scenario, engine=engine))})
    if not rows:
        raise InputError.of("region.no_towns")
    towns = pd.DataFrame(rows)
    # As results, the towns give the right sums and ratios; only the counts of roofs must be added apart.
    whole = totals(towns.assign(status=Status.OK, payback_years=0.0))
    whole |= {name: towns[name].sum() for name in towns.select_dtypes("integer")}
    return pd.DataFrame([*rows, {"town": ALL, "folder": "", **whole}])


def _folders(files: list[Path], out: Path) -> dict[Path, Path]:
    """Each file's folder is named after it: `12129` for A.ES.SDGC.BU.12129.zip."""
    sources: dict[Path, Path] = {}
    for file in files:
        stem = re.sub(r"^A\.ES\.SDGC\.BU\.", "", file.name, flags=re.IGNORECASE).lstrip(".").partition(".")[0]
        folder = out / (simplify(stem) or stem)
        if sources.setdefault(folder, file) != file:
            raise InputError.of("region.folder_shared", first=sources[folder], second=file, folder=folder)
    return sources


def _build_one(source: Path, folder: Path, settings: _Settings, workers: Workers, progress: Progress) -> None:
    store.check_target(folder)
    with error_context(source):
        # A Shapefile's table and a GML's parts are files of their own.
        stem = re.sub(r"(building(part)?)?\.\w+$", "", source.name)
        companions = sorted(
            file for file in source.parent.iterdir() if file.name.startswith(stem) and file.is_file()
        )
        made_from = fingerprint(
            source, *companions, *settings.sites, settings.assumptions, settings.heights, settings.crs
        )
    with suppress(InputError):
        if store.read_manifest(folder).made_from == made_from and store.open_town(folder):
            return
    progress(0.0, "reading")
    with checkpoints_beside(folder) as checkpoints:
        stock = read_buildings(source)
        stock = replace(stock, name=stock.name or name_from(source))
        weather = _weather_for(stock, source, settings)
        town = assemble(
            stock,
            read_weather(weather),
            settings.assumptions,
            {"buildings": source, "weather": weather},
            settings.crs,
            None,
            progress,
            heights=settings.heights,
            resources=BuildResources(workers, checkpoints),
        )
        store.save(replace(town, manifest=town.manifest.model_copy(update={"made_from": made_from})), folder)


def _weather_for(stock: Stock, source: Path, settings: _Settings) -> Path:
    if not settings.sites:
        return download_weather(stock, source, settings.crs)
    with error_context(source):
        _, middle = localise(stock, settings.crs)
    return min(settings.sites, key=lambda file: distance_km(settings.sites[file] or middle, middle))


def _silent(folder: Path, done: float, step: str) -> None:
    """The progress report of a caller who wants none."""
