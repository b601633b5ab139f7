import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect

from tools import driver
from urbanpv_core.features.community.answer import community
from urbanpv_core.features.community.member_list import Member

BLOCK = "=1+1"


@pytest.fixture(scope="module")
def app(chromium, demo, hamlet, tmp_path_factory):
    unvalidated = tmp_path_factory.mktemp("served") / "demo"
    shutil.copytree(demo.folder, unvalidated, ignore=shutil.ignore_patterns("validation.json"))
    with driver.served(unvalidated, hamlet.folder) as address:
        yield address


def test_the_method_page_of_a_town_that_was_never_validated(browser, app):
    page = driver.open_page(browser, f"{app}/method")
    expect(page.locator(".st-key-real_world")).to_contain_text("14 % high")
    driver.press(page, "How it works", "tab")
    expect(page.locator("svg").get_by_text("2. Trace the shade")).to_be_visible()
    driver.press(page, "Assumptions", "tab")
    page.get_by_text("Money over time").click()
    expect(page.get_by_role("row").filter(has_text="Inflation")).to_contain_text("Catarroja study, Table 4")
    driver.press(page, "Quick estimate", "tab")
    expect(page.locator(".st-key-method_errors")).to_contain_text("Terraced house")
    expect(page.get_by_role("button", name="Compare with the study")).to_be_visible()
    driver.press(page, "Regressions", "tab")
    expect(page.locator(".st-key-method_coefficients")).to_contain_text("Steadiness")


def test_the_method_page_of_a_town_too_small_for_regressions(browser, app):
    page = driver.open_page(browser, f"{app}/method?town=hamlet&lang=es", driver.PHONE)
    for name in ("Estimación rápida", "Regresiones"):
        driver.press(page, name, "tab")
        expect(page.get_by_role("tabpanel", name=name).get_by_text("muy pocos edificios")).to_be_visible()


def test_a_block_adds_its_shop_from_a_file_and_downloads_the_shares(browser, app, hamlet, tmp_path):
    page = driver.open_page(browser, f"{app}/planning?town=hamlet&roof=%3D1%2B1")
    driver.press(page, "Energy community", "tab")
    answer = page.locator(".st-key-community_answer")
    expect(answer).to_contain_text("17 homes and businesses")  # The house next door is suggested.
    house = page.locator("[class*=st-key-community_plan] .scatterlayer .point").first
    house.scroll_into_view_if_needed()
    house.click(force=True, delay=100)
    expect(answer).to_contain_text("16 homes and businesses")
    page.get_by_text("Shops, size, distance").click()
    (tmp_path / "list.csv").write_text(
        "id,name,use,annual_demand_kwh\n=1+1,,,\n=1+1,<b>x</b>,tertiary,9000\n"
    )
    page.locator(".st-key-community_file input[type=file]").set_input_files(tmp_path / "list.csv")
    expect(answer).to_contain_text("17 homes and businesses")
    driver.settle(page)
    members = driver.download(page, "Members (CSV)", tmp_path)
    expected = community(hamlet, [BLOCK], [BLOCK, Member(BLOCK, "tertiary", 1, 9000)]).members["optimised"]
    assert pd.read_csv(members)["savings_eur"].tolist() == pytest.approx(list(expected["savings_eur"]))
