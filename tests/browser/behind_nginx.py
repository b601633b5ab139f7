"""The proxy of docs/deployment.md, as it is written there.

It needs nginx, so its name keeps it out of `make test`; `make test-proxy` runs it.
"""

import re
import shutil
import subprocess
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tools.driver import click_roof, free_port, open_page, served, settle, upload, wait_for_port
from urbanpv_core import roof
from urbanpv_core.resources import ROOT


@contextmanager
def nginx(folder, upstream, path):
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    assert program, "this test needs nginx"
    block = re.search(
        r"```nginx\n(.*?)```", (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8"), re.DOTALL
    )[1]
    block = block.replace("http://127.0.0.1:8501", upstream).replace("location /", f"location {path}")
    spools = "".join(
        f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    port = free_port()
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} "
        f"http {{ access_log off; {spools} server {{ listen 127.0.0.1:{port}; {block} }} }}"
    )
    with subprocess.Popen([program, "-e", "stderr", "-c", folder / "nginx.conf"]) as proxy:
        try:
            wait_for_port(proxy, port)
            yield f"http://127.0.0.1:{port}{path}"
        finally:
            proxy.kill()


@pytest.mark.parametrize("path", ["/", "/solar/"])
def test_through_a_reverse_proxy(browser, hamlet, tmp_path, path):
    settings = {"STREAMLIT_SERVER_BASE_URL_PATH": path.strip("/")}
    with served(hamlet.folder, settings=settings) as upstream, nginx(tmp_path, upstream, path) as url:
        page = open_page(browser, f"{url}town")
        expect(page.get_by_role("link", name="Add a town")).to_have_count(0)
        page.get_by_role("link", name="My roof").click()
        settle(page)
        click_roof(page, hamlet, "house")
        page.get_by_text("My meter, home").click()
        upload(page, "meter_file", "mine.csv", roof(hamlet, "house").hourly["load_kwh"].to_csv().encode())
        expect(page.get_by_text("The file has")).to_contain_text("4,400 kWh")
        with page.expect_download() as download:
            page.get_by_role("button", name="Report (PDF)").click()
        assert download.value.path().read_bytes().startswith(b"%PDF")
