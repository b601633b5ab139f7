"""A height survey's part in a build: reading it once, and saying how well it served."""

import json

import pandas as pd
import pyproj
import shapely

from urbanpv_core.errors import InputError, naming
from urbanpv_core.geometry.shade.surface import EDGE_M
from urbanpv_core.geometry.site import parse_crs
from urbanpv_core.geometry.surveys.cloud import Cloud, sort_into_blocks
from urbanpv_core.geometry.surveys.measuring import NEWER, NOT_COVERED, UNCLEAR
from urbanpv_core.helpers.files import replacing
from urbanpv_core.helpers.progress import Progress
from urbanpv_core.i18n import Message, from_stored, to_stored
from urbanpv_core.io.buildings.stock import Stock
from urbanpv_core.io.surveys.files import SurveyFiles
from urbanpv_core.io.surveys.points import Bounds, SurveyArea
from urbanpv_core.town.build.checkpoints import Checkpoints
from urbanpv_core.vocabulary import Status

_REMARKS = "remarks.json"
#: Where more of the covered buildings than this are missing from a survey, the survey is at fault.
_MOST_NEWER, _ENOUGH_TO_JUDGE = 0.8, 5


def read_cloud(
    files: SurveyFiles,
    stock: Stock,
    buildings_crs: pyproj.CRS,
    shade_radius_m: float,
    checkpoints: Checkpoints,
    progress: Progress,
) -> tuple[Cloud, list[str]]:
    """The survey around the buildings of `stock`, which is on its metric plane; and warnings."""
    folder, reach_m = checkpoints.path("cloud"), shade_radius_m + EDGE_M
    footprints = shapely.STRtree(shapely.make_valid(stock.buildings.geometry.to_numpy()))

    def wants(bounds: Bounds) -> bool:
        return bool(len(footprints.query(shapely.box(*bounds).buffer(reach_m, join_style="mitre"))))

    if not folder.exists():
        site = SurveyArea(
            stock.buildings.crs, wants, buildings_crs, parse_crs(files.crs) if files.crs else None
        )
        chunks = files.read(site, lambda done: progress(0.02 + 0.08 * done, "survey"))
        with replacing(folder, named=False) as draft:
            draft.mkdir()
            sort_into_blocks(chunks, footprints, reach_m, draft)
            remarks = []
            if site.borrowed_crs:
                remarks.append(Message("surveys.crs_borrowed", crs=buildings_crs.name))
            (draft / _REMARKS).write_text(json.dumps(list(map(to_stored, remarks))), encoding="utf-8")
            if not Cloud(draft).blocks:
                with naming(files.label):
                    raise _elsewhere()
    return Cloud(folder), list(map(from_stored, json.loads((folder / _REMARKS).read_bytes())))


def verdict(buildings: pd.DataFrame) -> list[str]:
    """Warnings on the buildings that the survey does not show. A survey that shows next to none is refused."""
    notes = buildings["notes"][buildings["status"] != Status.NO_FOOTPRINT]
    outside, newer, unclear = (int(notes.str.contains(note).sum()) for note in (NOT_COVERED, NEWER, UNCLEAR))
    shown = int(buildings["roof_type"].notna().sum())
    covered = shown + newer + unclear
    if not covered:
        raise _elsewhere()
    if covered >= _ENOUGH_TO_JUDGE and newer > _MOST_NEWER * covered:
        raise InputError.of("surveys.bare_ground", bare=newer, covered=covered)
    if not (outside or newer or unclear):
        return []
    return [Message("surveys.roofs_shown", shown=shown, outside=outside, newer=newer, unclear=unclear)]


def _elsewhere() -> InputError:
    return InputError.of("surveys.elsewhere")
