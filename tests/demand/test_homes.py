import numpy as np
import pytest
import shapely

from tests.support import SPAIN, changed, real, scene
from tools import fit_home_demand
from urbanpv_core import Household, Scenario, by_typology, roof, run
from urbanpv_core.features.planning import cumulative_co2, monthly, plan_budget, sector_demand
from urbanpv_core.helpers.parameters import parameters
from urbanpv_core.i18n import Texts
from urbanpv_core.io.assumptions_file import read_assumptions
from urbanpv_core.io.census.reader import CensusRow
from urbanpv_core.local_demand import LocalDemand
from urbanpv_core.reports import demand_sources
from urbanpv_core.town.build.home_demand import TownFacts

#: Of 1,000 dwellings, 800 use over 250 kWh and 600 over 750.
ROW = CensusRow("46000", "Vila", "Valencia", 1000, 150, 50, 200, 2000)
REST = ROW._replace(code="46999")


def home(x, dwellings, area, **more):
    shape = shapely.box(40 * x, 0, 40 * x + 14, 14)
    return {
        "geometry": shape,
        "use": "residential",
        "floors": 2,
        "dwellings": dwellings,
        "floor_area": area,
        **more,
    }


STREET = home(0, 1, 100), home(1, 1, 200), home(2, 10, 900), home(3, 1, 150, annual_demand_kwh=9000)


@pytest.fixture(scope="module")
def street():
    return scene(*STREET, facts=TownFacts(census_row=ROW))


def test_a_census_row_on_paper(street):
    small, large, block, metered = run(street).itertuples()
    assert [row.in_use for row in (small, large, block, metered)] == [0.6, 0.6, 1, 1]
    expected_kwh = 12 * 1.288 * 2000 * 0.8
    assert 0.6 * (small.demand_kwh + large.demand_kwh) + block.demand_kwh == pytest.approx(
        expected_kwh, abs=2
    )
    assert large.demand_kwh / small.demand_kwh == pytest.approx(2**0.336, rel=1e-3)
    assert (small.demand_kwh + large.demand_kwh) / 2 / (block.demand_kwh / 6) == pytest.approx(1.39, rel=1e-3)
    assert (metered.demand_kwh, metered.demand_source, block.demand_source) == (9000, "metered", "census")


def test_a_flat_and_a_household_are_those_of_a_lived_in_home(street):
    block, small = (roof(street, name).figures["demand_kwh"] for name in "ca")
    assert roof(street, "c", share=0.1).figures["demand_kwh"] == pytest.approx(block / 6)
    two, three = (roof(street, "a", load=Household(people=count)).figures for count in (2, 3))
    assert (two["demand_kwh"] + three["demand_kwh"]) / 2 == pytest.approx(small)
    assert (two["in_use"], two["demand_source"]) == (1, "owner")


def test_every_total_weighs_by_the_chance_of_use(street):
    results, scenario = run(street), Scenario()
    total = by_typology(results).loc["all"]
    for name in ("demand_kwh", "savings_eur", "kwp"):
        assert total[name] == pytest.approx(results[name] @ np.array([0.6, 0.6, 1, 1]))
    assert total["roofs"] == 4
    assert monthly(street, results, scenario)["self_consumed_kwh"].sum() == pytest.approx(
        total["self_consumed_kwh"]
    )
    assert sector_demand(street, scenario)["demand_kwh"].sum() == pytest.approx(total["demand_kwh"])
    assert cumulative_co2(results).iloc[-1].tolist() == pytest.approx([total["co2_saved_kg"]] * 5)
    bought = by_typology(plan_budget(results, 1e6).roofs).loc["all", "investment_eur"]
    assert bought == pytest.approx(results["investment_eur"].sum())


