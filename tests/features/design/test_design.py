import json
from argparse import ArgumentParser

import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings, strategies as st

from tests.support import real, scene
from urbanpv_core import InputError, Offer, Pitch, Scenario, export, roof, run
from urbanpv_core.cli import design as designing
from urbanpv_core.features.design import views
from urbanpv_core.features.design.answer import design, design_for
from urbanpv_core.features.design.appraisal import Financing
from urbanpv_core.features.design.datasheets import generic_inverters, generic_module
from urbanpv_core.i18n import LANGUAGES, Texts

INVERTERS = {inverter.ac_kw: inverter for inverter in generic_inverters()}


@pytest.fixture(scope="module")
def factory(hamlet):
    return design(hamlet, "007")


def options(*flags):
    parser = ArgumentParser()
    designing.add_design_options(parser)
    return parser.parse_args(list(map(str, flags)))


def hourly(values):
    hours = pd.date_range("2023-01-01", periods=8760, freq="h", tz="Europe/Madrid")
    return pd.Series(values(hours), hours, float)


@pytest.mark.parametrize("building_id", ["house", "007", "=1+1", "<b>x</b>"])
def test_with_no_choices_it_is_near_the_town_model_and_adds_up(hamlet, building_id):
    result, plain = design(hamlet, building_id), roof(hamlet, building_id)
    figures = json.loads(json.dumps(result.figures, allow_nan=False))
    assert set(figures) > set(plain.figures)
    assert figures["bill_eur"] - figures["bill_after_eur"] == pytest.approx(figures["savings_eur"])
    assert (figures["engine"], result.warnings) == ("detailed", ())
    assert figures["kwp"] == pytest.approx(plain.figures["kwp"], rel=0.01)
    for name in ("production_kwh", "savings_eur", "investment_eur"):
        assert figures[name] == pytest.approx(plain.figures[name], rel=0.06)
    assert figures["nominal_kwh"] - sum(figures["losses_kwh"].values()) == pytest.approx(
        figures["production_kwh"]
    )
    assert (
        sum(tracker["strings"] * tracker["modules"] for tracker in figures["strings"]) == figures["modules"]
    )
    assert list(result.hourly) == list(plain.hourly)
    assert result.hourly.sum()[:4].tolist() == pytest.approx(
        [figures[f"{name}_kwh"] for name in ("production", "demand", "self_consumed", "exported")]
    )
    assert result.hourly["pv_kwh"].between(0, figures["ac_kw"]).all()


def test_a_roof_with_no_result_keeps_its_reason(hamlet, factory):
    figures = design(hamlet, "shed").figures
    assert (figures["status"], figures["kwp"], set(figures)) == ("roof-too-small", None, set(factory.figures))


@settings(max_examples=10)
@given(modules=st.integers(1, 130), inverter=st.sampled_from([None, *INVERTERS]), tilt=st.integers(0, 45))
def test_a_design_stays_within_its_inverter_or_says_why_there_is_none(hamlet, modules, inverter, tilt):
    chosen = [INVERTERS[inverter]] if inverter else []
    try:
        figures = design(hamlet, "007", kwp=modules / 2, inverters=chosen, tilt=tilt).figures
    except InputError as error:
        assert chosen and "needs a string of at least" in str(error)
        return
    sheet, air = (
        INVERTERS[figures["ac_kw"] / figures["inverters"] if not chosen else inverter],
        hamlet.weather["temp_air"],
    )
    assert figures["modules"] <= modules
    for tracker in figures["strings"]:
        assert tracker["modules"] * 44.28 * (1 + 0.0027 * (25 - air.min())) <= sheet.max_voltage
        assert tracker["modules"] * 36.9 * (1 - 0.0035 * (air.max() + 31 - 25)) >= sheet.mppt_low
        assert tracker["strings"] * 14.3 <= sheet.max_current


