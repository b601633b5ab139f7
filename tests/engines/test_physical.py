import numpy as np
import numpy_financial as npf
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from tests.support import SPAIN, changed
from urbanpv_core import InputError, Scenario, roof, run
from urbanpv_core.appraisal.indicators import appraise
from urbanpv_core.appraisal.investment import typical_investment
from urbanpv_core.billing.bill import bill_meter, contract_for
from urbanpv_core.billing.consumers import meter_of
from urbanpv_core.billing.tariffs import hourly_prices
from urbanpv_core.engines.balanced import RATIOS, balanced_size, log_merit
from urbanpv_core.engines.physical import simulate
from urbanpv_core.solar.production import new_incidence, place_hours, roof_hours
from urbanpv_core.town.build.training import random_cases
from urbanpv_core.town.cases import case_for
from urbanpv_core.town.results import run_rows
from urbanpv_core.vocabulary import BILLING_SCHEMES, ENGINES

scenarios = st.builds(
    Scenario,
    billing=st.sampled_from(BILLING_SCHEMES),
    demand_level=st.floats(0.2, 4),
    price_level=st.floats(0.2, 3),
    cost_level=st.floats(0.3, 2),
)


@given(scenarios, st.integers(0, 3000))
def test_energy_balances_and_the_hours_add_up_to_the_year(demo, scenario, number):
    result = roof(demo, demo.ids[demo.usable[number]], scenario)
    hourly, year = result.hourly, result.figures
    assert (hourly >= 0).all(axis=None)
    np.testing.assert_allclose(
        hourly["self_consumed_kwh"] + hourly["exported_kwh"], hourly["pv_kwh"], atol=1e-9
    )
    np.testing.assert_allclose(
        hourly["self_consumed_kwh"] + hourly["imported_kwh"], hourly["load_kwh"], atol=1e-9
    )
    totals = [year[name] for name in ("production_kwh", "demand_kwh", "self_consumed_kwh", "exported_kwh")]
    assert hourly.sum().tolist()[:4] == pytest.approx(totals, abs=1e-6, rel=1e-9)


@pytest.mark.parametrize(("name", "tariff", "vat"), [("house", "2.0TD", 1.21), ("007", "3.0TD", 1.0)])
def test_25_years_of_net_billing_match_a_plain_hourly_bill(hamlet, name, tariff, vat):
    result = roof(hamlet, name, Scenario(price_level=1.3, cost_level=0.9))
    hourly, kwp = result.hourly, result.figures["kwp"]
    price, month = (
        hourly_prices(SPAIN.tariffs[tariff], hourly.index, SPAIN.market.holidays),
        hourly.index.month,
    )
    investment = (2000 + 930 * min(kwp, 100) + 800 * max(kwp - 100, 0)) * 0.9 * vat / 1.21
    expected = [-investment]
    for year in range(25):
        net = hourly["load_kwh"] - hourly["pv_kwh"] * 0.995**year
        bills = (
            (net.clip(lower=0) * price).groupby(month).sum() + (net.clip(upper=0) * 0.04).groupby(month).sum()
        ).clip(lower=0)
        saving = ((hourly["load_kwh"] * price).sum() - bills.sum()) * 1.3 * 1.05113 * vat
        expected.append((saving - 9.35 * kwp * vat / 1.21 - 0.12 * investment * (year == 14)) * 1.02**year)
    np.testing.assert_allclose(
        result.figures["cash_flows_eur"], expected, atol=1e-4 * result.figures["savings_eur"]
    )


@given(st.floats(0.2, 8))
def test_more_generous_schemes_never_save_less(hamlet, kwp):
    order = ("no-export", "net-billing", "virtual-battery", "feed-in")
    savings = [
        roof(hamlet, "house", Scenario(billing=name), kwp=kwp).figures["savings_eur"] for name in order
    ]
    assert np.diff(savings).min() > -1e-9


def test_zero_kwp_saves_nothing(hamlet):
    result = roof(hamlet, "house", kwp=0).figures
    assert [result[name] for name in ("savings_eur", "investment_eur", "self_sufficiency", "npv_eur")] == [
        0,
        0,
        0,
        0,
    ]
    assert [result[name] for name in ("self_consumption", "payback_years", "irr")] == [None] * 3


