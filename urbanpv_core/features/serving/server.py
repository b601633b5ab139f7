"""Start the app. Streamlit runs as a program of its own, so this package never imports it."""

import http.client
import ipaddress
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

from urbanpv_core.errors import InputError, error_context
from urbanpv_core.resources import DATA, ROOT, home

LOOPBACK = "127.0.0.1"
TOWNS_VARIABLE, ADDING_VARIABLE = "URBANPV_TOWNS", "URBANPV_ADD_TOWNS"
SITE_VARIABLE = "URBANPV_SITE"

_PROXY_HEADERS = ("forwarded", "via", "x-forwarded-", "x-real-ip", "cf-connecting-ip")


def served_folders() -> list[Path]:
    """The town folders that the app was started with."""
    return [Path(name) for name in os.environ.get(TOWNS_VARIABLE, "").split(os.pathsep) if name]


def added_towns_home() -> Path:
    """Where the towns that were added on the page are kept."""
    return home() / "towns"


class AddTownPolicy:
    """Decides who may add towns: as the operator says, or else only someone at this computer.

    A reverse proxy makes a loopback app public. One visit through it shuts the door for everyone, because
    a later visitor could forge the headers of a local one.
    """

    def __init__(self) -> None:
        self._public = False

    def admits(self, address: str | None, headers: Mapping[str, str]) -> bool:
        """`address` is where the app listens, and `headers` are the visitor's."""
        if setting := os.environ.get(ADDING_VARIABLE, "").strip().lower():
            return setting == "on"
        headers = {name.lower(): value for name, value in headers.items()}
        hosts = (f"//{headers.get('host', '')}", headers.get("origin", ""))
        if not all(map(_names_loopback, hosts)) or any(name.startswith(_PROXY_HEADERS) for name in headers):
            self._public = True
        return _is_loopback(address) and not self._public


def _names_loopback(url: str) -> bool:
    try:
        return _is_loopback(urlsplit(url).hostname)
    except ValueError:
        return False


def _is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def serve(
    folders: Sequence[str | Path] = (),
    port: int | None = None,
    address: str = LOOPBACK,
    add_towns: bool | None = None,
    site: str | Path | None = None,
    processes: int = 1,
) -> int:
    """Run the app until it is stopped. With no folders it shows the demo town.

    `add_towns` lets every visitor add towns, or none. By default only those at this computer may.
    Several `processes` listen on the ports from `port` up, for a proxy to share the visitors among.
    """
    _check_files(folders, site)
    command = [sys.executable, "-m", "streamlit", "run", str(ROOT / "app.py"), f"--server.address={address}"]
    command.append("--browser.gatherUsageStats=false")
    if processes != 1:
        if not (processes > 1 and port and folders and hasattr(os, "fork")):
            raise InputError(
                "--processes needs a number from 1, a --port and a town folder, and Linux or macOS"
            )
        launch = (
            f"import sys; sys.path.insert(0, {str(ROOT)!r}); from pages.server.processes import main; main()"
        )
        command[1:3] = ["-c", launch, str(port), str(processes)]
    elif port is not None:
        command.append(f"--server.port={port}")
    for number in range(processes if port is not None else 0):
        _check_port(address, (port or 0) + number)
    environment = os.environ | {
        TOWNS_VARIABLE: os.pathsep.join(str(Path(folder).resolve()) for folder in folders)
    }
    if site:
        from urbanpv_core.features.site import read_site

        environment[SITE_VARIABLE] = str(Path(site).resolve())
        if colour := read_site(site).colour:
            command.append(f"--theme.primaryColor={colour}")
    if add_towns is not None:
        environment[ADDING_VARIABLE] = "on" if add_towns else "off"
    if os.name == "posix":
        os.execve(sys.executable, command, environment)  # One process, so that a signal stops all of it.
    return subprocess.call(command, env=environment)


def _check_files(folders: Sequence[str | Path], site: str | Path | None) -> None:
    if not (folders or site):
        return
    from urbanpv_core.features.site import read_site
    from urbanpv_core.io.text import read_toml
    from urbanpv_core.town.store import read_manifest

    names = [read_manifest(folder).name for folder in folders] or [read_toml(DATA / "demo.toml")["name"]]
    if site:
        council = read_site(site)
        with error_context(site):
            council.check_is_for(names)


def _check_port(address: str, port: int) -> None:
    try:
        socket.create_server(
            (address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET
        ).close()
    except (OSError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {address}, port {port} ({error}); choose another with --port"
        ) from None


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
