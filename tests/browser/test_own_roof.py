import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests.support import real
from tools.driver import (
    PHONE,
    choose,
    metric,
    move_slider,
    open_page,
    search,
    served,
    settle,
    type_number,
    upload,
)
from urbanpv_core import Offer, Pitch, Scenario, read_load, roof


def check_shares(page, figures):
    for name in ("self_sufficiency", "self_consumption"):
        expect(metric(page, name)).to_have_text(f"{100 * figures[name]:.0f} %")


def tap(page, text):
    page.get_by_text(text).first.click()
    settle(page)


def test_from_search_to_upload_to_pdf_on_a_phone_in_spanish(browser, vilafranca):
    house = vilafranca.buildings.query("typology == 'TH' and status == 'ok' and max_modules > 12")["id"].iloc[
        0
    ]
    meter, scenario = real("meters/datadis_quoted_2022.csv"), Scenario(price_level=1.2)
    with served(vilafranca.folder) as url:
        page = open_page(browser, url, PHONE, "es-ES")
        expect(page.get_by_role("heading", level=1)).to_contain_text("Tejados solares")
        search(page, f"{house.lower()}0001AB")
        move_slider(page, "price_level", 4)
        standard = roof(vilafranca, house, scenario, engine="regression").figures
        check_shares(page, standard)

        tap(page, "Hazlo tuyo:")
        tap(page, "Con el archivo de mi contador")
        upload(page, "meter_file", meter.name, meter.read_bytes())
        expect(page.get_by_text("del 1 ene 2022 al 31 dic 2022")).to_contain_text("2.262 kWh")
        check_shares(page, standard)  # shown, and not yet used
        tap(page, "Usar este consumo")
        mine = roof(vilafranca, house, scenario, load=read_load(meter)).figures
        check_shares(page, mine)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]

        with page.expect_download() as download:
            page.get_by_role("button", name="Informe (PDF)").click()
        first, _ = (
            " ".join(sheet.extract_text().split()) for sheet in PdfReader(download.value.path()).pages
        )
        assert house in first
        assert f"Consumo cubierto {100 * mine['self_sufficiency']:.0f} %" in first

        other = open_page(browser, page.url, locale="en-GB")
        expect(other.locator(".st-key-card")).to_contain_text(f"Casa entre medianeras · {house}")
        expect(other.locator(".st-key-price_level")).to_contain_text("120 %")
        check_shares(other, standard)  # The meter file stayed with its owner.


def test_bad_uploads_get_one_sentence_and_lose_nothing(browser, hamlet):
    good = roof(hamlet, "house", Scenario(load_profile="very-day-heavy")).hourly["load_kwh"].to_csv().encode()
    bad = {
        "not a meter file": b"name,age\nAna,3\n",
        "the file is empty": b"",
        "cut short": good[: good.index(b"2026-03-01") + 7],
        "larger than 10 MB": good * 30,
    }
    with served(hamlet.folder) as url:
        page = open_page(browser, f"{url}/?roof=house&cost_level=0.8")
        tap(page, "Make it mine:")
        tap(page, "From my meter's file")
        upload(page, "meter_file", "good.csv", good)
        tap(page, "Use this consumption")
        expect(page.get_by_text("This consumption is in use.")).to_be_visible()
        card = page.locator(".st-key-card").text_content()
        for cause, content in bad.items():
            upload(page, "meter_file", "bad.csv", content)
            expect(page.get_by_test_id("stAlertContentError")).to_contain_text(cause)
            assert page.locator(".st-key-card").text_content() == card


def test_own_roof_offer_and_battery(browser, hamlet):
    with served(hamlet.folder) as url:
        page = open_page(browser, f"{url}/?roof=house")
        tap(page, "Make it mine:")
        page.get_by_role("tab", name="Roof").click()
        choose(page, "my_shape", "Two slopes")
        type_number(page, "my_panels", 6)
        page.get_by_role("tab", name="Offer").click()
        type_number(page, "my_grant_eur", "90.000")
        expect(page.get_by_test_id("stAlertContentError")).to_contain_text("must be less than the cost")
        type_number(page, "my_grant_eur", "")
        type_number(page, "my_quote_eur", "4.100")
        page.get_by_role("tab", name="Battery").click()
        type_number(page, "my_battery_kwh", 5)
        options = {"pitch": Pitch(tilt=20, azimuth=180, gabled=True), "offer": Offer(quote_eur=4100)}
        check_shares(page, roof(hamlet, "house", kwp=3, battery_kwh=5, **options).figures)
        expect(page.get_by_role("row", name="Cost").locator("td")).to_have_text(["4,100 €", "7,200 €"])
        tap(page, "Back to the typical figures")
        check_shares(page, roof(hamlet, "house").figures)


@pytest.mark.parametrize(
    "query",
    ["roof=nobody&price_level=lots&billing=barter&lang=xx&demand_level=nan", "town=../../etc&roof=house"],
)
def test_nonsense_in_a_link_gives_the_defaults_and_a_notice(browser, hamlet, query):
    with served(hamlet.folder) as url:
        page = open_page(browser, f"{url}/?{query}")
        expect(page.get_by_text("Part of the link was not understood")).to_be_visible()
        expect(page.locator(".st-key-card")).to_contain_text("Click a roof")
        expect(page.locator(".st-key-price_level")).to_contain_text("100 %")


def test_choices_outlast_a_change_of_language(browser, hamlet):
    with served(hamlet.folder) as url:
        page = open_page(browser, f"{url}/?roof=house")
        choose(page, "billing", "feed-in")
        choose(page, "map_colour", "Yearly return")
        tap(page, "Make it mine:")
        page.get_by_role("tab", name="Roof").click()
        choose(page, "my_shape", "One slope")
        choose(page, "language", "Español")
        move_slider(page, "demand_level", 4)
        scenario = Scenario(billing="feed-in", demand_level=1.2)
        check_shares(page, roof(hamlet, "house", scenario, pitch=Pitch(tilt=20, azimuth=180)).figures)
        for key, label in (
            ("billing", "Te la pagan toda (venta)"),
            ("map_colour", "Rentabilidad anual"),
            ("my_shape", "A un agua"),
        ):
            expect(page.locator(f".st-key-{key}").get_by_role("combobox")).to_have_value(label)