def test_a_loss_making_roof_is_ok_and_never_pays_back(hamlet):
    result = roof(hamlet, "house", Scenario(price_level=0.2, cost_level=2)).figures
    assert (result["status"], result["payback_years"]) == ("ok", None)
    assert result["lifetime_gain_eur"] < 0 and not result["worth_it"]
    assert result["irr"] == pytest.approx(npf.irr(result["cash_flows_eur"]))


def test_a_size_that_does_not_fit_is_refused(hamlet):
    with pytest.raises(InputError, match="this roof takes from 0 to"):
        roof(hamlet, "house", kwp=500)


def best_and_chosen(town, scheme, criterion, **params):
    """The scores of the chosen size and of the best of all, for some roofs under any levels."""
    rng, model = np.random.default_rng(5), town.physical_model()
    model = model._replace(params=model.params._replace(**params))
    assumptions = changed(
        town.assumptions, costs={"inverter_replacement_share": model.params.replacement_share}
    )
    cases = random_cases(town, np.sort(rng.choice(town.usable, 120)), rng)
    case = np.repeat(np.arange(120), cases.max_modules)
    every = cases.take(case)._replace(
        given_modules=np.concatenate([np.arange(1.0, most + 1) for most in cases.max_modules])
    )

    def score(asked):
        balance = simulate(model, asked, scheme, criterion)
        investment = typical_investment(model.params, asked, balance)
        result = pd.DataFrame(appraise(balance, investment, "net-billing", assumptions).columns())
        mismatch = (result["production_kwh"] - result["demand_kwh"]).abs()
        return {
            "balanced": result["self_sufficiency"] * result["payback_rate"],
            "npv": result["npv_eur"],
            "match-demand": -mismatch,
        }[criterion]

    return score(every).groupby(case).max(), score(cases)


@pytest.mark.parametrize("criterion", ["balanced", "npv", "match-demand"])
@pytest.mark.parametrize("scheme", BILLING_SCHEMES)
def test_the_search_finds_the_best_of_all_sizes(demo, scheme, criterion):
    """The search finds a balanced size under the study's assumptions, which have no new inverter."""
    as_study = {"size_as_study": True, "replacement_share": 0.0} if criterion == "balanced" else {}
    best, chosen = best_and_chosen(demo, scheme, criterion, **as_study)
    np.testing.assert_allclose(chosen, best, rtol=1e-3)


def test_the_balanced_size_is_all_but_the_best_by_the_studys_measure(demo):
    best, chosen = best_and_chosen(demo, "net-billing", "balanced", replacement_share=0.0)
    assert (chosen / best).median() > 0.995
    assert (chosen / best).min() > 0.93


@given(scenarios, st.sampled_from(ENGINES), st.floats(1.001, 1.6))
def test_more_use_never_advises_fewer_panels(demo, scenario, engine, more):
    rows, level = demo.usable[::7], min(max(scenario.demand_level, 0.5), 2 / more)
    less, most = (
        run_rows(demo, rows, scenario.replace(demand_level=x), engine) for x in (level, level * more)
    )
    same_engine = less["engine"] == most["engine"]
    assert same_engine.mean() > 0.9
    assert (most["modules"] >= less["modules"])[same_engine].all()


def test_the_house_that_got_10_7_and_10_panels(vallirana):
    sizes = [
        roof(vallirana, "0430526DF1803S", annual_demand_kwh=kwh).figures["modules"]
        for kwh in range(1000, 9001, 250)
    ]
    assert sizes == sorted(sizes)
    assert sizes[0] < sizes[-1]


@pytest.mark.parametrize("engine", ENGINES)
def test_prices_and_help_leave_the_size_alone(demo, engine):
    helped = Scenario(price_level=1.5, cost_level=0.9, grant_share=0.3, rebate_share=0.5)
    assert run(demo, helped, engine=engine)["kwp"].equals(run(demo, engine=engine)["kwp"])


@pytest.mark.parametrize("engine", ENGINES)
def test_the_simple_payback_is_where_the_cash_flows_add_up_to_nothing(demo, engine):
    name = demo.ids[demo.usable[7]]
    shown = roof(demo, name, engine=engine).figures
    balance = np.cumsum(roof(demo, name, kwp=shown["kwp"]).figures["cash_flows_eur"])
    year = np.argmax(balance >= 0)
    crossing = year - balance[year] / (balance[year] - balance[year - 1])
    assert shown["engine"] == engine
    assert shown["simple_payback_years"] == pytest.approx(
        crossing, rel=1e-9 if engine == "physical" else 0.02
    )
    assert shown["simple_payback_years"] < shown["payback_years"]


