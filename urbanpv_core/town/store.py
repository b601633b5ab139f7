"""The town folder on disk; docs/town-folder.md describes it."""

import json
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow

from urbanpv_core.errors import InputError, error_context
from urbanpv_core.geometry.shade.skyline import RAYS
from urbanpv_core.helpers.arguments import public
from urbanpv_core.helpers.clock import HOURS_PER_YEAR
from urbanpv_core.helpers.files import atomic_write
from urbanpv_core.helpers.records import check_version
from urbanpv_core.solar.production import IAM_STEPS
from urbanpv_core.solar.sky import Sky
from urbanpv_core.town.manifest import FORMAT_VERSION, Manifest
from urbanpv_core.town.migrations import stored_regressions, upgraded, with_later_columns
from urbanpv_core.town.tables import TownTables
from urbanpv_core.town.town import Town

MANIFEST, REGRESSIONS, VALIDATION = "manifest.json", "regressions.json", "validation.json"
_SHAPED_TABLES, _PLAIN_TABLES = ("buildings", "prisms", "planes"), ("places", "modules")
_FILES = {
    *(MANIFEST, REGRESSIONS, VALIDATION, "skylines.npy", "light.npz", "weather.parquet"),
    *(f"{name}.parquet" for name in _SHAPED_TABLES),
    *(f"{name}.arrow" for name in _PLAIN_TABLES),
}
_DESKTOP_LITTER = {".DS_Store", "Thumbs.db", "desktop.ini"}

Content = TypeVar("Content")


def check_target(folder: Path) -> None:
    """A build replaces its folder whole, so the folder must hold nothing but an earlier build."""
    with error_context(folder):
        if not folder.exists():
            return
        if not folder.is_dir():
            raise InputError.of("town.target_is_a_file")
        names = {path.name for path in folder.iterdir()} - _DESKTOP_LITTER
        if foreign := sorted(names - _FILES if "skylines.npy" in names else names):
            raise InputError.of("town.target_not_empty", file=foreign[0])


def save(town: Town, folder: Path) -> Town:
    assert town.regressions, "a town is saved with its regressions"
    check_target(folder)
    with atomic_write(folder) as draft:
        draft.mkdir()
        for name in _SHAPED_TABLES:
            getattr(town.tables, name).to_parquet(draft / f"{name}.parquet", index=False)
        for name in _PLAIN_TABLES:
            table = getattr(town.tables, name)
            # Uncompressed and in one piece, so that each column can be used where it lies in the file.
            table.to_feather(
                draft / f"{name}.arrow", compression="uncompressed", chunksize=max(len(table), 1)
            )
        np.save(draft / "skylines.npy", town.tables.skylines)
        np.savez_compressed(draft / "light.npz", iam=town.system.iam, **town.sky._asdict())
        town.weather.to_parquet(draft / "weather.parquet")
        (draft / REGRESSIONS).write_text(town.regressions.model_dump_json(), encoding="utf-8")
        (draft / MANIFEST).write_text(town.manifest.model_dump_json(indent=1), encoding="utf-8")
    return replace(town, folder=folder)


def read_manifest(folder: str | Path) -> Manifest:
    with error_context(folder):
        if not Path(folder).exists():
            raise InputError.of("town.no_such_folder")
        if not (Path(folder) / MANIFEST).is_file():
            raise InputError.of("town.no_manifest", file=MANIFEST)
        document = _load(Path(folder) / MANIFEST, lambda path: dict(json.loads(path.read_bytes())))
        check_version(document.get("format_version"), FORMAT_VERSION)
        return _load(Path(folder) / MANIFEST, lambda _: Manifest.model_validate(upgraded(document)))


@public
def open_town(folder: str | Path) -> Town:
    """Open a town that `build` wrote, in this release or an earlier one.

    Parameters
    ----------
    folder : path

    Returns
    -------
    Town

    Examples
    --------
    >>> open_town("towns/demo").name
    'Vilasol'
    """
    manifest, folder = read_manifest(folder), Path(folder)
    with error_context(folder):
        tables = TownTables(
            **{name: _load(folder / f"{name}.parquet", gpd.read_parquet) for name in _SHAPED_TABLES},
            **{name: _load(folder / f"{name}.arrow", _mapped) for name in _PLAIN_TABLES},
            # Copy-on-write: the pages are shared and loaded on demand, and numba sees an ordinary array.
            skylines=_load(folder / "skylines.npy", lambda path: np.load(path, mmap_mode="c")),
        )
        tables = with_later_columns(tables)
        regressions = _load(
            folder / REGRESSIONS, lambda path: stored_regressions(manifest, path.read_bytes())
        )
        weather = _load(folder / "weather.parquet", pd.read_parquet)
        light = _load(folder / "light.npz", _light)
        town = Town(manifest, tables, weather, regressions, folder, light)
        _check_agreement(town)
    return town


def _light(path: Path) -> tuple[Sky, np.ndarray]:
    with path.open("rb") as file, np.load(file) as arrays:
        sky, iam = Sky(*(arrays[name] for name in Sky._fields)), arrays["iam"]
    if len(set(map(len, sky))) > 1 or sky.ray.max() >= RAYS or len(iam) != IAM_STEPS + 1:
        raise ValueError(path)
    return sky, iam


def _mapped(path: Path) -> pd.DataFrame:
    table = pyarrow.ipc.open_file(pyarrow.memory_map(str(path))).read_all()
    table.validate()
    return table.to_pandas(split_blocks=True)


def _load(path: Path, read: Callable[[Path], Content]) -> Content:
    try:
        return read(path)
    except (
        OSError,
        ValueError,
        TypeError,
        KeyError,
        EOFError,
        zipfile.BadZipFile,
        zlib.error,
        pyarrow.ArrowException,
    ):
        if not path.exists():
            raise InputError.of("town.file_missing", file=path.name) from None
        raise InputError.of("town.file_unreadable", file=path.name) from None


def _check_agreement(town: Town) -> None:
    """The compiled loops trust these sizes, so files from different builds must not get through."""
    tables = town.tables
    try:
        modules = np.bincount(tables.places["building"], tables.places["modules"], len(tables.buildings))
        whole = (
            tables.skylines.shape == (len(tables.places), RAYS)
            and np.array_equal(modules, tables.buildings["max_modules"])
            and len(tables.modules) == modules.sum()
            and len(town.weather) == HOURS_PER_YEAR
        )
    except (KeyError, ValueError, TypeError):
        whole = False
    if not whole:
        raise InputError.of("town.files_mismatch")
