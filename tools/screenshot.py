"""python -m tools.screenshot: take the manual's pictures of the demo town."""

import tempfile
from pathlib import Path

from tools import driver
from urbanpv_core import build_demo
from urbanpv_core.resources import ROOT

with tempfile.TemporaryDirectory() as scratch:
    town = build_demo(Path(scratch) / "demo")
    house = town.buildings.query("typology == 'TH' and roof_type == 'gabled' and max_modules > 20")[
        "id"
    ].iloc[40]
    with driver.chromium() as browser, driver.served(Path(scratch) / "demo") as url:
        laptop, phone = driver.open_page(browser, url), driver.open_on_a_phone(browser, url, "en-GB")
        for page in (laptop, phone):
            driver.search(page, house)
            driver.type_number(page, "bill", 95)
            page.locator(".st-key-bill input").blur()
        phone.locator(".st-key-map_frame").evaluate("map => map.scrollIntoView()")
        phone.locator(".st-key-card").evaluate("card => card.scrollIntoView({block: 'end'})")
        pages = {
            "roof-page": laptop,
            "roof-phone": phone,
            "planning-page": driver.open_page(browser, f"{url}/planning"),
        }
        for name, page in pages.items():
            page.wait_for_timeout(3000)
            page.screenshot(path=ROOT / "docs" / f"{name}.png")
