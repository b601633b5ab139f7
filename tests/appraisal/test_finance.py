import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given, strategies as st

from tests.support import SPAIN
from urbanpv_core.appraisal import finance
from urbanpv_core.appraisal.emissions import carbon_payback_years
from urbanpv_core.appraisal.indicators import returns_of
from urbanpv_core.appraisal.investment import battery_price
from urbanpv_core.io.assumptions_file import read_assumptions

PARAMS = finance.financial_parameters(SPAIN)


def flows_of(panels_eur, upkeep_eur, savings_eur, battery_eur=0.0, params=PARAMS):
    flows = np.empty(len(savings_eur) + 1)
    finance.write_cash_flows(params, panels_eur, battery_eur, upkeep_eur, savings_eur, flows)
    return flows


@pytest.mark.parametrize(
    ("name", "kwp", "eur"),
    [
        ("spain-2026", 0, 0),
        ("spain-2026", 4.7, 6371),
        ("spain-2026", 250, 215_000),
        ("catarroja-2022", 10, 15_665.8),
        ("catarroja-2022", 1000, 1_141_960),
    ],
)
def test_investment(name, kwp, eur):
    assert finance.list_price(
        finance.financial_parameters(read_assumptions(name)), float(kwp)
    ) == pytest.approx(eur)


def test_cash_flows_hold_upkeep_and_one_inverter():
    flows = flows_of(5720.0, 37.4, np.full(25, 500.0))
    assert flows[[0, 1, 15]] == pytest.approx([-5720, 500 - 37.4, 500 - (37.4 + 686.4) * 1.02**14])


def test_payback_is_discounted_and_interpolated():
    # At 10 %, 550 and 1,210 are worth 500 and 1,000 today: 1,000 is reached half-way through year 2.
    assert 1 / finance.payback_rate(
        np.array([-1000.0, 550, 1210]), 1.1 ** -np.arange(1.0, 3)
    ) == pytest.approx(1.5)


def test_payback_continues_past_the_lifetime():
    assert 1 / finance.payback_rate(np.array([-1000.0, 100, 150]), np.ones(2)) == pytest.approx(8)


@given(st.floats(20, 3000), st.floats(-0.03, 0.03))
def test_irr_and_npv_match_numpy_financial(first_year, growth):
    flows = np.append(-5000, first_year * (1 + growth) ** np.arange(25))
    assert finance.irr(flows) == pytest.approx(npf.irr(flows), abs=1e-8)
    assert finance.npv(flows, PARAMS.discount) == pytest.approx(npf.npv(0.05, flows))


def test_flows_that_never_turn_positive_have_no_irr():
    assert np.isnan(finance.irr(np.array([-1000.0, -5, -5])))


def test_carbon_payback():
    # 953.3 kg a kWp, against 1,500 × 0.125 kg a year.
    years = carbon_payback_years(
        np.array([2.0, 2.0]), np.array([3000.0, 100.0]), np.ones(25), SPAIN.emissions
    )
    np.testing.assert_allclose(years, [5.0843, np.nan], atol=1e-4)


def test_carbon_payback_waits_for_modules_that_age():
    # The 5.0843 years of a new system, when every year after the first gives half.
    ageing = np.append(1, np.full(24, 0.5))
    assert carbon_payback_years(
        np.array([2.0]), np.array([3000.0]), ageing, SPAIN.emissions
    ) == pytest.approx(9.169, abs=1e-3)


@pytest.mark.parametrize(
    "flows",
    [
        [-1, 900, 900],
        [-100, 0, 0, 0, 500],
        [-100, -50, 20, 400],
        [-100, 50, 50],
        [-100, 10, 10],
        [-100, 60, -80, 150],
    ],
)
def test_irr_of_awkward_flows_matches_numpy_financial(flows):
    assert finance.irr(np.array(flows, float)) == pytest.approx(npf.irr(flows), abs=1e-9)


def test_the_lifetime_cost_is_the_present_value_of_the_cash_flows_without_savings():
    per_eur, per_kwp = finance.lifetime_cost_rates(PARAMS)
    flows = flows_of(5720.0, 37.4, np.zeros(25))
    assert 5720 * per_eur + 4 * per_kwp == pytest.approx(-npf.npv(0.05, flows))


def test_a_battery_is_bought_again_once_and_never_in_the_last_year():
    assert [battery_price(kwh, SPAIN.battery, 1) for kwh in (5, 0)] == [3100, 0]
    flows = flows_of(0.0, 0.0, np.zeros(26), 1000.0, PARAMS._replace(price_index=np.ones(26)))
    assert {year: eur for year, eur in enumerate(flows) if eur} == {0: -1000, 13: -600}


@pytest.mark.parametrize(
    ("flows", "red_again", "lasting"),
    [
        ([-100, 60, 60, -90, 60, 60], 3, 4 + 10 / 60),
        ([-100, 60, 60, -10], np.nan, 1 + 40 / 60),
        ([-100, 60, 60, -30], 3, np.nan),
    ],
)
def test_a_replacement_can_undo_the_payback(flows, red_again, lasting):
    assert finance.break_even(np.array(flows, float)) == pytest.approx(
        (1 + 40 / 60, red_again, lasting), nan_ok=True
    )


@pytest.mark.parametrize(("irr", "worth_it"), [(0.049, False), (0.054, False), (0.056, True)])
def test_a_return_that_is_shown_as_the_interest_is_not_recommended(irr, worth_it):
    flows = np.array([[-1000, *[-npf.pmt(irr, 25, 1000)] * 25]])
    assert returns_of(flows, PARAMS)["worth_it"][0] == worth_it
