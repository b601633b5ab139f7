"""INE's census of dwellings."""

from pathlib import Path

from urbanpv_core.errors import InputError
from urbanpv_core.io.census.reader import read_census
from urbanpv_core.io.web.connection import RetryableError
from urbanpv_core.io.web.downloads import download
from urbanpv_core.io.web.settings import required_address

TABLE = "59531.csv"


def download_census() -> Path:
    return download(f"{required_address('INE')}/{TABLE}", TABLE, _check)


def _check(path: Path) -> None:
    try:
        read_census(path)
    except InputError:
        raise RetryableError from None
