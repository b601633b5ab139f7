"""INE's census of dwellings."""

from pathlib import Path

from urbanpv_core.errors import InputError
from urbanpv_core.io.census.reader import read_census
from urbanpv_core.io.web.downloads import Spoiled, download, required_address

_TABLE = "59531.csv"


def download_census() -> Path:
    return download(f"{required_address('INE')}/{_TABLE}", _TABLE, _check)


def _check(path: Path) -> None:
    try:
        read_census(path)
    except InputError:
        raise Spoiled from None
