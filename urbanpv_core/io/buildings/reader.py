"""Recognise a buildings file and hand it to the reader of its format."""

from pathlib import Path

from urbanpv_core.errors import InputError, naming
from urbanpv_core.io import archives
from urbanpv_core.io.buildings import catastro, citygml, gis, osm
from urbanpv_core.io.buildings.stock import Stock
from urbanpv_core.io.mistaken_files import HEAD_BYTES, SHAPEFILE_PIECES, refuse_other_kinds
from urbanpv_core.io.text import decode, read_bytes

_OSM_FORMATS = {".pbf": "pbf", ".osm": "osm", ".osm.gz": "osm.gz", ".osm.bz2": "osm.bz2"}


def read_buildings(path: str | Path) -> Stock:
    path = Path(path)
    with naming(path):
        return _from_zip(path) if path.suffix.lower() == ".zip" else _from_file(path)


def main_file(names: list[str]) -> str:
    """Which of several files that came together is the one to read; it finds the others by itself."""
    zips = [name for name in names if name.lower().endswith(".zip") and ".AD." not in name]
    readable = zips or [name for name in names if _is_readable(name)]
    return gis.choose(readable)[0] if readable else names[0]


def _from_file(path: Path, parts: Path | None = None) -> Stock:
    head, suffix = read_bytes(path, HEAD_BYTES), path.suffix.lower()
    refuse_other_kinds(head, suffix)
    if osm_format := _osm_format(path.name, head):
        return osm.read_osm(path, osm_format)
    if citygml.is_citygml(head):
        return citygml.read_citygml(path)
    if suffix == ".gml" and catastro.is_catastro_gml(head):
        return catastro.read_gml(path)
    if suffix in gis.SUFFIXES:
        return gis.read_gis(path, parts)
    raise _not_buildings()


def _from_zip(path: Path) -> Stock:
    read_bytes(path, HEAD_BYTES)
    with archives.opened(path) as archive:
        names = archives.members(archive)
    if catastro.is_catastro_zip(names):
        return catastro.read_zip(path)
    if not (readable := list(filter(_is_readable, names))):
        raise _not_buildings()
    chosen = [name for name in gis.choose(readable) if name]
    pieces = {f"{name.rpartition('.')[0]}{suffix}".lower() for name in chosen for suffix in SHAPEFILE_PIECES}
    with archives.unpacked(path, chosen + [name for name in names if name.lower() in pieces]) as files:
        return _from_file(*files[: len(chosen)])


def _is_readable(name: str) -> bool:
    return name.lower().endswith((*gis.SUFFIXES, *_OSM_FORMATS))


def _not_buildings() -> InputError:
    return InputError.of("buildings.unknown_format")


def holds_buildings(path: Path) -> bool:
    """Whether a file is meant as buildings, by its name and first bytes."""
    with naming(path):
        head, suffix = read_bytes(path, HEAD_BYTES), path.suffix.lower()
        refuse_other_kinds(head, suffix)
    if suffix == ".json":
        return '"inputs"' not in decode(head)
    return (
        suffix in (*gis.SUFFIXES, ".zip")
        or citygml.is_citygml(head)
        or _osm_format(path.name, head) is not None
    )


def _osm_format(name: str, head: bytes) -> str | None:
    named = next((kind for suffix, kind in _OSM_FORMATS.items() if name.lower().endswith(suffix)), None)
    return named or ("osm" if b"<osm" in head else None)