def test_the_power_limit_is_flagged_or_kept(hamlet):
    free = roof(hamlet, "007", Scenario(sizing="whole-roof")).figures
    held = roof(hamlet, "007", Scenario(sizing="whole-roof", limit_power=True)).figures
    assert free["kwp"] == free["max_kwp"] > 120 == held["kwp"]
    assert (free["over_power_limit"], held["over_power_limit"]) == (True, False)


def test_one_roof_is_its_row_of_the_town(demo):
    for engine in ("physical", "regression"):
        row = run(demo, engine=engine).iloc[demo.usable[7]].dropna()
        assert {
            name: roof(demo, row["id"], engine=engine).figures[name] for name in row.index
        } == pytest.approx(row.to_dict())


@pytest.mark.parametrize(
    ("typology", "ss", "sc", "payback"),
    [
        ("TH", 44.1, 35.7, 10.0),
        ("MFH", 40.6, 54.7, 4.8),
        ("AB", 40.5, 54.6, 3.7),
        ("industrial", 41.6, 52.9, 4.0),
        ("tertiary", 46.3, 56.3, 4.6),
    ],
)
def test_massamagrell_is_near_the_studys_table_6(massamagrell, typology, ss, sc, payback):
    rows = run(massamagrell).query("typology == @typology and status == 'ok'")
    assert 100 * rows["self_sufficiency"].median() == pytest.approx(ss, abs=5)
    assert 100 * rows["self_consumption"].median() == pytest.approx(sc, abs=10)
    assert rows["payback_years"].fillna(np.inf).median() == pytest.approx(payback, rel=0.25)


@pytest.mark.parametrize("scheme", BILLING_SCHEMES)
def test_the_size_is_that_of_a_whole_bill_in_double_precision_at_every_ratio(demo, scheme):
    model, params, places = demo.physical_model(), demo.params, demo.places
    cases, contract, sizes = (
        case_for(demo, demo.usable[::30], Scenario()),
        contract_for(scheme, params.price_index, 1.0),
        [],
    )
    for building, kind, demand, tax, most in zip(
        cases.building, cases.kind, cases.demand_kwh, cases.tax_factor, cases.max_modules, strict=True
    ):
        shape = roof_hours(model.sky, model.system, places, building, 1.0)[1]
        meter, merits = meter_of(model.consumers, kind, demand, tax, 0.0), []
        for kwh in RATIOS * demand:
            bill = bill_meter(kwh * shape / shape.sum(), params.ageing, meter, contract)
            merits.append(log_merit(kwh - bill.exported_kwh, bill.savings_eur, params))
        own = slice(*places.start[building : building + 2])
        room = places.modules[own], places.specific_yield[own], places.opens_group[own]
        sizes.append(balanced_size(np.array(merits), *room, most, demand, params))
    assert simulate(model, cases, scheme).modules.tolist() == sizes


@pytest.mark.parametrize("dull_day_loss", [0.0, 0.3])
def test_a_whole_roof_gives_what_its_places_give_each_on_its_own(demo, dull_day_loss):
    system = demo.system._replace(low_irradiance=(dull_day_loss, -1.067, 0.273))
    sky, places, cases = demo.sky, demo.places, case_for(demo, demo.usable[::100], Scenario())
    expected = [
        sum(
            places.modules[place] * place_hours(sky, system, places, place, new_incidence(sky))[1].sum()
            for place in range(*places.start[building : building + 2])
        )
        for building in cases.building
    ]
    balance = simulate(demo.physical_model()._replace(system=system), cases, "net-billing", "whole-roof")
    assert balance.generation_kwh / demo.module_kwp == pytest.approx(expected, rel=1e-12)


def test_a_change_to_the_results_leaves_the_town_alone(demo):
    before = run(demo, engine="regression").copy()
    changed = run(demo, engine="regression")
    changed.loc[0, ["id", "status", "shading_loss", "public"]] = (
        "other",
        "other",
        9.0,
        not before["public"][0],
    )
    assert run(demo, engine="regression").equals(before)
