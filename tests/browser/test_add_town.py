import pytest
from playwright.sync_api import expect

from tests.replay import EMPERADOR, SOURCES, replaying
from tools import driver
from urbanpv_core import open_town


@pytest.fixture(params=SOURCES)
def services(request):
    with replaying(SOURCES[request.param]()) as server:
        yield server


def upload(page, key, path):
    page.locator(f".st-key-{key} input[type=file]").set_input_files(path)
    expect(page.locator(f".st-key-{key}")).to_contain_text(path.suffix)
    expect(page.locator(f".st-key-{key}").get_by_test_id("stFileChipIconSpinner")).to_have_count(0)
    driver.settle(page)


def test_emperador_is_added_from_its_zip_and_by_name_and_is_there_after_a_restart(
    browser, hamlet, services, weather_file, tmp_path
):
    settings = services.settings | {"URBANPV_HOME": str(tmp_path)}
    with driver.served(hamlet.folder, settings=settings) as address:
        page = driver.open_page(browser, f"{address}/add_town")
        page.get_by_role("tab", name="From files").click()
        (buildings := tmp_path / "A.ES.SDGC.BU.46119.zip").write_bytes(services.files[EMPERADOR])
        upload(page, "buildings_files", buildings)
        upload(page, "weather_file", weather_file)
        page.get_by_role("button", name="Add the town").click()
        expect(driver.metric(page, "quality").first).to_have_text("67")
        expect(page.get_by_text("In ruins: 1")).to_be_visible()
        assert services.requests == []

        page.get_by_role("button", name="See its roofs").click()
        expect(page.get_by_role("heading", level=1)).to_contain_text("Emperador")
        driver.settle(page)
        town = open_town(tmp_path / "towns" / "emperador")
        driver.click_roof(page, town, driver.large_roofs_in_view(town, 1)[0])

        page.get_by_role("link", name="Add a town").click()
        page.get_by_role("textbox", name="The town's name").fill("emperador")
        page.keyboard.press("Enter")
        expect(page.get_by_text("Emperador, Valencia")).to_be_visible()
        page.get_by_role("button", name="Download and add").click()
        expect(page.get_by_text("With an address: 1")).to_be_visible()

    with driver.served(hamlet.folder, settings=settings) as address:
        page = driver.open_page(browser, address)
        driver.choose(page, "town", "Emperador (2)")
        expect(page.get_by_role("heading", level=1)).to_contain_text("Emperador")
        expect(page.get_by_text("PVGIS © European Union")).to_be_visible()
        expect(page.get_by_role("link", name="Add a town")).to_be_visible()

        proxied = browser.new_context(extra_http_headers={"X-Forwarded-For": "127.0.0.1"}).new_page()
        proxied.goto(address)
        expect(proxied.get_by_role("link", name="My roof")).to_be_visible()
        expect(proxied.get_by_role("link", name="Add a town")).to_have_count(0)
