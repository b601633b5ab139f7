"""A repriced town is the one that a fresh build gives."""

import shutil

import pandas as pd
import pytest
import shapely

from tests.support import changed, frame
from urbanpv_core import InputError, build, open_town, reprice, roof, run
from urbanpv_core.resources import ROOT
from urbanpv_core.town import repriced
from urbanpv_core.town.build import training

FORMAT_1 = ROOT / "tests" / "fixtures" / "format-1" / "town"
PRICES = """
market.surplus_price = 0.09
market.vat = 0.1
tariffs."2.0TD".prices = [0.3, 0.2, 0.1]
costs.eur_per_kwp = 900
finance.lifetime_years = 20
module.degradation = 0.01
demand.least_other_kwh = 300
demand.kwh_per_m2.tertiary = 35
"""


def own(folder, lines):
    (folder / "own.toml").write_text(f'format_version = 1\nbased_on = "spain-2026"\n{lines}')
    return folder / "own.toml"


@pytest.fixture(scope="module", autouse=True)
def small_fits():
    """Here two fits must be equal, and need not be good."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(training, "_CASES_A_FIT", 200)
        yield


@pytest.fixture(scope="module")
def street(tmp_path_factory, weather_file):
    """Enough homes for regressions, a garage and a shop; in the Canaries, whose own rules must be applied anew."""
    uses = [*["residential"] * 30, "other", "tertiary"]
    rows = (
        {"geometry": shapely.box(20 * n, 0, 20 * n + 14 - (n + 4) % 7, 10), "floors": 1 + n % 2, "use": use}
        for n, use in enumerate(uses)
    )
    source = tmp_path_factory.mktemp("street") / "street.gpkg"
    frame(*rows, site=(28.1, -15.4)).to_file(source)
    return source, build(source, weather_file, source.parent / "town", population=70)


@pytest.mark.parametrize("lines", [PRICES, "demand.kwh_per_dwelling = 4200"], ids=["prices", "homes"])
def test_it_equals_a_fresh_build(street, weather_file, tmp_path, cli, lines):
    source, town = street
    fresh = build(source, weather_file, tmp_path / "fresh", assumptions=own(tmp_path, lines), population=70)
    assert (
        cli("reprice", town.folder, "--assumptions", tmp_path / "own.toml", "--out", tmp_path / "new")[0] == 0
    )
    new = open_town(tmp_path / "new")
    assert new.manifest == fresh.manifest
    for engine in ("physical", "regression"):
        results = run(new, engine=engine)
        pd.testing.assert_frame_equal(results, run(fresh, engine=engine), check_exact=True)
        assert (results["engine"] == engine).sum() > 20
        assert not results["npv_eur"].equals(run(town, engine=engine)["npv_eur"])


def test_in_memory_it_writes_nothing_and_can_be_undone(street):
    town = street[1]
    before = {path: path.stat().st_mtime_ns for path in town.folder.iterdir()}
    other = repriced(town, changed(demand={"least_other_kwh": 0}))
    assert [each.buildings["status"].iloc[30] for each in (town, other)] == ["no-demand", "ok"]
    pd.testing.assert_frame_equal(run(repriced(other, town.assumptions)), run(town))
    assert other.folder is None and before == {
        path: path.stat().st_mtime_ns for path in town.folder.iterdir()
    }


def test_what_would_move_a_module_is_refused_by_name(street, tmp_path, cli):
    lines = f"{PRICES}\nroofs.group_modules = false\nmodule.power_kwp = 0.55\nproduction.losses.soiling = 0.1"
    code, _, said = cli(
        "reprice", street[1].folder, "--assumptions", own(tmp_path, lines), "--out", tmp_path / "new"
    )
    assert code == 2 and not (tmp_path / "new").exists()
    assert "own.toml" in said and "roofs.group_modules, module.power_kwp, production.losses" in said
    assert "costs" not in said


def test_homes_cannot_go_back_to_a_census_that_the_folder_lacks(street):
    town = street[1]
    with pytest.raises(InputError, match=r"demand\.kwh_per_dwelling"):
        repriced(repriced(town, changed(demand={"kwh_per_dwelling": 3000})), town.assumptions)


def test_a_town_of_format_1_takes_new_prices_in_place_and_keeps_its_roofs(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "town")
    reprice(folder, "spain-2026", folder)
    reprice(
        folder, own(tmp_path, "costs = { fixed_eur = 1000, eur_per_kwp = 1100, eur_per_kwp2 = 0 }"), folder
    )
    town = open_town(folder)
    house = roof(town, "H03", kwp=2).figures
    assert (house["investment_eur"], house["demand_kwh"]) == (3200, 3500)
    assert house["production_kwh"] == pytest.approx(3235.90511)  # the release's own figure
    (warning,) = town.warnings
    assert "roofs.unknown_shape_loss, roofs.group_modules, demand.kwh_per_dwelling" in warning
    assert town.needs_rebuild and not (folder / "validation.json").exists()
    with pytest.raises(InputError, match=r"roofs\.unknown_shape_loss"):
        reprice(folder, own(tmp_path, "roofs.unknown_shape_loss = 0.2"), folder)
