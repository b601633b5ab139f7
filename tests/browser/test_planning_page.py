import json

import pandas as pd
import pypdf
import pytest
import shapely
from playwright.sync_api import expect

from tests.support import frame
from tools.driver import PHONE, click_roof, download, move_slider, open_page, press, served, settle, upload
from urbanpv_core import Scenario, run
from urbanpv_core.features.map.outlines import town_view


def in_use(results):
    """The sums, with each roof weighed by the chance that its building is in use."""
    return results.select_dtypes("number").mul(results["in_use"], axis=0).sum()


def keep(page, name):
    page.get_by_role("textbox", name="A name for the present settings").fill(name)
    press(page, "Keep this scenario")
    expect(page.locator(".st-key-compared")).to_contain_text(name)


@pytest.mark.parametrize("town_name", ["demo", "vilafranca"])
def test_compare_two_scenarios_and_check_the_workbook(request, browser, town_name, tmp_path):
    town = request.getfixturevalue(town_name)
    scenarios = {"=1+1": Scenario(), "<b>Grant</b>": Scenario(grant_share=0.4, price_level=1.05)}
    sums = {name: in_use(run(town, s, engine="regression")) for name, s in scenarios.items()}
    with served(town.folder) as url:
        page = open_page(browser, f"{url}/planning")
        press(page, "Scenarios", "tab")
        keep(page, "=1+1")
        page.locator(".st-key-planning_story").get_by_text("grant").click()
        settle(page)
        move_slider(page, "price_level", 1)
        keep(page, "<b>Grant</b>")
        covered = page.locator(".st-key-compared tr", has_text="Needs covered").locator("td")
        shares = [100 * s["self_consumed_kwh"] / s["demand_kwh"] for s in sums.values()]
        expect(covered).to_have_text([f"{share:.1f} %" for share in shares])

        press(page, "Download and share", "tab")
        expect(page.locator(".st-key-qr img")).to_be_visible()
        expect(page.get_by_test_id("stCode")).to_contain_text("grant_share=0.4")
        sheets = pd.read_excel(download(page, "Workbook", tmp_path), sheet_name=None, index_col=0)
        assert sheets["scenarios"]["savings_eur"].to_dict() == pytest.approx(
            {n: s["savings_eur"] for n, s in sums.items()}
        )
        assert in_use(sheets["roofs"])["grant_eur"] == pytest.approx(sums["<b>Grant</b>"]["grant_eur"])
        brief = pypdf.PdfReader(download(page, "Brief for councillors", tmp_path))
        assert any("<b>Grant</b>" in sheet.extract_text() for sheet in brief.pages)

        press(page, "Run the full model")
        physical = in_use(run(town, scenarios["<b>Grant</b>"]))["savings_eur"]
        error = 100 * (sums["<b>Grant</b>"]["savings_eur"] / physical - 1)
        difference = page.locator(".st-key-engines tr", has_text="Saving a year").locator("td").last
        expect(difference).to_have_text(f"{round(error, 1) + 0:.1f} %".replace("-", "−"))
        press(page, "Reset")
        assert "grant_share" not in page.url


def test_a_councils_own_files_stay_in_its_visit(browser, hamlet, tmp_path):
    west = frame({"name": "<i>West</i>", "geometry": shapely.box(-50, -5, 30, 90)}).to_crs(4326).to_json()
    with served(hamlet.folder) as url:
        page = open_page(browser, f"{url}/planning")
        totals = page.locator(".st-key-totals")
        expect(totals).to_contain_text("4 roofs")
        expect(totals).to_contain_text("1 building has no result")
        press(page, "Zoom out")
        view = town_view(hamlet)
        click_roof(page, hamlet, "<b>x</b>", view._replace(zoom=view.zoom - 1))
        expect(page.locator(".deck-tooltip")).to_have_text("<b>x</b>")

        page.get_by_text("Choose buildings").click()
        upload(page, "upload_districts", "notes.txt", b"not a map")
        expect(page.get_by_test_id("stAlert")).to_contain_text("notes.txt: it cannot be read")
        upload(page, "upload_districts", "districts.geojson", west.encode())
        expect(page.locator(".st-key-by_district")).to_contain_text("<i>West</i>")
        upload(page, "upload_protected", "listed.txt", b"007\n=1+1\n<b>x</b>\n")
        expect(totals).to_contain_text("1 roof would")

        press(page, "Real demand", "tab")
        upload(page, "upload_metered", "known.csv", b"id;kWh\nhouse;12000\n")
        expect(totals).to_contain_text("of the 12 MWh")
        press(page, "Scenarios", "tab")
        keep(page, "Real")
        saved = download(page, "Save to a file", tmp_path)
        assert json.loads(saved.read_text())["local_demand"]["building_kwh"] == {"house": 12000}

        other = open_page(browser, f"{url}/planning?typologies=SFH,nonsense&min_kwp=0.1&max_kwp=x", PHONE)
        expect(other.locator(".st-key-totals")).to_contain_text("of the 3.6 MWh")
        press(other, "Scenarios", "tab")
        upload(other, "upload_scenario", saved.name, saved.read_bytes())
        expect(other.locator(".st-key-totals")).to_contain_text("of the 12 MWh")
        assert other.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_links_to_the_pages_former_addresses_keep_their_choices(browser, hamlet):
    with served(hamlet.folder) as url:
        page = open_page(browser, f"{url}/town?town=hamlet&typologies=SFH&price_level=1.2&lang=en")
        expect(page.locator(".st-key-totals")).to_contain_text("of the 3.6 MWh")
        expect(page.locator(".st-key-price_level")).to_contain_text("120 %")
        page = open_page(browser, f"{url}/installation?lang=es")
        expect(page.get_by_role("heading", level=1)).to_contain_text("Monitorización")
