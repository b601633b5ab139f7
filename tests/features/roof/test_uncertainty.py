import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from urbanpv_core import Household, Offer, Pitch, Scenario, design, roof
from urbanpv_core.features.roof import Load, uncertainty
from urbanpv_core.features.roof.uncertainty import Margins, Unknowns, likely_ranges, margins_of
from urbanpv_core.vocabulary import BILLING_SCHEMES, ENGINES

KNOWN = Unknowns(0.0, np.zeros(3), np.zeros(3), np.ones(3), 0.0)
SOUTH = Pitch(tilt=20, azimuth=180)
Z = 1.2816


def width(answer, figure="savings_eur"):
    low, high = answer.figures["likely"][figure]
    return (high - low) / answer.figures[figure]


@pytest.mark.parametrize(("is_quoted", "years"), [(True, [10, 10]), (False, [8, 12])])
def test_without_a_quote_the_paybacks_range_holds_the_installers_price(hamlet, monkeypatch, is_quoted, years):
    monkeypatch.setattr(uncertainty, "margins_of", lambda *_: Margins(*np.ones((3, 2))))
    house, savings = (
        roof(hamlet, "house", kwp=1, offer=Offer(quote_eur=1000 if is_quoted else None)),
        np.full(25, 100.0),
    )
    figures = replace(
        house.appraisal, savings_eur=100, yearly_savings_eur=savings, cash_flows_eur=np.append(-1000, savings)
    )
    ranges = likely_ranges(house.project, house.system, figures)
    assert ranges["simple_payback_years"] == pytest.approx(years)
    assert ranges["savings_eur"] == [100, 100]


def test_a_quote_narrows_the_payback(hamlet):
    told = {"kwp": 3, "annual_demand_kwh": 5000, "pitch": SOUTH}
    ours = roof(hamlet, "house", **told)
    quoted = roof(hamlet, "house", offer=Offer(quote_eur=ours.figures["investment_eur"]), **told)
    assert width(quoted, "simple_payback_years") < 0.8 * width(ours, "simple_payback_years")


def test_with_nothing_unknown_there_is_no_range(hamlet):
    house = roof(hamlet, "house")
    np.testing.assert_allclose(margins_of(house.project, house.system, KNOWN), 1)


@pytest.mark.parametrize("battery_kwh", [0, 5])
def test_an_unknown_use_gives_the_answers_at_its_10th_and_90th_percentiles(hamlet, battery_kwh):
    def at(kwh):
        return roof(hamlet, "house", kwp=3, annual_demand_kwh=kwh, battery_kwh=battery_kwh)

    house = at(3000)
    margins = margins_of(house.project, house.system, KNOWN._replace(use=0.5))
    less, more = (at(3000 * np.exp(0.5 * z - 0.125)).figures for z in (-Z, Z))
    for name, ends in (("savings_eur", (less, more)), ("self_sufficiency", (more, less))):
        assert house.figures[name] * getattr(margins, name) == pytest.approx(
            [end[name] for end in ends], rel=0.02
        )


def test_an_unknown_yield_gives_the_answers_of_a_smaller_and_a_larger_system(hamlet):
    house = roof(hamlet, "house", kwp=3, pitch=SOUTH)
    margins = margins_of(house.project, house.system, KNOWN._replace(specific_yield=0.1))
    ends = [
        roof(hamlet, "house", kwp=3 * np.exp(0.1 * z), pitch=SOUTH).figures["savings_eur"] for z in (-Z, Z)
    ]
    assert house.figures["savings_eur"] * margins.savings_eur == pytest.approx(ends, rel=0.01)


def test_it_narrows_as_the_owner_says_more(hamlet):
    hours = roof(hamlet, "house").hourly["load_kwh"]
    told = [
        {},
        {"load": Household(people=3)},
        {"monthly_bill_eur": 65},
        {"annual_demand_kwh": 3500},
        {"annual_demand_kwh": 3500, "pitch": SOUTH},
        {"load": Load(hours[:4000], pd.Timedelta(hours=1)), "annual_demand_kwh": 3500, "pitch": SOUTH},
        {"load": Load(hours, pd.Timedelta(hours=1)), "pitch": SOUTH},
    ]
    widths = [width(roof(hamlet, "house", kwp=3.5, **each)) for each in told]
    assert widths == sorted(set(widths), reverse=True)
    assert widths[4] < 1 / 3


def test_a_block_is_surer_than_one_of_its_flats(hamlet):
    assert width(roof(hamlet, "=1+1")) < 0.6 * width(roof(hamlet, "=1+1", share=1 / 20))


@given(st.integers(0, 3000), st.sampled_from(BILLING_SCHEMES), st.sampled_from(ENGINES), st.floats(0.4, 2))
def test_each_figure_lies_within_its_range(demo, number, scheme, engine, price_level):
    scenario = Scenario(billing=scheme, price_level=price_level, rebate_share=0.3)
    figures = roof(demo, demo.ids[demo.usable[number]], scenario, engine=engine).figures
    for name, ends in figures["likely"].items():
        missing = -np.inf if name == "irr" else np.inf
        low, value, high = (missing if each is None else each for each in (ends[0], figures[name], ends[1]))
        assert low - 1e-9 <= value <= high + 1e-9, name
    assert figures["likely"]["self_sufficiency"][1] <= 1


def test_the_command_gives_it_for_every_engine_and_none_without_panels(hamlet, cli):
    assert (
        json.loads(cli("roof", hamlet.folder, "house", "--json")[1])["likely"]
        == roof(hamlet, "house").figures["likely"]
    )
    designed = design(hamlet, "house", tilt=20).figures
    assert (
        designed["likely"]["savings_eur"][0] < designed["savings_eur"] < designed["likely"]["savings_eur"][1]
    )
    assert roof(hamlet, "house", kwp=0).figures["likely"] is roof(hamlet, "shed").figures["likely"] is None