def test_another_module_is_laid_inside_the_roof_without_overlaps(hamlet):
    result = design(hamlet, "house", Scenario(sizing="whole-roof"), modules=["CS6K-300MS"], tilt=15)
    corners = views._rectangles(result.layout).reshape(-1, 6, 2)[:, :5]
    panels = shapely.polygons(corners)
    assert shapely.contains(hamlet.buildings.geometry.iloc[0], panels).all()
    assert shapely.union_all(panels).area == pytest.approx(shapely.area(panels).sum())
    assert len(panels) == result.figures["modules"] > hamlet.buildings["max_modules"].iloc[0]


def test_a_neighbours_shadow_costs_more_than_the_light_that_it_takes():
    house = {"geometry": shapely.box(0, 0, 12, 10), "height": 4, "roof_tilt": 25, "roof_azimuth": 180}
    town, whole = (
        scene(house, {"geometry": shapely.box(0, -12, 6, -4), "height": 14}),
        Scenario(sizing="whole-roof"),
    )
    figures = design(town, "a", whole).figures
    losses = figures["losses_kwh"]
    assert losses["skyline"] / figures["nominal_kwh"] == pytest.approx(figures["shading_loss"], abs=2e-3)
    assert (losses["rows"], figures["tilt"]) == (pytest.approx(0, abs=1e-6), None)
    micro = design(town, "a", whole, inverters=[INVERTERS[0.5]]).figures["losses_kwh"]
    assert losses["bypass"] > abs(micro["bypass"]) * 2 > 0


def test_each_objective_wins_on_its_own_measure(hamlet):
    winter_coal = hourly(lambda hours: np.where(hours.month.isin([11, 12, 1, 2]), 0.9, 0.05))
    found = {
        objective: design(hamlet, "house", kwp=2, objective=objective, grid_emissions=winter_coal).figures
        for objective in ("money", "energy", "carbon")
    }
    for objective, measure in (
        ("money", "npv_eur"),
        ("energy", "production_kwh"),
        ("carbon", "net_co2_saved_kg"),
    ):
        assert found[objective][measure] == max(figures[measure] for figures in found.values())
    assert found["money"]["ac_kw"] < found["energy"]["ac_kw"]


def test_dear_winter_prices_steepen_the_rows(hamlet):
    def best_tilt(months):
        prices = hourly(lambda hours: np.where(hours.month.isin(months), 0.5, 0.01))
        own = {"kwp": 30, "annual_demand_kwh": 1000, "market_prices": prices}
        return design(hamlet, "007", Scenario(billing="feed-in"), **own).figures["tilt"]

    assert best_tilt([5, 6, 7]) <= 15 < 30 <= best_tilt([10, 2, 3])


def test_hourly_emissions_count_in_their_own_hours(hamlet):
    mornings = hourly(lambda hours: np.where(hours.hour < 12, 0.4, 0))
    result = design(hamlet, "house", tilt=30, grid_emissions=mornings)
    before_noon = result.hourly["pv_kwh"].between_time("00:00", "11:00").sum()
    assert result.figures["co2_saved_kg"] == pytest.approx(0.4 * before_noon)


def test_a_dearer_module_loses_to_its_twin(hamlet):
    usual = generic_module(hamlet.assumptions.module)
    twins = [usual.changed(name="dear", price_eur=190), usual.changed(name="cheap", price_eur=90)]
    result = design(hamlet, "house", kwp=3, modules=twins, tilt=30)
    assert result.alternatives["module"].tolist() == ["cheap", "dear"]
    assert result.alternatives["investment_eur"].diff().iloc[1] == pytest.approx(6 * 100)


