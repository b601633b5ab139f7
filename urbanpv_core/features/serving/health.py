"""Ask the servers on this computer whether they are ready, for a service manager or a container."""

import http.client
import os
import time
from collections.abc import Iterable
from contextlib import closing

from urbanpv_core.features.serving.server import LOOPBACK


def not_ready(ports: Iterable[int], wait_s: float = 0) -> list[int]:
    """The ports that still have no ready app after that long."""
    left, deadline = list(ports), time.monotonic() + wait_s
    while (left := [port for port in left if not _is_ready(port)]) and time.monotonic() < deadline:
        time.sleep(0.2)
    return left


def _is_ready(port: int) -> bool:
    base = f"/{os.environ.get('STREAMLIT_SERVER_BASE_URL_PATH', '').strip('/')}".rstrip("/")
    try:
        with closing(http.client.HTTPConnection(LOOPBACK, port, timeout=10)) as connection:
            connection.request("GET", f"{base}/health")
            return b'"state":"ready"' in connection.getresponse().read(1000)
    except (OSError, OverflowError, http.client.HTTPException):
        return False
