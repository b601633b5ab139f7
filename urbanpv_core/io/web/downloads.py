"""Downloads that are cached, retried, checked, and never left half-written."""

import hashlib
import os
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import requests
from urllib3.exceptions import MaxRetryError

from urbanpv_core.errors import DownloadError
from urbanpv_core.helpers.files import replacing
from urbanpv_core.i18n import Message
from urbanpv_core.resources import home

#: Nominatim and Overpass refuse clients that do not say who they are.
HEADERS = {"User-Agent": "urbanpv (solar cadastre)"}
#: The pause before each new attempt.
WAITS_S: tuple[float, ...] = (2, 6, 20)
MAX_BYTES = 2_000_000_000

_SERVICES = {
    "CATASTRO": "https://www.catastro.hacienda.gob.es/INSPIRE",
    "INE": "https://www.ine.es/jaxi/files/tpx/es/csv_bdsc",
    "PVGIS": "https://re.jrc.ec.europa.eu/api/v5_3",
    "GEOCODER": "https://nominatim.openstreetmap.org",
    "OVERPASS": "https://overpass-api.de/api",
}
_FRESH_S = 30 * 86_400
_CONNECT_S, _LONGEST_WAIT_S = 10, 120
_PASSING_FAULTS = (408, 425, 429, 500, 502, 503, 504, 529)


class Spoiled(Exception):
    """An attempt failed, and is worth `retries` more, after at least `wait_s`."""

    def __init__(self, reason: str = "", *, retries: int = len(WAITS_S), wait_s: float = 0) -> None:
        super().__init__(reason or Message("web.not_the_data"))
        self.retries, self.wait_s = retries, wait_s


def is_offline() -> bool:
    return os.environ.get("URBANPV_OFFLINE", "").strip().lower() not in ("", "0", "false", "no", "off")


def address_of(service: str) -> str | None:
    """A service's base address, from the setting URBANPV_<service>; None if that is `off`.

    URBANPV_OFFLINE turns off every service that has no setting of its own.
    """
    address = os.environ.get(f"URBANPV_{service}", "").strip() or (
        "off" if is_offline() else _SERVICES[service]
    )
    return None if address.lower() == "off" else address.rstrip("/")


def required_address(service: str) -> str:
    if address := address_of(service):
        return address
    raise DownloadError.of("web.service_off", service=service)


def download(
    url: str,
    name: str,
    check: Callable[[Path], object],
    *,
    query: Mapping[str, object] | None = None,
    patience_s: float = 60,
    before: Callable[[], object] = lambda: None,
) -> Path:
    """The answer from `url`, as a file called `name` in the cache.

    `check` raises `Spoiled` for an answer that must not be kept, and `before` runs ahead of each request.
    A copy is used for a month, and for longer if the service cannot renew it.
    """
    url += f"?{urlencode(query)}" if query else ""
    path = home() / "downloads" / hashlib.sha256(url.encode()).hexdigest()[:16] / name
    usable = _passes(path, check)
    if usable and time.time() - path.stat().st_mtime < _FRESH_S:
        return path
    attempt = 0
    while True:
        try:
            before()
            with replacing(path) as draft:
                _receive(url, draft, patience_s)
                check(draft)
            return path
        except Spoiled as fault:
            if usable:
                return path
            if attempt >= fault.retries:
                raise DownloadError.of("files.about", name=urlsplit(url).netloc, problem=fault) from None
            time.sleep(min(max(WAITS_S[attempt], fault.wait_s), _LONGEST_WAIT_S))
            attempt += 1


def _passes(path: Path, check: Callable[[Path], object]) -> bool:
    with suppress(Spoiled, OSError):
        check(path)
        return True
    return False


def _receive(url: str, target: Path, patience_s: float) -> None:
    try:
        with requests.get(url, headers=HEADERS, timeout=(_CONNECT_S, patience_s), stream=True) as response:
            _check_status(response)
            with target.open("wb") as file:
                for chunk in response.iter_content(1 << 16):
                    file.write(chunk)
                    if file.tell() > MAX_BYTES:
                        raise Spoiled(Message("web.answer_too_large", most_gb=MAX_BYTES / 1e9), retries=0)
    except requests.exceptions.SSLError:
        reason = Message("web.bad_certificate")
        raise Spoiled(reason, retries=1) from None
    except requests.RequestException as error:
        # With no network, nobody should sit through every pause.
        if error.args and isinstance(error.args[0], MaxRetryError):
            raise Spoiled(Message("web.unreachable"), retries=1) from None
        raise Spoiled(Message("web.connection_cut")) from None


def _check_status(response: requests.Response) -> None:
    status = f"HTTP {response.status_code}"
    if response.status_code in _PASSING_FAULTS:
        asked = response.headers.get("Retry-After", "")
        raise Spoiled(Message("web.busy", status=status), wait_s=int(asked) if asked.isdecimal() else 0)
    if response.status_code != 200:
        with suppress(ValueError, KeyError, TypeError):
            status += (
                f", {str(response.json()['message'])[:200]}"  # PVGIS says what was wrong with the request.
            )
        raise Spoiled(Message("web.refused", status=status), retries=0)