def test_the_returns_follow_from_the_cash_flows(factory):
    figures, flows = factory.figures, np.array(factory.figures["cash_flows_eur"])
    loan, ageing = 0.7 * -flows[0], 0.995 ** np.arange(25)
    payment = -npf.pmt(0.0335, 10, loan)
    own = flows - np.r_[-loan, [payment] * 10, [0] * 15]
    assert figures["npv_eur"] == pytest.approx(npf.npv(0.05, flows))
    assert figures["equity_cash_flows_eur"] == pytest.approx(own)
    assert figures["equity_irr"] == pytest.approx(npf.irr(own))
    profit = flows[1:].mean() + flows[0] / 25
    assert figures["return_on_assets"] == pytest.approx(profit / -flows[0])
    assert figures["return_on_equity"] == pytest.approx((profit - (10 * payment - loan) / 25) / -own[0])
    costs = (9.35 / 1.21 * figures["kwp"] + 0.12 * -flows[0] * (np.arange(1, 26) == 15)) * 1.02 ** np.arange(
        25
    )
    energy = figures["production_kwh"] * npf.npv(0.05, [0, *ageing])
    assert figures["lcoe_eur_per_kwh"] == pytest.approx(npf.npv(0.05, [-flows[0], *costs]) / energy)
    assert figures["energy_payback_years"] == pytest.approx(
        46_157 / 3.6 / 2.38 / figures["specific_yield"], rel=0.02
    )
    assert figures["carbon_payback_years"] == pytest.approx(
        953.3 / 0.125 / figures["specific_yield"], rel=0.02
    )


def test_with_no_loan_equity_is_the_asset_and_with_all_loan_there_is_none(hamlet):
    none, whole = (
        design(hamlet, "house", tilt=30, financing=Financing(loan_share=x)).figures for x in (0, 1)
    )
    assert (none["return_on_equity"], none["equity_irr"]) == (none["return_on_assets"], none["irr"])
    assert (whole["return_on_equity"], whole["equity_irr"]) == (None, None)


def test_the_power_limit_is_on_the_inverters(hamlet, factory):
    limited = design(
        hamlet, "007", Scenario(limit_power=True, sizing="whole-roof"), objective="energy"
    ).figures
    assert (limited["kwp"], limited["ac_kw"], limited["over_power_limit"]) == (120, 100, False)
    assert factory.figures["ac_kw"] > 100 and factory.figures["over_power_limit"]


@pytest.mark.parametrize(
    ("choices", "complaint"),
    [
        ({"kwp": 0}, "more than 0 kWp"),
        ({"tilt": 80}, "from 0 to 60 degrees"),
        ({"objective": "fame"}, "money, energy, carbon"),
        ({"financing": Financing(loan_years=30)}, "cannot outlast"),
        ({"kwp": 1, "inverters": [INVERTERS[100]]}, "a string of at least 7 modules"),
        ({"inverters": ["Fronius International GmbH: Fronius Primo 3.8-1 208-240 [240V]"]}, "takes 6.0 A"),
        ({"grid_emissions": hourly(lambda _: 150)}, "from 0 to 2 kg"),
    ],
)
def test_what_cannot_be_designed_says_why(hamlet, choices, complaint):
    with pytest.raises(InputError, match=complaint):
        design(hamlet, "house", **choices)


def test_what_was_passed_over_or_is_oversized_gets_a_warning(hamlet):
    oversized, passed_over = design(
        hamlet, "house", kwp=4, tilt=30, inverters=[INVERTERS[20], "SMA America: SB1100U [240V]"]
    ).warnings
    assert "only 20%" in oversized
    assert "SB1100U" in passed_over


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_views_show_the_design(factory, language):
    t = Texts(language)
    steps = views.loss_diagram(t, factory).data[0].x
    assert (steps[0], sum(steps[:-1])) == pytest.approx((100, steps[-1]))
    drawn = sum(np.isnan(trace.x).sum() for trace in views.string_plan(t, factory).data[1:])
    assert drawn == factory.figures["modules"]
    assert views.limits_table(t, factory).iloc[0, 1] == f"≤\u00a0{t.number(1000)}\u00a0V"
    assert t.percent(factory.figures["return_on_equity"], 1) in views.returns_table(t, factory).tolist()


def test_the_command_line_takes_real_market_prices(hamlet):
    path = real("prices/esios_1739_surplus_2023.csv")
    usual, market = (
        designing.design_roof(
            roof(hamlet, "007", Scenario(demand_level=0.05, billing="feed-in"), kwp=30),
            options("--tilt", 25, *flags),
        ).figures
        for flags in ([], ["--market-prices", path])
    )
    # The sunny hours of 2023 paid between the 0.04 of the assumptions and that year's mean of 0.086.
    assert 0 < (market["savings_eur"] - usual["savings_eur"]) / market["exported_kwh"] < 0.046


