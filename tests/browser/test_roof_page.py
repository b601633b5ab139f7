import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tools.driver import (
    choose,
    click_roof,
    large_roofs_in_view,
    metric,
    move_slider,
    open_page,
    open_panel,
    pixel_of,
    press,
    search,
    served,
    settle,
    the_map,
    wait_until,
)
from urbanpv_core import Scenario, roof, run
from urbanpv_core.features.map import colours
from urbanpv_core.features.map.outlines import building_view


def expected_texts(figures):
    years = figures["lasting_payback_years"]
    return {
        "self_sufficiency": f"{100 * figures['self_sufficiency']:.0f} %",
        "self_consumption": f"{100 * figures['self_consumption']:.0f} %",
        "lasting_payback_years": f"{years:.{1 if years < 9.95 else 0}f} years",
        "irr": f"{100 * figures['irr']:.0f} %",
    }


def check_card(page, figures):
    for name, text in expected_texts(figures).items():
        expect(metric(page, name)).to_have_text(text)


@pytest.mark.parametrize("name", ["demo", "vilafranca", "vallirana"])
def test_click_slide_choose_and_run_the_physical_model(request, browser, name):
    town = request.getfixturevalue(name)
    chosen = large_roofs_in_view(town, 1)[0]
    with served(town.folder) as url:
        page = open_page(browser, url)
        click_roof(page, town, chosen)
        check_card(page, roof(town, chosen, engine="regression").figures)

        move_slider(page, "price_level", 8)
        check_card(page, roof(town, chosen, Scenario(price_level=1.4), engine="regression").figures)

        choose(page, "billing", "net metering")
        scenario = Scenario(price_level=1.4, billing="net-metering")
        estimate, physical = (
            roof(town, chosen, scenario, engine=e).figures for e in ("regression", "physical")
        )
        check_card(page, estimate)

        page.get_by_role("button", name="Run full physical model").click()
        rows = page.get_by_test_id("stTable").first.locator("tbody tr")
        for row, texts in enumerate(
            zip(expected_texts(estimate).values(), expected_texts(physical).values(), strict=True)
        ):
            expect(rows.nth(row).locator("td")).to_contain_text(list(texts))
        expect(page.get_by_test_id("stTable").first).to_be_in_viewport()
        labels = {
            "months": "kWh a month",
            "cash": "Balance",
            "skyline": "Buildings around",
            "size": "Number of panels",
        }
        for chart, label in labels.items():
            expect(page.locator(f".st-key-chart_{chart}")).to_contain_text(label)


def test_the_view_survives_a_slider_and_colours_follow_it(browser, demo_app, demo):
    first, second = large_roofs_in_view(demo, 2)
    page = open_page(browser, demo_app.url)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    click_roof(page, demo, first)
    x, y = pixel_of(page, demo, second)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 2, y)  # The drag counts from here.
    page.mouse.move(x + 82, y + 40, steps=4)
    settle(page)  # Held still, the map does not glide on.
    page.mouse.up()
    move_slider(page, "price_level", -10)
    expect(page.locator(".st-key-card")).to_contain_text(first)

    results = run(demo, Scenario(price_level=0.5), engine="regression")
    before, after = (
        colours.classes(r, "lasting_payback_years")[demo.row_of(second)] for r in (run(demo), results)
    )
    assert before != after
    colour = list(bytes.fromhex(colours.PALETTE[after][1:]))

    def pixel():
        return Image.open(io.BytesIO(page.screenshot())).convert("RGB").getpixel((x + 80, y + 40))

    wait_until(page, lambda: np.allclose(pixel(), colour, atol=4))
    assert all(address.startswith((demo_app.url, "data:", "blob:")) for address in requests)


def test_search_reasons_and_awkward_ids_in_a_small_town(browser, hamlet):
    # A base map that cannot be reached, as on a machine with no network.
    with served(hamlet.folder, settings={"URBANPV_BASE_MAP": "/no-such-style.json"}) as url:
        page = open_page(browser, url)
        card = page.locator(".st-key-card")
        click_roof(page, hamlet, "<b>x</b>")
        open_panel(page, "details")
        expect(page.get_by_text("too few buildings")).to_be_visible()
        press(page, "Close")
        search(page, "nowhere")
        expect(page.get_by_text("Nothing here matches")).to_be_visible()
        expect(card).to_contain_text("<b>x</b>")
        search(page, "SHED")
        expect(card).to_contain_text("no part of this roof is large enough")
        click_roof(page, hamlet, "house", building_view(hamlet, hamlet.row_of("shed")))
        press(page, "Layers")
        page.get_by_text("3D").click()
        settle(page)
        expect(the_map(page)).to_be_visible()
        check_card(page, roof(hamlet, "house").figures)
