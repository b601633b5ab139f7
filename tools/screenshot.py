"""python -m tools.screenshot: take the manual's pictures of the demo town."""

import tempfile
from pathlib import Path

from tools import driver
from urbanpv_core import build_demo
from urbanpv_core.resources import ROOT

with tempfile.TemporaryDirectory() as scratch:
    town = build_demo(Path(scratch) / "demo")
    with driver.chromium() as browser, driver.served(Path(scratch) / "demo") as url:
        roof_page = driver.open_page(browser, url)
        driver.click_roof(roof_page, town, driver.large_roofs_in_view(town, 1)[0])
        for name, page in {
            "roof": roof_page,
            "planning": driver.open_page(browser, f"{url}/planning"),
        }.items():
            page.mouse.move(0, 0)
            page.wait_for_timeout(3000)
            page.screenshot(path=ROOT / "docs" / f"{name}-page.png")
