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
def opened(path: Path, packed: int | None = None) -> Iterator[zipfile.ZipFile]:
    """A zip within the limits. Python unpacks no more of a member than the size that it declares.

    A zip that came within another is judged by the `packed` size of that one.
    """
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, RuntimeError, ValueError):
        raise InputError.of("files.zip_cut_short") from None
    with archive:
        if len(archive.infolist()) > limits.ZIP_MEMBERS:
            raise InputError.of("files.zip_too_many_files", most=limits.ZIP_MEMBERS)
        limits.check_unpacked(
            sum(member.file_size for member in archive.infolist()), packed or path.stat().st_size
        )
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


def contents(path: Path, suffix: str, max_bytes: int) -> list[bytes]:
    """Of a zip's members whose names end in `suffix`."""
    with opened(path) as archive:
        names = [name for name in members(archive) if name.lower().endswith(suffix)]
        limits.check_size(sum(archive.getinfo(name).file_size for name in names), max_bytes)
        return [archive.read(name) for name in names]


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


@contextmanager
def gunzipped(path: Path) -> Iterator[Path]:
    """A .gz file's content, in a temporary folder and under its name less the `.gz`."""
    with tempfile.TemporaryDirectory() as folder:
        with (target := Path(folder) / base_name(path.stem)).open("wb") as file:
            file.writelines(_chunks(path))
        yield target


def gzip_head(head: bytes) -> bytes:
    """The start of what a .gz file holds, from its own start; nothing if it is damaged."""
    try:
        return zlib.decompressobj(wbits=31).decompress(head, len(head) * 10)
    except zlib.error:
        return b""


def check_stream(path: Path) -> None:
    for _ in _chunks(path):
        pass


def _chunks(path: Path) -> Iterator[bytes]:
    """A .gz or .bz2 file declares no size, so it is measured as it is unpacked."""
    size, packed = 0, path.stat().st_size
    try:
        with gzip.open(path) if path.suffix.lower() == ".gz" else bz2.open(path) as file:
            while chunk := file.read(1 << 22):
                size += len(chunk)
                limits.check_unpacked(size, packed)
                yield chunk
    except _FAULTS:
        raise InputError.of("files.compressed_damaged") from None
