"""The code under test: this checkout, or an earlier commit to set beside it."""

import io
import os
import subprocess
import sys
import tarfile
from contextlib import AbstractContextManager
from pathlib import Path
from typing import NamedTuple

from tools import driver
from urbanpv_core.resources import ROOT


class Release(NamedTuple):
    name: str
    root: Path

    @property
    def is_the_first(self) -> bool:
        """Its pages have other boxes, and it knows nothing of several processes."""
        return not (self.root / "pages" / "server").exists()

    def python(self, *arguments: object) -> str:
        """What a Python with this code prints."""
        environment = os.environ | {"PYTHONPATH": str(self.root)}
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(
            command, env=environment, cwd=self.root, check=True, capture_output=True, text=True
        ).stdout

    def build(self, buildings: Path, weather: Path, out: Path) -> Path:
        self.python("-m", "urbanpv_core", "build", buildings, "--weather", weather, "--out", out)
        return out

    def served(self, *arguments: Path | str, **settings: str) -> AbstractContextManager[str]:
        return driver.served(*arguments, settings={"PYTHONPATH": str(self.root), **settings})


THIS = Release("this checkout", ROOT)


def checked_out(commit: str, scratch: Path) -> Release:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(scratch / commit, filter="data")
    return Release(commit, scratch / commit)
