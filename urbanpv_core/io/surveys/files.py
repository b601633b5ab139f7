"""The files of a height survey: point clouds, rasters, or both."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from urbanpv_core.errors import InputError, naming
from urbanpv_core.io.surveys.points import PointKind, SurveyArea

#: A file or a folder of them, or several of either.
Paths = str | Path | Iterable[str | Path] | None


@dataclass(frozen=True)
class SurveyFiles:
    lidar: tuple[Path, ...]
    dsm: tuple[Path, ...]
    dtm: tuple[Path, ...]
    canopy: tuple[Path, ...]
    #: Replaces the coordinate system that the files state.
    crs: str | None

    @property
    def by_role(self) -> dict[str, tuple[Path, ...]]:
        roles = {"lidar": self.lidar, "dsm": self.dsm, "dtm": self.dtm, "canopy": self.canopy}
        return {role: paths for role, paths in roles.items() if paths}

    @property
    def label(self) -> str:
        """What to call the survey in a message."""
        return names(self.lidar + self.dsm)

    def read(self, site: SurveyArea, progress: Callable[[float], None]) -> Iterator[np.ndarray]:
        from urbanpv_core.io.surveys.dsm import read_raster
        from urbanpv_core.io.surveys.lidar import read_lidar

        kinds = {"dsm": PointKind.SURFACE, "dtm": PointKind.TERRAIN, "canopy": PointKind.CANOPY}
        files = [(role, path) for role, paths in self.by_role.items() for path in paths]
        for done, (role, path) in enumerate(files):
            progress(done / len(files))
            with naming(path):
                if role == "lidar":
                    yield from read_lidar(path, site)
                else:
                    yield from read_raster(path, site, kinds[role], self.dtm)


def find_survey(
    lidar: Paths = None, dsm: Paths = None, dtm: Paths = None, canopy: Paths = None, crs: str | None = None
) -> SurveyFiles | None:
    """The files that these paths mean, or None where there is no survey."""
    if not (lidar or dsm):
        if dtm or canopy or crs:
            raise InputError.of("surveys.roofs_missing")
        return None
    if canopy and not dtm:
        raise InputError.of("surveys.canopy_without_ground")
    from urbanpv_core.io.surveys.dsm import SUFFIXES as RASTERS
    from urbanpv_core.io.surveys.lidar import SUFFIXES as CLOUDS

    return SurveyFiles(
        _files(lidar, CLOUDS), _files(dsm, RASTERS), _files(dtm, RASTERS), _files(canopy, RASTERS), crs
    )


def names(paths: tuple[Path, ...]) -> str:
    return paths[0].name + (f" (+{len(paths) - 1})" if len(paths) > 1 else "")


def _files(paths: Paths, suffixes: tuple[str, ...]) -> tuple[Path, ...]:
    found: dict[Path, Path] = {}
    for path in map(Path, [paths] if isinstance(paths, str | Path) else paths or ()):
        with naming(path):
            path.stat()
            files = [path]
            if path.is_dir():
                files = [file for file in path.glob("[!.]*") if file.suffix.lower() in suffixes]
            if not files:
                raise InputError.of("surveys.folder_without_files", endings=suffixes)
        found |= {file.resolve(): file for file in files}
    return tuple(found[key] for key in sorted(found))
