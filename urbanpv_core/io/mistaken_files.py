"""Files that are picked by mistake, told by their first bytes."""

from urbanpv_core.errors import InputError
from urbanpv_core.io.surveys import headers

SHAPEFILE_PIECES = (".shx", ".dbf", ".prj", ".cpg")
HEAD_BYTES = 8192


def refuse_other_kinds(head: bytes, suffix: str) -> None:
    """Name the files that are picked by mistake."""
    if headers.is_cloud(head):
        raise InputError.of("files.is_a_point_cloud")
    if headers.raster_driver(head):
        raise InputError.of("files.is_a_raster")
    if b"<feed" in head and b"/Atom" in head:
        raise InputError.of("files.is_a_feed")
    if suffix in SHAPEFILE_PIECES:
        raise InputError.of("files.is_a_shapefile_piece")
