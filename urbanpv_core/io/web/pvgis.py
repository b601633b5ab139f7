"""A place's typical year from PVGIS."""

from pathlib import Path

from urbanpv_core.errors import InputError
from urbanpv_core.io.weather.reader import read_weather
from urbanpv_core.io.web.connection import RetryableError
from urbanpv_core.io.web.downloads import download
from urbanpv_core.io.web.settings import required_address


def download_typical_year(latitude: float, longitude: float) -> Path:
    def check(path: Path) -> None:
        try:
            read_weather(path)
        except InputError:
            raise RetryableError from None

    query = {"lat": f"{latitude:.3f}", "lon": f"{longitude:.3f}", "outputformat": "json"}
    name = f"tmy_{query['lat']}_{query['lon']}.json"
    return download(f"{required_address('PVGIS')}/tmy", name, check, query=query, patience_s=120)
