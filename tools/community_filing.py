"""Take the community view to its distributor's file as an officer would, with made-up codes, in any language."""

from pathlib import Path

import pandas as pd
from playwright.sync_api import Page, expect

from tools import driver
from tools.made_up_files import supply_code

CAU = f"{supply_code(999_999)}1FA000"


def download_distributor_file(page: Page, folder: Path) -> Path:
    """From the opened view: fill the list of members in, upload it, give the system's code, and download."""
    members = pd.read_excel(download_from(page, "community_list_out", folder), dtype=str)
    members["cups"] = [supply_code(number) for number in range(len(members))]
    driver.upload(page, "community_list_in", "members.csv", members.to_csv(index=False).encode())
    expect(page.locator(".st-key-community_cups input")).to_have_value(supply_code(0))
    driver.type_number(page, "community_cau", CAU)
    expect(page.locator(".st-key-community_filing").get_by_test_id("stAlertContentSuccess")).to_be_visible()
    driver.settle(page)
    return download_from(page, "community_filing", folder)


def download_from(page: Page, key: str, folder: Path) -> Path:
    """What the download button in that container gives."""
    return driver.download(
        page, page.locator(f".st-key-{key}").get_by_role("button").locator("p").inner_text(), folder
    )
