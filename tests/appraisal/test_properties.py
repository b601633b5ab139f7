"""What holds for any roof under any scenario, whichever engine answers."""

import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given, strategies as st

from urbanpv_core import Offer, Scenario, roof, run
from urbanpv_core.town.cases import case_for
from urbanpv_core.town.results import results_of
from urbanpv_core.vocabulary import BILLING_SCHEMES, ENGINES

engines = st.sampled_from(ENGINES)
scenarios = st.builds(
    Scenario,
    billing=st.sampled_from(BILLING_SCHEMES),
    demand_level=st.floats(0.3, 2.5),
    price_level=st.floats(0.2, 3),
    cost_level=st.floats(0.3, 2),
    grant_share=st.sampled_from([0, 0.3, 0.9]),
    deduction=st.sampled_from(["", "efficiency-2026"]),
    rebate_share=st.sampled_from([0, 0.5]),
    sizing=st.sampled_from(["balanced", "balanced", "whole-roof"]),
    as_of=st.sampled_from(["2026-12-31", "2027-01-01"]),
)
owners = st.fixed_dictionaries(
    {"kwp": st.floats(0.5, 12), "annual_demand_kwh": st.floats(300, 12_000)},
    optional={
        "battery_kwh": st.floats(1, 15),
        "share": st.floats(0.1, 1),
        "surplus_price": st.floats(0, 0.2),
        "offer": st.builds(Offer, quote_eur=st.floats(1000, 20_000), rebate_eur=st.floats(0, 300)),
    },
)


def appraised(town, scenario, engine, modules=None):
    case = case_for(town, town.usable[::40], scenario)
    case = case if modules is None else case._replace(given_modules=modules)
    return results_of(town, case, scenario, engine).appraisal


def check_money(figures, scheme):
    flows, years = figures.cash_flows_eur, figures.lasting_payback_years
    total, cents = flows.cumsum(), 1e-7 * np.abs(flows).sum()
    assert figures.bill_after_eur > -cents or scheme == "feed-in"
    assert figures.lifetime_gain_eur == pytest.approx(flows.sum(), abs=cents)
    if np.isnan(years):
        assert total[-1] < 0 and not figures.worth_it
    else:
        assert np.interp(years, np.arange(len(total)), total) == pytest.approx(0, abs=cents)
        assert total[int(np.ceil(years)) :].min() >= 0 > total[int(np.ceil(years)) - 1]
    if np.isnan(figures.irr):
        assert total[-1] < 0
    else:
        size = npf.npv(figures.irr, np.abs(flows))
        assert npf.npv(figures.irr, flows) == pytest.approx(0, abs=1e-7 * size)


@given(scenarios, engines)
def test_a_towns_bills_and_cash_flows_add_up(demo, scenario, engine):
    every = appraised(demo, scenario, engine)
    for row in range(len(every.kwp)):
        check_money(every.row(row), scenario.billing)


@given(scenarios, owners)
def test_an_owners_bills_and_cash_flows_add_up(hamlet, scenario, told):
    check_money(roof(hamlet, "=1+1", scenario, **told).appraisal, scenario.billing)


@given(scenarios, engines, st.floats(1.001, 1.5))
def test_a_higher_price_or_a_lower_cost_never_lengthens_a_systems_payback(demo, scenario, engine, factor):
    before = appraised(demo, scenario, engine)
    for change in (
        {"price_level": scenario.price_level * factor},
        {"cost_level": scenario.cost_level / factor},
    ):
        after = appraised(demo, scenario.replace(**change), engine, before.modules)
        longer = np.nan_to_num(after.lasting_payback_years, nan=99) - np.nan_to_num(
            before.lasting_payback_years, nan=99
        )
        assert longer.max() < 1e-9


@pytest.mark.parametrize(
    ("level", "worse", "better"),
    [
        ("price_level", 2, 2.01),
        ("price_level", 0.39, 0.4),
        ("cost_level", 0.5, 0.49),
        ("cost_level", 1.51, 1.5),
    ],
)
@pytest.mark.parametrize("name", ["demo", "vilafranca"])
def test_no_payback_jumps_at_the_end_of_a_slider(request, name, level, worse, better):
    town = request.getfixturevalue(name)
    before, after = (run(town, Scenario(**{level: x}), engine="regression") for x in (worse, better))
    same = before["kwp"] == after["kwp"]
    assert same.sum() > 0.9 * len(town.usable)
    assert (after["lasting_payback_years"].fillna(99) <= before["lasting_payback_years"].fillna(99))[
        same
    ].all()


def test_a_virtual_battery_at_twice_the_price_leaves_a_bill_of_zero(hamlet):
    scenario = Scenario(billing="virtual-battery", price_level=2)
    figures = roof(hamlet, "=1+1", scenario, kwp=20, annual_demand_kwh=500, share=0.5).figures
    assert figures["bill_after_eur"] == pytest.approx(0, abs=1e-6)