def test_other_engines_refuse_the_designs_flags():
    designing.refuse_design_options(options())
    with pytest.raises(InputError, match="--tilt needs --engine detailed"):
        designing.refuse_design_options(options("--tilt", 0))


def test_a_towns_industrial_roofs_are_ranked_among_all_its_rows(tmp_path):
    sizes = {"small": 20, "large": 35, "medium": 25}
    sheds = [
        {
            "id": name,
            "geometry": shapely.box(50 * i, 0, 50 * i + side, side),
            "height": 7,
            "use": "industrial",
        }
        for i, (name, side) in enumerate(sizes.items())
    ]
    town = scene({"id": "home", "geometry": shapely.box(0, 50, 10, 60)}, *sheds)
    results, physical = designing.design_town(town, Scenario(), options("--tilt", 20)), run(town)
    assert results["engine"].tolist() == ["physical", *["detailed"] * 3]
    assert results["rank"].tolist() == [pd.NA, 3, 1, 2]
    pd.testing.assert_frame_equal(results[physical.columns][:1], physical[:1])
    for suffix in ("csv", "xlsx", "gpkg", "parquet"):
        export(town, results, tmp_path / f"ranked.{suffix}")
    assert pd.read_csv(tmp_path / "ranked.csv")["npv_eur"][2] == pytest.approx(
        design(town, "large", tilt=20).figures["npv_eur"]
    )


def test_the_equipment_command_lists_what_it_finds(cli):
    code, out, _ = cli("equipment", "inverters", "sma", "stp 50-us-41", "--json")
    assert (code, [found["ac_kw"] for found in json.loads(out)]) == (0, [50.01])
    assert "CS6K-300MS" in cli("equipment", "modules", "cs6k-300ms")[1]


def test_the_search_finds_the_inverter_that_wins_when_each_is_designed_alone(hamlet):
    def npv(*inverters):
        return design(hamlet, "<b>x</b>", kwp=9, tilt=25, inverters=inverters).figures["npv_eur"]

    assert npv() == pytest.approx(max(npv(INVERTERS[kw]) for kw in (0.8, 3, 4, 6, 8, 10)), rel=1e-3)


def test_a_file_of_a_few_days_gets_a_warning(hamlet):
    (warning,) = design(hamlet, "house", tilt=30, market_prices=hourly(lambda _: 0.05)[:72]).warnings
    assert "only 3 days" in warning


@pytest.mark.parametrize(
    ("name", "told"),
    [
        ("=1+1", {"annual_demand_kwh": 2000, "share": 0.05}),
        ("house", {"monthly_bill_eur": 120, "pitch": Pitch(tilt=0, azimuth=180)}),
        ("house", {"monthly_bill_eur": 120, "pitch": Pitch(tilt=30, azimuth=100), "price": 0.2}),
        ("house", {"kwp": 4, "battery_kwh": 5, "offer": Offer(quote_eur=7000, grant_eur=900)}),
    ],
)
def test_a_design_is_for_the_owners_own_size_use_roof_and_prices(hamlet, name, told):
    card = roof(hamlet, name, **told)
    figures = design_for(card).figures
    for same in ("modules", "demand_kwh", "bill_eur"):
        assert figures[same] == pytest.approx(card.figures[same])
    for alike in ("production_kwh", "savings_eur", "investment_eur"):
        assert figures[alike] == pytest.approx(card.figures[alike], rel=0.08)
    assert figures["lifetime_gain_eur"] == pytest.approx(sum(figures["cash_flows_eur"]))


def test_a_grant_does_not_lower_the_cost_of_a_kwh(hamlet):
    plain, granted = (
        design(hamlet, "house", Scenario(grant_share=share), kwp=3, tilt=25, objective="energy").figures
        for share in (0, 0.4)
    )
    assert granted["lcoe_eur_per_kwh"] == pytest.approx(plain["lcoe_eur_per_kwh"])