def test_a_councils_total_is_not_spread_over_empty_homes(street):
    before = run(street)
    total = before["demand_kwh"] @ before["in_use"]
    scenario = Scenario(local_demand=LocalDemand(sector_kwh={"residential": total}))
    after = run(street, scenario)
    assert after["demand_kwh"].tolist() == pytest.approx(before["demand_kwh"].tolist())
    assert after["demand_source"].tolist() == ["total"] * 3 + ["metered"]
    assert demand_sources(Texts(), street, scenario).endswith(
        "real total. That of industry and services is a guess."
    )


@pytest.mark.parametrize(
    ("facts", "source", "warning"),
    [
        (TownFacts(), "national", None),
        (TownFacts(26), "population", None),
        (TownFacts(26, ROW, "Vila"), "census", None),
        (TownFacts(26, REST, "Vila"), "population", None),
        (TownFacts(None, REST, "Vila"), "province", None),
        (TownFacts(None, None, "Vila"), "national", "no row for Vila"),
        (TownFacts(26_000), "national", "26,000 does not fit the 13 dwellings"),
    ],
)
def test_the_best_that_is_known_is_used_and_what_is_not_is_said(facts, source, warning):
    town = scene(*STREET, facts=facts)
    assert town.manifest.home_demand.source == source
    assert [warning in each for each in town.warnings] == [True] * bool(warning)


def test_a_large_town_never_gets_the_figures_of_villages():
    town = scene(home(0, 2000, 200_000), facts=TownFacts(None, REST, "Vila"))
    assert (town.manifest.home_demand.source, len(town.warnings)) == ("national", 1)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("kwh_per_dwelling = 2800", [2800, 2800, 28_000]),
        ("kwh_per_m2.residential = 20", [3500, 3500, 35_000]),
    ],
)
def test_a_users_own_figure_is_obeyed(tmp_path, line, expected):
    (tmp_path / "own.toml").write_text(f'format_version = 1\nbased_on = "spain-2026"\n[demand]\n{line}\n')
    town = scene(*STREET[:3], assumptions=read_assumptions(tmp_path / "own.toml"), facts=TownFacts(26))
    assert (run(town)["demand_kwh"].tolist(), set(run(town)["in_use"])) == (expected, {1})
    assert "the census and the population were not used" in town.warnings[0]


def test_a_garage_is_not_advised_a_panel_until_its_owner_gives_a_use():
    garage = {"geometry": shapely.box(0, 0, 8, 8), "use": "other", "floors": 1}
    town = scene(garage, garage | {"geometry": shapely.box(20, 0, 28, 8), "annual_demand_kwh": 900})
    assert run(town)["status"].tolist() == ["no-demand", "ok"]
    assert roof(town, "a", annual_demand_kwh=3000).figures["kwp"] > 1


def test_only_a_house_of_unknown_shape_loses_6_percent():
    buildings = home(0, 1, 100), home(1, 1, 100, roof_tilt=0), home(2, 10, 900)
    now, free = (
        scene(*buildings, assumptions=each) for each in (SPAIN, changed(roofs={"unknown_shape_loss": 0}))
    )
    kept = [
        roof(now, name, kwp=1).figures["production_kwh"] / roof(free, name, kwp=1).figures["production_kwh"]
        for name in "abc"
    ]
    assert kept == pytest.approx([0.94, 1, 1])
    assert run(now)["shading_loss"].tolist() == pytest.approx(run(free)["shading_loss"].tolist(), abs=1e-8)


@pytest.mark.parametrize(("source", "most"), [("national", 0.22), ("population", 0.15), ("census", 0.08)])
def test_the_totals_of_towns_left_out_of_the_fit(source, most):
    real("demand")
    errors = fit_home_demand.left_out_errors()[source]
    assert errors.abs().median() <= most
    assert abs(errors.median()) <= 0.05


def test_the_bundled_parameters_are_the_fitted_ones():
    real("demand")
    for section, values in vars(fit_home_demand.fit_all()).items():
        assert vars(getattr(parameters("home_demand"), section)) == pytest.approx(vars(values), rel=0.01)
