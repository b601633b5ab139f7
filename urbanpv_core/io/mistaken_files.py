"""Files that are picked by mistake, told by their first bytes."""

from urbanpv_core.errors import InputError
from urbanpv_core.io.surveys import headers

SHAPEFILE_PIECES = (".shx", ".dbf", ".prj", ".cpg")


HEAD_BYTES = 8192


def refuse_other_kinds(head: bytes, suffix: str) -> None:
    """Name the files that are picked by mistake."""
    if headers.is_cloud(head):
        raise InputError(
            "this is a LiDAR point cloud; give it to build with --lidar, beside a file of footprints"
        )
    if headers.raster_driver(head):
        raise InputError("this is a raster; give it to build with --dsm, beside a file of footprints")
    if b"<feed" in head and b"/Atom" in head:
        raise InputError(
            "this is a feed that lists downloads; use the zip that it links to, or urbanpv fetch"
        )
    if suffix in SHAPEFILE_PIECES:
        raise InputError("this is one piece of a Shapefile; give its .shp file, with the others beside it")
