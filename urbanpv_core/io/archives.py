"""Zips and compressed files, measured before they are unpacked."""

import bz2
import gzip
import lzma
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from urbanpv_core.errors import InputError
from urbanpv_core.io import limits

_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError, UnicodeError)


@contextmanager
def opened(path: Path) -> Iterator[zipfile.ZipFile]:
    """A zip within the limits. Python unpacks no more of a member than the size that it declares."""
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, RuntimeError, ValueError):
        raise InputError.of("files.zip_cut_short") from None
    with archive:
        if len(archive.infolist()) > limits.ZIP_MEMBERS:
            raise InputError.of("files.zip_too_many_files", most=limits.ZIP_MEMBERS)
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()), path.stat().st_size)
        if any(
            member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            for member in archive.infolist()
        ):
            raise InputError.of("files.zip_unusual")
        try:
            yield archive
        except _FAULTS:
            raise InputError.of("files.zip_damaged") from None


def members(archive: zipfile.ZipFile) -> list[str]:
    """Without folders, and the shadow files that macOS adds."""
    return [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not name.startswith("__MACOSX") and not base_name(name).startswith("._")
    ]


def base_name(name: str) -> str:
    """A name that stays within its folder, on any system."""
    last = PurePosixPath(name.replace("\\", "/")).name
    return "".join(c if c.isalnum() or c in "._- ()" else "_" for c in last[-120:]).rstrip(". ") or "_"


@contextmanager
def unpacked(path: Path, names: list[str]) -> Iterator[list[Path]]:
    """Some members of a zip, side by side in a temporary folder, whatever paths the zip gives them."""
    with tempfile.TemporaryDirectory() as folder:
        targets = [Path(folder) / base_name(name) for name in names]
        with opened(path) as archive:
            for name, target in zip(names, targets, strict=True):
                with archive.open(name) as source, target.open("wb") as file:
                    shutil.copyfileobj(source, file)
        yield targets


def check_stream(path: Path) -> None:
    """A .gz or .bz2 file declares no size, so it is unpacked, and thrown away, until it ends or passes the limit."""
    size, packed = 0, path.stat().st_size
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else bz2.open(path) as file:
            while chunk := file.read(1 << 22):
                size += len(chunk)
                limits.check_unpacked(size, packed)
    except _FAULTS:
        raise InputError.of("files.compressed_damaged") from None
