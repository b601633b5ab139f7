"""How good a town's input was."""

from typing import NamedTuple

import pandas as pd

from urbanpv_core.town.town import Town
from urbanpv_core.vocabulary import Status

_REPAIR = r"footprint-repaired|id-repeated|id-missing|bad-[a-z-]+"


class Quality(NamedTuple):
    """Counts of buildings."""

    read: int
    repaired: int
    #: Those with no result, by their status.
    skipped: dict[str, int]
    heights_guessed: int
    uses_guessed: int
    with_address: int
    #: `id`, `status` and `repairs` of each building that was repaired or skipped.
    listed: pd.DataFrame
    #: What was left out of the file.
    remarks: tuple[str, ...] = ()


def input_quality(town: Town) -> Quality:
    """What was read, repaired, skipped and guessed when the town was built."""
    buildings = town.buildings
    notes, skipped = buildings["notes"], buildings["status"] != Status.OK
    repairs = notes.str.findall(_REPAIR).str.join(" ")
    listed = pd.DataFrame(buildings[["id", "status"]]).assign(repairs=repairs)
    return Quality(
        read=len(buildings),
        repaired=int((repairs != "").sum()),
        skipped=buildings["status"][skipped].value_counts().to_dict(),
        heights_guessed=int(notes.str.contains("height-guessed").sum()),
        uses_guessed=int(notes.str.contains("use-guessed").sum()),
        with_address=int(buildings["address"].count()) if "address" in buildings else 0,
        listed=listed[skipped | (repairs != "")],
        remarks=town.manifest.remarks,
    )
